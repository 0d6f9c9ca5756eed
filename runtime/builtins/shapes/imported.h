// Imported models as actors.
#pragma once

#include "runtime/geometry/import/model.h"
#include "runtime/scene/actor.h"

// Whether a MESH made the actor for one of its nodes.
bool is_imported_part(const Actor *actor);
// The file's material for a MESH or one of its parts. NULL if it has none, and for other actors.
const Material *imported_material(World *world, Actor *actor);

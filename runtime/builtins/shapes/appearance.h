// The surfaces that shapes bring with them: from a file, or from their operands.
#pragma once

#include "runtime/frame/frame.h"
#include "runtime/scene/actor.h"

// What to start from in place of the default material, or NULL. The actor's own attributes win.
const Material *shape_material(World *world, Actor *actor);
// For a part of an imported model, the actor above it, whose surface attributes stand for those
// that the part lacks. NULL for any other actor.
Actor *shape_owner(World *world, Actor *actor);

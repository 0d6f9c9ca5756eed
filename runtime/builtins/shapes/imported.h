// Imported models as actors.
#pragma once

#include "runtime/builtins/shapes/skinned.h"
#include "runtime/motion/mixer.h"
#include "runtime/motion/rig.h"
#include "runtime/scene/actor.h"

// Whether a MESH made the actor for one of its nodes.
bool is_imported_part(const Actor *actor);
// The file's material for a MESH or one of its parts. NULL if it has none, and for other actors.
const Material *imported_material(World *world, Actor *actor);

// The rig of a MESH, or NULL. `upright` and then `shift` take the file's space to the actor's.
const Rig *imported_rig(World *world, Actor *whole, Affine *upright, Vec3 *shift);
// The MESH with a rig that has the actor as one of its nodes, or NULL.
Actor *imported_owner(Actor *actor, int *node);
// From now on the MESH's morph targets follow the mixer, which may be NULL.
void imported_follow(World *world, Actor *whole, const Mixer *mixer);
// actor_skin for a part of a MESH.
bool imported_skin(World *world, Heap *heap, Actor *actor, ActorSkin *skin);

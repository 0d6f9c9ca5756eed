// Reads from actors what the physics needs to know of them.
#pragma once

#include "runtime/base/pose.h"
#include "runtime/scene/actor.h"

// Whether a motion or a formula gives the attribute.
bool attribute_is_scripted(const Actor *actor, AttributeId attribute);
bool attribute_has_motion(const Actor *actor, AttributeId attribute);
// The place and rotation in a map, without its scale.
Pose pose_of_map(const Affine *map);
Pose actor_pose(World *world, Actor *actor);
// The `rotation` that gives the actor's x and y these directions against its parent, with the
// mirroring of its `scale`.
Vec3 actor_rotation_for(World *world, Actor *actor, Affine axes);
// These fail at the actor's line, and name the parameter.
double number_within(World *world, Actor *actor, const char *name, double low, double high);
double number_above_zero(World *world, Actor *actor, const char *name);

// Robots from URDF files.
#pragma once

#include "runtime/scene/actor.h"

// The same for all the links of a robot that may not collide with itself, and 0 for any other
// actor.
uint64_t robot_family(World *world, Actor *actor);

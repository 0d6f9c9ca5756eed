// The mesh of a rope or a coil.
#pragma once

#include "runtime/scene/actor.h"

// A round tube with pointed ends through two or more points of the world, in the actor's own space.
Mesh *tube_mesh(World *world, Actor *actor, const Vec3 *points, size_t count, double radius);

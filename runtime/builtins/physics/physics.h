// What other techniques may ask of the physics.
#pragma once

#include "runtime/vm/world.h"

Vec3 physics_gravity(World *world);

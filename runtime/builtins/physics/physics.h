// What other techniques may ask of the physics.
#pragma once

#include "runtime/scene/actor.h"

Vec3 physics_gravity(World *world);

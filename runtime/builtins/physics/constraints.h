// What a step asks of the constraints, which place actors after the bodies have moved.
#pragma once

#include "runtime/scene/actor.h"

bool any_constraints(World *world);
bool actor_is_constrained(World *world, const Actor *actor);

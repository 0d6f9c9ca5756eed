// Eases: maps from a share of the time to a share of the way, from 0 to 1.
#pragma once

#include "runtime/scene/actor.h"

typedef double Ease(double share);

// Fails on an unknown name.
Ease *ease_named(World *world, const char *name);
// NULL for an unknown name.
Ease *ease_find(const char *name);

#define UNKNOWN_EASE                                                                               \
    "there is no ease \"%.100s\"; there are linear, in, out, smooth, smoother, sine, step, back, " \
    "elastic and bounce, and spline for KEYS"

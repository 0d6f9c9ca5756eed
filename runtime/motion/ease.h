// Eases: maps from a share of the time to a share of the way, from 0 to 1.
#pragma once

typedef double Ease(double share);

// NULL for an unknown name.
Ease *ease_find(const char *name);

#define UNKNOWN_EASE                                                                               \
    "there is no ease \"%.100s\"; there are linear, in, out, smooth, smoother, sine, step, back, " \
    "elastic and bounce, and spline for KEYS"

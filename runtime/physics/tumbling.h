// How a rigid body turns while no torque acts on it. ODE's own way damps all wobble, and with it
// the precession that holds a gyroscope up; this one keeps the angular momentum exactly.
#pragma once

#include "runtime/base/maths.h"

// An inertia tensor by its principal axes, in the body's frame. The inverse of the tensor is
// `middle` in every direction, plus each `excess` along its axis.
typedef struct {
    Affine tensor;
    double middle;
    Vec3 axes[2];
    double excess[2];
} Inertia;

Inertia inertia_analyse(const Affine *tensor);

typedef struct {
    Quat rotation;
    Vec3 spin; // in the world
} Turning;

// Exact for a body with an axis of symmetry, and of the second order for any other.
Turning tumble_for(const Inertia *inertia, Turning start, double seconds);

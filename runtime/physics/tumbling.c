#include "runtime/physics/tumbling.h"

#include "runtime/base/elementary.h"

enum { JACOBI_SWEEPS = 6 };

static double along_both(const Affine *tensor, Vec3 a, Vec3 b) {
    return vec3_dot(a, affine_direction(tensor, b));
}

// Turns two axes in their plane until the tensor no longer couples them.
static void uncouple(const Affine *tensor, Vec3 *a, Vec3 *b) {
    double coupling = along_both(tensor, *a, *b);
    if (coupling == 0) {
        return;
    }
    double angle =
        portable_atan2(2 * coupling, along_both(tensor, *a, *a) - along_both(tensor, *b, *b)) / 2;
    Vec3 turned = vec3_add_scaled(vec3_scale(*a, portable_cos(angle)), *b, portable_sin(angle));
    *b = vec3_add_scaled(vec3_scale(*b, portable_cos(angle)), *a, -portable_sin(angle));
    *a = turned;
}

Inertia inertia_analyse(const Affine *tensor) {
    Vec3 axes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int i = 0; i < 3 * JACOBI_SWEEPS; i++) {
        uncouple(tensor, &axes[i % 3], &axes[(i + 1) % 3]);
    }
    double inverse[3];
    for (int i = 0; i < 3; i++) {
        inverse[i] = 1 / along_both(tensor, axes[i], axes[i]);
    }
    int middle = 0;
    while (middle < 2 && (inverse[middle] - inverse[(middle + 1) % 3]) *
                                 (inverse[middle] - inverse[(middle + 2) % 3]) >
                             0) {
        middle++;
    }
    Inertia inertia = {.tensor = *tensor, .middle = inverse[middle]};
    for (int i = 0; i < 2; i++) {
        inertia.axes[i] = axes[(middle + 1 + i) % 3];
        inertia.excess[i] = inverse[(middle + 1 + i) % 3] - inverse[middle];
    }
    return inertia;
}

// The spin that one of the two excesses adds, in the world.
static Vec3 excess_spin(const Inertia *inertia, int which, Quat rotation, Vec3 momentum) {
    Vec3 axis = quat_rotate(rotation, inertia->axes[which]);
    return vec3_scale(axis, inertia->excess[which] * vec3_dot(axis, momentum));
}

static Quat turned_by(Quat rotation, Vec3 spin, double seconds) {
    return vec3_is_zero(spin) ? rotation
                              : quat_mul(quat_from_turn(vec3_scale(spin, seconds)), rotation);
}

// The energy is a sum of three terms, each of which alone turns the body evenly about one axis.
Turning tumble_for(const Inertia *inertia, Turning start, double seconds) {
    Quat rotation = start.rotation;
    Vec3 own_spin = quat_rotate(quat_inverse(rotation), start.spin);
    Vec3 momentum = quat_rotate(rotation, affine_direction(&inertia->tensor, own_spin));
    for (int stage = 0; stage < 3; stage++) {
        rotation = turned_by(rotation, excess_spin(inertia, stage % 2, rotation, momentum),
                             stage == 1 ? seconds : seconds / 2);
    }
    Vec3 spin = vec3_scale(momentum, inertia->middle);
    rotation = quat_unit(turned_by(rotation, spin, seconds));
    for (int which = 0; which < 2; which++) {
        spin = vec3_add(spin, excess_spin(inertia, which, rotation, momentum));
    }
    return (Turning){rotation, spin};
}

// Spatial vectors and inertias (Featherstone, "Rigid Body Dynamics Algorithms", 2008), all in the
// world's axes and about one origin.
#pragma once

#include "runtime/base/maths.h"

// A spin with the velocity at the origin, or a moment about the origin with a force.
typedef struct {
    Vec3 angular, linear;
} Spatial;

typedef struct {
    double xx, yy, zz, xy, xz, yz;
} Symmetric;

typedef struct {
    Symmetric angular, linear;
    Vec3 mixed[3]; // the moments that unit velocities along the axes give
} SpatialInertia;

static inline Spatial spatial_add_scaled(Spatial a, Spatial b, double k) {
    return (Spatial){vec3_add_scaled(a.angular, b.angular, k),
                     vec3_add_scaled(a.linear, b.linear, k)};
}

static inline Spatial spatial_add(Spatial a, Spatial b) {
    return (Spatial){vec3_add(a.angular, b.angular), vec3_add(a.linear, b.linear)};
}

static inline double spatial_dot(Spatial a, Spatial b) {
    return vec3_dot(a.angular, b.angular) + vec3_dot(a.linear, b.linear);
}

// The rate at which a motion changes while it is carried along by another.
static inline Spatial spatial_cross(Spatial carrier, Spatial motion) {
    return (Spatial){vec3_cross(carrier.angular, motion.angular),
                     vec3_add(vec3_cross(carrier.angular, motion.linear),
                              vec3_cross(carrier.linear, motion.angular))};
}

static inline Vec3 spatial_velocity_at(Spatial motion, Vec3 point) {
    return vec3_add(motion.linear, vec3_cross(motion.angular, point));
}

static inline Spatial spatial_force(Vec3 point, Vec3 force, Vec3 torque) {
    return (Spatial){vec3_add(torque, vec3_cross(point, force)), force};
}

static inline Vec3 symmetric_times(const Symmetric *m, Vec3 v) {
    return vec3(m->xx * v.x + m->xy * v.y + m->xz * v.z, m->xy * v.x + m->yy * v.y + m->yz * v.z,
                m->xz * v.x + m->yz * v.y + m->zz * v.z);
}

// Adds a times b transposed, which the caller knows to be symmetric in the end.
static inline Symmetric symmetric_add_outer(Symmetric m, Vec3 a, Vec3 b) {
    return (Symmetric){m.xx + a.x * b.x, m.yy + a.y * b.y, m.zz + a.z * b.z,
                       m.xy + a.x * b.y, m.xz + a.x * b.z, m.yz + a.y * b.z};
}

static inline Symmetric symmetric_add(Symmetric a, Symmetric b) {
    return (Symmetric){a.xx + b.xx, a.yy + b.yy, a.zz + b.zz,
                       a.xy + b.xy, a.xz + b.xz, a.yz + b.yz};
}

static inline Spatial spatial_inertia_times(const SpatialInertia *inertia, Spatial motion) {
    const Vec3 *mixed = inertia->mixed;
    Vec3 w = motion.angular, v = motion.linear, moment = symmetric_times(&inertia->angular, w);
    moment = vec3_add_scaled(vec3_add_scaled(moment, mixed[0], v.x), mixed[1], v.y);
    return (Spatial){
        vec3_add_scaled(moment, mixed[2], v.z),
        vec3_add(symmetric_times(&inertia->linear, v),
                 vec3(vec3_dot(mixed[0], w), vec3_dot(mixed[1], w), vec3_dot(mixed[2], w)))};
}

// Adds a body with that inertia about its centre.
static inline void spatial_inertia_add_body(SpatialInertia *sum, double mass, Vec3 centre,
                                            const Symmetric *own) {
    Vec3 first = vec3_scale(centre, mass);
    double square = vec3_dot(first, centre);
    Symmetric shifted = symmetric_add_outer((Symmetric){square, square, square, 0, 0, 0},
                                            vec3_scale(first, -1), centre);
    sum->angular = symmetric_add(sum->angular, symmetric_add(shifted, *own));
    sum->linear = symmetric_add(sum->linear, (Symmetric){mass, mass, mass, 0, 0, 0});
    sum->mixed[0] = vec3_add(sum->mixed[0], vec3(0, first.z, -first.y));
    sum->mixed[1] = vec3_add(sum->mixed[1], vec3(-first.z, 0, first.x));
    sum->mixed[2] = vec3_add(sum->mixed[2], vec3(first.y, -first.x, 0));
}

// Adds `inertia`, plus k times `force` by its own transpose.
static inline void spatial_inertia_add_outer(SpatialInertia *sum, const SpatialInertia *inertia,
                                             Spatial force, double k) {
    Vec3 angular = vec3_scale(force.angular, k), f = force.linear;
    sum->angular =
        symmetric_add(sum->angular, symmetric_add_outer(inertia->angular, angular, force.angular));
    sum->linear =
        symmetric_add(sum->linear, symmetric_add_outer(inertia->linear, vec3_scale(f, k), f));
    sum->mixed[0] = vec3_add(sum->mixed[0], vec3_add_scaled(inertia->mixed[0], angular, f.x));
    sum->mixed[1] = vec3_add(sum->mixed[1], vec3_add_scaled(inertia->mixed[1], angular, f.y));
    sum->mixed[2] = vec3_add(sum->mixed[2], vec3_add_scaled(inertia->mixed[2], angular, f.z));
}

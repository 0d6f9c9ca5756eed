// Rigid placements, and the box tests that the collision code shares.
#pragma once

#include "runtime/base/maths.h"

typedef struct {
    Vec3 position;
    Quat rotation;
} Pose;

#define POSE_IDENTITY ((Pose){{0, 0, 0}, {1, 0, 0, 0}})

static inline bool vec3_same(Vec3 a, Vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline bool vec3_is_nothing(Vec3 a) {
    return a.x == 0 && a.y == 0 && a.z == 0;
}

// What is left of `v` at right angles to a unit vector.
static inline Vec3 vec3_across(Vec3 v, Vec3 unit) {
    return vec3_add_scaled(v, unit, -vec3_dot(v, unit));
}

static inline Vec3 vec3_at_most(Vec3 v, double limit) {
    double square = vec3_dot(v, v);
    return square > limit * limit ? vec3_scale(v, limit / sqrt(square)) : v;
}

static inline double vec3_along(Vec3 v, int axis) {
    return axis == 0 ? v.x : axis == 1 ? v.y : v.z;
}

static inline int vec3_greatest_axis(Vec3 v) {
    return v.x >= v.y && v.x >= v.z ? 0 : v.y >= v.z ? 1 : 2;
}

static inline bool pose_same(Pose a, Pose b) {
    return vec3_same(a.position, b.position) && a.rotation.w == b.rotation.w &&
           a.rotation.x == b.rotation.x && a.rotation.y == b.rotation.y &&
           a.rotation.z == b.rotation.z;
}

static inline Vec3 pose_point(Pose pose, Vec3 point) {
    return vec3_add(pose.position, quat_rotate(pose.rotation, point));
}

// Applies inner, then outer.
static inline Pose pose_mul(Pose outer, Pose inner) {
    return (Pose){pose_point(outer, inner.position), quat_mul(outer.rotation, inner.rotation)};
}

static inline Pose pose_inverse(Pose pose) {
    Quat back = quat_inverse(pose.rotation);
    return (Pose){quat_rotate(back, vec3_scale(pose.position, -1)), back};
}

static inline Pose pose_between(Pose a, Pose b, double share) {
    return (Pose){vec3_lerp(a.position, b.position, share),
                  quat_slerp(a.rotation, b.rotation, share)};
}

static inline Affine pose_map(Pose pose) {
    return affine_from_parts(pose.position, pose.rotation, vec3(1, 1, 1));
}

// The axis of the shortest turn from one rotation to another, times its angle.
static inline Vec3 turn_between(Quat from, Quat to) {
    Quat turn = quat_mul(to, quat_inverse(from));
    Vec3 axis = vec3(turn.x, turn.y, turn.z);
    double sine = vec3_length(axis);
    return sine < 1e-14 ? vec3(0, 0, 0)
                        : vec3_scale(axis, copysign(2 * atan2(sine, fabs(turn.w)), turn.w) / sine);
}

// Undoes a map that only turns and moves.
static inline Vec3 rigid_unmap(const Affine *map, Vec3 point) {
    Vec3 offset = vec3_sub(point, map->origin);
    return vec3(vec3_dot(offset, map->x), vec3_dot(offset, map->y), vec3_dot(offset, map->z));
}

static inline Bounds bounds_grown(Bounds bounds, double margin) {
    Vec3 all = vec3(margin, margin, margin);
    return (Bounds){vec3_sub(bounds.min, all), vec3_add(bounds.max, all)};
}

static inline Bounds bounds_of_path(Vec3 from, Vec3 to, double radius) {
    return bounds_grown(bounds_with_point((Bounds){from, from}, to), radius);
}

static inline bool bounds_meet(const Bounds *a, const Bounds *b) {
    return a->min.y <= b->max.y && b->min.y <= a->max.y && a->min.x <= b->max.x &&
           b->min.x <= a->max.x && a->min.z <= b->max.z && b->min.z <= a->max.z;
}

// The shortest turn from one unit vector to another.
static inline Quat quat_between(Vec3 from, Vec3 to) {
    Vec3 axis = vec3_cross(from, to);
    double sine = vec3_length(axis);
    return quat_from_axis(sine > 1e-12 ? vec3_scale(axis, 1 / sine) : vec3_perpendicular(from),
                          atan2(sine, vec3_dot(from, to)));
}

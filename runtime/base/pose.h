// Rigid placements: a position and a rotation, with no scale.
#pragma once

#include "runtime/base/maths.h"

typedef struct {
    Vec3 position;
    Quat rotation;
} Pose;

#define POSE_IDENTITY ((Pose){{0, 0, 0}, {1, 0, 0, 0}})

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

// Undoes a map that only turns and moves.
static inline Vec3 rigid_unmap(const Affine *map, Vec3 point) {
    Vec3 offset = vec3_sub(point, map->origin);
    return vec3(vec3_dot(offset, map->x), vec3_dot(offset, map->y), vec3_dot(offset, map->z));
}

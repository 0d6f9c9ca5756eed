// Vectors, rotations and affine maps in doubles. Angles are in radians unless a name says degrees.
#pragma once

#include <math.h>
#include <stdbool.h>

#define PI 3.14159265358979323846

typedef struct {
    double x, y, z;
} Vec3;

// A unit quaternion.
typedef struct {
    double w, x, y, z;
} Quat;

// Where the unit axes and the origin go.
typedef struct {
    Vec3 x, y, z, origin;
} Affine;

// Empty while min exceeds max.
typedef struct {
    Vec3 min, max;
} Bounds;

#define QUAT_IDENTITY ((Quat){1, 0, 0, 0})
#define AFFINE_IDENTITY ((Affine){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}})
#define BOUNDS_EMPTY ((Bounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline double radians(double angle) {
    return angle * (PI / 180);
}
static inline double degrees(double angle) {
    return angle * (180 / PI);
}
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}
static inline double greater(double a, double b) {
    return a > b ? a : b;
}
static inline double clamp(double x, double low, double high) {
    return lesser(greater(x, low), high);
}
static inline double lerp(double a, double b, double share) {
    return a + (b - a) * share;
}

static inline Vec3 vec3(double x, double y, double z) {
    return (Vec3){x, y, z};
}
static inline Vec3 vec3_add(Vec3 a, Vec3 b) {
    return vec3(a.x + b.x, a.y + b.y, a.z + b.z);
}
static inline Vec3 vec3_sub(Vec3 a, Vec3 b) {
    return vec3(a.x - b.x, a.y - b.y, a.z - b.z);
}
static inline Vec3 vec3_mul(Vec3 a, Vec3 b) {
    return vec3(a.x * b.x, a.y * b.y, a.z * b.z);
}
static inline Vec3 vec3_scale(Vec3 a, double k) {
    return vec3(a.x * k, a.y * k, a.z * k);
}
static inline Vec3 vec3_add_scaled(Vec3 a, Vec3 b, double k) {
    return vec3_add(a, vec3_scale(b, k));
}
static inline Vec3 vec3_lerp(Vec3 a, Vec3 b, double share) {
    return vec3_add_scaled(a, vec3_sub(b, a), share);
}
static inline double vec3_dot(Vec3 a, Vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
static inline Vec3 vec3_cross(Vec3 a, Vec3 b) {
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}
static inline double vec3_length(Vec3 a) {
    return sqrt(vec3_dot(a, a));
}
static inline double vec3_distance(Vec3 a, Vec3 b) {
    return vec3_length(vec3_sub(a, b));
}
static inline bool vec3_is_finite(Vec3 a) {
    return isfinite(a.x) && isfinite(a.y) && isfinite(a.z);
}

// The zero vector stays zero.
static inline Vec3 vec3_unit(Vec3 a) {
    double length = vec3_length(a);
    return length > 0 ? vec3_scale(a, 1 / length) : a;
}

static inline Vec3 affine_direction(const Affine *map, Vec3 v) {
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(map->x, v.x), map->y, v.y), map->z, v.z);
}

static inline Vec3 affine_point(const Affine *map, Vec3 point) {
    return vec3_add(affine_direction(map, point), map->origin);
}

static inline bool bounds_is_empty(Bounds bounds) {
    return bounds.min.x > bounds.max.x;
}

static inline Bounds bounds_with_point(Bounds bounds, Vec3 p) {
    return (Bounds){
        {lesser(bounds.min.x, p.x), lesser(bounds.min.y, p.y), lesser(bounds.min.z, p.z)},
        {greater(bounds.max.x, p.x), greater(bounds.max.y, p.y), greater(bounds.max.z, p.z)}};
}

// The corner whose x, y and z are the maxima where bits 0, 1 and 2 of `which` are set.
static inline Vec3 bounds_corner(Bounds bounds, int which) {
    return vec3(which & 1 ? bounds.max.x : bounds.min.x, which & 2 ? bounds.max.y : bounds.min.y,
                which & 4 ? bounds.max.z : bounds.min.z);
}

Bounds bounds_union(Bounds a, Bounds b);

// Some unit vector at right angles to v.
Vec3 vec3_perpendicular(Vec3 v);

Quat quat_from_axis(Vec3 axis, double angle);
// The `rotation` attribute: degrees about the fixed x, then y, then z.
Quat quat_from_degrees(Vec3 rotation);
Vec3 quat_to_degrees(Quat q);
// Turns by b, then by a.
Quat quat_mul(Quat a, Quat b);
Quat quat_inverse(Quat q);
Quat quat_unit(Quat q);
Quat quat_slerp(Quat a, Quat b, double share);
Vec3 quat_rotate(Quat q, Vec3 v);

// Scales, then turns, then moves.
Affine affine_from_parts(Vec3 position, Quat rotation, Vec3 scale);
// Applies inner, then outer.
Affine affine_mul(const Affine *outer, const Affine *inner);
double affine_determinant(const Affine *map);
// False for a map that flattens space.
bool affine_invert(const Affine *map, Affine *inverse);
// The rotation that is left when scale and shear are taken out.
Quat affine_rotation(const Affine *map);

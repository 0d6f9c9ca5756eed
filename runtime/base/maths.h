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

// From 0 to 1 as the share goes from 0 to 1, with no slope at either end.
static inline double smooth_share(double share) {
    return share * share * (3 - 2 * share);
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

static inline bool vec3_same(Vec3 a, Vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}
static inline bool vec3_is_zero(Vec3 a) {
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
static inline Vec3 bounds_size(Bounds bounds) {
    return vec3_sub(bounds.max, bounds.min);
}
static inline Vec3 bounds_centre(Bounds bounds) {
    return vec3_lerp(bounds.min, bounds.max, 0.5);
}
// The corner whose x, y and z are the maxima where bits 0, 1 and 2 of `which` are set.
static inline Vec3 bounds_corner(Bounds bounds, int which) {
    return vec3(which & 1 ? bounds.max.x : bounds.min.x, which & 2 ? bounds.max.y : bounds.min.y,
                which & 4 ? bounds.max.z : bounds.min.z);
}

Bounds bounds_union(Bounds a, Bounds b);

// Some unit vector at right angles to v.
Vec3 vec3_perpendicular(Vec3 v);
// The level x axis of something whose z points along `heading`. Straight up or down, x stays x.
Vec3 level_across(Vec3 heading);

Quat quat_from_axis(Vec3 axis, double angle);
// The `rotation` attribute: degrees about the fixed x, then y, then z.
Quat quat_from_degrees(Vec3 rotation);
// Of the two ways to write it, the one with the smaller angles: a turn about y shows as just that.
Vec3 quat_to_degrees(Quat q);
// Turns by b, then by a.
static inline Quat quat_mul(Quat a, Quat b) {
    return (Quat){a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
                  a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
                  a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
                  a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
}
static inline Quat quat_inverse(Quat q) {
    return (Quat){q.w, -q.x, -q.y, -q.z};
}
Quat quat_unit(Quat q);
Quat quat_slerp(Quat a, Quat b, double share);
static inline Vec3 quat_rotate(Quat q, Vec3 v) {
    Vec3 axis = vec3(q.x, q.y, q.z);
    Vec3 twice = vec3_scale(vec3_cross(axis, v), 2);
    return vec3_add(vec3_add_scaled(v, twice, q.w), vec3_cross(axis, twice));
}
// The shortest rotation from one unit vector to another.
Quat quat_between(Vec3 from, Vec3 to);
// A turn is a rotation's axis times its angle, the short way round.
Vec3 quat_to_turn(Quat q);
Quat quat_from_turn(Vec3 turn);
Vec3 turn_between(Quat from, Quat to);

// Scales, then turns, then moves.
Affine affine_from_parts(Vec3 position, Quat rotation, Vec3 scale);
// Applies inner, then outer.
Affine affine_mul(const Affine *outer, const Affine *inner);
double affine_determinant(const Affine *map);
// The lengths that it gives the unit axes.
Vec3 affine_scale(const Affine *map);
// False for a map that flattens space.
bool affine_invert(const Affine *map, Affine *inverse);
// The rotation that is left when scale and shear are taken out.
Quat affine_rotation(const Affine *map);

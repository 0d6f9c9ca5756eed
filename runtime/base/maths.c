#include "runtime/base/maths.h"

#include "runtime/base/elementary.h"
#include "runtime/base/heap.h"

Bounds bounds_union(Bounds a, Bounds b) {
    return bounds_is_empty(b) ? a : bounds_with_point(bounds_with_point(a, b.min), b.max);
}

Vec3 vec3_perpendicular(Vec3 v) {
    Vec3 across = fabs(v.x) > fabs(v.z) ? vec3(-v.y, v.x, 0) : vec3(0, -v.z, v.y);
    return vec3_dot(across, across) > 0 ? vec3_unit(across) : vec3(1, 0, 0);
}

Vec3 level_across(Vec3 heading) {
    Vec3 across = vec3_cross(vec3(0, 1, 0), heading);
    return vec3_length(across) < 1e-9 ? vec3(1, 0, 0) : vec3_unit(across);
}

Quat quat_from_axis(Vec3 axis, double angle) {
    Vec3 v = vec3_scale(vec3_unit(axis), portable_sin(angle / 2));
    return (Quat){portable_cos(angle / 2), v.x, v.y, v.z};
}

Quat quat_from_degrees(Vec3 rotation) {
    Vec3 half = vec3_scale(rotation, PI / 360);
    Quat about_x = {portable_cos(half.x), portable_sin(half.x), 0, 0};
    Quat about_y = {portable_cos(half.y), 0, portable_sin(half.y), 0};
    Quat about_z = {portable_cos(half.z), 0, 0, portable_sin(half.z)};
    return quat_mul(about_z, quat_mul(about_y, about_x));
}

Vec3 quat_to_degrees(Quat q) {
    Affine m = affine_from_parts(vec3(0, 0, 0), q, vec3(1, 1, 1));
    double cos_y = portable_hypot(m.x.x, m.x.y);
    double y = degrees(portable_atan2(-m.x.z, cos_y));
    if (cos_y < 1e-9) { // x and z then turn about the same line, so x takes it all
        return vec3(degrees(portable_atan2(-m.z.y, m.y.y)), y, 0);
    }
    double x = degrees(portable_atan2(m.y.z, m.z.z)), z = degrees(portable_atan2(m.x.y, m.x.x));
    if (fabs(x) + fabs(y) + fabs(z) > 270 + 1e-6) {
        return vec3(x - copysign(180, x), copysign(180, y) - y, z - copysign(180, z));
    }
    return vec3(x, y, z);
}

static double quat_dot(Quat a, Quat b) {
    return a.w * b.w + a.x * b.x + a.y * b.y + a.z * b.z;
}

Quat quat_unit(Quat q) {
    double length = sqrt(quat_dot(q, q));
    return length > 0 ? (Quat){q.w / length, q.x / length, q.y / length, q.z / length}
                      : QUAT_IDENTITY;
}

Quat quat_slerp(Quat a, Quat b, double share) {
    double cosine = quat_dot(a, b);
    double from_a = 1 - share;
    double from_b = share;
    if (fabs(cosine) < 1 - 1e-9) {
        double angle = portable_acos(fabs(cosine));
        from_a = portable_sin(from_a * angle);
        from_b = portable_sin(from_b * angle);
    }
    from_b = cosine < 0 ? -from_b : from_b; // the short way round
    return quat_unit((Quat){a.w * from_a + b.w * from_b, a.x * from_a + b.x * from_b,
                            a.y * from_a + b.y * from_b, a.z * from_a + b.z * from_b});
}

Quat quat_between(Vec3 from, Vec3 to) {
    Vec3 axis = vec3_cross(from, to);
    double sine = vec3_length(axis);
    return quat_from_axis(sine > 1e-12 ? vec3_scale(axis, 1 / sine) : vec3_perpendicular(from),
                          portable_atan2(sine, vec3_dot(from, to)));
}

Vec3 quat_to_turn(Quat q) {
    Vec3 axis = vec3(q.x, q.y, q.z);
    double sine = vec3_length(axis);
    return sine < 1e-14
               ? vec3(0, 0, 0)
               : vec3_scale(axis, copysign(2 * portable_atan2(sine, fabs(q.w)), q.w) / sine);
}

Quat quat_from_turn(Vec3 turn) {
    return quat_from_axis(turn, vec3_length(turn));
}

Vec3 turn_between(Quat from, Quat to) {
    return quat_to_turn(quat_mul(to, quat_inverse(from)));
}

INLINE_CALLS Affine affine_from_parts(Vec3 position, Quat rotation, Vec3 scale) {
    return (Affine){quat_rotate(rotation, vec3(scale.x, 0, 0)),
                    quat_rotate(rotation, vec3(0, scale.y, 0)),
                    quat_rotate(rotation, vec3(0, 0, scale.z)), position};
}

Vec3 affine_scale(const Affine *map) {
    return vec3(vec3_length(map->x), vec3_length(map->y), vec3_length(map->z));
}

Affine affine_mul(const Affine *outer, const Affine *inner) {
    return (Affine){affine_direction(outer, inner->x), affine_direction(outer, inner->y),
                    affine_direction(outer, inner->z), affine_point(outer, inner->origin)};
}

double affine_determinant(const Affine *map) {
    return vec3_dot(map->x, vec3_cross(map->y, map->z));
}

bool affine_invert(const Affine *map, Affine *inverse) {
    double reciprocal = 1 / affine_determinant(map);
    if (!isfinite(reciprocal)) {
        return false;
    }
    Vec3 a = vec3_scale(vec3_cross(map->y, map->z), reciprocal);
    Vec3 b = vec3_scale(vec3_cross(map->z, map->x), reciprocal);
    Vec3 c = vec3_scale(vec3_cross(map->x, map->y), reciprocal);
    Affine result = {{a.x, b.x, c.x}, {a.y, b.y, c.y}, {a.z, b.z, c.z}, {0, 0, 0}};
    result.origin = vec3_scale(affine_direction(&result, map->origin), -1);
    *inverse = result;
    return true;
}

Quat affine_rotation(const Affine *map) {
    Vec3 x = vec3_unit(map->x);
    Vec3 z = vec3_unit(vec3_cross(x, map->y));
    Vec3 y = vec3_cross(z, x);
    // This is Shepperd's method. Each form is the quaternion times one of its components, and a
    // large component loses least precision.
    double trace = x.x + y.y + z.z;
    if (trace > 0) {
        return quat_unit((Quat){1 + trace, y.z - z.y, z.x - x.z, x.y - y.x});
    }
    if (x.x >= y.y && x.x >= z.z) {
        return quat_unit((Quat){y.z - z.y, 1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z});
    }
    if (y.y >= z.z) {
        return quat_unit((Quat){z.x - x.z, x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y});
    }
    return quat_unit((Quat){x.y - y.x, z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z});
}

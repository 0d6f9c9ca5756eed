#include "runtime/physics/collider.h"

static Collider collider_within(ColliderKind kind, Bounds bounds) {
    Vec3 size = bounds_size(bounds);
    Vec3 far = vec3(greater(-bounds.min.x, bounds.max.x), greater(-bounds.min.y, bounds.max.y),
                    greater(-bounds.min.z, bounds.max.z));
    return (Collider){.kind = kind,
                      .bounds = bounds,
                      .reach = kind == COLLIDER_SPHERE ? far.x : vec3_length(far),
                      .thickness = lesser(size.x, lesser(size.y, size.z)) / 2};
}

Collider collider_simple(ColliderKind kind, Vec3 half) {
    return collider_within(kind, (Bounds){vec3_scale(half, -1), half});
}

static Bounds triangle_bounds(const Collider *collider, uint32_t triangle) {
    const uint32_t *corners = collider->triangles[triangle];
    const Vec3 *vertices = collider->vertices;
    return bounds_with_point(bounds_of_path(vertices[corners[0]], vertices[corners[1]], 0),
                             vertices[corners[2]]);
}

Collider collider_of_mesh(Heap *heap, const Mesh *mesh, const Affine *stretch) {
    Affine map = *stretch;
    Collider collider = collider_within(COLLIDER_MESH, mesh_bounds(mesh, &map));
    uint32_t count = collider.triangle_count = mesh->triangle_count;
    collider.vertex_count = mesh->vertex_count;
    collider.vertices = HEAP_ARRAY(heap, Vec3, mesh->vertex_count);
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        collider.vertices[i] = affine_point(&map, mesh_position(mesh, i));
    }
    collider.triangles = heap_copy(heap, mesh->triangles, count, sizeof *mesh->triangles);
    Bounds *boxes = HEAP_ARRAY(heap, Bounds, count);
    for (uint32_t i = 0; i < count; i++) {
        boxes[i] = triangle_bounds(&collider, i);
        if (affine_determinant(&map) < 0) { // a mirror turns faces inside out
            collider.triangles[i][0] = mesh->triangles[i][1];
            collider.triangles[i][1] = mesh->triangles[i][0];
        }
    }
    collider.tree = box_tree_build(heap, boxes, count);
    heap_free(heap, boxes);
    return collider;
}

Bounds collider_bounds(const Collider *collider, const Affine *map) {
    if (collider->kind == COLLIDER_SPHERE) {
        return bounds_of_path(map->origin, map->origin, collider->reach);
    }
    Vec3 centre = affine_point(map, bounds_centre(collider->bounds));
    Vec3 half = vec3_scale(bounds_size(collider->bounds), 0.5);
    Vec3 x = vec3_scale(map->x, half.x), y = vec3_scale(map->y, half.y);
    Vec3 z = vec3_scale(map->z, half.z);
    Vec3 spread = vec3(fabs(x.x) + fabs(y.x) + fabs(z.x), fabs(x.y) + fabs(y.y) + fabs(z.y),
                       fabs(x.z) + fabs(y.z) + fabs(z.z));
    return (Bounds){vec3_sub(centre, spread), vec3_add(centre, spread)};
}

void collider_pieces(const Collider *collider, const Bounds *region,
                     void (*visit)(void *context, uint32_t piece), void *context) {
    if (collider->kind == COLLIDER_MESH) {
        box_tree_visit(&collider->tree, region, visit, context);
    } else if (bounds_meet(&collider->bounds, region)) {
        visit(context, 0);
    }
}

static double length_and_direction(Vec3 offset, Vec3 *direction) {
    double length = vec3_length(offset);
    *direction = length > 0 ? vec3_scale(offset, 1 / length) : vec3(0, 1, 0);
    return length;
}

double box_distance(Vec3 half, Vec3 p, Vec3 *normal) {
    Vec3 over = vec3(fabs(p.x) - half.x, fabs(p.y) - half.y, fabs(p.z) - half.z);
    Vec3 side = vec3(p.x < 0 ? -1 : 1, p.y < 0 ? -1 : 1, p.z < 0 ? -1 : 1);
    if ((over.x > 0) + (over.y > 0) + (over.z > 0) > 1) {
        Vec3 outside = vec3(greater(over.x, 0), greater(over.y, 0), greater(over.z, 0));
        return length_and_direction(vec3_mul(outside, side), normal);
    }
    int axis = vec3_greatest_axis(over);
    *normal = vec3(axis == 0 ? side.x : 0, axis == 1 ? side.y : 0, axis == 2 ? side.z : 0);
    return vec3_along(over, axis);
}

// Its section through the axis is a rectangle.
static double cylinder_distance(Vec3 half, Vec3 p, Vec3 *normal) {
    double out = sqrt(p.x * p.x + p.z * p.z);
    Vec3 flat;
    double distance = box_distance(vec3(half.x, half.y, INFINITY), vec3(out, p.y, 0), &flat);
    *normal = out > 0 ? vec3(flat.x * p.x / out, flat.y, flat.x * p.z / out) : flat;
    return distance;
}

static Vec3 nearest_on_edge(Vec3 a, Vec3 b, Vec3 p) {
    Vec3 edge = vec3_sub(b, a);
    double square = vec3_dot(edge, edge);
    return square > 0 ? vec3_lerp(a, b, clamp(vec3_dot(vec3_sub(p, a), edge) / square, 0, 1)) : a;
}

static double triangle_distance(const Collider *collider, uint32_t triangle, Vec3 p, Vec3 *normal) {
    const uint32_t *corners = collider->triangles[triangle];
    Vec3 v[3] = {collider->vertices[corners[0]], collider->vertices[corners[1]],
                 collider->vertices[corners[2]]};
    Vec3 face = vec3_cross(vec3_sub(v[1], v[0]), vec3_sub(v[2], v[0])), nearest = {0};
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        Vec3 a = v[i], b = v[(i + 1) % 3];
        if (vec3_dot(vec3_cross(vec3_sub(b, a), vec3_sub(p, a)), face) <= 0) {
            Vec3 offset = vec3_sub(p, nearest_on_edge(a, b, p));
            if (vec3_dot(offset, offset) < least) {
                least = vec3_dot(offset, offset);
                nearest = offset;
            }
        }
    }
    if (least < INFINITY) {
        return length_and_direction(nearest, normal);
    }
    face = vec3_unit(face);
    double height = vec3_dot(vec3_sub(p, v[0]), face);
    *normal = height < 0 ? vec3_scale(face, -1) : face;
    return fabs(height);
}

double collider_distance(const Collider *collider, uint32_t piece, Vec3 point, Vec3 *normal) {
    Vec3 half = collider->bounds.max;
    switch (collider->kind) {
    case COLLIDER_SPHERE:
        return length_and_direction(point, normal) - half.x;
    case COLLIDER_CAPSULE:
        point.y -= clamp(point.y, half.x - half.y, half.y - half.x);
        return length_and_direction(point, normal) - half.x;
    case COLLIDER_CYLINDER:
        return cylinder_distance(half, point, normal);
    case COLLIDER_MESH:
        return triangle_distance(collider, piece, point, normal);
    default:
        return box_distance(half, point, normal);
    }
}

// The distance from a convex piece is convex along a line, so Newton's method never oversteps.
double collider_cast(const Collider *collider, uint32_t piece, Vec3 from, Vec3 to, double radius) {
    Vec3 way = vec3_sub(to, from), normal;
    double share = 0;
    for (int i = 0; i < 64; i++) {
        Vec3 point = vec3_add_scaled(from, way, share);
        double gap = collider_distance(collider, piece, point, &normal) - radius;
        double closing = -vec3_dot(normal, way);
        if (closing <= 1e-12 || gap > closing * (1 - share)) {
            return INFINITY;
        }
        if (gap < 1e-10) {
            break;
        }
        share += gap / closing;
    }
    return share;
}

typedef struct {
    const Collider *collider;
    Vec3 point, normal;
    double distance;
} Nearest;

static void keep_nearest(void *context, uint32_t piece) {
    Nearest *nearest = context;
    Vec3 normal;
    double distance = collider_distance(nearest->collider, piece, nearest->point, &normal);
    if (distance < nearest->distance) {
        nearest->distance = distance;
        nearest->normal = normal;
    }
}

double collider_nearest(const Collider *collider, Vec3 point, double limit, Vec3 *normal) {
    Nearest nearest = {collider, point, {0, 1, 0}, limit};
    Bounds region = bounds_of_path(point, point, limit);
    collider_pieces(collider, &region, keep_nearest, &nearest);
    *normal = nearest.normal;
    return nearest.distance;
}

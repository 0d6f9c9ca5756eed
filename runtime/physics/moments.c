#include "runtime/physics/moments.h"

// Nothing is quite flat, so that everything has some volume.
#define SKIN 1e-9

// Overlaps are measured on a grid with this many points along each side.
enum { GRID = 20 };

static void add_outer_product(Moments *sum, Vec3 v, double weight) {
    for (int axis = 0; axis < 3; axis++) {
        sum->second[axis] = vec3_add_scaled(sum->second[axis], v, weight * vec3_along(v, axis));
    }
}

// Tetrahedra from the origin to each face. False unless the faces enclose something.
static bool add_mesh_moments(Moments *sum, const Collider *collider, const Affine *map) {
    Moments moments = *sum;
    Vec3 openness = {0};
    double area = 0;
    for (uint32_t i = 0; i < collider->triangle_count; i++) {
        Vec3 v[3];
        for (int corner = 0; corner < 3; corner++) {
            v[corner] = affine_point(map, collider->vertices[collider->triangles[i][corner]]);
        }
        Vec3 face = vec3_cross(vec3_sub(v[1], v[0]), vec3_sub(v[2], v[0]));
        Vec3 total = vec3_add(vec3_add(v[0], v[1]), v[2]);
        double volume = vec3_dot(v[0], face) / 6;
        openness = vec3_add(openness, face);
        area += vec3_length(face);
        moments.volume += volume;
        moments.first = vec3_add_scaled(moments.first, total, volume / 4);
        for (int term = 0; term < 4; term++) {
            add_outer_product(&moments, term < 3 ? v[term] : total, volume / 20);
        }
    }
    if (vec3_length(openness) > 1e-5 * area ||
        moments.volume - sum->volume <= 1e-6 * area * collider->reach) {
        return false;
    }
    *sum = moments;
    return true;
}

void moments_add(Moments *sum, const Collider *collider, Pose pose) {
    Affine map = pose_map(pose);
    if (collider->kind == COLLIDER_MESH && add_mesh_moments(sum, collider, &map)) {
        return;
    }
    Bounds bounds = bounds_grown(collider->bounds, SKIN);
    Vec3 half = vec3_scale(bounds_size(bounds), 0.5);
    double volume = 8 * half.x * half.y * half.z, r = half.x;
    Vec3 spread = vec3_scale(vec3_mul(half, half), 1. / 3); // the means of x², y² and z²
    if (collider->kind == COLLIDER_CYLINDER) {
        volume *= PI / 4;
        spread.x = spread.z = r * r / 4;
    } else if (collider->kind == COLLIDER_SPHERE || collider->kind == COLLIDER_CAPSULE) {
        double h = half.y - r, tube = 2 * PI * r * r * h, caps = 4 * PI * r * r * r / 3;
        volume = tube + caps;
        spread.x = spread.z = r * r * (tube / 4 + caps / 5) / volume;
        spread.y = (tube * h * h / 3 + caps * (h * h + 0.75 * h * r + r * r / 5)) / volume;
    }
    Vec3 centre = affine_point(&map, bounds_centre(bounds));
    sum->volume += volume;
    sum->first = vec3_add_scaled(sum->first, centre, volume);
    add_outer_product(sum, centre, volume);
    add_outer_product(sum, map.x, volume * spread.x);
    add_outer_product(sum, map.y, volume * spread.y);
    add_outer_product(sum, map.z, volume * spread.z);
}

Affine moments_inertia(const Moments *moments, double mass) {
    Moments central = *moments;
    Vec3 centre = vec3_scale(moments->first, 1 / moments->volume);
    add_outer_product(&central, centre, -moments->volume);
    double density = mass / moments->volume;
    double trace = density * (central.second[0].x + central.second[1].y + central.second[2].z);
    trace *= 1 + 1e-10; // or rounding would leave a needle none about its own axis
    return (Affine){vec3_add_scaled(vec3(trace, 0, 0), central.second[0], -density),
                    vec3_add_scaled(vec3(0, trace, 0), central.second[1], -density),
                    vec3_add_scaled(vec3(0, 0, trace), central.second[2], -density), centre};
}

typedef struct {
    const Collider *collider;
    Vec3 point;
    int winding;
} Ray;

// Counts the faces that a ray along x leaves, less those that it enters.
static void cross_triangle(void *context, uint32_t triangle) {
    Ray *ray = context;
    Vec3 v[3];
    for (int corner = 0; corner < 3; corner++) {
        v[corner] = vec3_sub(ray->collider->vertices[ray->collider->triangles[triangle][corner]],
                             ray->point);
    }
    int left = 0;
    for (int corner = 0; corner < 3; corner++) {
        left += vec3_cross(v[corner], v[(corner + 1) % 3]).x > 0;
    }
    double ahead = vec3_dot(v[0], vec3_cross(v[1], v[2]));
    ray->winding += (left == 3 && ahead > 0) - (left == 0 && ahead < 0);
}

static bool holds_point(const PlacedCollider *shape, Vec3 point) {
    const Collider *collider = shape->collider;
    Vec3 local = pose_point(pose_inverse(shape->pose), point), normal;
    Bounds spot = {local, local};
    if (!bounds_meet(&spot, &collider->bounds)) {
        return false;
    }
    if (collider->kind != COLLIDER_MESH) {
        return collider_distance(collider, 0, local, &normal) < 0;
    }
    // The ray is shifted a hair, so that it does not run along the edges of a regular mesh.
    Ray ray = {collider, vec3_add_scaled(local, vec3(0, 1.3e-7, 3.1e-7), collider->reach), 0};
    spot = (Bounds){ray.point, {collider->bounds.max.x, ray.point.y, ray.point.z}};
    collider_pieces(collider, &spot, cross_triangle, &ray);
    return ray.winding > 0;
}

// The bounds of `other`, in the frame of `shape`.
static Bounds bounds_within(const PlacedCollider *shape, const PlacedCollider *other) {
    Affine map = pose_map(pose_mul(pose_inverse(shape->pose), other->pose));
    return collider_bounds(other->collider, &map);
}

static void moments_add_scaled(Moments *sum, const Moments *more, double share) {
    sum->volume += share * more->volume;
    sum->first = vec3_add_scaled(sum->first, more->first, share);
    for (int axis = 0; axis < 3; axis++) {
        sum->second[axis] = vec3_add_scaled(sum->second[axis], more->second[axis], share);
    }
}

static Bounds bounds_common(Bounds a, Bounds b) {
    return (Bounds){
        {greater(a.min.x, b.min.x), greater(a.min.y, b.min.y), greater(a.min.z, b.min.z)},
        {lesser(a.max.x, b.max.x), lesser(a.max.y, b.max.y), lesser(a.max.z, b.max.z)}};
}

// Adds what `shape` fills and those before it in the list do not.
static void add_beyond(Moments *sum, const PlacedCollider *shapes, const PlacedCollider *shape) {
    enum { MAX_NEAR = 32 };
    const PlacedCollider *near[MAX_NEAR];
    int count = 0;
    Bounds own = shape->collider->bounds, region = BOUNDS_EMPTY;
    for (const PlacedCollider *other = shapes; other < shape && count < MAX_NEAR; other++) {
        Bounds common = bounds_common(own, bounds_within(shape, other));
        Vec3 size = bounds_size(common);
        if (lesser(size.x, lesser(size.y, size.z)) > 1e-7 * shape->collider->reach) {
            region = bounds_union(region, common);
            near[count++] = other;
        }
    }
    Moments whole = {0}, parts[2] = {0}; // beyond the others, and within them
    moments_add(&whole, shape->collider, shape->pose);
    Vec3 cell = vec3_scale(bounds_size(region), 1. / GRID);
    for (int i = 0; count && i < GRID * GRID * GRID; i++) {
        int x = i % GRID, y = i / GRID % GRID, z = i / (GRID * GRID);
        Vec3 point = pose_point(
            shape->pose, vec3_add(region.min, vec3_mul(cell, vec3(x + 0.5, y + 0.5, z + 0.5))));
        if (holds_point(shape, point)) {
            bool within = false;
            for (int k = 0; k < count && !within; k++) {
                within = holds_point(near[k], point);
            }
            double volume = cell.x * cell.y * cell.z;
            parts[within].volume += volume;
            parts[within].first = vec3_add_scaled(parts[within].first, point, volume);
            add_outer_product(&parts[within], point, volume);
        }
    }
    // Where the grid covers all of it, the smaller part is the one that it measures better.
    if (count &&
        vec3_distance(bounds_size(region), bounds_size(own)) < 1e-7 * shape->collider->reach &&
        parts[0].volume < parts[1].volume) {
        moments_add_scaled(sum, &parts[0], 1);
        return;
    }
    moments_add_scaled(sum, &whole, 1);
    moments_add_scaled(sum, &parts[1], -1);
}

static double room_of(const PlacedCollider *shape) {
    Vec3 size = bounds_size(shape->collider->bounds);
    return size.x * size.y * size.z;
}

Moments moments_of_union(PlacedCollider *shapes, size_t count) {
    for (size_t i = 1; i < count; i++) { // the largest first, since those are taken exactly
        for (size_t k = i; k > 0 && room_of(&shapes[k]) > room_of(&shapes[k - 1]); k--) {
            PlacedCollider larger = shapes[k];
            shapes[k] = shapes[k - 1];
            shapes[k - 1] = larger;
        }
    }
    Moments sum = {0};
    for (size_t i = 0; i < count; i++) {
        add_beyond(&sum, shapes, &shapes[i]);
    }
    return sum;
}

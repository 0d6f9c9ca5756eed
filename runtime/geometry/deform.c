#include "runtime/geometry/deform.h"

#include "runtime/base/elementary.h"
#include "runtime/base/index_map.h"
#include "runtime/geometry/builder.h"

enum { MAX_LATTICE_SIDE = 16, MAX_SPLIT_DEPTH = 40 };

// How far an edge may stray from the true surface, as a share of the mesh's size.
static const double FLATNESS = 4e-4;

typedef struct Warp {
    Vec3 (*map)(const struct Warp *warp, Vec3 point);
    Vec3 axis;
    double low, extent; // of the mesh along the axis
    double amount, phase;
    Vec3 vector;
    double swing;   // how far points may stray where the mesh's own vertices do not show it
    double longest; // an edge that reaches further along the axis could hide a whole bend
    Bounds box;
    int counts[3];
    const Vec3 *offsets; // for a lattice, which has no axis
} Warp;

typedef struct {
    Builder builder; // holds the vertices as they were, until all are there
    const Warp *warp;
    ARRAY(Vec3) warped;
    IndexMap middles;
    double tolerance;
} Refiner;

static uint32_t add_vertex(Refiner *refiner, Vertex vertex) {
    ARRAY_PUSH(refiner->builder.scratch, refiner->warped,
               refiner->warp->map(refiner->warp, vertex.position));
    return builder_vertex(&refiner->builder, vertex);
}

// Over 1 for an edge that must be split. It depends on the edge alone, so neighbours agree.
static double strain(const Refiner *refiner, uint32_t a, uint32_t b) {
    const Warp *warp = refiner->warp;
    Vec3 from = refiner->builder.vertices.items[a].position;
    Vec3 to = refiner->builder.vertices.items[b].position;
    Vec3 edge = vec3_sub(to, from);
    double reach = warp->offsets ? vec3_length(edge) : fabs(vec3_dot(edge, warp->axis));
    if (reach > warp->longest) {
        return 1e9 * reach / warp->longest;
    }
    Vec3 chord = vec3_scale(vec3_add(refiner->warped.items[a], refiner->warped.items[b]), 0.5);
    return vec3_distance(warp->map(warp, vec3_scale(vec3_add(from, to), 0.5)), chord) /
           refiner->tolerance;
}

static uint32_t middle_of(Refiner *refiner, uint32_t a, uint32_t b) {
    uint64_t key = a < b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a;
    uint32_t middle = index_map_get(&refiner->middles, key);
    if (middle == NO_INDEX) {
        const Vertex *vertices = refiner->builder.vertices.items;
        Vertex vertex = vertex_between(&vertices[a], &vertices[b], 0.5);
        vertex.position = vec3_scale(vec3_add(vertices[a].position, vertices[b].position), 0.5);
        middle = add_vertex(refiner, vertex);
        index_map_add(refiner->builder.scratch, &refiner->middles, key, middle);
    }
    return middle;
}

static void refine(Refiner *refiner, const uint32_t corners[3], int depth) {
    int worst = -1;
    double most = 1;
    for (int k = 0; k < 3 && depth < MAX_SPLIT_DEPTH; k++) {
        double amount = strain(refiner, corners[k], corners[(k + 1) % 3]);
        if (amount > most) {
            most = amount;
            worst = k;
        }
    }
    if (worst < 0) {
        builder_triangle(&refiner->builder, corners[0], corners[1], corners[2]);
        return;
    }
    uint32_t from = corners[worst];
    uint32_t to = corners[(worst + 1) % 3];
    uint32_t apex = corners[(worst + 2) % 3];
    uint32_t middle = middle_of(refiner, from, to);
    refine(refiner, (uint32_t[]){from, middle, apex}, depth + 1);
    refine(refiner, (uint32_t[]){middle, to, apex}, depth + 1);
}

// From two tangents as the warp carries them. They are taken a little inside the mesh's extent,
// because a taper to a point has no tangents at its tip.
static Vec3 warped_normal(const Refiner *refiner, const Vertex *vertex) {
    const Warp *warp = refiner->warp;
    double step = 1e-6 * vec3_distance(warp->box.min, warp->box.max);
    Vec3 at = vec3_lerp(vertex->position, bounds_centre(warp->box), 1e-4);
    Vec3 normal = vec3_unit(vertex->normal);
    Vec3 first = vec3_perpendicular(normal);
    Vec3 second = vec3_cross(normal, first);
    Vec3 base = warp->map(warp, at);
    return vec3_cross(vec3_sub(warp->map(warp, vec3_add_scaled(at, first, step)), base),
                      vec3_sub(warp->map(warp, vec3_add_scaled(at, second, step)), base));
}

static Mesh *apply(Heap *heap, const Mesh *mesh, Warp *warp) {
    Refiner refiner = {.builder = builder_open(heap), .warp = warp};
    Builder *builder = &refiner.builder;
    builder->extras = mesh_extras(mesh);
    warp->box = mesh->bounds;
    Bounds warped = BOUNDS_EMPTY;
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        add_vertex(&refiner, mesh_vertex(mesh, i));
        warped = bounds_with_point(warped, refiner.warped.items[i]);
    }
    refiner.tolerance =
        FLATNESS * greater(greater(vec3_distance(warped.min, warped.max), warp->swing),
                           vec3_distance(mesh->bounds.min, mesh->bounds.max));
    for (uint32_t i = 0; i < mesh->triangle_count; i++) {
        refine(&refiner, mesh->triangles[i], 0);
    }
    for (size_t i = 0; i < builder->vertices.count; i++) {
        Vertex *vertex = &builder->vertices.items[i];
        vertex->normal = warped_normal(&refiner, vertex);
        vertex->position = refiner.warped.items[i];
    }
    return builder_finish(builder, mesh->closed);
}

static Vec3 direction_of(Heap *heap, const char *name, Vec3 vector) {
    if (!(vec3_length(vector) > 1e-9)) {
        heap_fail(heap, "'%s' must have a direction", name);
    }
    return vec3_unit(vector);
}

static Warp warp_along(Heap *heap, const Mesh *mesh, Vec3 axis, double amount) {
    Warp warp = {.axis = direction_of(heap, "axis", axis),
                 .low = INFINITY,
                 .amount = amount,
                 .longest = INFINITY};
    double high = -INFINITY;
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        double height = vec3_dot(mesh_position(mesh, i), warp.axis);
        warp.low = lesser(warp.low, height);
        high = greater(high, height);
    }
    warp.extent = high > warp.low ? high - warp.low : 1;
    return warp;
}

static double share_along(const Warp *warp, Vec3 point) {
    return (vec3_dot(point, warp->axis) - warp->low) / warp->extent;
}

static Warp turning_warp(Heap *heap, const Mesh *mesh, Vec3 axis, double angle) {
    require_between(heap, "angle", angle, -7200, 7200);
    Warp warp = warp_along(heap, mesh, axis, radians(angle));
    warp.longest = warp.extent * 90 / fabs(angle);
    return warp;
}

static Vec3 twisted(const Warp *warp, Vec3 point) {
    return quat_rotate(quat_from_axis(warp->axis, warp->amount * share_along(warp, point)), point);
}

Mesh *mesh_twist(Heap *heap, const Mesh *mesh, Vec3 axis, double angle) {
    Warp warp = turning_warp(heap, mesh, axis, angle);
    warp.map = twisted;
    return apply(heap, mesh, &warp);
}

// Written with sin(x) / x, which stays exact as the bend straightens.
static Vec3 bent(const Warp *warp, Vec3 point) {
    double run = vec3_dot(point, warp->axis) - warp->low;
    double side = vec3_dot(point, warp->vector);
    double half = warp->amount * run / warp->extent / 2;
    double sine = portable_sin(half);
    double chord = (half == 0 ? run : run * sine / half) - 2 * side * sine;
    return vec3_add_scaled(vec3_add_scaled(point, warp->axis, chord * portable_cos(half) - run),
                           warp->vector, chord * sine);
}

Mesh *mesh_bend(Heap *heap, const Mesh *mesh, Vec3 axis, double angle, Vec3 towards) {
    Warp warp = turning_warp(heap, mesh, axis, angle);
    warp.map = bent;
    warp.vector = vec3_across(towards, warp.axis);
    if (!(vec3_length(warp.vector) > 1e-9)) {
        heap_fail(heap, "'towards' must point away from the axis");
    }
    warp.vector = vec3_unit(warp.vector);
    return apply(heap, mesh, &warp);
}

static Vec3 tapered(const Warp *warp, Vec3 point) {
    Vec3 on_axis = vec3_scale(warp->axis, vec3_dot(point, warp->axis));
    return vec3_lerp(on_axis, point, lerp(1, warp->amount, share_along(warp, point)));
}

Mesh *mesh_taper(Heap *heap, const Mesh *mesh, Vec3 axis, double ratio) {
    require_between(heap, "ratio", ratio, 0, 100);
    Warp warp = warp_along(heap, mesh, axis, ratio);
    warp.map = tapered;
    return apply(heap, mesh, &warp);
}

static Vec3 sheared(const Warp *warp, Vec3 point) {
    return vec3_add_scaled(point, warp->vector, share_along(warp, point));
}

Mesh *mesh_shear(Heap *heap, const Mesh *mesh, Vec3 axis, Vec3 by) {
    Warp warp = warp_along(heap, mesh, axis, 0);
    warp.map = sheared;
    warp.vector = vec3_across(by, warp.axis);
    return apply(heap, mesh, &warp);
}

static Vec3 waved(const Warp *warp, Vec3 point) {
    return vec3_add_scaled(point, warp->vector,
                           portable_sin(warp->amount * vec3_dot(point, warp->axis) - warp->phase));
}

Mesh *mesh_wave(Heap *heap, const Mesh *mesh, Vec3 axis, Vec3 amplitude, double wavelength,
                double phase) {
    Warp warp = warp_along(heap, mesh, axis, 2 * PI / wavelength);
    if (!(wavelength > 0) || (mesh->triangle_count && warp.extent > 1000 * wavelength)) {
        heap_fail(heap, "'wavelength' must be at least a thousandth of the shape's length");
    }
    warp.map = waved;
    warp.vector = amplitude;
    warp.swing = 2 * vec3_length(amplitude);
    warp.phase = radians(fmod(phase, 360));
    warp.longest = wavelength / 8;
    return apply(heap, mesh, &warp);
}

Mesh *mesh_mirror(Heap *heap, const Mesh *mesh, Vec3 axis, bool keep) {
    axis = direction_of(heap, "axis", axis);
    Affine reflection = AFFINE_IDENTITY;
    reflection.x = vec3_add_scaled(reflection.x, axis, -2 * axis.x);
    reflection.y = vec3_add_scaled(reflection.y, axis, -2 * axis.y);
    reflection.z = vec3_add_scaled(reflection.z, axis, -2 * axis.z);
    Builder builder = builder_open(heap);
    builder.extras = mesh_extras(mesh);
    builder_add_mesh(&builder, mesh, &reflection);
    if (keep) {
        builder_add_mesh(&builder, mesh, &AFFINE_IDENTITY);
    }
    return builder_finish(&builder, mesh->closed);
}

static void bernstein_weights(double x, double low, double high, int count, double *weights) {
    double t = high > low ? (x - low) / (high - low) : 0.5;
    weights[0] = 1;
    for (int degree = 1; degree < count; degree++) {
        weights[degree] = 0;
        for (int i = degree; i > 0; i--) {
            weights[i] = lerp(weights[i], weights[i - 1], t);
        }
        weights[0] *= 1 - t;
    }
}

static Vec3 latticed(const Warp *warp, Vec3 point) {
    double weights[3][MAX_LATTICE_SIDE];
    bernstein_weights(point.x, warp->box.min.x, warp->box.max.x, warp->counts[0], weights[0]);
    bernstein_weights(point.y, warp->box.min.y, warp->box.max.y, warp->counts[1], weights[1]);
    bernstein_weights(point.z, warp->box.min.z, warp->box.max.z, warp->counts[2], weights[2]);
    const Vec3 *offset = warp->offsets;
    for (int z = 0; z < warp->counts[2]; z++) {
        for (int y = 0; y < warp->counts[1]; y++) {
            for (int x = 0; x < warp->counts[0]; x++) {
                point = vec3_add_scaled(point, *offset++,
                                        weights[0][x] * weights[1][y] * weights[2][z]);
            }
        }
    }
    return point;
}

Mesh *mesh_free_form(Heap *heap, const Mesh *mesh, Vec3 counts, const Vec3 *offsets,
                     size_t offset_count) {
    Warp warp = {.map = latticed, .offsets = offsets};
    double sides[3] = {counts.x, counts.y, counts.z};
    for (int k = 0; k < 3; k++) {
        require_between(heap, "lattice", sides[k], 1, MAX_LATTICE_SIDE);
        warp.counts[k] = (int)sides[k];
    }
    int needed = warp.counts[0] * warp.counts[1] * warp.counts[2];
    if (offset_count != (size_t)needed) {
        heap_fail(heap, "a lattice of %d by %d by %d takes %d offsets, not %zu", warp.counts[0],
                  warp.counts[1], warp.counts[2], needed, offset_count);
    }
    for (size_t i = 0; i < offset_count; i++) {
        warp.swing = greater(warp.swing, vec3_length(offsets[i]));
    }
    warp.longest = vec3_distance(mesh->bounds.min, mesh->bounds.max) /
                   (2 * greater(counts.x, greater(counts.y, counts.z)));
    return apply(heap, mesh, &warp);
}

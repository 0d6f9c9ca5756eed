#include "runtime/geometry/basic.h"

#include "runtime/base/elementary.h"
#include "runtime/geometry/builder.h"

// The right and up of each face of a box, seen from outside.
static const struct {
    Vec3 right, up;
} box_faces[] = {{{1, 0, 0}, {0, 1, 0}}, {{-1, 0, 0}, {0, 1, 0}}, {{0, 0, -1}, {0, 1, 0}},
                 {{0, 0, 1}, {0, 1, 0}}, {{1, 0, 0}, {0, 0, -1}}, {{1, 0, 0}, {0, 0, 1}}};

static void add_rectangle(Builder *builder, Vec3 right, Vec3 up, Vec3 size) {
    Vec3 normal = vec3_cross(right, up);
    for (int v = 0; v < 2; v++) {
        for (int u = 0; u < 2; u++) {
            Vec3 unit = vec3_add_scaled(vec3_scale(normal, 0.5), right, u - 0.5);
            Vec3 position = vec3_mul(vec3_add_scaled(unit, up, v - 0.5), size);
            builder_vertex(builder,
                           (Vertex){.position = position, .normal = normal, .u = u, .v = v});
        }
    }
    builder_grid(builder, 2, 2);
}

static double shortest_side(Vec3 size) {
    return lesser(size.x, lesser(size.y, size.z));
}

Mesh *mesh_box(Heap *heap, Vec3 size) {
    require_not_negative(heap, "size", shortest_side(size));
    Builder builder = builder_open(heap);
    for (size_t i = 0; i < COUNT_OF(box_faces); i++) {
        add_rectangle(&builder, box_faces[i].right, box_faces[i].up, size);
    }
    return builder_finish(&builder, true);
}

// The slope of the normal at a line across a face: from -1 to 0 over the first rounded edge, and
// from 0 to 1 over the second.
static double edge_slope(int line, int steps) {
    int step = line <= steps ? line - steps : line - steps - 1;
    return step == steps || step == -steps ? step / (double)steps
                                           : portable_tan(PI / 4 * step / steps);
}

static void add_rounded_face(Builder *builder, Vec3 right, Vec3 up, Vec3 size, double radius,
                             int steps) {
    Vec3 out = vec3_cross(right, up);
    Vec3 core = vec3_sub(vec3_scale(size, 0.5), vec3(radius, radius, radius));
    int lines = 2 * steps + 2;
    for (int row = 0; row < lines; row++) {
        for (int column = 0; column < lines; column++) {
            Vec3 corner = vec3_add_scaled(out, right, column <= steps ? -1 : 1);
            corner = vec3_mul(vec3_add_scaled(corner, up, row <= steps ? -1 : 1), core);
            Vec3 slope = vec3_add_scaled(out, right, edge_slope(column, steps));
            slope = vec3_add_scaled(slope, up, edge_slope(row, steps));
            Vec3 on_box = vec3_add_scaled(corner, slope, radius);
            Vec3 normal = vec3_unit(slope);
            Vertex vertex = {.position = vec3_add_scaled(corner, normal, radius), .normal = normal};
            vertex.u = 0.5 + vec3_dot(on_box, right) / fabs(vec3_dot(size, right));
            vertex.v = 0.5 + vec3_dot(on_box, up) / fabs(vec3_dot(size, up));
            builder_vertex(builder, vertex);
        }
    }
    builder_grid(builder, lines, lines);
}

Mesh *mesh_rounded_box(Heap *heap, Vec3 size, double radius, int segments) {
    require_not_negative(heap, "radius", radius);
    require_between(heap, "segments", segments, 3, MAX_SEGMENTS);
    radius = lesser(radius, shortest_side(size) / 2);
    if (radius <= 0) {
        return mesh_box(heap, size);
    }
    Builder builder = builder_open(heap);
    for (size_t i = 0; i < COUNT_OF(box_faces); i++) {
        add_rounded_face(&builder, box_faces[i].right, box_faces[i].up, size, radius,
                         (segments + 7) / 8);
    }
    return builder_finish(&builder, true);
}

Mesh *mesh_plane(Heap *heap, double width, double depth) {
    require_not_negative(heap, "width", width);
    require_not_negative(heap, "depth", depth);
    Builder builder = builder_open(heap);
    add_rectangle(&builder, vec3(1, 0, 0), vec3(0, 0, -1), vec3(width, 0, depth));
    return builder_finish(&builder, false);
}

static Builder open_round(Heap *heap, double radius, double height, int segments) {
    require_not_negative(heap, "radius", radius);
    require_not_negative(heap, "height", height);
    require_between(heap, "segments", segments, 3, MAX_SEGMENTS);
    return builder_open(heap);
}

// A ring of a ball of `radius` about (centre.x from the axis, centre.y), `share` of a turn up from
// the ball's bottom.
static void add_arc_ring(Builder *builder, Vec3 centre, double radius, double share, double v,
                         int segments) {
    Vec3 point = turn_point(share);
    Vec3 normal = vec3(point.x, -point.y, 0);
    builder_ring(builder, vec3_add_scaled(centre, normal, radius), normal, v, 1, segments);
}

// `side` is 1 for a disc that faces up and -1 for one that faces down.
static void add_disc(Builder *builder, double radius, double y, double side, int segments) {
    Vertex vertex = {.position = {0, y, 0}, .normal = {0, side, 0}, .u = 0.5, .v = 0.5};
    uint32_t centre = builder_vertex(builder, vertex);
    for (int i = 0; i < segments; i++) {
        Vec3 point = turn_point((double)i / segments);
        vertex.position = vec3(-radius * point.x, y, -radius * point.y);
        vertex.u = (1 - point.x) / 2;
        vertex.v = (1 + side * point.y) / 2;
        builder_vertex(builder, vertex);
    }
    for (int i = 0; i < segments; i++) {
        uint32_t here = centre + 1 + i;
        uint32_t next = centre + 1 + (i + 1) % segments;
        builder_triangle(builder, centre, side > 0 ? here : next, side > 0 ? next : here);
    }
}

Mesh *mesh_sphere(Heap *heap, double radius, int segments) {
    Builder builder = open_round(heap, radius, 0, segments);
    int rings = (segments + 1) / 2;
    for (int i = 0; i <= rings; i++) {
        double v = (double)i / rings;
        add_arc_ring(&builder, vec3(0, 0, 0), radius, v / 2, v, segments);
    }
    builder_grid(&builder, rings + 1, segments + 1);
    return builder_finish(&builder, true);
}

Mesh *mesh_cylinder(Heap *heap, double radius, double height, int segments) {
    Builder builder = open_round(heap, radius, height, segments);
    for (int v = 0; v < 2; v++) {
        builder_ring(&builder, vec3(radius, (v - 0.5) * height, 0), vec3(1, 0, 0), v, 1, segments);
    }
    builder_grid(&builder, 2, segments + 1);
    add_disc(&builder, radius, height / 2, 1, segments);
    add_disc(&builder, radius, -height / 2, -1, segments);
    return builder_finish(&builder, true);
}

Mesh *mesh_cone(Heap *heap, double radius, double height, int segments) {
    // Triangles that run from the base to the tip would shade in streaks.
    static const double levels[] = {0, 0.5, 0.8, 0.95, 1};
    Builder builder = open_round(heap, radius, height, segments);
    for (size_t i = 0; i < COUNT_OF(levels); i++) {
        double v = levels[i];
        builder_ring(&builder, vec3(radius * (1 - v), (v - 0.5) * height, 0),
                     vec3(height, radius, 0), v, 1, segments);
    }
    builder_grid(&builder, COUNT_OF(levels), segments + 1);
    add_disc(&builder, radius, -height / 2, -1, segments);
    return builder_finish(&builder, true);
}

Mesh *mesh_capsule(Heap *heap, double radius, double height, int segments) {
    require_not_negative(heap, "height", height);
    if (height <= 2 * radius) {
        return mesh_sphere(heap, radius, segments);
    }
    Builder builder = open_round(heap, radius, height, segments);
    int rings = (segments + 3) / 4;
    double straight = height - 2 * radius;
    for (int top = 0; top < 2; top++) {
        for (int i = 0; i <= rings; i++) {
            double share = (top + (double)i / rings) / 4;
            double v = (2 * PI * radius * share + top * straight) / (PI * radius + straight);
            add_arc_ring(&builder, vec3(0, (top - 0.5) * straight, 0), radius, share, v, segments);
        }
    }
    builder_grid(&builder, 2 * rings + 2, segments + 1);
    return builder_finish(&builder, true);
}

Mesh *mesh_torus(Heap *heap, double radius, double tube, int segments) {
    require_not_negative(heap, "tube", tube);
    Builder builder = open_round(heap, radius, 0, segments);
    int rings = 4 * ((segments + 7) / 8);
    for (int i = 0; i <= rings; i++) {
        double v = (double)i / rings;
        add_arc_ring(&builder, vec3(radius, 0, 0), tube, v, v, segments);
    }
    builder_grid(&builder, rings + 1, segments + 1);
    return builder_finish(&builder, true);
}

#include "runtime/geometry/prism.h"

static void add_layer(Builder *builder, const Outline *outline, double z, const Affine *place) {
    ARRAY_EACH (const Vec3, point, outline->points) {
        Vec3 position = affine_point(place, vec3(point->x, point->y, z));
        builder_vertex(builder, (Vertex){.position = position, .u = point->x, .v = point->y});
    }
}

void builder_extrude(Builder *builder, const Outline *outline, double depth, const Affine *place) {
    uint32_t front = (uint32_t)builder->vertices.count;
    uint32_t back = front + (uint32_t)outline->points.count;
    Triangles face = {0};
    outline_fill(builder->scratch, outline, &face);
    add_layer(builder, outline, depth / 2, place);
    ARRAY_EACH (const Triangle, triangle, face) {
        const uint32_t *at = triangle->corners;
        builder_triangle(builder, front + at[0], front + at[1], front + at[2]);
    }
    if (depth > 0) {
        add_layer(builder, outline, -depth / 2, place);
        ARRAY_EACH (const Triangle, triangle, face) {
            const uint32_t *at = triangle->corners;
            builder_triangle(builder, back + at[2], back + at[1], back + at[0]);
        }
        ARRAY_EACH (const Contour, contour, outline->contours) {
            for (size_t i = 0; i < contour->count; i++) {
                uint32_t here = (uint32_t)(contour->first + i);
                uint32_t next = (uint32_t)(contour->first + (i + 1) % contour->count);
                builder_triangle(builder, back + here, back + next, front + next);
                builder_triangle(builder, back + here, front + next, front + here);
            }
        }
    }
    heap_free(builder->scratch, face.items);
}

Mesh *builder_finish_extrusion(Builder *builder) {
    Bounds extent = BOUNDS_EMPTY;
    ARRAY_EACH (const Vertex, vertex, builder->vertices) {
        extent = bounds_with_point(extent, vec3(vertex->u, vertex->v, 0));
    }
    ARRAY_EACH (Vertex, vertex, builder->vertices) {
        vertex->u = (vertex->u - extent.min.x) / greater(extent.max.x - extent.min.x, 1e-30);
        vertex->v = (vertex->v - extent.min.y) / greater(extent.max.y - extent.min.y, 1e-30);
    }
    return builder_finish_smooth(builder);
}

// Axes for the plane of a polygon. Its z leans towards +y, +z or +x, whichever is nearest, and its
// y is up where it can be.
static Affine plane_of(Points polygon) {
    Vec3 z = vec3_unit(polygon_normal(polygon));
    bool level = fabs(z.y) > 0.7;
    double lean = level ? z.y : fabs(z.z) > 0.5 ? z.z : z.x;
    z = vec3_scale(z, lean < 0 ? -1 : 1);
    Vec3 x = vec3_unit(vec3_cross(level ? vec3(0, 0, -1) : vec3(0, 1, 0), z));
    return (Affine){x, vec3_cross(z, x), z, vec3_scale(z, vec3_dot(z, polygon.items[0]))};
}

static void add_contour(Heap *heap, Outline *outline, Points points, const Affine *plane,
                        bool is_hole) {
    const char *name = is_hole ? "a hole" : "the outline";
    double reach = sqrt(vec3_length(polygon_normal(points)));
    for (size_t i = 0; i < points.count; i++) {
        Vec3 offset = vec3_sub(points.items[i], plane->origin);
        if (fabs(vec3_dot(offset, plane->z)) > 1e-4 * reach + 1e-9) {
            heap_fail(heap, "%s must be flat", is_hole ? "the outline with its holes" : name);
        }
        outline_add_point(heap, outline,
                          vec3(vec3_dot(offset, plane->x), vec3_dot(offset, plane->y), 0));
    }
    // A hole may shrink to nothing as it is animated.
    if (reach == 0 && is_hole && points.count >= 3 && !outline_close(heap, outline)) {
        return;
    }
    if (reach == 0 || !outline_close(heap, outline)) {
        heap_fail(heap, "%s encloses no area, or crosses itself", name);
    }
    Contour contour = outline->contours.items[outline->contours.count - 1];
    if ((contour_area(outline, contour) < 0) != is_hole) {
        contour_reverse(outline, contour);
    }
    if (is_hole && !outline_around(outline, contour)) {
        heap_fail(heap, "a hole lies outside the outline");
    }
}

Mesh *mesh_prism(Heap *heap, Points outline, const Points *holes, size_t hole_count,
                 double height) {
    require_not_negative(heap, "height", height);
    if (outline.count < 3) {
        heap_fail(heap, "the outline needs at least 3 points, and has %zu", outline.count);
    }
    Builder builder = builder_open(heap);
    Affine plane = plane_of(outline);
    Outline figure = {0};
    add_contour(builder.scratch, &figure, outline, &plane, false);
    for (size_t i = 0; i < hole_count; i++) {
        add_contour(builder.scratch, &figure, holes[i], &plane, true);
    }
    if (outline_crosses_itself(&figure)) {
        heap_fail(heap,
                  hole_count ? "the outline or its holes cross" : "the outline crosses itself");
    }
    builder_extrude(&builder, &figure, height, &plane);
    return builder_finish_extrusion(&builder);
}

#include "runtime/geometry/sweep.h"

// Closes the cut of a part turn with the figure that the profile encloses.
static void add_cut_face(Builder *builder, const Outline *figure, const Triangles *fill,
                         double turns, bool is_start) {
    Vec3 around = turn_point(turns);
    uint32_t first = (uint32_t)builder->vertices.count;
    ARRAY_EACH (const Vec3, point, figure->points) {
        Vec3 position = vec3(-point->x * around.x, point->y, -point->x * around.y);
        builder_vertex(builder, (Vertex){.position = position});
    }
    ARRAY_EACH (const Triangle, triangle, *fill) {
        const uint32_t *at = triangle->corners;
        builder_triangle(builder, first + at[0], first + at[is_start ? 1 : 2],
                         first + at[is_start ? 2 : 1]);
    }
}

static void add_cut_faces(Builder *builder, const Vec3 *points, size_t count, double turns) {
    Outline figure = {0};
    Triangles fill = {0};
    for (size_t i = 0; i < count; i++) {
        outline_add_point(builder->scratch, &figure, points[i]);
    }
    outline_close(builder->scratch, &figure);
    outline_fill(builder->scratch, &figure, &fill);
    add_cut_face(builder, &figure, &fill, 0, true);
    add_cut_face(builder, &figure, &fill, turns, false);
}

// The samples, running so that the side away from the axis climbs, and never beyond the axis.
static Vec3 *climbing_profile(Heap *heap, Points samples, double tolerance) {
    double climb = 0;
    for (size_t i = 1; i < samples.count; i++) {
        climb += (samples.items[i].x + samples.items[i - 1].x) *
                 (samples.items[i].y - samples.items[i - 1].y);
    }
    Vec3 *points = HEAP_ARRAY(heap, Vec3, samples.count);
    for (size_t i = 0; i < samples.count; i++) {
        Vec3 point = samples.items[climb < 0 ? samples.count - 1 - i : i];
        points[i] = vec3(point.x > tolerance ? point.x : 0, point.y, 0);
    }
    return points;
}

Mesh *mesh_revolution(Heap *heap, const CurvePath *profile, double angle, int segments) {
    require_between(heap, "segments", segments, 3, MAX_SEGMENTS);
    require_between(heap, "angle", angle, 0, 360);
    double tolerance = 1e-9 * profile->length;
    for (size_t i = 0; i <= profile->span_count; i++) {
        Vec3 point = i ? span_place(&profile->spans[i - 1], 1).position : profile->spans[0].start;
        if (point.x < -tolerance || fabs(point.z) > tolerance) {
            heap_fail(heap, "a profile's points are (radius, y, 0), with no radius below 0");
        }
    }
    Builder builder = builder_open(heap);
    Points samples = path_sample(builder.scratch, profile, segments, INFINITY);
    const Vec3 *points = climbing_profile(builder.scratch, samples, tolerance);
    double turns = angle / 360;
    int sides = (int)greater(ceil(segments * turns), 1);
    double distance = 0;
    for (size_t i = 0; i < samples.count; i++) {
        distance += i ? vec3_distance(points[i - 1], points[i]) : 0;
        builder_ring(&builder, points[i], vec3(0, 0, 0), distance / profile->length, turns, sides);
    }
    builder_grid(&builder, samples.count, sides + 1);
    if (turns < 1 && (profile->closed || (points[0].x == 0 && points[samples.count - 1].x == 0))) {
        add_cut_faces(&builder, points, samples.count, turns);
    }
    return builder_finish_smooth(&builder);
}

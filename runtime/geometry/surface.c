#include "runtime/geometry/surface.h"

#include "runtime/base/elementary.h"

static double signed_power(double x, double exponent) {
    return x == 0 ? 0 : copysign(portable_pow(fabs(x), exponent), x);
}

static Vec3 superellipse(double share, double exponent) {
    Vec3 point = turn_point(share);
    return vec3(signed_power(point.x, exponent), signed_power(point.y, exponent), 0);
}

Mesh *mesh_superquadric(Heap *heap, Vec3 size, double vertical, double horizontal, double hole,
                        int segments) {
    require_not_negative(heap, "size", lesser(size.x, lesser(size.y, size.z)));
    require_between(heap, "vertical", vertical, 0, 10);
    require_between(heap, "horizontal", horizontal, 0, 10);
    require_between(heap, "hole", hole, 0, 1);
    require_between(heap, "segments", segments, 3, MAX_SEGMENTS);
    Builder builder = builder_open(heap);
    int sides = 8 * ((segments + 7) / 8); // so that vertices fall on the axes and the diagonals
    int rings = hole > 0 ? sides : sides / 2;
    double tube = hole > 0 ? (1 - hole) / 2 : 1;
    Vec3 half = vec3_scale(size, 0.5);
    Vec3 cofactors = vec3(size.y * size.z, size.x * size.z, size.x * size.y);
    for (int ring = 0; ring <= rings; ring++) {
        Vec3 up = superellipse((double)ring / sides, vertical);
        Vec3 up_normal = superellipse((double)ring / sides, 2 - vertical);
        double reach = 1 - tube + tube * up.x;
        for (int side = 0; side <= sides; side++) {
            Vertex vertex = {.u = (double)side / sides, .v = (double)ring / rings};
            Vec3 around = superellipse(vertex.u, horizontal);
            Vec3 around_normal = superellipse(vertex.u, 2 - horizontal);
            vertex.position = vec3_mul(half, vec3(-reach * around.x, -up.y, -reach * around.y));
            vertex.normal =
                vec3_mul(cofactors, vec3(-up_normal.x * around_normal.x, -up_normal.y * tube,
                                         -up_normal.x * around_normal.y));
            builder_vertex(&builder, vertex);
        }
    }
    builder_grid(&builder, rings + 1, sides + 1);
    // Nearer 0 or 2 the edges are sharper than the vertices can follow.
    bool is_round = lesser(vertical, horizontal) > 0.02 && greater(vertical, horizontal) < 1.8;
    return is_round ? builder_finish(&builder, true) : builder_finish_smooth(&builder);
}

// For each basis, the coefficients of 1, t, t^2 and t^3 in the weights of four points, times 6.
static const double bases[][4][4] = {
    [PATCH_THROUGH] = {{0, -3, 6, -3}, {6, 0, -15, 9}, {0, 3, 12, -9}, {0, 0, -3, 3}},
    [PATCH_BEZIER] = {{6, -18, 18, -6}, {0, 18, -36, 18}, {0, 0, 18, -18}, {0, 0, 0, 6}},
    [PATCH_BSPLINE] = {{1, -3, 3, -1}, {4, 0, -6, 3}, {1, 3, 3, -3}, {0, 0, 0, 1}},
};

static size_t piece_count(PatchBasis basis, size_t points) {
    return basis == PATCH_BEZIER ? (points - 1) / 3 : points - 1;
}

// The curve of `count` points that lie `stride` apart, after `step` strips. Beyond an end, the
// points go on in a straight line, so the curve reaches that end.
static Vec3 curve_at(const Vec3 *points, size_t count, size_t stride, PatchBasis basis, size_t step,
                     int segments) {
    size_t piece = step / segments - (step / segments == piece_count(basis, count));
    double t = (double)(step - piece * segments) / segments;
    ptrdiff_t first = basis == PATCH_BEZIER ? 3 * (ptrdiff_t)piece : (ptrdiff_t)piece - 1;
    Vec3 sum = {0, 0, 0};
    for (int k = 0; k < 4; k++) {
        ptrdiff_t index = first + k;
        Vec3 point = index < 0 ? vec3_lerp(points[stride], points[0], 2)
                     : (size_t)index == count
                         ? vec3_lerp(points[(count - 2) * stride], points[(count - 1) * stride], 2)
                         : points[index * stride];
        const double *c = bases[basis][k];
        sum = vec3_add_scaled(sum, point, (c[0] + t * (c[1] + t * (c[2] + t * c[3]))) / 6);
    }
    return sum;
}

static void require_grid(Heap *heap, size_t rows, size_t columns) {
    if (rows < 2 || columns < 2) {
        heap_fail(heap, "the surface needs at least 2 rows of 2, and has %zu of %zu", rows,
                  columns);
    }
}

Mesh *mesh_patch(Heap *heap, const Vec3 *points, size_t rows, size_t columns, PatchBasis basis,
                 int segments) {
    require_grid(heap, rows, columns);
    require_between(heap, "segments", segments, 1, MAX_SEGMENTS);
    if (basis == PATCH_BEZIER && (rows % 3 != 1 || columns % 3 != 1)) {
        heap_fail(heap, "a Bezier patch takes 4, 7, 10, ... points each way, not %zu by %zu", rows,
                  columns);
    }
    Builder builder = builder_open(heap);
    size_t down = piece_count(basis, rows) * segments;
    size_t across = piece_count(basis, columns) * segments;
    Vec3 *line = HEAP_ARRAY(builder.scratch, Vec3, columns);
    for (size_t row = 0; row <= down; row++) {
        for (size_t i = 0; i < columns; i++) {
            line[i] = curve_at(points + i, rows, columns, basis, down - row, segments);
        }
        for (size_t column = 0; column <= across; column++) {
            builder_vertex(&builder,
                           (Vertex){.position = curve_at(line, columns, 1, basis, column, segments),
                                    .u = (double)column / (double)across,
                                    .v = (double)row / (double)down});
        }
    }
    builder_grid(&builder, down + 1, across + 1);
    return builder_finish_smooth(&builder);
}

// The rise from one sample to the next, among `count` that lie `stride` apart.
static double rise_at(const double *height, size_t index, size_t count, size_t stride) {
    bool has_before = index > 0;
    bool has_after = index + 1 < count;
    return (*(height + has_after * stride) - *(height - has_before * stride)) /
           (has_before + has_after);
}

Mesh *mesh_height_field(Heap *heap, const double *heights, size_t rows, size_t columns,
                        double width, double depth) {
    require_grid(heap, rows, columns);
    require_not_negative(heap, "width", width);
    require_not_negative(heap, "depth", depth);
    Builder builder = builder_open(heap);
    double dx = width / (double)(columns - 1);
    double dz = depth / (double)(rows - 1);
    for (size_t row = rows; row-- > 0;) {
        for (size_t column = 0; column < columns; column++) {
            const double *height = &heights[row * columns + column];
            Vertex vertex = {.u = (double)column / (double)(columns - 1),
                             .v = 1 - (double)row / (double)(rows - 1)};
            vertex.position = vec3((vertex.u - 0.5) * width, *height, (0.5 - vertex.v) * depth);
            vertex.normal = vec3(-rise_at(height, column, columns, 1) * dz, dx * dz,
                                 -rise_at(height, row, rows, columns) * dx);
            builder_vertex(&builder, vertex);
        }
    }
    builder_grid(&builder, rows, columns);
    return builder_finish(&builder, false);
}

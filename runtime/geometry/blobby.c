// The field is summed on a lattice that is kept only in bricks near the blobs, so the cost follows
// their number and not how far they stray. The surface is a net with one vertex to a cell.
#include "runtime/geometry/blobby.h"

#include "runtime/base/elementary.h"
#include "runtime/base/index_map.h"
#include "runtime/geometry/builder.h"

enum { BRICK = 4, MAX_BRICKS = 400000, MAX_SAMPLES = 1000000000, KEY_BITS = 21 };

// Lattice coordinates are counted from here, which keeps them positive.
enum { MIDDLE = BRICK << (KEY_BITS - 1) };

typedef struct {
    float value, outward[3], color[3];
    uint32_t vertex; // of the cell whose least corner this is, plus 1
} FieldSample;

typedef struct {
    int origin[3];
    FieldSample samples[BRICK][BRICK][BRICK];
} Brick;

typedef struct {
    Builder builder;
    ARRAY(Brick) bricks;
    IndexMap brick_at;
    double cell, threshold;
    double samples_summed;
} BlobField;

static uint64_t brick_key(const int at[3]) {
    return (uint64_t)(at[0] / BRICK) << 2 * KEY_BITS | (uint64_t)(at[1] / BRICK) << KEY_BITS |
           (uint64_t)(at[2] / BRICK);
}

static Vec3 lattice_point(const BlobField *field, const int at[3]) {
    return vec3_scale(vec3(at[0] - MIDDLE, at[1] - MIDDLE, at[2] - MIDDLE), field->cell);
}

static _Noreturn void fail_too_fine(BlobField *field) {
    heap_fail(field->builder.scratch,
              "the blobs are too many or too unlike in size; give the shape fewer segments");
}

static Brick *brick_from(BlobField *field, const int origin[3]) {
    Heap *heap = field->builder.scratch;
    uint32_t index = index_map_get(&field->brick_at, brick_key(origin));
    if (index == NO_INDEX) {
        index = (uint32_t)field->bricks.count;
        if (index >= MAX_BRICKS) {
            fail_too_fine(field);
        }
        ARRAY_PUSH(heap, field->bricks, (Brick){.origin = {origin[0], origin[1], origin[2]}});
        index_map_add(heap, &field->brick_at, brick_key(origin), index);
    }
    return &field->bricks.items[index];
}

// The blob's field is (1 - (distance / reach)^2)^3.
static void add_to_brick(const BlobField *field, Brick *brick, const Blob *blob, double reach) {
    Vec3 corner = vec3_sub(lattice_point(field, brick->origin), blob->centre);
    double inverse = 1 / (reach * reach);
    for (int i = 0; i < BRICK * BRICK * BRICK; i++) {
        int x = i / (BRICK * BRICK);
        int y = i / BRICK % BRICK;
        int z = i % BRICK;
        Vec3 offset = vec3_add_scaled(corner, vec3(x, y, z), field->cell);
        double nearness = 1 - vec3_dot(offset, offset) * inverse;
        if (nearness > 0) {
            FieldSample *sample = &brick->samples[x][y][z];
            float value = (float)(nearness * nearness * nearness);
            sample->value += value;
            vec3_store(sample->outward, vec3_add_scaled(vec3_load(sample->outward), offset,
                                                        nearness * nearness * inverse));
            for (int k = 0; k < 3; k++) {
                sample->color[k] += value * blob->color[k];
            }
        }
    }
}

// The bricks reach a cell beyond the blob's field, so every cell on the surface has all its
// corners.
static void add_blob(BlobField *field, const Blob *blob, double reach) {
    double centre[3] = {blob->centre.x, blob->centre.y, blob->centre.z};
    int low[3];
    int high[3];
    field->samples_summed += portable_pow(2 * reach / field->cell + 2 * BRICK, 3);
    if (field->samples_summed > MAX_SAMPLES) {
        fail_too_fine(field);
    }
    for (int k = 0; k < 3; k++) {
        if (!((fabs(centre[k]) + reach) / field->cell < MIDDLE - 2 * BRICK)) {
            heap_fail(field->builder.scratch, "a blob is too far away for its size");
        }
        low[k] = (MIDDLE + (int)floor((centre[k] - reach) / field->cell)) / BRICK * BRICK;
        high[k] = MIDDLE + (int)ceil((centre[k] + reach) / field->cell);
    }
    for (int x = low[0]; x <= high[0]; x += BRICK) {
        for (int y = low[1]; y <= high[1]; y += BRICK) {
            for (int z = low[2]; z <= high[2]; z += BRICK) {
                add_to_brick(field, brick_from(field, (int[]){x, y, z}), blob, reach);
            }
        }
    }
}

// NULL where no blob is felt. `near` saves the look-up when it holds the place.
static FieldSample *sample_at(const BlobField *field, Brick *near, const int at[3]) {
    uint64_t key = brick_key(at);
    if (key != brick_key(near->origin)) {
        uint32_t index = index_map_get(&field->brick_at, key);
        if (index == NO_INDEX) {
            return NULL;
        }
        near = &field->bricks.items[index];
    }
    return &near->samples[at[0] % BRICK][at[1] % BRICK][at[2] % BRICK];
}

// The cube root of one blob's field falls with the square of the distance, far more evenly than the
// field itself.
static double crossing_share(const BlobField *field, const FieldSample *from,
                             const FieldSample *to) {
    double start = portable_cbrt((double)from->value);
    return (portable_cbrt(field->threshold) - start) / (portable_cbrt((double)to->value) - start);
}

// The mean of the places where the surface crosses the cell's edges.
static Vertex cell_vertex(const BlobField *field, Brick *near, const int at[3]) {
    const FieldSample *corners[8];
    for (int i = 0; i < 8; i++) {
        corners[i] = sample_at(field, near,
                               (int[]){at[0] + (i & 1), at[1] + (i >> 1 & 1), at[2] + (i >> 2)});
    }
    Vertex vertex = {.color = {0, 0, 0, 1}};
    Vec3 color = {0, 0, 0};
    double crossings = 0;
    double value = 0;
    for (int edge = 0; edge < 24; edge++) {
        int from = edge / 3;
        int to = from | 1 << edge % 3;
        const FieldSample *a = corners[from];
        const FieldSample *b = corners[to];
        if (a && b && (a->value > field->threshold) != (b->value > field->threshold)) {
            double t = crossing_share(field, a, b);
            vertex.position =
                vec3_add(vertex.position, vec3_lerp(vec3(from & 1, from >> 1 & 1, from >> 2),
                                                    vec3(to & 1, to >> 1 & 1, to >> 2), t));
            vertex.normal =
                vec3_add(vertex.normal, vec3_lerp(vec3_load(a->outward), vec3_load(b->outward), t));
            color = vec3_add(color, vec3_lerp(vec3_load(a->color), vec3_load(b->color), t));
            value += lerp(a->value, b->value, t);
            crossings++;
        }
    }
    vertex.position =
        vec3_add_scaled(lattice_point(field, at), vertex.position, field->cell / crossings);
    vec3_store(vertex.color, vec3_scale(color, 1 / value));
    return vertex;
}

// Joins the vertices of the four cells around an edge that the surface crosses.
static void add_quad(BlobField *field, Brick *brick, const int at[3], int axis, bool leaves) {
    uint32_t quad[4];
    for (int i = 0; i < 4; i++) {
        int cell[3] = {at[0], at[1], at[2]};
        cell[(axis + 1) % 3] -= i == 1 || i == 2;
        cell[(axis + 2) % 3] -= i >= 2;
        FieldSample *sample = sample_at(field, brick, cell);
        if (!sample->vertex) {
            sample->vertex = 1 + builder_vertex(&field->builder, cell_vertex(field, brick, cell));
        }
        quad[leaves ? i : 3 - i] = sample->vertex - 1;
    }
    builder_triangle(&field->builder, quad[0], quad[1], quad[2]);
    builder_triangle(&field->builder, quad[0], quad[2], quad[3]);
}

// Each crossed edge is found from its end that is inside.
static void add_surface(BlobField *field, Brick *brick) {
    for (int i = 0; i < BRICK * BRICK * BRICK; i++) {
        int at[3] = {brick->origin[0] + i / (BRICK * BRICK), brick->origin[1] + i / BRICK % BRICK,
                     brick->origin[2] + i % BRICK};
        if (sample_at(field, brick, at)->value <= field->threshold) {
            continue;
        }
        for (int way = 0; way < 6; way++) {
            int next[3] = {at[0], at[1], at[2]};
            next[way % 3] += way < 3 ? 1 : -1;
            if (sample_at(field, brick, next)->value <= field->threshold) {
                add_quad(field, brick, way < 3 ? at : next, way % 3, way < 3);
            }
        }
    }
}

Mesh *mesh_blobby(Heap *heap, const Blob *blobs, size_t count, double blend, int segments,
                  bool colored) {
    require_between(heap, "blend", blend, 0.1, 10);
    require_between(heap, "segments", segments, 8, 512);
    // Weighting by size lets a blob grow from nothing without a jump in the lattice.
    double radii = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        require_not_negative(heap, "radius", blobs[i].radius);
        radii += blobs[i].radius;
        squares += blobs[i].radius * blobs[i].radius;
    }
    BlobField field = {.builder = builder_open(heap),
                       .cell = 2 * PI * squares / radii / segments,
                       .threshold = portable_pow(1 - portable_pow(1 + blend, -2), 3)};
    field.builder.extras = colored ? MESH_COLORS : 0;
    for (size_t i = 0; i < count; i++) {
        if (blobs[i].radius > 1e-6 * field.cell) {
            add_blob(&field, &blobs[i], blobs[i].radius * (1 + blend));
        }
    }
    ARRAY_EACH (Brick, brick, field.bricks) {
        add_surface(&field, brick);
    }
    return builder_finish(&field.builder, true);
}

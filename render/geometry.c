#include "render/geometry.h"

#include "render/kernels.h"

enum {
    GUARD_PIXELS = 1024, // triangles that reach no further out than this need no clipping
    PIECE_TRIANGLES = 4096,
};

// One item on its way into a batch.
typedef struct {
    const Kernels *kernels;
    const View *view;
    const DrawItem *item;
    Affine to_view;
    int lines;
    int hidden_turn; // the sign of the area of faces that cannot show, or 0
    TriangleBatch *batch;
} Projection;

static void close_batches(void *memory) {
    Geometry *geometry = memory;
    for (int i = 0; i < MAX_BATCHES; i++) {
        heap_close(&geometry->batches[i].storage);
    }
}

Geometry *geometry_new(Heap *heap, const Kernels *kernels) {
    Geometry *geometry = heap_alloc_finalized(heap, sizeof *geometry, close_batches);
    geometry->kernels = kernels;
    for (int i = 0; i < MAX_BATCHES; i++) {
        geometry->batches[i].storage = heap_open(heap->allocator);
    }
    return geometry;
}

// `guard` is how many pixels outside the picture the point may fall and still be snapped.
static inline ScreenVertex project(const View *view, Vec3 point, double near, double guard) {
    if (!(point.z >= near)) {
        return (ScreenVertex){.outside = OUT_NEAR | NEEDS_CLIP};
    }
    double shrink = view->parallel ? 1 : 1 / point.z;
    double x = view->centre_x + point.x * (view->focal * shrink);
    double y = view->centre_y + point.y * (view->focal * shrink);
    ScreenVertex vertex = {.inv_depth = (float)(view->parallel ? -point.z : shrink)};
    if (!(x >= 0 && x <= view->width && y >= 0 && y <= view->height)) {
        vertex.outside = (x < 0) * OUT_LEFT | (x > view->width) * OUT_RIGHT | (y < 0) * OUT_ABOVE |
                         (y > view->height) * OUT_BELOW;
        if (!(x > -guard && x < view->width + guard && y > -guard && y < view->height + guard)) {
            vertex.outside |= NEEDS_CLIP;
            return vertex;
        }
    }
    vertex.x = (int32_t)lrint(x * SUBPIXELS);
    vertex.y = (int32_t)lrint(y * (view->samples * SUBPIXELS)) - SUBPIXELS / 2;
    return vertex;
}

static inline Vec3 vertex_in_view(const Projection *projection, uint32_t vertex) {
    return affine_point(&projection->to_view,
                        mesh_position(projection->item->source->mesh, vertex));
}

static inline ScreenVertex project_vertex(const Projection *projection, uint32_t vertex) {
    const View *view = projection->view;
    return project(view, vertex_in_view(projection, vertex), view->near, GUARD_PIXELS);
}

static inline int64_t double_area(const ScreenVertex *a, const ScreenVertex *b,
                                  const ScreenVertex *c) {
    return (int64_t)(b->x - a->x) * (c->y - a->y) - (int64_t)(c->x - a->x) * (b->y - a->y);
}

static inline void order_pair(int64_t *low, int64_t *high) {
    int64_t least = *low < *high ? *low : *high;
    *high = *low + *high - least;
    *low = least;
}

static void add_facing(const Projection *projection, const ScreenVertex *a, const ScreenVertex *b,
                       const ScreenVertex *c, uint32_t index) {
    int64_t turn = double_area(a, b, c);
    if (!turn || turn * projection->hidden_turn > 0) {
        return;
    }
    // Heights are sorted with their corners' numbers, because a branch here is a coin toss.
    const ScreenVertex *corners[] = {a, b, c};
    int64_t top = 4LL * a->y;
    int64_t middle = 4LL * b->y + 1;
    int64_t bottom = 4LL * c->y + 2;
    order_pair(&top, &middle);
    order_pair(&middle, &bottom);
    order_pair(&top, &middle);
    a = corners[top & 3];
    b = corners[middle & 3];
    c = corners[bottom & 3];
    if (int_max(line_from(a->y), 0) >= int_min(line_from(c->y), projection->lines)) {
        return;
    }
    int64_t area = double_area(a, b, c);
    double scale = SUBPIXELS / (double)area;
    double to_b = (double)b->inv_depth - a->inv_depth;
    double to_c = (double)c->inv_depth - a->inv_depth;
    double per_pixel = (to_b * (c->y - a->y) - to_c * (b->y - a->y)) * scale;
    double per_line = (to_c * (b->x - a->x) - to_b * (c->x - a->x)) * scale;
    double back = per_pixel * (a->x & (SUBPIXELS - 1)) + per_line * (a->y & (SUBPIXELS - 1));
    TriangleBatch *batch = projection->batch;
    ARRAY_PUSH(&batch->storage, batch->triangles,
               (ScreenTriangle){.x = {a->x, b->x, c->x},
                                .y = {a->y, b->y, c->y},
                                .inv_depth = (float)(a->inv_depth - back / SUBPIXELS),
                                .inv_depth_per_pixel = (float)per_pixel,
                                .inv_depth_per_line = (float)per_line,
                                .index = index,
                                .bends_right = area > 0,
                                .item = projection->item});
}

static inline bool needs_clip(const ScreenVertex *a, const ScreenVertex *b, const ScreenVertex *c) {
    return (a->outside | b->outside | c->outside) & NEEDS_CLIP;
}

static void add_clipped(const Projection *projection, uint32_t index) {
    const View *view = projection->view;
    Polygon polygon = {.count = 3};
    for (int i = 0; i < 3; i++) {
        polygon.corners[i] =
            vertex_in_view(projection, projection->item->source->mesh->triangles[index][i]);
    }
    HalfSpace sides[VIEW_SIDES];
    view_sides(view, GUARD_PIXELS, sides);
    for (int i = VIEW_SIDES - 1; i >= 0; i--) { // the near plane last, when little is left for it
        polygon_clip(&polygon, &sides[i]);
    }
    ScreenVertex fan[MAX_CLIPPED_CORNERS];
    for (int i = 0; i < polygon.count; i++) {
        fan[i] = project(view, polygon.corners[i], -INFINITY, 2 * GUARD_PIXELS);
        if (i >= 2 && !needs_clip(&fan[0], &fan[i - 1], &fan[i])) {
            add_facing(projection, &fan[0], &fan[i - 1], &fan[i], index);
        }
    }
}

static inline void add_triangle(const Projection *projection, const ScreenVertex *a,
                                const ScreenVertex *b, const ScreenVertex *c, uint32_t index) {
    if (needs_clip(a, b, c)) {
        add_clipped(projection, index);
    } else {
        add_facing(projection, a, b, c, index);
    }
}

static void add_scattered(const Projection *projection, uint32_t first, uint32_t end) {
    const Mesh *mesh = projection->item->source->mesh;
    for (uint32_t i = first; i < end; i++) {
        ScreenVertex a = project_vertex(projection, mesh->triangles[i][0]);
        ScreenVertex b = project_vertex(projection, mesh->triangles[i][1]);
        ScreenVertex c = project_vertex(projection, mesh->triangles[i][2]);
        if (!(a.outside & b.outside & c.outside & OUT_ANY)) {
            add_triangle(projection, &a, &b, &c, i);
        }
    }
}

static void project_vertices(const Projection *projection, uint32_t lowest, uint32_t highest,
                             ScreenVertex *restrict vertices) {
    for (uint32_t vertex = lowest; vertex <= highest; vertex++) {
        *vertices++ = project_vertex(projection, vertex);
    }
}

// Projects each vertex once where the piece's vertices lie close together in the mesh.
static void add_piece(const Projection *projection, uint32_t first, uint32_t end) {
    const Mesh *mesh = projection->item->source->mesh;
    uint32_t lowest = 0;
    uint32_t highest = mesh->vertex_count - 1;
    if (end - first < mesh->triangle_count) {
        lowest = highest;
        highest = 0;
        for (uint32_t i = first; i < end; i++) {
#pragma GCC unroll 3
            for (int corner = 0; corner < 3; corner++) {
                uint32_t vertex = mesh->triangles[i][corner];
                lowest = vertex < lowest ? vertex : lowest;
                highest = vertex > highest ? vertex : highest;
            }
        }
    }
    if (highest - lowest >= 3 * (end - first)) {
        add_scattered(projection, first, end);
        return;
    }
    TriangleBatch *batch = projection->batch;
    ARRAY_RESERVE(&batch->storage, batch->vertices, highest - lowest + 1);
    ScreenVertex *vertices = batch->vertices.items;
    project_vertices(projection, lowest, highest, vertices);
    Culling culling = {(const uint32_t(*)[3])mesh->triangles, vertices, lowest,
                       projection->view->samples, projection->hidden_turn};
    int32_t kept[PIECE_TRIANGLES + MAX_LANES];
    int count = projection->kernels->cull_triangles(culling, first, end, kept);
    for (int i = 0; i < count; i++) {
        const uint32_t *corners = mesh->triangles[kept[i]];
        add_triangle(projection, &vertices[corners[0] - lowest], &vertices[corners[1] - lowest],
                     &vertices[corners[2] - lowest], (uint32_t)kept[i]);
    }
}

static bool hides_back_faces(const View *view, const DrawItem *item) {
    const FrameItem *source = item->source;
    if (source->material.sides == SIDES_BOTH) {
        // Where they cannot show, it saves time to leave them out.
        return source->mesh->closed && !item->clear &&
               affine_point(&view->from_world, item->centre).z - item->radius > view->near;
    }
    return source->mesh->closed || (source->material.sides == SIDES_FRONT && view->is_camera);
}

static void add_item(const Geometry *geometry, TriangleBatch *batch, const DrawItem *item,
                     uint32_t first, uint32_t end) {
    const View *view = &geometry->view;
    Projection projection = {
        .kernels = geometry->kernels,
        .view = view,
        .item = item,
        .to_view = affine_mul(&view->from_world, &item->source->to_world),
        .lines = view->height * view->samples,
        .hidden_turn = hides_back_faces(view, item) * (item->mirrored ? -1 : 1),
        .batch = batch,
    };
    for (; first < end; first += PIECE_TRIANGLES) {
        add_piece(&projection, first,
                  end - first < PIECE_TRIANGLES ? end : first + PIECE_TRIANGLES);
    }
}

typedef struct {
    const ScreenTriangle *triangles;
    int lines;
    uint32_t band_lines;
} Banding;

static inline BandRange bands_crossed(const void *context, uint32_t number) {
    const Banding *banding = context;
    const ScreenTriangle *triangle = &banding->triangles[number];
    return (BandRange){(uint32_t)int_max(line_from(triangle->y[0]), 0) / banding->band_lines,
                       (uint32_t)(int_min(line_from(triangle->y[2]), banding->lines) - 1) /
                           banding->band_lines};
}

static void build_batch(void *context, Worker *worker, int index) {
    Geometry *geometry = context;
    TriangleBatch *batch = &geometry->batches[index];
    batch->storage.failures_to = &worker->heap;
    batch->triangles.count = 0;
    uint64_t first = geometry->total * (uint64_t)index / (uint64_t)geometry->batch_count;
    uint64_t end = geometry->total * (uint64_t)(index + 1) / (uint64_t)geometry->batch_count;
    uint64_t passed = 0;
    for (size_t i = 0; i < geometry->seen.count && passed < end; i++) {
        const DrawItem *item = geometry->seen.items[i];
        uint64_t count = item->source->mesh->triangle_count;
        if (passed + count > first) {
            add_item(geometry, batch, item, (uint32_t)(first > passed ? first - passed : 0),
                     (uint32_t)(end - passed < count ? end - passed : count));
        }
        passed += count;
    }
    Banding banding = {batch->triangles.items, geometry->view.height * geometry->view.samples,
                       (uint32_t)geometry->band_lines};
    bins_fill(&batch->storage, &batch->bins, geometry->bands, batch->triangles.count, bands_crossed,
              &banding);
}

void geometry_build(Heap *heap, ThreadPool *pool, Geometry *geometry, const Damage *damage,
                    const DrawList *draw_items) {
    const View *view = &damage->view;
    geometry->view = *view;
    geometry->band_lines = damage->band_rows * view->samples;
    geometry->bands = damage->bands;
    geometry->seen.count = 0;
    geometry->total = 0;
    geometry->any_cut = false;
    HalfSpace sides[VIEW_SIDES];
    view_sides(view, 0, sides);
    for (size_t i = 0; i < draw_items->count; i++) {
        const DrawItem *item = draw_items->items[i];
        if (view_sides_reach(sides, affine_point(&view->from_world, item->centre), item->radius) &&
            damage_meets_sphere(damage, item->centre, item->radius)) {
            ARRAY_PUSH(heap, geometry->seen, item);
            geometry->any_cut |= item->is_cut;
            geometry->total += item->source->mesh->triangle_count;
        }
    }
    uint64_t pieces = (geometry->total + PIECE_TRIANGLES - 1) / PIECE_TRIANGLES;
    int most = int_min(4 * thread_pool_size(pool) - 3, MAX_BATCHES);
    geometry->batch_count = pieces < (uint64_t)most ? (int)pieces : most;
    thread_pool_run(heap, pool, geometry->batch_count, build_batch, geometry);
}

void geometry_list_band(Heap *heap, const Geometry *geometry, int band, TriangleList *list) {
    for (int i = 0; i < geometry->batch_count; i++) {
        const TriangleBatch *batch = &geometry->batches[i];
        uint32_t first = batch->bins.starts.items[band];
        uint32_t end = batch->bins.starts.items[band + 1];
        ARRAY_RESERVE(heap, *list, list->count + end - first);
        size_t count = list->count;
        for (uint32_t place = first; place < end; place++) {
            list->items[count++] = &batch->triangles.items[batch->bins.numbers.items[place]];
        }
        list->count = count;
    }
}

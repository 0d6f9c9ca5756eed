#include "render/occlusion_map.h"

#include "render/kernels.h"
#include "runtime/base/elementary.h"

enum { TEXELS_A_DIAGONAL = 540, ROWS_A_JOB = 16 };

#define GOLDEN_ANGLE 2.399963229728653

typedef struct {
    const OcclusionMap *map;
    OcclusionPass *pass;
} OcclusionSweep;

enum { INV_DEPTHS, DEPTHS, AMBIENT_OCCLUSION, SMOOTHED, PACKED, PACKED_BEFORE, LAYERS };

typedef struct {
    float *arrays;
    int size; // of each
} Layers;

static void fill_layer(void *context, Worker *worker, int layer) {
    (void)worker;
    const Layers *layers = context;
    float *array = layers->arrays + layer * layers->size;
    static const float fillings[LAYERS] = {INV_DEPTH_EMPTY, DEPTH_EMPTY, 1, 1,
                                           DEPTH_EMPTY,     DEPTH_EMPTY};
    float filling = fillings[layer];
    for (int i = 0; i < layers->size; i++) {
        array[i] = filling;
    }
}

// The thread pool fills them, because touching new memory is a good part of a first frame's time.
static void add_layers(Heap *heap, ThreadPool *pool, OcclusionMap *map) {
    Layers layers = {.size = map->stride * (map->view.height + 2 * OCCLUSION_BORDER)};
    layers.arrays = heap_resize(heap, NULL, (size_t)layers.size * LAYERS, sizeof(float));
    thread_pool_run(heap, pool, LAYERS, fill_layer, &layers);
    float *inside = layers.arrays + OCCLUSION_BORDER * map->stride + OCCLUSION_BORDER;
    map->inv_depths = inside + INV_DEPTHS * layers.size;
    map->depths = inside + DEPTHS * layers.size;
    map->ambient_occlusion = inside + AMBIENT_OCCLUSION * layers.size;
    map->smoothed = inside + SMOOTHED * layers.size;
    map->packed = (int32_t *)(inside + PACKED * layers.size);
    map->packed_before = (int32_t *)(inside + PACKED_BEFORE * layers.size);
}

OcclusionMap *occlusion_map_new(Heap *heap, ThreadPool *pool, int width, int height) {
    OcclusionMap *map = HEAP_NEW(heap, OcclusionMap);
    double diagonal = portable_hypot(width, height);
    map->scale = (float)lesser(TEXELS_A_DIAGONAL / diagonal, 1);
    map->reach = (float)greater(OCCLUSION_BORDER * diagonal * map->scale / TEXELS_A_DIAGONAL, 2);
    map->view.width = (int)ceil(width * (double)map->scale);
    map->view.height = (int)ceil(height * (double)map->scale);
    map->stride = padded_width(map->view.width) + 2 * OCCLUSION_BORDER;
    // A spiral that crowds towards the middle, where creases are.
    for (int i = 0; i < OCCLUSION_TURNS * OCCLUSION_TAPS; i += 2) {
        double radius = lerp(1.2, map->reach - 0.5, (double)i / (OCCLUSION_TURNS * OCCLUSION_TAPS));
        int pair = i / 2;
        OcclusionTap tap = {(int)lround(radius * portable_cos(pair * GOLDEN_ANGLE)),
                            (int)lround(radius * portable_sin(pair * GOLDEN_ANGLE))};
        OcclusionTap *place = &map->taps[pair % OCCLUSION_TURNS][pair / OCCLUSION_TURNS * 2];
        place[0] = tap;
        place[1] = (OcclusionTap){-tap.x, -tap.y};
    }
    size_t rows = (size_t)map->view.height + 2 * OCCLUSION_BORDER;
    map->bends = HEAP_ARRAY(heap, uint64_t, 2 * rows) + OCCLUSION_BORDER;
    map->news = map->bends + rows;
    add_layers(heap, pool, map);
    return map;
}

static void sweep_rows(void *context, Worker *worker, int job) {
    (void)worker;
    const OcclusionSweep *sweep = context;
    int end = int_min((job + 1) * ROWS_A_JOB, sweep->map->view.height);
    for (int y = job * ROWS_A_JOB; y < end; y++) {
        sweep->pass(sweep->map, y);
    }
}

void occlusion_map_draw(Heap *heap, OcclusionMap *map, DepthTools *tools, const View *camera,
                        const DrawList *draw_items, const Changes *changes, float strength) {
    View view = *camera;
    view.focal *= map->scale;
    view.centre_x *= map->scale;
    view.centre_y *= map->scale;
    view.width = map->view.width;
    view.height = map->view.height;
    view.samples = 1;
    map->is_fresh = !changes || !view_equal(&view, &map->view) || strength != map->strength;
    map->view = view;
    map->strength = strength;
    int32_t *spare = map->packed_before;
    map->packed_before = map->packed;
    map->packed = spare;
    depth_map_draw(heap, tools, &view, draw_items, map->inv_depths, map->stride,
                   map->is_fresh ? NULL : changes);
    for (int pass = 0; pass < OCCLUSION_PASSES; pass++) {
        thread_pool_run(heap, tools->pool, divide_up(view.height, ROWS_A_JOB), sweep_rows,
                        &(OcclusionSweep){map, tools->kernels->occlusion_passes[pass]});
    }
}

#include "render/depth_map.h"

#include "render/kernels.h"

typedef struct {
    const DepthTools *tools;
    float *inv_depths;
    int stride;
} DepthDrawing;

DepthTools depth_tools_open(Heap *heap, ThreadPool *pool, const Kernels *kernels) {
    DepthTools tools = {pool, kernels, .geometry = geometry_new(heap, kernels)};
    tools.lists = HEAP_ARRAY(heap, TriangleList, (size_t)thread_pool_size(pool));
    return tools;
}

static void draw_band(void *context, Worker *worker, int band) {
    const DepthDrawing *drawing = context;
    const DepthTools *tools = drawing->tools;
    const View *view = &tools->damage.view;
    if (!tools->damage.cells.items[band]) {
        return;
    }
    TriangleList *list = &tools->lists[worker->number];
    list->count = 0;
    geometry_list_band(&worker->heap, tools->geometry, band, list);
    Scanlines lines = scanlines_of(view, band * MAX_BAND_LINES, MAX_BAND_LINES);
    lines.stride = drawing->stride;
    lines.inv_depths = drawing->inv_depths + lines.first * lines.stride;
    for (ColumnRange run = {0}; damage_next_run(&tools->damage, band, &run);) {
        int count = divide_up(run.right - run.left, MAX_LANES) * MAX_LANES;
        for (int row = 0; row < lines.count; row++) {
            tools->kernels->fill(lines.inv_depths + row * lines.stride + run.left, count,
                                 INV_DEPTH_EMPTY);
        }
    }
    // Outside those runs, the triangles only meet their own inverse depths again.
    if (tools->geometry->any_cut) {
        size_t whole = 0;
        for (size_t i = 0; i < list->count; i++) {
            if (list->items[i]->item->is_cut) {
                tools->kernels->draw_cutout(&lines, view, list->items[i]);
            } else {
                list->items[whole++] = list->items[i];
            }
        }
        list->count = whole;
    }
    tools->kernels->draw_depths(&lines, list);
}

bool depth_map_draw(Heap *heap, DepthTools *tools, const View *view, const DrawList *draw_items,
                    float *inv_depths, int stride, const Changes *changes) {
    Damage *damage = &tools->damage;
    damage_clear(heap, damage, view, MAX_BAND_LINES);
    if (!changes) {
        damage_all(damage);
    }
    for (size_t i = 0; changes && i < changes->count; i++) {
        damage_add_sphere(damage, changes->items[i].centre, changes->items[i].radius);
    }
    if (damage_is_empty(damage)) {
        return false;
    }
    geometry_build(heap, tools->pool, tools->geometry, damage, draw_items);
    DepthDrawing drawing = {tools, NULL, stride};
    drawing.inv_depths = inv_depths;
    thread_pool_run(heap, tools->pool, damage->bands, draw_band, &drawing);
    return true;
}

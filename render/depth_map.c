#include "render/depth_map.h"

#include "render/kernels/kernels.h"

typedef struct {
    const DepthTools *tools;
    float *keys;
    int stride;
    bool afresh;
} Drawing;

DepthTools depth_tools_open(Heap *heap, Crew *crew, const Kernels *kernels) {
    DepthTools tools = {crew, kernels, geometry_new(heap, kernels), NULL};
    tools.lists = HEAP_ARRAY(heap, TriangleList, (size_t)crew_size(crew));
    return tools;
}

static void draw_band(void *context, Worker *worker, int band) {
    const Drawing *drawing = context;
    const DepthTools *tools = drawing->tools;
    const View *view = &tools->geometry->view;
    TriangleList *list = &tools->lists[worker->number];
    list->count = 0;
    geometry_list_band(&worker->heap, tools->geometry, band, list);
    Scanlines lines = scanlines_of(view, band * MAX_BAND_LINES, MAX_BAND_LINES);
    lines.stride = drawing->stride;
    lines.keys = drawing->keys + lines.first * lines.stride;
    if (drawing->afresh) {
        tools->kernels->fill(lines.keys, lines.count * lines.stride, KEY_EMPTY);
    }
    tools->kernels->draw_depths(&lines, list);
}

void depth_map_draw(Heap *heap, const DepthTools *tools, const View *view, const PropList *props,
                    float *keys, int stride, bool afresh) {
    geometry_build(heap, tools->crew, tools->geometry, view, props, MAX_BAND_LINES);
    Drawing drawing = {tools, NULL, stride, afresh};
    drawing.keys = keys;
    crew_run(heap, tools->crew, tools->geometry->bands, draw_band, &drawing);
}

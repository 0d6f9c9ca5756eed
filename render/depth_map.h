// The nearest inverse depth at each pixel of a view, for shadows and contact shading.
#pragma once

#include "render/changes.h"
#include "render/geometry.h"

// What drawing a depth map takes. All the maps of a renderer share one.
typedef struct {
    ThreadPool *pool;
    const Kernels *kernels;
    Geometry *geometry;
    TriangleList *lists; // one for each worker
    Damage damage;
} DepthTools;

DepthTools depth_tools_open(Heap *heap, ThreadPool *pool, const Kernels *kernels);
// Rows of `inv_depths` are `stride` apart. With `changes`, they hold this view as it was before
// those, and only what differs is drawn. An item that lets light through covers a share of the
// pixels. Returns whether any inverse depth may have changed.
bool depth_map_draw(Heap *heap, DepthTools *tools, const View *view, const DrawList *draw_items,
                    float *inv_depths, int stride, const Changes *changes);

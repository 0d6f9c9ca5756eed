// The nearest key at each pixel of a view, for shadows and contact shading.
#pragma once

#include "render/geometry.h"

// What drawing a depth map takes. All the maps of a renderer share one.
typedef struct {
    Crew *crew;
    const Kernels *kernels;
    Geometry *geometry;
    TriangleList *lists; // one for each worker
} DepthTools;

DepthTools depth_tools_open(Heap *heap, Crew *crew, const Kernels *kernels);
// Draws props over the keys that are there, or over KEY_EMPTY if `afresh`. Rows are `stride` apart.
// A prop that lets light through covers a share of the pixels. The order of props does not matter.
void depth_map_draw(Heap *heap, const DepthTools *tools, const View *view, const PropList *props,
                    float *keys, int stride, bool afresh);

// Screen-space ambient occlusion, which scripts call contact shading: how much of the sky each
// visible point sees, from 0 to 1, judged from a small depth map of the camera's view.
#pragma once

#include "render/depth_map.h"
#include "render/lighting.h"

enum {
    OCCLUSION_TAPS = 16,
    OCCLUSION_TURNS = 4,   // rows take turns with the sets of taps, and the blur joins them
    OCCLUSION_BORDER = 16, // texels around the arrays, at least as many as any tap reaches
};

typedef struct {
    int x, y;
} OcclusionTap;

// The pointers are to the first texel inside the border.
struct OcclusionMap {
    View view;
    int stride;
    float scale; // texels a pixel
    float reach; // of the taps, in texels
    float strength;
    OcclusionTap taps[OCCLUSION_TURNS][OCCLUSION_TAPS];
    float *inv_depths, *depths;
    // For each row, a bit for each OCCLUSION_BORDER texels: those that are not in one plane, and
    // those that differ from the last drawing.
    uint64_t *bends, *news;
    bool is_fresh; // nothing of the last drawing holds
    float *ambient_occlusion, *smoothed;
    int32_t *packed;        // the depth's float, with the ambient occlusion in its low byte
    int32_t *packed_before; // as it was drawn the time before
};

// For pictures of one size.
OcclusionMap *occlusion_map_new(Heap *heap, ThreadPool *pool, int width, int height);
// `changes` are those since the last call, or NULL if they are not known.
void occlusion_map_draw(Heap *heap, OcclusionMap *map, DepthTools *tools, const View *camera,
                        const DrawList *draw_items, const Changes *changes, float strength);

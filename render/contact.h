// Contact shading: how much of the sky each visible point sees, judged from a small depth map of
// the camera's view.
#pragma once

#include "render/depth_map.h"
#include "render/lighting.h"

enum {
    CONTACT_TAPS = 16,
    CONTACT_TURNS = 4,   // rows take turns with the sets of taps, and the blur joins them
    CONTACT_BORDER = 16, // texels around the arrays, at least as many as any tap reaches
};

typedef struct {
    int x, y;
} ContactTap;

// The pointers are to the first texel inside the border.
struct ContactMap {
    View view;
    int stride;
    float scale; // texels a pixel
    float reach; // of the taps, in texels
    float strength;
    ContactTap taps[CONTACT_TURNS][CONTACT_TAPS];
    float *keys, *depths;
    // For each row, a bit for each CONTACT_BORDER texels: those that are not in one plane, and
    // those that differ from the last drawing.
    uint64_t *bends, *news;
    bool is_fresh; // nothing of the last drawing holds
    float *openness, *smoothed;
    int32_t *packed;        // the depth's float, with the openness in its low byte
    int32_t *packed_before; // as it was drawn the time before
};

// For pictures of one size.
ContactMap *contact_map_new(Heap *heap, ThreadPool *pool, int width, int height);
// `changes` are those since the last call, or NULL if they are not known.
void contact_map_draw(Heap *heap, ContactMap *map, DepthTools *tools, const View *camera,
                      const PropList *props, const Changes *changes, float strength);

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
    float *depths;
    uint64_t *bends; // for each row, a bit for each CONTACT_BORDER texels that are not in one plane
    float *openness, *smoothed;
    int32_t *packed;        // the depth's float, with the openness in its low byte
    int32_t *packed_before; // as it was drawn the time before
};

// For pictures of one size.
ContactMap *contact_map_new(Heap *heap, Crew *crew, int width, int height);
void contact_map_draw(Heap *heap, ContactMap *map, const DepthTools *tools, const View *camera,
                      const PropList *props, float strength);

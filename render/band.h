// Draws one band of the camera's view: visibility first, and then the shading of what shows.
#pragma once

#include "render/kernels/kernels.h"

// What all the bands of an exposure read.
typedef struct {
    const Kernels *kernels;
    View camera;
    int band_rows; // of pixels
    Geometry *solid, *clear;
    Sprites sprites;
    Lighting lighting;
    Damage damage;
} Stage;

// A thread's working arrays, small enough to stay in its cache. A zeroed one is ready.
typedef struct {
    Band band;
    float *keys;
    int32_t *ids;
    float *layer_keys[2], *veil;
    int32_t *layer_ids[2];
} Easel;

// Leaves the light of the band's damaged cells in easel->band.light, summed over each pixel's
// samples. The easel keeps its arrays on `heap`, and serves one size of picture.
void band_draw(Heap *heap, Easel *easel, const Stage *stage, int number);

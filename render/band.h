// Draws one band of the camera's view: visibility first, and then the shading of what shows.
#pragma once

#include "render/kernels.h"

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
    float *inv_depths;
    int32_t *ids;
    float *layer_inv_depths[2], *transmittance;
    int32_t *layer_ids[2];
} Scratch;

// Leaves the light of the band's damaged cells in scratch->band.light, summed over each pixel's
// samples. `scratch` keeps its arrays on `heap`, and serves one size of picture.
void band_draw(Heap *heap, Scratch *scratch, const Stage *stage, int number);

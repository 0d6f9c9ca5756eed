// A frame's sprites as the camera sees them, binned by band from the nearest to the farthest.
#pragma once

#include "render/binning.h"
#include "render/lighting.h"

typedef struct {
    float x, y, radius; // in pixels
    float inv_depth;
    Rgb color;
    float opacity;
} Disc;

typedef ARRAY(Disc) Discs;

typedef struct {
    Discs discs, spare;
    Bins bins; // of the discs
} Sprites;

// A band is `band_rows` rows of pixels.
void sprites_place(Heap *heap, Sprites *sprites, const Frame *frame, const View *camera,
                   const Lighting *lighting, int band_rows);

// Shadow maps (Williams, 1978). While a map keeps its view, it is drawn again only where something
// has changed.
#pragma once

#include "render/depth_map.h"
#include "render/lighting.h"
#include "render/shadow_plan.h"

typedef struct {
    float nearest, farthest;
} DepthRange;

static inline DepthRange depth_ranges_joined(DepthRange a, DepthRange b) {
    return (DepthRange){a.nearest > b.nearest ? a.nearest : b.nearest,
                        a.farthest < b.farthest ? a.farthest : b.farthest};
}

struct ShadowMap {
    ShadowPlan plan;
    Float3 from_camera[4]; // where the camera's axes and origin go in the map's view
    float focal, texel;    // the view's, and its inverse
    float extent[2];       // of a sun's map, in metres
    int stride;
    ARRAY(float) inv_depths;
    ARRAY(DepthRange) tiles; // of each tile with its neighbours right and below
    uint64_t round;          // the call of shadows_draw that last brought it up to date
    uint64_t ground;         // a hash of the ground that it leaves out, or 0
};

typedef struct Shadows Shadows;

Shadows *shadows_new(Heap *heap);
// Gives each light that casts shadows its maps. `heap` is the one that made the shadows, and
// `changes` are those since the last call, or NULL if they are not known.
// Returns whether the maps lie where they did the last time, and leave out the same ground.
bool shadows_draw(Heap *heap, Shadows *shadows, DepthTools *tools, const View *camera,
                  const DrawItems *draw_items, const Changes *changes, Lighting *lighting);

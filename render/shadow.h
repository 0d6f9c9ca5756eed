// Shadow maps. A map is drawn again only when its view or what casts has changed.
#pragma once

#include "render/depth_map.h"
#include "render/lighting.h"
#include "render/shadow_plan.h"

typedef struct {
    float nearest, farthest;
} KeyRange;

static inline KeyRange key_ranges_joined(KeyRange a, KeyRange b) {
    return (KeyRange){a.nearest > b.nearest ? a.nearest : b.nearest,
                      a.farthest < b.farthest ? a.farthest : b.farthest};
}

struct ShadowMap {
    ShadowPlan plan;
    Float3 from_camera[4]; // where the camera's axes and origin go in the map's view
    float focal, texel;    // the view's, and its inverse
    float extent[2];       // of a sun's map, in metres
    int stride;
    ARRAY(float) keys;
    ARRAY(KeyRange) tiles; // of each tile with its neighbours right and below
    uint64_t cast;         // which set of casters it shows; 0 for none
};

typedef struct Shadows Shadows;

Shadows *shadows_new(Heap *heap);
// Releases the meshes that it holds to know its casters by.
void shadows_forget(Shadows *shadows);
// Gives each light that casts shadows its maps. `heap` is the one that made the shadows.
// Returns whether the maps lie where they did the last time, and leave out the same ground.
bool shadows_draw(Heap *heap, Shadows *shadows, const DepthTools *tools, const View *camera,
                  const Props *props, Lighting *lighting);

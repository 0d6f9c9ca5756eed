// Chooses the views from which a light's shadow maps are drawn.
#pragma once

#include "render/draw_item.h"
#include "render/view.h"

enum {
    MAX_MAPS_A_LIGHT = 8,
    SHADOW_TILE = 8, // texels on a side of the filter's window; map sizes are multiples of it
};

typedef struct {
    View view;
    // A sun's map serves the pixels whose footprint is over the first and up to the second.
    float footprints[2];
} ShadowPlan;

// The width in metres of the texel that a sun's shadow wants at depth z is at_eye + z * per_metre.
typedef struct {
    double at_eye, per_metre;
} ShadowFootprint;

ShadowFootprint shadow_footprint(const View *camera, const FrameLight *light);
// Returns how many maps the light needs, which is 0 where no shadow could be seen.
int shadow_plan(const FrameLight *light, const View *camera, const DrawList *casters,
                const DrawList *receivers, ShadowPlan plans[MAX_MAPS_A_LIGHT]);

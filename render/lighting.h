// A frame's lights and air, in the camera's space and in the floats that the kernels use.
#pragma once

#include "render/view.h"

typedef struct {
    float x, y, z;
} Float3;

typedef struct ShadowMap ShadowMap;
typedef struct OcclusionMap OcclusionMap;

typedef struct {
    FrameLight source;
    Float3 position;
    Float3 backward;     // of unit length, against the way the light travels
    float falloff;       // 1 / range^2
    float rim, rim_gain; // a spot fades in from this cosine, at this rate
    float footprint[2]; // of the texel that a shadow wants: at the eye, and for each metre of depth
    bool gleams;        // makes highlights
    const ShadowMap *maps;
    int map_count;
} Light;

typedef struct {
    ARRAY(Light) lights;
    Float3 up;
    Rgb sky, ground; // the light from above and from below
    Rgb backdrop_top, backdrop_bottom;
    float backdrop_opacity;
    Rgb fog_color;
    float fog_rate; // halvings of the light a metre
    float contact_strength;
    const OcclusionMap *occlusion; // NULL for none
} Lighting;

// Leaves the shadows, the contact map and the opacity of the backdrop unset.
void lighting_prepare(Heap *heap, Lighting *lighting, const Frame *frame, const View *camera);

Rgb lighting_backdrop(const Lighting *lighting, int row, int rows);

static inline Float3 float3_of(Vec3 v) {
    return (Float3){(float)v.x, (float)v.y, (float)v.z};
}

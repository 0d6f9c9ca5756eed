// How a surface looks. Colours are in linear light.
#pragma once

#include "runtime/base/heap.h"

#include <stdint.h>

typedef struct Texture Texture;

typedef struct {
    float r, g, b;
} Rgb;

typedef enum { PATTERN_NONE, PATTERN_CHECKER, PATTERN_GRID } Pattern;

typedef enum { WRAP_REPEAT, WRAP_CLAMP, WRAP_MIRROR } TextureWrap;

typedef struct {
    uint8_t wraps[2]; // a TextureWrap for u, and one for v
    bool nearest;     // enlarged texels keep their edges
} TextureSampler;

typedef enum {
    MAP_NORMAL,          // with x to the image's right and y to its top
    MAP_METAL_ROUGHNESS, // green multiplies the roughness, and blue the metal
    MAP_OCCLUSION,       // red is the share of the sky's light that arrives
    MAP_EMISSION,        // multiplies the emission
    MAP_TRANSMISSION,    // red multiplies the transmission
    MAP_KINDS
} MapKind;

typedef struct {
    const Texture *texture; // may be NULL
    TextureSampler sampler;
    bool on_second_uvs, is_moved;
    float from_uv[2][3]; // if it is moved, the rows that give its u and v from the mesh's (u, v, 1)
} SurfaceMap;

typedef struct {
    SurfaceMap of[MAP_KINDS];
    float occlusion_strength;
} SurfaceMaps;

// A heap block that never changes and that retains its textures.
const SurfaceMaps *surface_maps_share(Heap *heap, const SurfaceMaps *maps);

// By default an open mesh shows both sides, and a closed one its outside.
typedef enum { SIDES_OF_MESH, SIDES_FRONT, SIDES_BOTH } MaterialSides;

typedef struct {
    Rgb color;
    float opacity, roughness, metal;
    float glow; // light given off, as a multiple of the colour
    bool unlit, casts_shadow;
    bool even_roughness, even_metal; // the map does not apply to it
    const Texture *texture;          // multiplies the colour; may be NULL
    Pattern pattern;                 // laid out in the mesh's own metres
    Rgb pattern_color;
    float pattern_size;
    TextureSampler sampler; // of the texture
    uint8_t sides;          // a MaterialSides
    // Over 0, the opacity of the texture times the vertices' counts as 1 from here on, and as 0
    // below.
    float cutoff;
    float transmission;      // from 0 to 1, glass: clear, yet with all its highlights
    Rgb emission;            // light given off, whatever the colour
    float bump_strength;     // multiplies the slopes of the normal map
    const SurfaceMaps *maps; // may be NULL
} Material;

#define MATERIAL_DEFAULT \
    ((Material){.color = {1, 1, 1}, .opacity = 1, .roughness = 0.5F, .casts_shadow = true})

static inline float rgb_brightest(Rgb color) {
    float most = color.r > color.g ? color.r : color.g;
    return most > color.b ? most : color.b;
}

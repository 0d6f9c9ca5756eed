// A picture to lay on a surface, with its mip-maps. It is one heap block that never changes, so
// frames on other threads share it through block_retain.
#pragma once

#include "runtime/base/heap.h"

#include <stdint.h>

enum { TEXTURE_MAX_SIDE = 16384, TEXTURE_MAX_LEVELS = 15 };

typedef struct Texture {
    int levels;
    bool has_opacity; // some texel is not opaque
    bool is_data;     // its bytes are plain shares, and not sRGB
    // Of each level. Each has half the sides of the one before, down to a single texel.
    int32_t widths[TEXTURE_MAX_LEVELS], heights[TEXTURE_MAX_LEVELS], starts[TEXTURE_MAX_LEVELS];
    // Rows from the top. Red is the lowest byte, then green, blue (all sRGB) and opacity.
    uint32_t texels[];
} Texture;

typedef enum {
    TEXTURE_COLOR,
    TEXTURE_OPAQUE,  // colour, whose opacity counts for nothing
    TEXTURE_DATA,    // opaque too
    TEXTURE_HEIGHTS, // which become the data of a normal map
    TEXTURE_RELIEF,  // heights, unless it looks like a normal map
} TextureUse;

// These fail through `heap`, naming the file and the cause.

// Reads PNG, JPEG, BMP, TGA or GIF. The values are taken as sRGB, whatever the file says.
// A photograph is turned upright.
Texture *texture_load(Heap *heap, const char *path);
// The same from a file's bytes; `name` is for messages.
Texture *texture_decode(Heap *heap, const void *bytes, size_t size, const char *name);
// A model's coordinates refer to the pixels as they are stored, so for those `turns` is false.
Texture *texture_load_as(Heap *heap, const char *path, TextureUse use, bool turns);
Texture *texture_decode_as(Heap *heap, const void *bytes, size_t size, const char *name,
                           TextureUse use, bool turns);
// From four bytes a texel, in rows from the top.
Texture *texture_from_rgba(Heap *heap, const uint8_t *rgba, int width, int height);

// Makes a texel from two. Each is red, green, blue and opacity from 0 to 1, in linear light.
typedef void TexelMixer(const void *context, const float a[4], const float b[4], float mixed[4]);
// A texture as fine as the larger of two, of which one may be NULL for white.
Texture *texture_mix(Heap *heap, const Texture *a, const Texture *b, TextureUse use,
                     TexelMixer *mixer, const void *context);

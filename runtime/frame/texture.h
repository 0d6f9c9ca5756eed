// A picture to lay on a surface, with its mip-maps. It is one heap block that never changes, so
// frames on other threads share it through block_retain.
#pragma once

#include "runtime/base/heap.h"

#include <stdint.h>

enum { TEXTURE_MAX_SIDE = 16384, TEXTURE_MAX_LEVELS = 15 };

typedef struct Texture {
    int levels;
    bool has_opacity; // some texel is not opaque
    // Of each level. Each has half the sides of the one before, down to a single texel.
    int32_t widths[TEXTURE_MAX_LEVELS], heights[TEXTURE_MAX_LEVELS], starts[TEXTURE_MAX_LEVELS];
    // Rows from the top. Red is the lowest byte, then green, blue (all sRGB) and opacity.
    uint32_t texels[];
} Texture;

// These fail through `heap`, naming the file and the cause.

// Reads PNG, JPEG, BMP, TGA or GIF. The values are taken as sRGB, whatever the file says.
Texture *texture_load(Heap *heap, const char *path);
// The same from a file's bytes; `name` is for messages.
Texture *texture_decode(Heap *heap, const void *bytes, size_t size, const char *name);
// From four bytes a texel, in rows from the top.
Texture *texture_from_rgba(Heap *heap, const uint8_t *rgba, int width, int height);

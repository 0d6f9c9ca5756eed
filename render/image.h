#pragma once

#include <stddef.h>
#include <stdint.h>

// sRGB bytes in rows from the top, with no padding. A fourth channel is the opacity, which the
// colours are not multiplied by.
typedef struct {
    int width, height, channels;
    uint8_t *pixels;
} Image;

static inline size_t image_size(const Image *image) {
    return (size_t)image->width * (size_t)image->height * (size_t)image->channels;
}

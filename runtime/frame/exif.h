// The way up that a camera recorded in a JPEG file.
#pragma once

#include "runtime/base/heap.h"

#include <stdint.h>

// EXIF's number for it, from 1 to 8. It is 1, upright as stored, where the file does not say.
int exif_orientation(const uint8_t *file, size_t size);
// An upright copy of four bytes a pixel. The sides may change places.
uint8_t *exif_set_upright(Heap *heap, int orientation, const uint8_t *rgba, int *width,
                          int *height);

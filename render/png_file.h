// Encodes images as PNG, and reads them back.
#pragma once

#include "render/image.h"
#include "runtime/base/array.h"

// Replaces the content of `png`, which lives on `heap`. Fails through the heap.
void png_encode(Heap *heap, const Image *image, Buffer *png);

// These two fail through the heap on a damaged file.
// The size and channels of a file, with no pixels.
Image png_header(Heap *heap, const void *png, size_t size);
// Fills an image of the file's size. With three channels, clear pixels are white.
void png_decode(Heap *heap, const void *png, size_t size, const Image *image);

enum { PNG_SIGNED_BYTES = 57 };

// Whether a file that starts so came from png_encode.
bool png_is_ours(const uint8_t start[PNG_SIGNED_BYTES]);

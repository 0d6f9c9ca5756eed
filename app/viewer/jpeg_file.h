// The pictures of play and scrubbing. Against PNG, a JPEG costs a fraction to make, keep and show.
#pragma once

#include "render/image.h"
#include "runtime/base/array.h"

// The image has three channels. Replaces the content of `jpeg`, and fails through the heap.
void jpeg_encode(Heap *heap, const Image *image, Buffer *jpeg);

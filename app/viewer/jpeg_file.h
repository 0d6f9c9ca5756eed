// The pictures of play and scrubbing. Against PNG, a JPEG costs a fraction to make, keep and show.
#pragma once

#include "app/tookima.h"
#include "runtime/base/array.h"

// The image is TK_PICTURE_RGB. Replaces the content of `jpeg`, and fails through the heap.
void jpeg_encode(Heap *heap, const tk_picture *image, Buffer *jpeg);

// Bump maps, which are drawn as the normal maps that they imply.
#pragma once

#include "runtime/base/heap.h"

#include <stdint.h>

// These take four bytes a pixel, in rows from the top.

// Replaces heights with normals. White stands a fiftieth of the picture's width above black.
void relief_to_normals(Heap *heap, uint8_t *rgba, int width, int height);
// Whether it has the lilac cast of a normal map.
bool relief_is_normals(const uint8_t *rgba, int width, int height);

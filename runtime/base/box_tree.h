// A bounding volume hierarchy of axis-aligned boxes. The nodes lie in depth-first order with skip
// links, so a search needs no stack.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/maths.h"

#include <stdint.h>

typedef struct {
    Bounds box;
    uint32_t item;
    uint32_t after; // the first node that is not below this one; the next one for a leaf
} BoxNode;

typedef ARRAY(BoxNode) BoxTree;
typedef ARRAY(uint32_t) BoxItems;

// Items are indices of `boxes`.
BoxTree box_tree_build(Heap *heap, const Bounds *boxes, size_t count);

void box_tree_visit(const BoxTree *tree, const Bounds *box,
                    void (*visit)(void *context, uint32_t item), void *context);
// These replace `found` with the items whose boxes meet a box, or come within `margin` of a line.
void box_tree_find(Heap *heap, const BoxTree *tree, Bounds box, BoxItems *found);
void box_tree_find_along(Heap *heap, const BoxTree *tree, Vec3 from, Vec3 to, double margin,
                         BoxItems *found);

// Orders and places vertices that lie in rows, with links between neighbouring rows: the middle
// stages of a layered drawing (Sugiyama, Tagawa and Toda, 1981).
#pragma once

#include "runtime/base/array.h"

typedef struct {
    int row;
    double left, right, height; // the room that it takes on either side of its x, and upright
    bool is_bend;               // of a long arrow, whose bends follow each other among the vertices
    bool is_first;              // it stays at the left of its row
    double x;                   // the result
} LayerVertex;

// The offsets say how far right of each vertex's x the link meets it. At 0 it is free to slide.
typedef struct {
    int upper, lower;
    double upper_offset, lower_offset;
} LayerLink;

typedef struct {
    int row_count;
    ARRAY(LayerVertex) vertices;
    ARRAY(LayerLink) links;
} LayeredGraph;

// Sets each vertex's x, so that all lie right of 0, and gives the width. `heap` is best a scratch
// heap.
double layers_place(Heap *heap, LayeredGraph *layers);

// The coverage of one flat shape, which is built up from parts and then painted once, so that the
// parts of a see-through line do not show where they overlap.
#pragma once

#include "render/image.h"
#include "render/view.h"

// All of it is zero between shapes.
typedef struct {
    int width, height;
    uint8_t *cover;
    ColumnRange *rows; // what each row has of the shape
    int top, bottom;
} Stencil;

Stencil stencil_new(Heap *heap, int width, int height);
// Parts may reach outside the stencil, and numbers that are not finite draw nothing.
void stencil_add_box(Stencil *stencil, Point a, Point b, float corner_radius);
void stencil_add_segment(Stencil *stencil, Point from, Point to, float width);
void stencil_add_run(Stencil *stencil, int x, int y, int length, uint8_t cover);
// Also empties the stencil.
void stencil_paint(Stencil *stencil, const Image *image, Srgba color);

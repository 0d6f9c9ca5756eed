// Several pictures in one frame.
#pragma once

#include "runtime/builtins/stage/canvas.h"

// In pixels.
typedef struct {
    int x, y, width, height;
} TilePlace;

typedef struct {
    int width, height; // of the whole
    int count;
    int columns;      // 0 to have them chosen
    bool keeps_shape; // each tile has the proportions of the whole, and a line above for its label
} TileGrid;

TilePlace tile_place(TileGrid grid, int index);
// An empty frame with the colour of the gaps.
Frame *tiles_frame(Heap *heap, TileGrid grid);
// Hands the heap's hold on the tile to the whole.
void tiles_add(Heap *heap, Frame *whole, Frame *tile, TilePlace place);
void tile_paint_label(Canvas *canvas, TileGrid grid, int index, const char *label);

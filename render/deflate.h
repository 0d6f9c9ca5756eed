// Compresses the filtered rows of a picture into a zlib stream. Those are runs and small noise, in
// which a general compressor's search for earlier strings takes most of the time and finds little.
// So this one knows only runs, and one Huffman code that is fitted to a sample of the rows.
#pragma once

#include "runtime/base/array.h"

#include <stdint.h>

typedef struct {
    int count;
    size_t size; // of each, in bytes
    int period;  // a run repeats this many bytes, from 1 to 4
    void (*read)(const void *context, int row, uint8_t *to);
    const void *context;
} Rows;

// Appends to `out`, and fails through the heap.
void deflate_rows(Heap *heap, const Rows *rows, Buffer *out);

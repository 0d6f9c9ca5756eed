// Sorts numbered things into a bin for each band that they cross, keeping their order in each bin.
#pragma once

#include "runtime/base/array.h"

#include <stdint.h>
#include <string.h>

typedef struct {
    ARRAY(uint32_t) numbers; // band after band
    ARRAY(uint32_t) starts;  // each band's place in `numbers`, and then the end
} Bins;

typedef struct {
    uint32_t first, last;
} BandRange;

typedef BandRange BandsOf(const void *context, uint32_t number);

// A counting sort. It is inline so that `bands_of` can be too.
static inline void bins_fill(Heap *heap, Bins *bins, int bands, size_t count, BandsOf *bands_of,
                             const void *context) {
    ARRAY_RESERVE(heap, bins->starts, bands + 2);
    uint32_t *starts = memset(bins->starts.items, 0, (bands + 2) * sizeof *starts);
    for (uint32_t number = 0; number < count; number++) {
        for (BandRange range = bands_of(context, number); range.first <= range.last;
             range.first++) {
            starts[range.first + 2]++;
        }
    }
    for (int i = 2; i < bands + 2; i++) {
        starts[i] += starts[i - 1];
    }
    ARRAY_RESERVE(heap, bins->numbers, starts[bands + 1] + 1);
    for (uint32_t number = 0; number < count; number++) {
        for (BandRange range = bands_of(context, number); range.first <= range.last;
             range.first++) {
            bins->numbers.items[starts[range.first + 1]++] = number;
        }
    }
}

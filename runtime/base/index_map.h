// A table from 64-bit keys to indices. A zeroed one is empty, and it ends with its heap.
#pragma once

#include "runtime/base/heap.h"

#include <stdint.h>

#define NO_INDEX UINT32_MAX

typedef struct {
    struct IndexSlot *slots;
    size_t count, capacity;
} IndexMap;

uint32_t index_map_get(const IndexMap *map, uint64_t key);
// The key must be new.
void index_map_add(Heap *heap, IndexMap *map, uint64_t key, uint32_t index);
// Empties it, and keeps its memory.
void index_map_clear(IndexMap *map);

// A hash table from names to pointers. A zeroed one is empty. It keeps its keys without copying.
#pragma once

#include "runtime/base/heap.h"

typedef struct {
    const char *key; // NULL in an unused entry
    void *value;
} MapEntry;

typedef struct {
    MapEntry *entries;
    size_t count, capacity;
} Map;

// NULL for a name that is not there.
void *map_get(const Map *map, const char *key);
void map_put(Heap *heap, Map *map, const char *key, void *value);

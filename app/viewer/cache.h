// Pictures and descriptions that were made before. Those unused for longest make room for others.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/tick.h"

typedef enum {
    CACHED_PICTURE = 1,
    CACHED_MOMENT = 2,
    CACHED_ACTION = 4,
    CACHED_ALL = 7
} CachedKind;

typedef struct {
    CachedKind kind;
    int64_t key;
    Tick time; // that it shows
    const void *bytes;
    size_t size;
    uint64_t last_use;
} Cached;

typedef struct {
    Heap *heap;
    size_t room, size; // in bytes
    ARRAY(Cached) entries;
    uint64_t uses;
} Cache;

// What these give lasts until the cache next changes.
const Cached *cache_find(Cache *cache, CachedKind kind, int64_t key);
// Copies the bytes. The newest entry is kept even where it alone is over the bound.
const Cached *cache_add(Cache *cache, Cached entry);
// `kinds` is a set. It drops those that show `from` or later.
void cache_forget(Cache *cache, unsigned kinds, Tick from);

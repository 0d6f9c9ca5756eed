#include "app/viewer/cache.h"

// So that a search through all of them stays far below the cost of a picture.
enum { MAX_ENTRIES = 20000 };

const Cached *cache_find(Cache *cache, CachedKind kind, int64_t key) {
    ARRAY_EACH (Cached, entry, cache->entries) {
        if (entry->key == key && entry->kind == kind) {
            entry->last_use = ++cache->uses;
            return entry;
        }
    }
    return NULL;
}

static void drop(Cache *cache, Cached *entry) {
    cache->size -= entry->size;
    heap_free(cache->heap, (void *)entry->bytes);
    *entry = cache->entries.items[--cache->entries.count];
}

const Cached *cache_add(Cache *cache, Cached entry) {
    while (cache->entries.count &&
           (cache->size + entry.size > cache->room || cache->entries.count == MAX_ENTRIES)) {
        Cached *oldest = cache->entries.items;
        ARRAY_EACH (Cached, other, cache->entries) {
            oldest = other->last_use < oldest->last_use ? other : oldest;
        }
        drop(cache, oldest);
    }
    entry.bytes = heap_copy(cache->heap, entry.bytes, entry.size, 1);
    entry.last_use = ++cache->uses;
    ARRAY_PUSH(cache->heap, cache->entries, entry);
    cache->size += entry.size;
    return &cache->entries.items[cache->entries.count - 1];
}

void cache_forget(Cache *cache, unsigned kinds, Tick from) {
    for (size_t at = cache->entries.count; at--;) {
        Cached *entry = &cache->entries.items[at];
        if (entry->kind & kinds && entry->time >= from) {
            drop(cache, entry);
        }
    }
}

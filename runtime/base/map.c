#include "runtime/base/map.h"

#include "runtime/base/random.h"

#include <string.h>

static MapEntry *entry_for(const Map *map, const char *key) {
    size_t mask = map->capacity - 1;
    size_t at = hash_bytes(key, strlen(key)) & mask;
    while (map->entries[at].key && strcmp(map->entries[at].key, key) != 0) {
        at = (at + 1) & mask;
    }
    return &map->entries[at];
}

void *map_get(const Map *map, const char *key) {
    return map->count ? entry_for(map, key)->value : NULL;
}

static void grow(Heap *heap, Map *map) {
    Map larger = {.count = map->count, .capacity = map->capacity ? 2 * map->capacity : 8};
    larger.entries = HEAP_ARRAY(heap, MapEntry, larger.capacity);
    for (size_t at = 0; at < map->capacity; at++) {
        if (map->entries[at].key) {
            *entry_for(&larger, map->entries[at].key) = map->entries[at];
        }
    }
    heap_free(heap, map->entries);
    *map = larger;
}

void map_put(Heap *heap, Map *map, const char *key, void *value) {
    if (2 * map->count >= map->capacity) {
        grow(heap, map);
    }
    MapEntry *entry = entry_for(map, key);
    map->count += !entry->key;
    *entry = (MapEntry){key, value};
}

#include "runtime/base/index_map.h"

#include "runtime/base/random.h"

typedef struct IndexSlot {
    uint64_t key;
    uint32_t index;
    bool used;
} IndexSlot;

static IndexSlot *slot_for(const IndexMap *map, uint64_t key) {
    size_t at = hash_mix(key) & (map->capacity - 1);
    while (map->slots[at].used && map->slots[at].key != key) {
        at = (at + 1) & (map->capacity - 1);
    }
    return &map->slots[at];
}

uint32_t index_map_get(const IndexMap *map, uint64_t key) {
    const IndexSlot *slot = map->count ? slot_for(map, key) : NULL;
    return slot && slot->used ? slot->index : NO_INDEX;
}

void index_map_add(Heap *heap, IndexMap *map, uint64_t key, uint32_t index) {
    if (2 * map->count >= map->capacity) {
        IndexMap larger = {.count = map->count, .capacity = map->capacity ? 2 * map->capacity : 64};
        larger.slots = HEAP_ARRAY(heap, IndexSlot, larger.capacity);
        for (size_t i = 0; i < map->capacity; i++) {
            if (map->slots[i].used) {
                *slot_for(&larger, map->slots[i].key) = map->slots[i];
            }
        }
        heap_free(heap, map->slots);
        *map = larger;
    }
    *slot_for(map, key) = (IndexSlot){key, index, true};
    map->count++;
}

void index_map_clear(IndexMap *map) {
    for (size_t i = 0; map->count && i < map->capacity; i++) {
        map->slots[i].used = false;
    }
    map->count = 0;
}

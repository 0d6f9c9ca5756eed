#include "runtime/base/intern_table.h"

#include "runtime/base/random.h"

#include <string.h>

static uint64_t hash_words(const uint64_t *words, size_t count) {
    uint64_t hash = count;
    for (size_t at = 0; at < count; at++) {
        hash = (hash ^ words[at]) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 32;
    }
    return hash_mix(hash);
}

static uint32_t *find_slot(const InternTable *table, const uint64_t *words, size_t count) {
    for (size_t at = hash_words(words, count);; at++) {
        uint32_t *slot = &table->slots[at & (table->slot_count - 1)];
        if (!*slot) {
            return slot;
        }
        const uint64_t *run = intern_table_run(table, *slot - 1);
        if (run + count == intern_table_run_end(table, *slot - 1) &&
            (count == 0 || memcmp(run, words, count * sizeof *words) == 0)) {
            return slot;
        }
    }
}

static void grow(Heap *heap, InternTable *table) {
    size_t slot_count = table->slot_count ? 2 * table->slot_count : 8;
    uint32_t *slots = HEAP_ARRAY(heap, uint32_t, slot_count);
    ARRAY_RESERVE(heap, table->words, 1);
    heap_free(heap, table->slots);
    table->slots = slots;
    table->slot_count = slot_count;
    for (uint32_t number = 0; number < table->ends.count; number++) {
        const uint64_t *run = intern_table_run(table, number);
        *find_slot(table, run, (size_t)(intern_table_run_end(table, number) - run)) = number + 1;
    }
}

uint32_t intern_table_number(Heap *heap, InternTable *table, const uint64_t *words, size_t count) {
    if (2 * table->ends.count >= table->slot_count) {
        grow(heap, table);
    }
    uint32_t *slot = find_slot(table, words, count);
    if (!*slot) {
        ARRAY_RESERVE(heap, table->words, table->words.count + count);
        for (size_t at = 0; at < count; at++) {
            table->words.items[table->words.count++] = words[at];
        }
        ARRAY_PUSH(heap, table->ends, table->words.count);
        *slot = (uint32_t)table->ends.count;
    }
    return *slot - 1;
}

size_t intern_table_bytes(const InternTable *table) {
    return (table->words.count + table->ends.count) * sizeof(uint64_t) +
           table->slot_count * sizeof(uint32_t);
}

void words_sort(Words *words, size_t first) {
    for (size_t next = first + 1; next < words->count; next++) {
        uint64_t word = words->items[next];
        size_t at = next;
        for (; at > first && words->items[at - 1] > word; at--) {
            words->items[at] = words->items[at - 1];
        }
        words->items[at] = word;
    }
}

bool words_contain(const Words *words, uint64_t word) {
    ARRAY_EACH (const uint64_t, known, *words) {
        if (*known == word) {
            return true;
        }
    }
    return false;
}

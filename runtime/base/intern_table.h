// Gives each distinct run of words a number, from 0 in order of first sight. A zeroed one is empty.
#pragma once

#include "runtime/base/array.h"

#include <stdint.h>

typedef ARRAY(uint64_t) Words;

typedef struct {
    Words words;
    ARRAY(size_t) ends; // of each run in `words`
    uint32_t *slots;    // numbers from 1
    size_t slot_count;
} InternTable;

uint32_t intern_table_number(Heap *heap, InternTable *table, const uint64_t *words, size_t count);
size_t intern_table_bytes(const InternTable *table);

// The run lasts until the table next grows.
static inline const uint64_t *intern_table_run(const InternTable *table, uint32_t number) {
    return table->words.items + (number ? table->ends.items[number - 1] : 0);
}
static inline const uint64_t *intern_table_run_end(const InternTable *table, uint32_t number) {
    return table->words.items + table->ends.items[number];
}

// Sorts the words from `first` on.
void words_sort(Words *words, size_t first);
bool words_contain(const Words *words, uint64_t word);

// The states that have been found, numbered in order of finding. A zeroed set is empty.
#pragma once

#include "runtime/base/intern_table.h"
#include "runtime/base/random.h"

#define NO_STATE UINT32_MAX

typedef struct {
    size_t word_count; // of each state
    Words words;
    ARRAY(uint32_t) parents; // from which each was first reached
    // A slot holds a state's number from 1, and above it the bits of its hash that there is room
    // for.
    uint32_t *slots;
    size_t slot_count;
} StateSet;

// Zeros at the end change nothing, so a state keeps its hash when states grow.
static inline uint64_t state_hash(const uint64_t *state, size_t word_count) {
    uint64_t hash = 0;
    for (size_t at = 0; at < word_count; at++) {
        hash += hash_mix(state[at] * (0x9e3779b97f4a7c15U + 2 * at));
    }
    return hash;
}

static inline const uint64_t *state_words(const StateSet *set, uint32_t state) {
    return set->words.items + state * set->word_count;
}

static inline void states_prefetch(const StateSet *set, uint64_t hash) {
    __builtin_prefetch(&set->slots[hash & (set->slot_count - 1)]);
}

// Comes before any other call, and whenever states have grown.
void states_widen(Heap *heap, StateSet *set, size_t word_count);
// NO_STATE if it is not there.
uint32_t states_find(const StateSet *set, const uint64_t *state);
// Gives its number, new or old.
uint32_t states_add(Heap *heap, StateSet *set, const uint64_t *state, uint64_t hash,
                    uint32_t parent);
size_t states_bytes(const StateSet *set);

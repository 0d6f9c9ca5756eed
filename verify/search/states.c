#include "verify/search/states.h"

#define FIRST_SLOT_COUNT 1024

static inline uint32_t tag_of(const StateSet *set, uint64_t hash) {
    return (uint32_t)(hash >> 32) & ~(uint32_t)(set->slot_count - 1);
}

static inline bool is_same(const uint64_t *a, const uint64_t *b, size_t count) {
    for (size_t at = 0; at < count; at++) {
        if (a[at] != b[at]) {
            return false;
        }
    }
    return true;
}

static inline uint32_t *find_slot(const StateSet *set, const uint64_t *state, uint64_t hash) {
    uint32_t mask = (uint32_t)(set->slot_count - 1);
    uint32_t tag = tag_of(set, hash);
    for (size_t at = hash;; at++) {
        uint32_t *slot = &set->slots[at & mask];
        if (!*slot || ((*slot & ~mask) == tag &&
                       is_same(state_words(set, (*slot & mask) - 1), state, set->word_count))) {
            return slot;
        }
    }
}

static void grow_slots(Heap *heap, StateSet *set) {
    heap_free(heap, set->slots);
    set->slots = NULL;
    set->slot_count = set->slot_count ? 2 * set->slot_count : FIRST_SLOT_COUNT;
    set->slots = HEAP_ARRAY(heap, uint32_t, set->slot_count);
    for (uint32_t state = 0; state < set->parents.count; state++) {
        uint64_t hash = state_hash(state_words(set, state), set->word_count);
        *find_slot(set, state_words(set, state), hash) = tag_of(set, hash) | (state + 1);
    }
}

void states_widen(Heap *heap, StateSet *set, size_t word_count) {
    ARRAY_RESERVE(heap, set->words, (set->parents.count + 1) * word_count);
    set->words.count = set->parents.count * word_count;
    for (size_t left = set->words.count; left > 0; left--) {
        size_t state = (left - 1) / word_count;
        size_t word = (left - 1) % word_count;
        set->words.items[left - 1] =
            word < set->word_count ? set->words.items[state * set->word_count + word] : 0;
    }
    set->word_count = word_count;
    if (!set->slots) {
        grow_slots(heap, set);
    }
}

uint32_t states_find(const StateSet *set, const uint64_t *state) {
    uint32_t slot = *find_slot(set, state, state_hash(state, set->word_count));
    return (slot & (uint32_t)(set->slot_count - 1)) - 1;
}

uint32_t states_add(Heap *heap, StateSet *set, const uint64_t *state, uint64_t hash,
                    uint32_t parent) {
    uint32_t *slot = find_slot(set, state, hash);
    if (*slot) {
        return (*slot & (uint32_t)(set->slot_count - 1)) - 1;
    }
    ARRAY_RESERVE(heap, set->words, set->words.count + set->word_count);
    ARRAY_PUSH(heap, set->parents, parent);
    for (size_t at = 0; at < set->word_count; at++) {
        set->words.items[set->words.count++] = state[at];
    }
    *slot = tag_of(set, hash) | (uint32_t)set->parents.count;
    if (4 * set->parents.count > 3 * set->slot_count) {
        grow_slots(heap, set);
    }
    return (uint32_t)set->parents.count - 1;
}

size_t states_bytes(const StateSet *set) {
    return set->words.count * sizeof(uint64_t) +
           (set->parents.count + set->slot_count) * sizeof(uint32_t);
}

#include "esm/ready.h"

void ready_open(Simulation *simulation) {
    ReadySet *ready = &simulation->ready;
    size_t count = simulation->machines.count;
    ready->summary_size = count > 64 ? count / 4096 + 1 : 0;
    ready->summary = HEAP_ARRAY(simulation->world.heap, uint64_t, ready->summary_size);
    ready->bits = HEAP_ARRAY(simulation->world.heap, uint64_t, count / 64 + 1);
}

static uint64_t bits_from(uint64_t bits, size_t first) {
    return bits >> first % 64 << first % 64;
}

Machine *ready_from(const Simulation *simulation, size_t number) {
    const ReadySet *ready = &simulation->ready;
    if (number >= simulation->machines.count) {
        return NULL;
    }
    size_t word = number / 64;
    uint64_t bits = bits_from(word ? ready->bits[word] : ready->first_bits, number);
    for (size_t next = word + 1; !bits && next / 64 < ready->summary_size; next = (next | 63) + 1) {
        uint64_t words = bits_from(ready->summary[next / 64], next);
        if (words) {
            word = next / 64 * 64 + (size_t)__builtin_ctzll(words);
            bits = ready->bits[word];
        }
    }
    return bits ? &simulation->machines.items[word * 64 + (size_t)__builtin_ctzll(bits)] : NULL;
}

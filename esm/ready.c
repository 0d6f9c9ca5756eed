#include "esm/ready.h"

static uint64_t bits_from(uint64_t bits, size_t first) {
    return bits >> first % 64 << first % 64;
}

Machine *ready_from(const Simulation *simulation, size_t number) {
    const MachineSet *ready = &simulation->ready;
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

// Random streams by SplitMix64 (Steele, Lea and Flood, 2014). A stream is one word, so every
// machine can have its own.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

static inline uint64_t hash_mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

static inline uint64_t hash_combine(uint64_t hash, uint64_t more) {
    return hash_mix(hash_mix(hash + 0x9e3779b97f4a7c15U) ^ more);
}

uint64_t hash_bytes(const void *bytes, size_t size);

// The stream that a seed gives to one name.
Random random_stream(uint64_t seed, const char *name);

static inline uint64_t random_bits(Random *random) {
    random->state += 0x9e3779b97f4a7c15U;
    return hash_mix(random->state);
}

// Strictly between 0 and 1.
static inline double random_unit(Random *random) {
    return ((double)(random_bits(random) >> 12) + 0.5) * 0x1p-52;
}

static inline double random_between(Random *random, double low, double high) {
    return low + (high - low) * random_unit(random);
}

// Mean 0 and standard deviation 1.
double random_normal(Random *random);

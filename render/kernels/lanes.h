// Vectors of LANES values. A mask is an Ints with all of a lane's bits set, or none.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if LANES == 16 && defined(__AVX512DQ__)
#define WITH_AVX512
#elif LANES == 8 && defined(__AVX2__)
#define WITH_AVX2
#elif LANES == 4 && defined(__SSE2__)
#define WITH_SSE2
#endif
#ifdef __SSE2__
#include <immintrin.h>
#endif

#define KERNEL static inline __attribute__((always_inline))
#define EACH_LANE(lane) for (int lane = 0; lane < LANES; lane++)

typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef int32_t Ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t Bits __attribute__((vector_size(4 * LANES)));
// These have half as many lanes.
typedef double Doubles __attribute__((vector_size(4 * LANES)));
typedef uint64_t Longs __attribute__((vector_size(4 * LANES)));

typedef struct {
    Floats x, y, z;
} Vectors;

typedef struct {
    Floats r, g, b;
} Colors;

KERNEL Floats load(const float *from) {
    Floats value;
    memcpy(&value, from, sizeof value);
    return value;
}
KERNEL Ints load_ints(const int32_t *from) {
    Ints value;
    memcpy(&value, from, sizeof value);
    return value;
}
KERNEL void store(float *to, Floats value) {
    memcpy(to, &value, sizeof value);
}
KERNEL void store_ints(int32_t *to, Ints value) {
    memcpy(to, &value, sizeof value);
}
KERNEL Floats splat(float value) {
    return value - (Floats){0}; // adding 0 would turn -0 into 0, and so cost an instruction
}
KERNEL Ints splat_int(int32_t value) {
    return value + (Ints){0};
}
KERNEL Ints lane_numbers(void) {
    static const int32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load_ints(numbers);
}
KERNEL Floats to_floats(Ints value) {
    return __builtin_convertvector(value, Floats);
}
// Rounds towards zero. The value must be in range.
KERNEL Ints to_ints(Floats value) {
    return __builtin_convertvector(value, Ints);
}
// The nearest whole numbers, from the two in turn. Values out of range give any number.
KERNEL Ints round_in_turn(Doubles even, Doubles odd) {
    const double coarse = 0x1.8p52; // a double of this size has a whole number as its low bits
    Longs low = (Longs)(even + coarse);
    Longs high = (Longs)(odd + coarse);
    return (Ints)(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? (low & UINT32_MAX) | high << 32
                                                            : (high & UINT32_MAX) | low << 32);
}
KERNEL Floats only(Ints mask, Floats value) {
    return (Floats)(mask & (Ints)value);
}
KERNEL Floats magnitude(Floats value) {
    return (Floats)((Ints)value & INT32_MAX);
}

KERNEL Floats choose(Ints mask, Floats yes, Floats no) {
#ifdef WITH_AVX2
    return _mm256_blendv_ps(no, yes, (Floats)mask);
#else
    return (Floats)((mask & (Ints)yes) | (~mask & (Ints)no));
#endif
}
KERNEL Ints choose_ints(Ints mask, Ints yes, Ints no) {
    return (Ints)choose(mask, (Floats)yes, (Floats)no);
}

// These two give `b` where `a` is not a number.
KERNEL Floats least(Floats a, Floats b) {
#if defined(WITH_AVX512)
    return _mm512_min_ps(a, b);
#elif defined(WITH_AVX2)
    return _mm256_min_ps(a, b);
#elif defined(WITH_SSE2)
    return _mm_min_ps(a, b);
#else
    return choose(a < b, a, b);
#endif
}
KERNEL Floats most(Floats a, Floats b) {
#if defined(WITH_AVX512)
    return _mm512_max_ps(a, b);
#elif defined(WITH_AVX2)
    return _mm256_max_ps(a, b);
#elif defined(WITH_SSE2)
    return _mm_max_ps(a, b);
#else
    return choose(a > b, a, b);
#endif
}
KERNEL Floats at_least(Floats value, float low) {
    return most(value, splat(low));
}
KERNEL Floats within(Floats value, float low, float high) {
    return least(at_least(value, low), splat(high));
}
KERNEL Floats mix(Floats a, Floats b, Floats share) {
    return a + (b - a) * share;
}
// Beyond a thousand million, values are held to that.
KERNEL Floats round_down(Floats value) {
    value = within(value, -1e9F, 1e9F);
#ifdef WITH_AVX2
    return _mm256_floor_ps(value);
#else
    Floats whole = to_floats(to_ints(value));
    return whole - only(whole > value, splat(1));
#endif
}

KERNEL Floats root(Floats value) {
#if defined(WITH_AVX512)
    return _mm512_sqrt_ps(value);
#elif defined(WITH_AVX2)
    return _mm256_sqrt_ps(value);
#elif defined(WITH_SSE2)
    return _mm_sqrt_ps(value);
#else
    EACH_LANE(lane) {
        value[lane] = sqrtf(value[lane]);
    }
    return value;
#endif
}

// A bit for each lane of the mask.
KERNEL unsigned lane_bits(Ints mask) {
#if defined(WITH_AVX512)
    return _mm512_movepi32_mask((__m512i)mask);
#elif defined(WITH_AVX2)
    return (unsigned)_mm256_movemask_ps((Floats)mask);
#elif defined(WITH_SSE2)
    return (unsigned)_mm_movemask_ps((Floats)mask);
#else
    unsigned bits = 0;
    EACH_LANE(lane) {
        bits |= (unsigned)(mask[lane] & 1) << lane;
    }
    return bits;
#endif
}
KERNEL bool any(Ints mask) {
    return lane_bits(mask) != 0;
}
KERNEL bool all(Ints mask) {
    return lane_bits(mask) == (1U << LANES) - 1;
}

// Stores the chosen lanes one after another and returns their number. It may spoil the rest of a
// vector's room.
KERNEL int store_chosen(int32_t *to, Ints mask, Ints values) {
#if defined(WITH_AVX512)
    store_ints(to, (Ints)_mm512_maskz_compress_epi32((__mmask16)lane_bits(mask), (__m512i)values));
    return __builtin_popcount(lane_bits(mask));
#elif defined(WITH_AVX2)
    // By the bits of four lanes: the numbers of those chosen, a byte each.
    static const uint32_t orders[16] = {0,      0,        0x01,     0x0100,    0x02,   0x0200,
                                        0x0201, 0x020100, 0x03,     0x0300,    0x0301, 0x030100,
                                        0x0302, 0x030200, 0x030201, 0x03020100};
    unsigned bits = lane_bits(mask);
    uint64_t order = orders[bits & 15] | (uint64_t)(orders[bits >> 4] + 0x04040404)
                                             << 8 * __builtin_popcount(bits & 15);
    __m256i lanes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)order));
    store_ints(to, (Ints)_mm256_permutevar8x32_epi32((__m256i)values, lanes));
    return __builtin_popcount(bits);
#else
    int count = 0;
    EACH_LANE(lane) {
        to[count] = values[lane];
        count -= mask[lane];
    }
    return count;
#endif
}

// From an array of any four-byte type.
KERNEL Ints gather(const void *array, Ints indices) {
#if defined(WITH_AVX512) && defined(__OPTIMIZE__) // unoptimised, gcc's macro for it draws a warning
    return (Ints)_mm512_i32gather_epi32((__m512i)indices, array, 4);
#elif defined(WITH_AVX2)
    return (Ints)_mm256_i32gather_epi32(array, (__m256i)indices, 4);
#else
    int32_t values[LANES];
    EACH_LANE(lane) {
        memcpy(&values[lane], (const int32_t *)array + indices[lane], sizeof(int32_t));
    }
    return load_ints(values);
#endif
}

// Whether the indices lie so close after the first that gather_close can fetch them.
KERNEL bool are_close(Ints indices) {
    return all(((indices - indices[0]) & -LANES) == 0);
}

// As gather, but much quicker. The array must have a vector's room after the first index.
KERNEL Ints gather_close(const int32_t *array, Ints indices) {
#if defined(WITH_AVX512)
    return (Ints)_mm512_permutexvar_epi32((__m512i)(indices - indices[0]),
                                          (__m512i)load_ints(array + indices[0]));
#elif defined(WITH_AVX2)
    return (Ints)_mm256_permutevar8x32_epi32((__m256i)load_ints(array + indices[0]),
                                             (__m256i)(indices - indices[0]));
#else
    return gather(array, indices);
#endif
}

typedef struct {
    Floats a, b, c, d;
} Quad;

#if defined(WITH_AVX512)
#define INTERLEAVE(half, unit, a, b) _mm512_unpack##half##_##unit(a, b)
typedef __m512d Pairs;
#elif defined(WITH_AVX2)
#define INTERLEAVE(half, unit, a, b) _mm256_unpack##half##_##unit(a, b)
typedef __m256d Pairs;
#elif defined(WITH_SSE2)
#define INTERLEAVE(half, unit, a, b) _mm_unpack##half##_##unit(a, b)
typedef __m128d Pairs;
#endif

KERNEL const float *floats_at(const void *record, size_t offset) {
    return (const float *)((const char *)record + offset);
}

#ifdef INTERLEAVE
// Four floats from every fourth record.
KERNEL Floats load_fours(const void *const *records, size_t offset) {
    __m128 first = _mm_loadu_ps(floats_at(records[0], offset));
#if defined(WITH_AVX512)
    Floats value = _mm512_castps128_ps512(first);
    value = _mm512_insertf32x4(value, _mm_loadu_ps(floats_at(records[4], offset)), 1);
    value = _mm512_insertf32x4(value, _mm_loadu_ps(floats_at(records[8], offset)), 2);
    return _mm512_insertf32x4(value, _mm_loadu_ps(floats_at(records[12], offset)), 3);
#elif defined(WITH_AVX2)
    return _mm256_insertf128_ps(_mm256_castps128_ps256(first),
                                _mm_loadu_ps(floats_at(records[4], offset)), 1);
#else
    return first;
#endif
}
#endif

// The four floats at `offset` bytes into each lane's record.
KERNEL Quad load_quad(const void *const records[LANES], size_t offset) {
#ifdef INTERLEAVE
    Floats first = load_fours(records, offset);
    Floats second = load_fours(records + 1, offset);
    Floats third = load_fours(records + 2, offset);
    Floats fourth = load_fours(records + 3, offset);
    Pairs ab_early = (Pairs)INTERLEAVE(lo, ps, first, second);
    Pairs cd_early = (Pairs)INTERLEAVE(hi, ps, first, second);
    Pairs ab_late = (Pairs)INTERLEAVE(lo, ps, third, fourth);
    Pairs cd_late = (Pairs)INTERLEAVE(hi, ps, third, fourth);
    return (Quad){(Floats)INTERLEAVE(lo, pd, ab_early, ab_late),
                  (Floats)INTERLEAVE(hi, pd, ab_early, ab_late),
                  (Floats)INTERLEAVE(lo, pd, cd_early, cd_late),
                  (Floats)INTERLEAVE(hi, pd, cd_early, cd_late)};
#else
    float columns[4][LANES];
    EACH_LANE(lane) {
        for (int i = 0; i < 4; i++) {
            columns[i][lane] = floats_at(records[lane], offset)[i];
        }
    }
    return (Quad){load(columns[0]), load(columns[1]), load(columns[2]), load(columns[3])};
#endif
}

KERNEL Floats dot(Vectors a, Vectors b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
KERNEL Vectors scaled(Vectors v, Floats k) {
    return (Vectors){v.x * k, v.y * k, v.z * k};
}
KERNEL Vectors minus(Vectors a, Vectors b) {
    return (Vectors){a.x - b.x, a.y - b.y, a.z - b.z};
}
KERNEL Vectors plus(Vectors a, Vectors b) {
    return (Vectors){a.x + b.x, a.y + b.y, a.z + b.z};
}
KERNEL Vectors unit(Vectors v) {
    return scaled(v, 1 / root(at_least(dot(v, v), 1e-36F)));
}

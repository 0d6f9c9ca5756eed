// Exponential draws by Marsaglia and Tsang's ziggurat: the area under the curve is cut into layers
// of equal size, and nearly every draw falls in a layer's core, where it needs no logarithm.
#pragma once

#include "runtime/base/random.h"

#define ZIGGURAT_LAYERS 256

// Layer i reaches out to edges[i], and its core to edges[i + 1].
typedef struct {
    double edges[ZIGGURAT_LAYERS + 1];
} Ziggurat;

void ziggurat_build(Ziggurat *ziggurat);
double ziggurat_beyond_core(const Ziggurat *ziggurat, uint64_t bits);

static inline double ziggurat_candidate(const Ziggurat *ziggurat, uint64_t bits) {
    return ((double)(int64_t)(bits >> 12) + 0.5) * 0x1p-52 *
           ziggurat->edges[bits % ZIGGURAT_LAYERS];
}

// Mean 1. It takes exactly one word of the stream.
static inline double ziggurat_draw(const Ziggurat *ziggurat, Random *random) {
    uint64_t bits = random_bits(random);
    double x = ziggurat_candidate(ziggurat, bits);
    return x < ziggurat->edges[bits % ZIGGURAT_LAYERS + 1] ? x
                                                           : ziggurat_beyond_core(ziggurat, bits);
}

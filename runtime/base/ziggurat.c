#include "runtime/base/ziggurat.h"

#include "runtime/base/elementary.h"

#include <math.h>

// The start of the tail for which 256 equal layers end exactly at the top.
#define TAIL_START 7.69711747013104972

void ziggurat_build(Ziggurat *ziggurat) {
    double height = portable_exp(-TAIL_START);
    double area = (TAIL_START + 1) * height;
    ziggurat->edges[0] = area / height;
    ziggurat->edges[1] = TAIL_START;
    for (int layer = 2; layer < ZIGGURAT_LAYERS; layer++) {
        height += area / ziggurat->edges[layer - 1];
        ziggurat->edges[layer] = -portable_log(height);
    }
    ziggurat->edges[ZIGGURAT_LAYERS] = 0;
}

double ziggurat_beyond_core(const Ziggurat *ziggurat, uint64_t bits) {
    Random side = {bits};
    size_t layer = bits % ZIGGURAT_LAYERS;
    double x = ziggurat_candidate(ziggurat, bits);
    if (layer == 0) {
        return TAIL_START - portable_log(random_unit(&side));
    }
    double height = random_between(&side, portable_exp(-ziggurat->edges[layer]),
                                   portable_exp(-ziggurat->edges[layer + 1]));
    // After a miss, any exact draw will do.
    return height < portable_exp(-x) ? x : -portable_log(random_unit(&side));
}

// About half of a fine mesh's triangles face away, and many of the rest fall between the samples.
// They come in no pattern that a branch could learn, so they are culled a vector at a time.
#pragma once

#include "render/kernels.h"
#include "render/kernels/lanes.h"

typedef struct {
    Ints x, y, outside;
} Corners;

KERNEL Corners corners_of(const Culling *culling, uint32_t first, int count, int corner) {
    const void *records[LANES];
#pragma GCC unroll 16
    EACH_LANE(lane) {
        const uint32_t *corners = culling->triangles[(size_t)first + int_min(lane, count - 1)];
        records[lane] = &culling->vertices[corners[corner] - culling->lowest];
    }
    Quad quad = load_quad(records, 0);
    return (Corners){(Ints)quad.a, (Ints)quad.b, (Ints)quad.d};
}

// Whether three places lie between the same two multiples of SUBPIXELS.
KERNEL Ints share_a_gap(Ints a, Ints b, Ints c) {
    return (((a ^ b) | (b ^ c)) & -SUBPIXELS) == 0;
}

KERNEL Ints misses_samples(Corners a, Corners b, Corners c, int samples) {
    Ints missed = share_a_gap(a.y - 1, b.y - 1, c.y - 1);
    if (SUBPIXELS / 2 % samples == 0) { // then the columns of samples are evenly spaced
        const int shift = SUBPIXELS / 2 - 1;
        missed |= share_a_gap(a.x * samples + shift, b.x * samples + shift, c.x * samples + shift);
    }
    return missed;
}

// Beyond any doubt that rounding leaves.
KERNEL Ints faces_away(Corners a, Corners b, Corners c, int hidden_turn) {
    Floats gain = to_floats(b.x - a.x) * to_floats(c.y - a.y);
    Floats loss = to_floats(c.x - a.x) * to_floats(b.y - a.y);
    return (gain - loss) * (float)hidden_turn > 1e-6F * magnitude(gain);
}

KERNEL int cull_vector(const Culling *culling, uint32_t first, int count, int32_t *kept) {
    Corners a = corners_of(culling, first, count, 0);
    Corners b = corners_of(culling, first, count, 1);
    Corners c = corners_of(culling, first, count, 2);
    Ints snapped = ((a.outside | b.outside | c.outside) & NEEDS_CLIP) == 0;
    Ints dropped = ((a.outside & b.outside & c.outside & OUT_ANY) != 0) |
                   (snapped & (misses_samples(a, b, c, culling->samples) |
                               faces_away(a, b, c, culling->hidden_turn)));
    return store_chosen(kept, ~dropped & (lane_numbers() < count), (int32_t)first + lane_numbers());
}

static int cull_triangles(Culling culling, uint32_t first, uint32_t end, int32_t *kept) {
    int count = 0;
    for (; first + LANES < end; first += LANES) {
        count += cull_vector(&culling, first, LANES, kept + count);
    }
    return count + cull_vector(&culling, first, (int)(end - first), kept + count);
}

// From linear light to the bytes of a picture.
#pragma once

#include "render/kernels/lanes.h"

// The polynomial is within 0.1 of a step of the sRGB curve, so every byte's own light gives it
// back.
KERNEL Ints encode_srgb(Floats light) {
    light = within(light, 0, 1);
    Floats t = root(light);
    Floats curve =
        -9.72924F +
        t * (387.0952F + t * (-357.7728F + t * (518.1819F + t * (-414.1279F + t * 131.9348F))));
    return to_ints(choose(light > 0.0031308F, curve, light * (12.92F * 255) + 0.5F));
}

// Stores three bytes of each lane, and may spoil the four bytes after them.
KERNEL void store_triples(uint8_t *bytes, Ints pixels) {
#ifdef __SSSE3__
    const __m128i order = _mm_setr_epi8(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
    __m128i parts[LANES / 4];
    memcpy(parts, &pixels, sizeof parts);
    for (int i = 0; i < LANES / 4; i++) {
        _mm_storeu_si128((__m128i *)(bytes + 12 * i), _mm_shuffle_epi8(parts[i], order));
    }
#else
    EACH_LANE(lane) {
        for (int channel = 0; channel < 3; channel++) {
            bytes[3 * lane + channel] = (uint8_t)(pixels[lane] >> 8 * channel);
        }
    }
#endif
}

static void encode_row(float *const light[4], int width, float scale, int channels,
                       uint8_t *bytes) {
    for (int x = 0; x < width; x += LANES) {
        Floats gain = splat(scale);
        Ints opacity = {0};
        if (channels == 4) { // the light was multiplied by its opacity, and files do not want that
            Floats cover = load(light[3] + x);
            opacity = to_ints(within(cover * scale, 0, 1) * 255 + 0.5F);
            gain = only(opacity > 0, 1 / at_least(cover, 1e-9F));
        }
        Ints pixels = encode_srgb(load(light[0] + x) * gain) |
                      encode_srgb(load(light[1] + x) * gain) << 8 |
                      encode_srgb(load(light[2] + x) * gain) << 16;
        if (channels == 3 && x + LANES + 2 <= width) {
            store_triples(bytes + 3 * x, pixels);
            continue;
        }
        for (int lane = 0; lane < LANES && x + lane < width; lane++) {
            uint8_t pixel[4] = {(uint8_t)pixels[lane], (uint8_t)(pixels[lane] >> 8),
                                (uint8_t)(pixels[lane] >> 16), (uint8_t)opacity[lane]};
            for (int channel = 0; channel < channels; channel++) {
                bytes[(x + lane) * channels + channel] = pixel[channel];
            }
        }
    }
}

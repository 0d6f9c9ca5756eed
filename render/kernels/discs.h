// Sprites, drawn from the front like any other clear layer.
#pragma once

#include "render/kernels/resolve.h"

#define DISC_STEEPNESS 1.4F

// Takes from the transmittance what a disc of this opacity stops, and returns the sum over the
// samples.
KERNEL Floats absorb(const Scanlines *lines, float *transmittance, int at, float inv_depth,
                     Floats opacity, int samples) {
    Floats weight = splat(0);
#pragma GCC unroll 4
    for (int i = 0; i < samples; i++, at += lines->stride) {
        Floats through = load(transmittance + at);
        Ints shows = (inv_depth > load(lines->inv_depths + at)) &
                     (inv_depth <= load(lines->front_inv_depths + at)) &
                     (through > LEAST_TRANSMITTANCE);
        Floats taken = only(shows, through * opacity);
        store(transmittance + at, through - taken);
        weight += taken;
    }
    return weight;
}

KERNEL void draw_disc(const Band *band, const Scanlines *lines, Disc disc, int first_row,
                      int end_row, int samples) {
    int top = int_max((int)(disc.y - disc.radius + 0.5F), first_row);
    int bottom = int_min((int)(disc.y + disc.radius + 0.5F), end_row);
    int left = int_max((int)(disc.x - disc.radius + 0.5F), 0);
    int right = int_min((int)(disc.x + disc.radius + 0.5F), lines->width);
    // Solid in the middle, and fading smoothly to nothing at the rim.
    float fading = DISC_STEEPNESS / (disc.radius * disc.radius);
    for (int y = top; y < bottom; y++) {
        float down = (float)y + 0.5F - disc.y;
        int row = (y - first_row) * lines->stride;
        for (int x = left; x < right; x += LANES) {
            Ints columns = x + lane_numbers();
            Floats across = to_floats(columns) + (0.5F - disc.x);
            Floats inside = within(DISC_STEEPNESS - (across * across + down * down) * fading, 0, 1);
            Floats opacity =
                only(columns < right, inside * inside * (3 - 2 * inside) * disc.opacity);
            add_to_row(band->light, row + x, splat_color(disc.color),
                       absorb(lines, band->transmittance, row * samples + x, disc.inv_depth,
                              opacity, samples));
        }
    }
}

static void draw_discs(const Band *shared_band, const Scanlines *shared_lines, const Disc *discs,
                       const uint32_t *indices, uint32_t count) {
    const Band band = *shared_band; // copies, which the stores cannot be taken to change
    const Scanlines lines = *shared_lines;
    int first_row = lines.first / lines.samples;
    int end_row = first_row + lines.count / lines.samples;
    for (uint32_t i = 0; i < count; i++) {
        __builtin_prefetch(&discs[indices[i + 4 < count ? i + 4 : i]]);
        if (lines.samples == 4) {
            draw_disc(&band, &lines, discs[indices[i]], first_row, end_row, 4);
        } else {
            draw_disc(&band, &lines, discs[indices[i]], first_row, end_row, lines.samples);
        }
    }
}

// Sprites, drawn from the front like any other clear layer.
#pragma once

#include "render/kernels/resolve.h"

static void draw_disc(Band *band, const Scanlines *lines, const Disc *disc) {
    int first_row = lines->first / lines->samples;
    int top = int_max((int)(disc->y - disc->radius + 0.5F), first_row);
    int bottom =
        int_min((int)(disc->y + disc->radius + 0.5F), first_row + lines->count / lines->samples);
    int left = int_max((int)(disc->x - disc->radius + 0.5F), 0);
    int right = int_min((int)(disc->x + disc->radius + 0.5F), lines->width);
    float shrink = 1 / (disc->radius * disc->radius);
    Colors color = splat_color(disc->color);
    for (int y = top; y < bottom; y++) {
        float down = (float)y + 0.5F - disc->y;
        int row = (y - first_row) * lines->stride;
        for (int x = left; x < right; x += LANES) {
            Ints columns = x + lane_numbers();
            Floats across = to_floats(columns) + (0.5F - disc->x);
            // Solid in the middle, and fading smoothly to nothing at the rim.
            Floats inside = within(1.4F * (1 - (across * across + down * down) * shrink), 0, 1);
            Floats opacity =
                only(columns < right, inside * inside * (3 - 2 * inside) * disc->opacity);
            Floats weight = splat(0);
            for (int i = 0; i < lines->samples; i++) {
                int at = row * lines->samples + i * lines->stride + x;
                Ints between = (disc->key > load(lines->keys + at)) &
                               (disc->key <= load(lines->front_keys + at));
                Floats veil = load(band->veil + at);
                Floats taken = only(between & (veil > FAINTEST_VEIL), veil * opacity);
                store(band->veil + at, veil - taken);
                weight += taken;
            }
            add_to_row(band->light, row + x, color, weight);
        }
    }
}

static void draw_discs(Band *band, const Scanlines *lines, const Disc *discs,
                       const uint32_t *indices, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        draw_disc(band, lines, &discs[indices[i]]);
    }
}

// From the ids at a band's samples to the light of its pixels. The triangle at a pixel's first
// sample is shaded along with the pixels beside it; any others wait, to fill whole vectors too.
#pragma once

#include "render/kernels/shading.h"

// A row of pixels being shaded.
typedef struct {
    Band *band;
    const Scanlines *lines;
    const int32_t *ids; // of its first scanline
    float *veil;        // likewise, or NULL
    float *light[4];
    float y;
    bool clear;
    int32_t *waiting_ids;
    int32_t *waiting_places; // the column, and above bit 16 the samples that are covered
    int waiting;
} Row;

KERNEL const Facet *facet_for(Band *band, int32_t id) {
    int place = band->facet_of.items[id];
    if (place >= band->facet_count || band->facets[place].id != (uint32_t)id) {
        place = band->facet_count++;
        band->facet_of.items[id] = (uint16_t)place;
        band->facets[place].id = (uint32_t)id;
        facet_prepare(&band->facets[place], band->triangles.items[id], band->camera);
    }
    return &band->facets[place];
}

// `covered` has a bit for each sample. A fragment is shaded at the middle of its samples, which
// lies inside its triangle.
KERNEL Paint shade_fragments(const Row *row, Ints columns, Ints ids, Ints covered, Floats *count) {
    Band *band = row->band;
    const Scanlines *lines = row->lines;
    Fragments fragments;
    fragments.x = to_floats(columns) + (float)(0.5 - band->camera->centre_x);
    fragments.y = splat(row->y);
    *count = splat((float)lines->samples);
    Ints partial = covered != (1 << lines->samples) - 1;
    if (any(partial)) {
        Ints sums = {0}; // three fields of bits: the count, the scanlines and the offsets
        for (int i = 0; i < lines->samples; i++) {
            sums += ((covered & 1 << i) != 0) & (1 + (i << 8) + (lines->offsets[i] << 16));
        }
        *count = to_floats(sums & 255);
        Floats share = 1 / at_least(*count, 1);
        fragments.x += only(partial, to_floats(sums >> 16) * share * (1.0F / SUBPIXELS) - 0.5F);
        fragments.y +=
            only(partial,
                 (to_floats(sums >> 8 & 255) * share + 0.5F) * (1 / (float)lines->samples) - 0.5F);
    }
    if (band->facet_count + LANES > FACET_POOL) {
        band->facet_count = 1;
    }
    fragments.one_facet = all(ids == ids[0]);
    fragments.painted = false;
    int32_t lane_ids[LANES];
    store_ints(lane_ids, ids);
    for (int lane = 0; lane < (fragments.one_facet ? 1 : LANES); lane++) {
        const Facet *facet = facet_for(band, lane_ids[lane]);
        fragments.facets[lane] = facet;
        fragments.painted |= facet->painted != NULL;
    }
    return shade(band, &fragments);
}

KERNEL void add_to_row(float *const light[4], int x, Colors color, Floats weight) {
    store(light[0] + x, load(light[0] + x) + color.r * weight);
    store(light[1] + x, load(light[1] + x) + color.g * weight);
    store(light[2] + x, load(light[2] + x) + color.b * weight);
    store(light[3] + x, load(light[3] + x) + weight);
}

KERNEL void shade_side_by_side(const Row *row, int x, Ints ids, Ints covered) {
    Floats weight;
    Paint paint = shade_fragments(row, x + lane_numbers(), ids, covered, &weight);
    if (row->veil) {
        weight = splat(0);
        for (int i = 0; i < row->lines->samples; i++) {
            float *veil = row->veil + i * row->lines->stride + x;
            Floats through = only((covered & 1 << i) != 0, load(veil));
            weight += through;
            if (row->clear) {
                store(veil, load(veil) - through * paint.opacity);
            }
        }
    }
    add_to_row(row->light, x, paint.color, weight * paint.opacity);
}

static void shade_waiting(const Row *row) {
    const Scanlines *lines = row->lines;
    store_ints(row->waiting_ids + row->waiting, splat_int(0));
    store_ints(row->waiting_places + row->waiting, splat_int(0));
    for (int first = 0; first < row->waiting; first += LANES) {
        Ints places = load_ints(row->waiting_places + first);
        Ints covered = places >> 16 & 0xffff;
        Floats weights;
        Paint paint = shade_fragments(row, places & 0xffff, load_ints(row->waiting_ids + first),
                                      covered, &weights);
        for (int lane = 0; lane < LANES && first + lane < row->waiting; lane++) {
            int x = places[lane] & 0xffff;
            float weight = row->veil ? 0 : weights[lane];
            for (int bits = row->veil ? covered[lane] : 0; bits; bits &= bits - 1) {
                float *veil = row->veil + __builtin_ctz((unsigned)bits) * lines->stride + x;
                weight += *veil;
                *veil -= row->clear ? *veil * paint.opacity[lane] : 0;
            }
            weight *= paint.opacity[lane];
            row->light[0][x] += paint.color.r[lane] * weight;
            row->light[1][x] += paint.color.g[lane] * weight;
            row->light[2][x] += paint.color.b[lane] * weight;
            row->light[3][x] += weight;
        }
    }
}

// Finds the triangles that the later samples of these pixels add.
KERNEL void queue_others(Row *row, int x, Ints done, int samples) {
    const int32_t *ids = row->ids + x;
    int stride = row->lines->stride;
    int waiting = row->waiting;
    for (int i = 1; i < samples; i++) {
        Ints id = load_ints(ids + i * stride);
        Ints covered = splat_int(1 << i);
        for (int later = i + 1; later < samples; later++) {
            covered |= (load_ints(ids + later * stride) == id) & 1 << later;
        }
        Ints fresh = (done & 1 << i) == 0;
        done |= covered;
        if (row->clear) {
            fresh &= id != 0;
        }
        Ints places = (Ints)((Bits)covered << 16) | (x + lane_numbers());
        store_chosen(row->waiting_ids + waiting, fresh, id);
        waiting += store_chosen(row->waiting_places + waiting, fresh, places);
    }
    row->waiting = waiting;
}

KERNEL void shade_row(Row *row, int samples) {
    const Scanlines *lines = row->lines;
    const Facet *backdrop = &row->band->facets[0];
    Colors backdrop_color =
        splat_color((Rgb){backdrop->normal[0].passenger, backdrop->normal[1].passenger,
                          backdrop->normal[2].passenger});
    for (int x = 0; x < lines->width; x += LANES) {
        Ints id = load_ints(row->ids + x);
        Ints covered = splat_int(1);
        for (int i = 1; i < samples; i++) {
            covered |= (load_ints(row->ids + i * lines->stride + x) == id) & 1 << i;
        }
        bool whole = all(covered == (1 << samples) - 1);
        if (!whole) {
            queue_others(row, x, covered, samples);
        }
        bool empty = all(id == 0);
        if (empty && whole && !row->veil) {
            add_to_row(row->light, x, backdrop_color,
                       splat((float)samples * backdrop->finish.opacity));
        } else if (!empty || !row->clear) {
            shade_side_by_side(row, x, id, covered);
        }
    }
    shade_waiting(row);
}

static void shade_lines(Band *band, const Scanlines *lines, bool clear) {
    const Lighting *lighting = band->lighting;
    for (int line = 0; line < lines->count; line += lines->samples) {
        int y = (lines->first + line) / lines->samples;
        Row row = {
            .band = band,
            .lines = lines,
            .ids = lines->ids + line * lines->stride,
            .veil = band->veil ? band->veil + line * lines->stride : NULL,
            .y = (float)(y + 0.5 - band->camera->centre_y),
            .clear = clear,
            .waiting_ids = band->waiting,
            .waiting_places = band->waiting + lines->stride * lines->samples,
        };
        for (int channel = 0; channel < 4; channel++) {
            row.light[channel] = band->light[channel] + line / lines->samples * lines->stride;
        }
        band->facets[0] = facet_of_backdrop(lighting_backdrop(lighting, y, band->camera->height),
                                            clear ? 0 : lighting->backdrop_opacity);
        if (lines->samples == 4) { // the default, for which the loops are worth unrolling
            shade_row(&row, 4);
        } else {
            shade_row(&row, lines->samples);
        }
    }
}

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

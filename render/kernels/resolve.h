// From the ids at a band's samples to the light of its pixels. The triangle at a pixel's first
// sample is shaded along with the pixels beside it; any others wait, to fill whole vectors too.
#pragma once

#include "render/kernels/shading.h"

enum { BUNDLES = 96 / LANES }; // shaded together

// A row of pixels being shaded.
typedef struct {
    Band *band;
    const Scanlines *lines;
    const int32_t *ids;   // of its first scanline
    float *transmittance; // likewise, or NULL
    float *light[4];
    float left, y; // of its first pixel, from the picture's centre
    bool clear;
    int32_t *waiting_ids;
    int32_t *waiting_places; // the column, and above bit 16 the samples that are covered
    int waiting;
    Bundle *bundles;
    int bundle_count;
} PixelRow;

KERNEL const Facet *facet_for(Band *band, int32_t id) {
    int place = band->facet_of.items[id];
    if (__builtin_expect(place >= band->facet_count || band->facets[place].id != (uint32_t)id, 0)) {
        place = band->facet_count++;
        band->facet_of.items[id] = (uint16_t)place;
        band->facets[place].id = (uint32_t)id;
        facet_prepare(&band->facets[place], band->triangles.items[id], band->camera);
    }
    return &band->facets[place];
}

// A fragment is shaded at the middle of its samples, which lies inside its triangle.
KERNEL void place_fragments(const PixelRow *row, Bundle *bundle, int samples) {
    Fragments *fragments = &bundle->fragments;
    fragments->x = to_floats(bundle->columns) + row->left;
    fragments->y = splat(row->y);
    bundle->count = splat((float)samples);
    Ints partial = bundle->covered != (1 << samples) - 1;
    if (any(partial)) {
        Ints sums = {0}; // three fields of bits: the count, the scanlines and the offsets
#pragma GCC unroll 4
        for (int i = 0; i < samples; i++) {
            sums += ((Ints)((Bits)bundle->covered << (31 - i)) >> 31) &
                    (1 + (i << 8) + (row->lines->offsets[i] << 16));
        }
        bundle->count = to_floats(sums & 255);
        Floats share = 1 / at_least(bundle->count, 1);
        fragments->x += only(partial, to_floats(sums >> 16) * share * (1.0F / SUBPIXELS) - 0.5F);
        fragments->y += only(
            partial, (to_floats(sums >> 8 & 255) * share + 0.5F) * (1 / (float)samples) - 0.5F);
    }
}

KERNEL void find_facets(Band *band, Fragments *fragments, const int32_t *ids) {
    fragments->one_facet = all(load_ints(ids) == ids[0]);
    uintptr_t painted = 0;
    if (fragments->one_facet) {
        const Facet *facet = facet_for(band, ids[0]);
        fragments->facets[0] = facet;
        painted = (uintptr_t)facet->painted;
    } else {
#pragma GCC unroll 8
        EACH_LANE(lane) {
            const Facet *facet = facet_for(band, ids[lane]);
            fragments->facets[lane] = facet;
            painted |= (uintptr_t)facet->painted;
        }
    }
    fragments->painted = painted != 0;
}

KERNEL void add_to_row(float *const light[4], int x, Colors color, Floats weight) {
    store(light[0] + x, load(light[0] + x) + color.r * weight);
    store(light[1] + x, load(light[1] + x) + color.g * weight);
    store(light[2] + x, load(light[2] + x) + color.b * weight);
    store(light[3] + x, load(light[3] + x) + weight);
}

KERNEL void add_side_by_side(const PixelRow *row, const Bundle *bundle, Colors color) {
    int x = bundle->columns[0];
    Floats weight = row->transmittance ? splat(0) : bundle->count;
    for (int i = 0; row->transmittance && i < row->lines->samples; i++) {
        float *transmittance = row->transmittance + i * row->lines->stride + x;
        Floats through = only((bundle->covered & 1 << i) != 0, load(transmittance));
        weight += through;
        if (row->clear) {
            store(transmittance, load(transmittance) - through * bundle->surface.opacity);
        }
    }
    add_to_row(row->light, x, color, weight * bundle->surface.opacity);
}

KERNEL void add_scattered(const PixelRow *row, const Bundle *bundle, Colors color) {
    Floats weights = bundle->count;
    for (int lane = 0; row->transmittance && lane < bundle->used; lane++) {
        float weight = 0;
        for (unsigned bits = (unsigned)bundle->covered[lane]; bits; bits &= bits - 1) {
            float *transmittance = row->transmittance + __builtin_ctz(bits) * row->lines->stride +
                                   bundle->columns[lane];
            weight += *transmittance;
            *transmittance -= row->clear ? *transmittance * bundle->surface.opacity[lane] : 0;
        }
        weights[lane] = weight;
    }
    weights *= bundle->surface.opacity;
    color = dim(color, weights);
    for (int lane = 0; lane < bundle->used; lane++) {
        int x = bundle->columns[lane];
        row->light[0][x] += color.r[lane];
        row->light[1][x] += color.g[lane];
        row->light[2][x] += color.b[lane];
        row->light[3][x] += weights[lane];
    }
}

static void finish_bundles(PixelRow *row) {
    Bundle *bundles = row->bundles;
    int count = row->bundle_count;
    shade(row->band, bundles, count);
    EACH_BUNDLE(bundle) {
        Colors color = bundle->surface.color;
        color = (Colors){within(color.r, 0, 1), within(color.g, 0, 1), within(color.b, 0, 1)};
        if (bundle->used) {
            add_scattered(row, bundle, color);
        } else {
            add_side_by_side(row, bundle, color);
        }
    }
    row->bundle_count = 0;
    if (row->band->facet_count + BUNDLES * LANES > FACET_POOL) {
        row->band->facet_count = 1;
    }
}

KERNEL void add_bundle(PixelRow *row, Ints columns, const int32_t *ids, Ints covered, int used,
                       int samples) {
    Bundle *bundle = &row->bundles[row->bundle_count++];
    bundle->columns = columns;
    bundle->covered = covered;
    bundle->used = used;
    place_fragments(row, bundle, samples);
    find_facets(row->band, &bundle->fragments, ids);
    if (row->bundle_count == BUNDLES) {
        finish_bundles(row);
    }
}

KERNEL void shade_waiting(PixelRow *row, int samples) {
    store_ints(row->waiting_ids + row->waiting, splat_int(0));
    store_ints(row->waiting_places + row->waiting, splat_int(0));
    for (int first = 0; first < row->waiting; first += LANES) {
        Ints places = load_ints(row->waiting_places + first);
        add_bundle(row, places & 0xffff, row->waiting_ids + first, places >> 16 & 0xffff,
                   int_min(row->waiting - first, LANES), samples);
    }
    finish_bundles(row);
}

// Finds the triangles that the later samples of these pixels add.
KERNEL void queue_others(PixelRow *row, int x, Ints done, int samples) {
    const int32_t *ids = row->ids + x;
    int stride = row->lines->stride;
    int waiting = row->waiting;
#pragma GCC unroll 4
    for (int i = 1; i < samples; i++) {
        Ints id = load_ints(ids + i * stride);
        Ints covered = splat_int(1 << i);
#pragma GCC unroll 4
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

KERNEL void shade_row(PixelRow *row, int samples) {
    const Scanlines *lines = row->lines;
    const Facet *backdrop = &row->band->facets[0];
    Colors backdrop_color =
        splat_color((Rgb){backdrop->normal[0].passenger, backdrop->normal[1].passenger,
                          backdrop->normal[2].passenger});
    for (int x = 0; x < lines->width; x += LANES) {
        if (!damage_at(row->band->damaged, row->band->cell_shift, x)) {
            continue;
        }
        Ints id = load_ints(row->ids + x);
        Ints covered = splat_int(1);
#pragma GCC unroll 4
        for (int i = 1; i < samples; i++) {
            covered |= (load_ints(row->ids + i * lines->stride + x) == id) & 1 << i;
        }
        bool whole = all(covered == (1 << samples) - 1);
        if (!whole) {
            queue_others(row, x, covered, samples);
        }
        bool empty = all(id == 0);
        if (empty && whole && !row->transmittance) {
            add_to_row(row->light, x, backdrop_color,
                       splat((float)samples * backdrop->finish.opacity));
        } else if (!empty || !row->clear) {
            add_bundle(row, x + lane_numbers(), row->ids + x, covered, 0, samples);
        }
    }
    shade_waiting(row, samples);
}

static void shade_lines(Band *band, const Scanlines *lines, bool clear) {
    const Lighting *lighting = band->lighting;
    Bundle bundles[BUNDLES];
    for (int line = 0; line < lines->count; line += lines->samples) {
        int y = (lines->first + line) / lines->samples;
        PixelRow row = {
            .band = band,
            .lines = lines,
            .ids = lines->ids + line * lines->stride,
            .transmittance =
                band->transmittance ? band->transmittance + line * lines->stride : NULL,
            .bundles = bundles,
            .left = (float)(0.5 - band->camera->centre_x),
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

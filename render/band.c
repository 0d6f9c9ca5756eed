#include "render/band.h"

#include <string.h>

enum { MAX_LAYERS = 64, CACHE_LINE = 64 }; // clear surfaces further back than that are left out

// Zeroed, for four-byte values. It goes when the heap closes.
static void *aligned_array(Heap *heap, int count) {
    char *memory = heap_alloc(heap, (size_t)count + CACHE_LINE, sizeof(float));
    return memory + (-(uintptr_t)memory & (CACHE_LINE - 1));
}

static int samples_a_band(const Stage *stage) {
    return padded_width(stage->camera.width) * stage->band_rows * stage->camera.samples;
}

static void set_up(Heap *heap, Scratch *scratch, const Stage *stage) {
    Band *band = &scratch->band;
    int stride = padded_width(stage->camera.width);
    scratch->inv_depths = aligned_array(heap, samples_a_band(stage));
    scratch->ids = aligned_array(heap, samples_a_band(stage));
    for (int channel = 0; channel < 4; channel++) {
        band->light[channel] = aligned_array(heap, stride * stage->band_rows);
    }
    band->waiting = aligned_array(heap, 2 * stride * stage->camera.samples);
    band->facets = HEAP_ARRAY(heap, Facet, FACET_POOL);
}

static void list_triangles(Heap *heap, Band *band, const Stage *stage, int number, int *solid_end) {
    band->triangles.count = 0;
    ARRAY_PUSH(heap, band->triangles, NULL); // id 0 is the backdrop
    geometry_list_band(heap, stage->solid, number, &band->triangles);
    *solid_end = (int)band->triangles.count;
    geometry_list_band(heap, stage->clear, number, &band->triangles);
    ARRAY_RESERVE(heap, band->facet_of, band->triangles.count);
    memset(band->facet_of.items, 0, band->triangles.count * sizeof(uint16_t));
    band->facet_count = 1;
}

// Depth peeling (Everitt, 2001) takes the clear surfaces from the front, a layer at a time at each
// sample, with the sprites that lie between them. So the order is right even where surfaces cross.
static void peel_layers(Heap *heap, Scratch *scratch, const Stage *stage, const Scanlines *solid,
                        int first_clear, int number) {
    const Kernels *kernels = stage->kernels;
    Band *band = &scratch->band;
    if (!scratch->transmittance) {
        for (int i = 0; i < 2; i++) {
            scratch->layer_inv_depths[i] = aligned_array(heap, samples_a_band(stage));
            scratch->layer_ids[i] = aligned_array(heap, samples_a_band(stage));
        }
        scratch->transmittance = aligned_array(heap, samples_a_band(stage));
    }
    int size = solid->count * solid->stride;
    int end = (int)band->triangles.count;
    const uint32_t *starts = stage->sprites.bins.starts.items + number;
    band->transmittance = scratch->transmittance;
    kernels->fill(band->transmittance, size, 1);
    kernels->fill(scratch->layer_inv_depths[1], size, INFINITY);
    bool found = true;
    for (int depth = 0; found; depth++) {
        Scanlines layer = *solid;
        layer.transmittance = band->transmittance;
        layer.front_inv_depths = scratch->layer_inv_depths[(depth + 1) % 2];
        layer.front_ids = scratch->layer_ids[(depth + 1) % 2];
        found = first_clear < end && depth < MAX_LAYERS;
        if (found) {
            layer.inv_depths = memcpy(scratch->layer_inv_depths[depth % 2], solid->inv_depths,
                                      size * sizeof(float));
            layer.ids = memset(scratch->layer_ids[depth % 2], 0, size * sizeof(int32_t));
            found = kernels->draw_layer(&layer, &band->triangles, first_clear, end);
        }
        kernels->draw_discs(band, &layer, stage->sprites.discs.items,
                            stage->sprites.bins.numbers.items + starts[0], starts[1] - starts[0]);
        if (found) {
            kernels->shade_lines(band, &layer, true);
        }
    }
}

void band_draw(Heap *heap, Scratch *scratch, const Stage *stage, int number) {
    const Kernels *kernels = stage->kernels;
    Band *band = &scratch->band;
    if (!band->facets) {
        set_up(heap, scratch, stage);
    }
    band->camera = &stage->camera;
    band->lighting = &stage->lighting;
    band->damaged = stage->damage.cells.items[number];
    band->cell_shift = stage->damage.cell_shift;
    band->transmittance = NULL;
    int solid_end = 0;
    list_triangles(heap, band, stage, number, &solid_end);

    int band_lines = stage->band_rows * stage->camera.samples;
    Scanlines lines = scanlines_of(&stage->camera, number * band_lines, band_lines);
    lines.inv_depths = scratch->inv_depths;
    lines.ids = memset(scratch->ids, 0, lines.count * lines.stride * sizeof(int32_t));
    kernels->fill(lines.inv_depths, lines.count * lines.stride, INV_DEPTH_EMPTY);
    for (int channel = 0; channel < 4; channel++) {
        kernels->fill(band->light[channel], stage->band_rows * lines.stride, 0);
    }
    kernels->draw_solid(&lines, &band->triangles, 1, solid_end);
    const uint32_t *sprites = stage->sprites.bins.starts.items + number;
    if (solid_end < (int)band->triangles.count || sprites[0] < sprites[1]) {
        peel_layers(heap, scratch, stage, &lines, solid_end, number);
    }
    kernels->shade_lines(band, &lines, false);
}

// Visibility: each triangle's edges are walked down the scanlines, and the span between them is
// tested against the keys.
#pragma once

#include "render/kernels/kernels.h"
#include "render/kernels/lanes.h"

// Edges are followed in integers, in 1 / 2^EDGE_BITS of a pixel. Two triangles that share an edge
// get the same numbers for it, so each sample falls in exactly one of them.
enum { EDGE_BITS = 36, SUBPIXEL_SHIFT = EDGE_BITS - 8 };

typedef enum { SPAN_DEPTH, SPAN_SOLID, SPAN_LAYER } SpanKind;

typedef struct {
    int64_t x, step;
} Edge;

// The edge between two corners, at a scanline that it crosses.
KERNEL Edge edge_at(const Triangle *triangle, int top, int bottom, int line) {
    int32_t height = triangle->y[bottom] - triangle->y[top];
    double slope = (double)(triangle->x[bottom] - triangle->x[top]) / (height + !height);
    // It errs to the left, so that a sample exactly on a left edge is in, and on a right edge out.
    int64_t step = (int64_t)(slope * (double)(1LL << SUBPIXEL_SHIFT)) - 1;
    int32_t down = int_min(line * SUBPIXELS - triangle->y[top], height);
    return (Edge){triangle->x[top] * (1LL << SUBPIXEL_SHIFT) + step * down, step * SUBPIXELS};
}

// Which texels a caster of this opacity covers, by a pattern of two by two.
KERNEL Ints screen_door(Ints columns, int line, float opacity) {
    Ints rank = ((columns ^ line) & 1) * 2 + (line & 1);
    return to_floats(rank) + 0.5F < 4 * opacity;
}

// Returns the lanes that it wrote.
KERNEL Ints draw_samples(SpanKind kind, const Scanlines *lines, int at, Ints inside, Floats key,
                         int id) {
    Floats nearest = load(lines->keys + at);
    if (kind == SPAN_DEPTH) {
        store(lines->keys + at, choose(inside, most(key, nearest), nearest));
        return inside;
    }
    Ints wins;
    if (kind == SPAN_SOLID) {
        wins = inside & (key * lines->benefit > nearest);
    } else {
        // Equal keys are peeled from the last triangle to the first.
        key *= lines->benefit;
        Floats front = load(lines->front_keys + at);
        wins = inside & (key >= nearest) & (load(lines->veil + at) > FAINTEST_VEIL) &
               ((key < front) | ((key == front) & (id < load_ints(lines->front_ids + at))));
    }
    store(lines->keys + at, choose(wins, key, nearest));
    store_ints(lines->ids + at, choose_ints(wins, splat_int(id), load_ints(lines->ids + at)));
    return wins;
}

// By scanline of a band: what takes an edge to its first sample, and where in its pixel that is.
typedef struct {
    int64_t to_sample[MAX_BAND_LINES];
    float across[MAX_BAND_LINES];
} SamplePlaces;

KERNEL Ints draw_triangle(SpanKind kind, const Scanlines *lines, const SamplePlaces *places,
                          const Triangle *triangle, int id) {
    int first = int_max(line_from(triangle->y[0]), lines->first);
    int end = int_min(line_from(triangle->y[2]), lines->first + lines->count);
    int middle = int_max(line_from(triangle->y[1]), first);
    Edge tall = edge_at(triangle, 0, 2, first);
    Edge upper = edge_at(triangle, 0, 1, first);
    Edge lower = edge_at(triangle, 1, 2, middle);
    int64_t swap = -(int64_t)triangle->bends_right;
    int key_column = triangle->x[0] >> 8;
    int key_line = triangle->y[0] >> 8;
    float key = triangle->key;
    float key_per_line = triangle->key_per_line;
    float key_per_pixel = triangle->key_per_pixel;
    float opacity = kind == SPAN_DEPTH ? triangle->prop->item->material.opacity : 1;
    Ints written = {0};
    for (int line = first; line < end; line++) {
        // Chosen by masks: with small triangles, branches here would be mispredicted.
        int64_t turned = -(int64_t)(line == middle);
        upper.x ^= (upper.x ^ lower.x) & turned;
        upper.step ^= (upper.step ^ lower.step) & turned;
        int64_t exchange = (tall.x ^ upper.x) & swap;
        int row = line - lines->first;
        int left = (int)(((upper.x ^ exchange) + places->to_sample[row]) >> EDGE_BITS);
        int right = (int)(((tall.x ^ exchange) + places->to_sample[row]) >> EDGE_BITS);
        tall.x += tall.step;
        upper.x += upper.step;
        int x = int_min(int_max(left, 0), lines->width);
        right = int_min(right, lines->width);
        float line_key =
            key + key_per_line * (float)(line - key_line) + key_per_pixel * places->across[row];
        int start = row * lines->stride;
        Floats along = to_floats(x - key_column + lane_numbers());
        for (; x + LANES < right && !(opacity < 1); x += LANES, along += LANES) {
            written |= draw_samples(kind, lines, start + x, splat_int(-1),
                                    line_key + key_per_pixel * along, id);
        }
        do {
            Ints columns = x + lane_numbers();
            Ints inside = columns < right;
            if (opacity < 1) {
                inside &= screen_door(columns, line, opacity);
            }
            written |=
                draw_samples(kind, lines, start + x, inside, line_key + key_per_pixel * along, id);
            x += LANES;
            along += LANES;
        } while (x < right);
    }
    return written;
}

KERNEL bool draw_triangles(SpanKind kind, const Scanlines *shared, const TriangleList *triangles,
                           int first, int end) {
    const Scanlines lines = *shared; // a copy, which the stores cannot be taken to change
    SamplePlaces places;
    for (int row = 0; row < lines.count; row++) {
        int32_t offset = lines.offsets[(lines.first + row) % lines.samples];
        places.to_sample[row] = (1LL << EDGE_BITS) - 1 - ((int64_t)offset << SUBPIXEL_SHIFT);
        places.across[row] = (float)offset / SUBPIXELS;
    }
    Ints written = {0};
    for (int id = first; id < end; id++) {
        __builtin_prefetch(triangles->items[int_min(id + 6, end - 1)]);
        written |= draw_triangle(kind, &lines, &places, triangles->items[id], id);
    }
    return any(written);
}

static void draw_depths(const Scanlines *lines, const TriangleList *triangles) {
    draw_triangles(SPAN_DEPTH, lines, triangles, 0, (int)triangles->count);
}

static void draw_solid(const Scanlines *lines, const TriangleList *triangles, int first, int end) {
    draw_triangles(SPAN_SOLID, lines, triangles, first, end);
}

static bool draw_layer(const Scanlines *lines, const TriangleList *triangles, int first, int end) {
    return draw_triangles(SPAN_LAYER, lines, triangles, first, end);
}

static void fill(float *values, int count, float value) {
    for (int i = 0; i < count; i += LANES) {
        store(values + i, splat(value));
    }
}

// Visibility: each triangle's edges are walked down the scanlines, and the span between them is
// tested against the inverse depths.
#pragma once

#include "render/kernels.h"
#include "render/kernels/lanes.h"

#define GLASS_SHADOW_LOSS 0.75F

typedef enum { SPAN_DEPTH, SPAN_SOLID, SPAN_LAYER } SpanKind;

// In SUBPIXELS, from the upper corner. Two triangles that share an edge get the same numbers for
// it, so each sample falls in exactly one of them.
typedef struct {
    double x, y, slope;
} TriangleEdge;

KERNEL TriangleEdge edge_between(const ScreenTriangle *triangle, int top, int bottom) {
    int32_t height = triangle->y[bottom] - triangle->y[top];
    // So that rounding to the nearest rounds up, but not from a whole number: a sample exactly on
    // a left edge is in, and on a right edge out. No other crossing comes that close to one.
    const double nearly_half = 0.5 - 0x1p-28;
    return (TriangleEdge){triangle->x[top] + nearly_half, triangle->y[top],
                          (double)(triangle->x[bottom] - triangle->x[top]) / (height + !height)};
}

// Where an edge crosses LANES scanlines, rounded up. `heights` has every second one of them.
KERNEL Ints crossings(TriangleEdge edge, Doubles heights) {
    Doubles down = heights - edge.y;
    return round_in_turn(edge.x + edge.slope * down, edge.x + edge.slope * (down + SUBPIXELS));
}

// How many texels in four a caster covers.
KERNEL int quarters_of(const ScreenTriangle *triangle) {
    const Material *material = &triangle->item->source->material;
    if (!triangle->item->clear) {
        return 4;
    }
    float opacity = material->opacity * (1 - GLASS_SHADOW_LOSS * material->transmission);
    return opacity < 1 ? (int)ceilf(4 * opacity - 0.5F) : 4;
}

// The order in which the texels from `at` on are covered, by a pattern of two by two.
KERNEL Ints door_ranks(const Scanlines *lines, int at) {
    int line = lines->first + at / lines->stride;
    Ints columns = at % lines->stride + lane_numbers();
    return ((columns ^ line) & 1) * 2 + (line & 1);
}

// Returns the lanes that it wrote.
KERNEL Ints draw_samples(SpanKind kind, const Scanlines *lines, int at, Ints inside,
                         Floats inv_depth, int id) {
    Floats nearest = load(lines->inv_depths + at);
    if (kind == SPAN_DEPTH) {
        store(lines->inv_depths + at, choose(inside, most(inv_depth, nearest), nearest));
        return inside;
    }
    Ints wins;
    if (kind == SPAN_SOLID) {
        wins = inside & (inv_depth * lines->depth_bias > nearest);
    } else {
        // Equal inverse depths are peeled from the last triangle to the first.
        inv_depth *= lines->depth_bias;
        Floats front = load(lines->front_inv_depths + at);
        wins = inside & (inv_depth >= nearest) &
               (load(lines->transmittance + at) > LEAST_TRANSMITTANCE) &
               ((inv_depth < front) |
                ((inv_depth == front) & (id < load_ints(lines->front_ids + at))));
    }
    store(lines->inv_depths + at, choose(wins, inv_depth, nearest));
    store_ints(lines->ids + at, choose_ints(wins, splat_int(id), load_ints(lines->ids + at)));
    return wins;
}

// By scanline of a band: what takes a crossing to its first sample, and where in a pixel that is.
typedef struct {
    int32_t to_sample[MAX_BAND_LINES + LANES];
    float across[MAX_BAND_LINES + LANES];
} SamplePlaces;

KERNEL SamplePlaces sample_places(const Scanlines *lines) {
    SamplePlaces places = {0};
    for (int row = 0; row < lines->count; row++) {
        int32_t offset = lines->offsets[(lines->first + row) % lines->samples];
        places.to_sample[row] = SUBPIXELS - 1 - offset;
        places.across[row] = (float)offset / SUBPIXELS;
    }
    return places;
}

enum { SPAN_ROOM = 256 };

// Spans are found for many triangles before any is drawn. Both loops then run without waiting for
// each other's branches, which small triangles make hard to predict.
typedef struct {
    int32_t starts[SPAN_ROOM]; // in the band's arrays
    int32_t lengths[SPAN_ROOM];
    float alongs[SPAN_ROOM]; // the first sample's column, counted from that of the inverse depth
    float inv_depths[SPAN_ROOM], inv_depths_per_pixel[SPAN_ROOM];
    int32_t ids[SPAN_ROOM];
    int32_t filled[SPAN_ROOM]; // the places of those that have a sample
} Spans;

// Puts a triangle's spans on LANES scanlines at `span`, and returns which have a sample.
KERNEL Ints find_spans(Spans *spans, int place, const Scanlines *lines, const SamplePlaces *places,
                       const ScreenTriangle *triangle, const TriangleEdge edges[3], int line,
                       int end) {
    static const double steps[] = {0, 2, 4, 6, 8, 10, 12, 14};
    Doubles heights;
    memcpy(&heights, steps, sizeof heights);
    heights = heights * SUBPIXELS + (double)(line * SUBPIXELS);
    Ints numbers = line + lane_numbers();
    Ints tall = crossings(edges[0], heights);
    Ints bent = choose_ints(numbers < line_from(triangle->y[1]), crossings(edges[1], heights),
                            crossings(edges[2], heights));
    Ints exchange = (tall ^ bent) & -(int32_t)triangle->bends_right;
    int row = line - lines->first;
    Ints to_sample = load_ints(places->to_sample + row);
    Ints wanted = numbers < end;
    Ints left = ((wanted & (bent ^ exchange)) + to_sample) >> 8;
    Ints right = ((wanted & (tall ^ exchange)) + to_sample) >> 8;
    left &= left > 0;
    right = choose_ints(right < lines->width, right, splat_int(lines->width));
    store_ints(spans->starts + place, (numbers - lines->first) * lines->stride + left);
    store_ints(spans->lengths + place, right - left);
    store(spans->alongs + place, to_floats(left - (triangle->x[0] >> 8)));
    store(spans->inv_depths + place,
          triangle->inv_depth +
              triangle->inv_depth_per_line * to_floats(numbers - (triangle->y[0] >> 8)) +
              triangle->inv_depth_per_pixel * load(places->across + row));
    store(spans->inv_depths_per_pixel + place, splat(triangle->inv_depth_per_pixel));
    return right > left;
}

// In a depth map, a span's id is how many texels in four it covers.
KERNEL Ints draw_spans(SpanKind kind, const Scanlines *lines, const Spans *spans, int count) {
    Ints written = {0};
    for (int i = 0; i < count; i++) {
        size_t place = (uint32_t)spans->filled[i];
        int at = spans->starts[place];
        int length = spans->lengths[place];
        int id = spans->ids[place];
        Floats inv_depth = splat(spans->inv_depths[place]);
        Floats per_pixel = splat(spans->inv_depths_per_pixel[place]);
        Floats along = spans->alongs[place] + to_floats(lane_numbers());
        Ints door = kind == SPAN_DEPTH && id < 4 ? door_ranks(lines, at) < id : splat_int(-1);
        for (; length > LANES; length -= LANES, at += LANES, along += LANES) {
            written |= draw_samples(kind, lines, at, door, inv_depth + per_pixel * along, id);
        }
        written |= draw_samples(kind, lines, at, door & (lane_numbers() < length),
                                inv_depth + per_pixel * along, id);
    }
    return written;
}

KERNEL bool draw_triangles(SpanKind kind, const Scanlines *shared, const TriangleList *triangles,
                           int first, int end) {
    const Scanlines lines = *shared; // a copy, which the stores cannot be taken to change
    SamplePlaces places = sample_places(&lines);
    const ScreenTriangle *const *items = triangles->items;
    Spans spans;
    int used = 0;
    int filled = 0;
    Ints written = {0};
    for (int id = first; id < end; id++) {
        __builtin_prefetch(items[int_min(id + 6, end - 1)]);
        const ScreenTriangle *triangle = items[id];
        const TriangleEdge edges[] = {edge_between(triangle, 0, 2), edge_between(triangle, 0, 1),
                                      edge_between(triangle, 1, 2)};
        int line = int_max(line_from(triangle->y[0]), lines.first);
        int bottom = int_min(line_from(triangle->y[2]), lines.first + lines.count);
        for (; line < bottom; line += LANES, used += LANES) {
            Ints found = find_spans(&spans, used, &lines, &places, triangle, edges, line, bottom);
            store_ints(spans.ids + used,
                       splat_int(kind == SPAN_DEPTH ? quarters_of(triangle) : id));
            filled += store_chosen(spans.filled + filled, found, used + lane_numbers());
        }
        if (used + MAX_BAND_LINES > SPAN_ROOM || id + 1 == end) {
            written |= draw_spans(kind, &lines, &spans, filled);
            used = filled = 0;
        }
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

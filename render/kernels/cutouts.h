// Depth maps of surfaces whose texture cuts holes in them.
#pragma once

#include "render/kernels/paint.h"
#include "render/kernels/spans.h"

static void draw_cutout_span(const Scanlines *lines, const View *view, const Facet *facet,
                             const Spans *spans, int place) {
    const FrameItem *item = facet->painted->source;
    int at = spans->starts[place];
    int line = lines->first + at / lines->stride;
    Fragments fragments = {
        .y = splat((float)(line + 0.5 - view->centre_y)), .facets = {facet}, .one_facet = true};
    for (int done = 0; done < spans->lengths[place]; done += LANES, at += LANES) {
        Ints steps = done + lane_numbers();
        Ints inside = steps < spans->lengths[place];
        fragments.x =
            to_floats(at % lines->stride + lane_numbers()) + (float)(0.5 - view->centre_x);
        Perspective perspective =
            perspective_at(FACET_QUAD(&fragments, inv_depth), &fragments, view->parallel);
        Paint paint = {.opacity = splat(item->material.opacity)};
        paint = overlay_paint(paint, item, inside, &fragments, &perspective);
        Ints covered = to_floats(door_ranks(lines, at)) + 0.5F < 4 * paint.opacity;
        Floats along = spans->alongs[place] + to_floats(steps);
        draw_samples(SPAN_DEPTH, lines, at, inside & covered,
                     spans->inv_depths[place] + spans->inv_depths_per_pixel[place] * along, 0);
    }
}

static void draw_cutout(const Scanlines *lines, const View *view, const ScreenTriangle *triangle) {
    DrawItem item = *triangle->item;
    item.to_camera = affine_mul(&view->from_world, &item.source->to_world);
    ScreenTriangle seen = *triangle;
    seen.item = &item;
    Facet facet;
    facet_prepare(&facet, &seen, view);
    SamplePlaces places = sample_places(lines);
    const TriangleEdge edges[] = {edge_between(triangle, 0, 2), edge_between(triangle, 0, 1),
                                  edge_between(triangle, 1, 2)};
    int bottom = int_min(line_from(triangle->y[2]), lines->first + lines->count);
    Spans spans;
    for (int line = int_max(line_from(triangle->y[0]), lines->first); line < bottom;
         line += LANES) {
        Ints found = find_spans(&spans, 0, lines, &places, triangle, edges, line, bottom);
        for (unsigned bits = lane_bits(found); bits; bits &= bits - 1) {
            draw_cutout_span(lines, view, &facet, &spans, __builtin_ctz(bits));
        }
    }
}

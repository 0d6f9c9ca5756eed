// The passes that make an occlusion map, and the reading of it.
#pragma once

#include "render/kernels/fragments.h"

// Surfaces must rise above the tangent plane by this sine to count, or facets would show.
#define SHALLOWEST_CREASE 0.18F
#define OCCLUSION_GAIN 3.2F
// In texels of depth. A surface that bends less from texel to texel makes no crease within reach.
#define SLIGHTEST_BEND 0.004F

// Inverse depths are linear across a plane.
KERNEL Ints is_bent(const OcclusionMap *map, const float *inv_depths) {
    Floats inv_depth = load(inv_depths);
    Floats right = load(inv_depths + 1) - inv_depth;
    Floats below = load(inv_depths + map->stride) - inv_depth;
    Floats bend = magnitude(load(inv_depths - 1) - inv_depth + right) +
                  magnitude(load(inv_depths - map->stride) - inv_depth + below) +
                  magnitude(load(inv_depths + map->stride + 1) - inv_depth - right - below);
    Floats scale = map->view.parallel ? splat(1) : magnitude(inv_depth);
    return bend * (float)(map->view.focal / SLIGHTEST_BEND) > scale;
}

static void survey_depths(const OcclusionMap *map, int y) {
    uint64_t bends = 0;
    uint64_t news = map->is_fresh ? UINT64_MAX : 0;
    for (int x = 0; x < map->view.width; x += LANES) {
        int at = y * map->stride + x;
        Floats inv_depth = load(map->inv_depths + at);
        Floats depth = map->view.parallel ? -inv_depth : 1 / inv_depth;
        depth = choose(inv_depth > INV_DEPTH_EMPTY, within(depth, 1e-9F, DEPTH_EMPTY),
                       splat(DEPTH_EMPTY));
        news |= (uint64_t)any(depth != load(map->depths + at)) << x / OCCLUSION_BORDER;
        store(map->depths + at, depth);
        Ints columns = x + lane_numbers();
        Ints inner = (columns > 0) & (columns < map->view.width - 1);
        bends |= (uint64_t)any(inner & is_bent(map, map->inv_depths + at)) << x / OCCLUSION_BORDER;
    }
    bends = y > 0 && y < map->view.height - 1 ? bends : 0;
    map->news[y] = news | (bends ^ map->bends[y]);
    map->bends[y] = bends;
}

// The stretches of a row from which some tap can reach one that is marked.
KERNEL uint64_t within_reach(const uint64_t *marks, int y) {
    uint64_t near = 0;
    for (int row = y - OCCLUSION_BORDER; row <= y + OCCLUSION_BORDER; row++) {
        near |= marks[row];
    }
    return near | near << 1 | near >> 1;
}

// Each texel's width in metres at a depth.
KERNEL Floats texel_size(const OcclusionMap *map, Floats depth) {
    return (map->view.parallel ? splat(1) : depth) * (float)(1 / map->view.focal);
}

// The change of depth to the next texel, taken on the side that continues the surface.
KERNEL Floats depth_slope(const float *depths, int step) {
    Floats here = load(depths);
    Floats back = here - load(depths - step);
    Floats on = load(depths + step) - here;
    Floats back_bend = magnitude(load(depths - step) - load(depths - 2 * step) - back);
    Floats on_bend = magnitude(load(depths + 2 * step) - load(depths + step) - on);
    return choose(back_bend + 0.01F * magnitude(back) < on_bend + 0.01F * magnitude(on), back, on);
}

// Lengths here are in texels at the middle point's depth, so the effect suits scenes of any size.
static void measure_occlusion(const OcclusionMap *map, int y) {
    const OcclusionTap *taps = map->taps[y % OCCLUSION_TURNS];
    float slant = map->view.parallel ? 0 : (float)(1 / map->view.focal);
    Floats ray_y = splat(((float)y + 0.5F - (float)map->view.centre_y) * slant);
    float fading = 1 / (4 * map->reach * map->reach);
    uint64_t bends = within_reach(map->bends, y); // nothing hides the sky elsewhere
    uint64_t news = within_reach(map->news, y);
    for (int x = 0; x < map->view.width; x += LANES) {
        if (!(news >> x / OCCLUSION_BORDER & 1)) {
            continue;
        }
        const float *depths = map->depths + y * map->stride + x;
        Floats depth = load(depths);
        Ints present = depth < DEPTH_EMPTY;
        Floats hidden = splat(0);
        if (bends >> x / OCCLUSION_BORDER & 1 && any(present)) {
            Floats ray_x =
                (to_floats(x + lane_numbers()) + (0.5F - (float)map->view.centre_x)) * slant;
            Floats texels_a_metre = 1 / texel_size(map, depth);
            Floats per_x = within(depth_slope(depths, 1) * texels_a_metre, -1e3F, 1e3F);
            Floats per_y = within(depth_slope(depths, map->stride) * texels_a_metre, -1e3F, 1e3F);
            Vectors normal = unit((Vectors){per_x, per_y, -1 - ray_x * per_x - ray_y * per_y});
            for (int i = 0; i < OCCLUSION_TAPS; i++) {
                Floats behind = load(depths + taps[i].y * map->stride + taps[i].x) - depth;
                behind = least(behind * texels_a_metre, splat(1e4F));
                Floats widening = 1 + behind * slant;
                Vectors to = {(float)taps[i].x * widening + ray_x * behind,
                              (float)taps[i].y * widening + ray_y * behind, behind};
                Floats square = dot(to, to);
                Floats rise = dot(to, normal) / root(square);
                hidden += at_least(rise - SHALLOWEST_CREASE, 0) * at_least(1 - square * fading, 0);
            }
        }
        hidden = only(present, least(hidden * (OCCLUSION_GAIN / OCCLUSION_TAPS), splat(0.85F)));
        store(map->ambient_occlusion + y * map->stride + x, 1 - hidden * map->strength);
    }
}

// Whether two depths belong to one surface, from 0 to 1.
KERNEL Floats kinship(Floats a, Floats b, Floats sharpness) {
    return at_least(1 - magnitude(a - b) * sharpness, 0);
}

KERNEL Floats blur_along(const OcclusionMap *map, const float *values, int at, int step) {
    static const float weights[] = {0.9F, 0.65F, 0.35F};
    Floats lowest = splat(1);
#pragma GCC unroll 7
    for (int i = -(int)COUNT_OF(weights); i <= (int)COUNT_OF(weights); i++) {
        lowest = least(lowest, load(values + at + i * step));
    }
    if (all(lowest == 1)) {
        return lowest;
    }
    Floats depth = load(map->depths + at);
    Floats sharpness = 1 / (12 * texel_size(map, depth));
    Floats sum = load(values + at);
    Floats total = splat(1);
    for (int i = 1; i <= (int)COUNT_OF(weights); i++) {
        for (int there = at - i * step; there <= at + i * step; there += 2 * i * step) {
            Floats weight = weights[i - 1] * kinship(load(map->depths + there), depth, sharpness);
            sum += weight * load(values + there);
            total += weight;
        }
    }
    return choose(depth < DEPTH_EMPTY, sum / total, splat(1));
}

static void blur_down(const OcclusionMap *map, int y) {
    for (int at = y * map->stride; at < y * map->stride + map->view.width; at += LANES) {
        store(map->smoothed + at, blur_along(map, map->ambient_occlusion, at, map->stride));
    }
}

static void blur_across_and_pack(const OcclusionMap *map, int y) {
    for (int at = y * map->stride; at < y * map->stride + map->view.width; at += LANES) {
        Floats closed = within(1 - blur_along(map, map->smoothed, at, 1), 0, 1);
        store_ints(map->packed + at,
                   ((Ints)load(map->depths + at) & ~255) | to_ints(closed * 255 + 0.5F));
    }
}

// The share of the sky that fragments see, from the four texels around that lie on their surface.
KERNEL Floats ambient_occlusion_at(const OcclusionMap *map, const Fragments *fragments,
                                   Floats depth) {
    // One is added, and taken off below, so that truncation rounds down.
    Floats u = within(fragments->x * map->scale + (float)(map->view.centre_x + 0.5), 0,
                      (float)map->view.width);
    Floats v = within(fragments->y * map->scale + (float)(map->view.centre_y + 0.5), 0,
                      (float)map->view.height);
    Ints at = (to_ints(v) - 1) * map->stride + to_ints(u) - 1;
    bool close = are_close(at);
    Ints texels[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        const int32_t *corner = map->packed + i / 2 * map->stride + i % 2;
        texels[i] = close ? gather_close(corner, at) : gather(corner, at);
    }
    if (all(((texels[0] | texels[1] | texels[2] | texels[3]) & 255) == 0)) {
        return splat(1);
    }
    Floats across = u - to_floats(to_ints(u));
    Floats down = v - to_floats(to_ints(v));
    Floats sharpness = 1 / (8 * texel_size(map, depth));
    Floats sum = splat(0);
    Floats total = splat(1e-4F);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        Floats weight = ((i & 1 ? across : 1 - across) * (i & 2 ? down : 1 - down) + 0.01F) *
                        kinship((Floats)texels[i], depth, sharpness);
        sum += weight * to_floats(texels[i] & 255);
        total += weight;
    }
    return 1 - sum / (total * 255);
}

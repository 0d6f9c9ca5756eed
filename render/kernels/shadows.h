// How much of a light reaches a surface, by its shadow maps.
#pragma once

#include "render/kernels/fragments.h"
#include "render/shadow.h"

// In texels: the filter's radius, and how far a point is lifted off its surface against acne.
#define NARROWEST_FILTER 1.5F
#define WIDEST_FILTER 4.0F
#define SURFACE_LIFT 1.1F
#define STEEPEST_SLOPE 6.0F
// A shadow's edge spreads by this much for each metre from what casts it.
#define PENUMBRA_SPREAD 0.07F

// A row of the filter's window, whatever LANES is.
typedef float WindowRow __attribute__((vector_size(4 * SHADOW_TILE)));
typedef int32_t WindowMask __attribute__((vector_size(4 * SHADOW_TILE)));

// Points as a map sees them: a place in texels, and the plane of the surface's inverse depths
// there.
typedef struct {
    Floats u, v, inv_depth, inv_depth_per_u, inv_depth_per_v;
    Floats widest; // filter radius
    Floats spread; // of the radius, for each unit of inverse depth between caster and surface
} Probes;

typedef struct {
    Floats share; // of the light that is blocked
    Floats gap;   // the mean difference of inverse depths, times the share
} Blocking;

// The sum of each lane's row, by the weights of its columns.
KERNEL Floats weigh_columns(const WindowRow rows[LANES], const Floats weights[SHADOW_TILE]) {
    const void *records[LANES];
#pragma GCC unroll 16
    EACH_LANE(lane) {
        records[lane] = &rows[lane];
    }
    Quad left = load_quad(records, 0);
    Quad right = load_quad(records, 4 * sizeof(float));
    return ((left.a * weights[0] + left.b * weights[1]) +
            (left.c * weights[2] + left.d * weights[3])) +
           ((right.a * weights[4] + right.b * weights[5]) +
            (right.c * weights[6] + right.d * weights[7]));
}

// Compares every texel of each lane's window with the surface's own plane, and weighs them by a
// tent. Masks come from sign bits, which compilers handle well at any vector width.
KERNEL Blocking filter_windows(const ShadowMap *map, const Probes *probes, Ints lanes,
                               Floats radius, bool with_gaps) {
    Ints left = to_ints(only(lanes, probes->u - 3));
    Ints top = to_ints(only(lanes, probes->v - 3));
    Floats across = to_floats(left) - probes->u;
    Floats down = to_floats(top) - probes->v;
    Floats column_weights[SHADOW_TILE];
    Floats row_weights[SHADOW_TILE];
    Floats column_total = splat(0);
    Floats row_total = splat(0);
#pragma GCC unroll 8
    for (int i = 0; i < SHADOW_TILE; i++) {
        column_weights[i] = at_least(radius - magnitude(across + (float)i), 0);
        row_weights[i] = at_least(radius - magnitude(down + (float)i), 0);
        column_total += column_weights[i];
        row_total += row_weights[i];
    }
    Floats corner_inv_depths =
        probes->inv_depth + across * probes->inv_depth_per_u + down * probes->inv_depth_per_v;
    int stride = map->stride;
    Ints starts = top * stride + left;
    WindowRow shares[LANES];
    WindowRow gaps[LANES];
#pragma GCC unroll 16
    EACH_LANE(lane) {
        shares[lane] = gaps[lane] = (WindowRow){0};
    }
    for (unsigned bits = lane_bits(lanes); bits; bits &= bits - 1) {
        int lane = __builtin_ctz(bits);
        const float *inv_depths = map->inv_depths.items + starts[lane];
        WindowRow plane = (WindowRow){0, 1, 2, 3, 4, 5, 6, 7} * probes->inv_depth_per_u[lane] +
                          corner_inv_depths[lane];
        WindowRow share = {0};
        WindowRow gap = {0};
#pragma GCC unroll 8
        for (int i = 0; i < SHADOW_TILE; i++) {
            WindowRow texels;
            memcpy(&texels, inv_depths + i * stride, sizeof texels);
            WindowRow clearance = plane - texels;
            WindowRow weight = (WindowRow)((WindowMask)clearance >> 31 &
                                           (WindowMask)(row_weights[i][lane] - (WindowRow){0}));
            share += weight;
            gap -= with_gaps ? weight * clearance : (WindowRow){0};
            plane += probes->inv_depth_per_v[lane];
        }
        shares[lane] = share;
        gaps[lane] = gap;
    }
    Floats scale = only(lanes, 1 / (column_total * row_total));
    return (Blocking){weigh_columns(shares, column_weights) * scale,
                      with_gaps ? weigh_columns(gaps, column_weights) * scale : splat(0)};
}

// The edge is sharp where the caster is near the surface, and soft where it is far.
KERNEL Floats light_blocked(const ShadowMap *map, const Probes *probes, Ints lanes) {
    Blocking wide = filter_windows(map, probes, lanes, probes->widest, true);
    Ints whole = wide.share > 0.9999F;
    Floats radius = NARROWEST_FILTER + wide.gap / wide.share * probes->spread;
    Ints sharper = (wide.share > 0) & ~whole & (radius < probes->widest);
    if (any(sharper)) {
        wide.share =
            choose(sharper, filter_windows(map, probes, sharper, radius, false).share, wide.share);
    }
    return choose(whole, splat(1), wide.share);
}

KERNEL Vectors turned_into(const ShadowMap *map, Vectors v) {
    const Float3 *axes = map->from_camera;
    return (Vectors){axes[0].x * v.x + axes[1].x * v.y + axes[2].x * v.z,
                     axes[0].y * v.x + axes[1].y * v.y + axes[2].y * v.z,
                     axes[0].z * v.x + axes[1].z * v.y + axes[2].z * v.z};
}

KERNEL Probes probe_sun(const ShadowMap *map, Vectors point, Vectors normal, Floats footprint) {
    float focal = map->focal;
    float texel = map->texel;
    point = plus(point, scaled(normal, splat(SURFACE_LIFT * texel)));
    Floats slope = texel / least(normal.z, splat(-1 / STEEPEST_SLOPE));
    // The widest filter follows the footprint, so it is the same on both sides of a change of map.
    return (Probes){point.x * focal - 0.5F,
                    point.y * focal - 0.5F,
                    0.5F * texel - point.z,
                    normal.x * slope,
                    normal.y * slope,
                    within(footprint * (WIDEST_FILTER * focal), NARROWEST_FILTER, WIDEST_FILTER),
                    splat(PENUMBRA_SPREAD * focal)};
}

KERNEL Probes probe_lamp(const ShadowMap *map, Vectors point, Vectors normal) {
    const View *view = &map->plan.view;
    float focal = map->focal;
    float texel = map->texel;
    point = plus(point, scaled(normal, point.z * (SURFACE_LIFT * texel)));
    Floats inv_depth = 1 / point.z;
    Floats slope = texel / least(dot(normal, point), point.z * (-1 / STEEPEST_SLOPE));
    return (Probes){point.x * inv_depth * focal + (float)(view->centre_x - 0.5),
                    point.y * inv_depth * focal + (float)(view->centre_y - 0.5),
                    inv_depth * (1 + 0.5F * texel),
                    normal.x * slope,
                    normal.y * slope,
                    splat(WIDEST_FILTER),
                    point.z * (PENUMBRA_SPREAD * focal)};
}

// The tiles settle most lanes: those whose window holds nothing nearer than their surface, and
// those where it holds nothing else. The other lanes give 0.
KERNEL Floats blocked_in_map(const ShadowMap *map, const Probes *probes, Ints lanes) {
    const View *view = &map->plan.view;
    lanes &= (probes->u >= 3) & (probes->u < (float)(view->width - 5)) & (probes->v >= 3) &
             (probes->v < (float)(view->height - 5));
    if (!any(lanes)) {
        return splat(0);
    }
    Ints column = to_ints(only(lanes, probes->u - 3)) >> 3;
    Ints row = to_ints(only(lanes, probes->v - 3)) >> 3;
    Ints tile = 2 * (row * (view->width / SHADOW_TILE) + column);
    Floats tilt =
        WIDEST_FILTER * (magnitude(probes->inv_depth_per_u) + magnitude(probes->inv_depth_per_v));
    tilt +=
        1e-5F * magnitude(probes->inv_depth); // so that rounding never sets them against the filter
    lanes &= (Floats)gather(&map->tiles.items->nearest, tile) > probes->inv_depth - tilt;
    if (!any(lanes)) {
        return splat(0);
    }
    Ints dark =
        lanes & ((Floats)gather(&map->tiles.items->farthest, tile) > probes->inv_depth + tilt);
    lanes &= ~dark;
    return choose(dark, splat(1), any(lanes) ? light_blocked(map, probes, lanes) : splat(0));
}

// The share of the light that one map blocks. The lanes that it answers for leave `wanted`.
KERNEL Floats shadow_of_map(const Light *light, const ShadowMap *map, const Surface *surface,
                            bool details, Ints *wanted) {
    const ShadowPlan *plan = &map->plan;
    Floats footprint = light->footprint[0] + light->footprint[1] * surface->position.z;
    Ints lanes = *wanted;
    if (plan->view.parallel) {
        lanes &= (footprint > plan->footprints[0]) & (footprint <= plan->footprints[1]);
    }
    if (!any(lanes)) {
        return splat(0);
    }
    Vectors point = plus(turned_into(map, surface->position), splat_vector(map->from_camera[3]));
    if (plan->view.parallel) { // most of a wide ground lies outside the map
        lanes &=
            (least(point.x, point.y) > 0) & (point.x < map->extent[0]) & (point.y < map->extent[1]);
    } else if (light->map_count > 1) { // a face of a cube
        lanes &= most(magnitude(point.x), magnitude(point.y)) <= point.z * 1.0001F;
    }
    if (!any(lanes)) {
        return splat(0);
    }
    *wanted &= ~lanes;
    Vectors normal =
        turned_into(map, details && surface->has_details ? surface->plain_normal : surface->normal);
    Probes probes = plan->view.parallel ? probe_sun(map, point, normal, footprint)
                                        : probe_lamp(map, point, normal);
    probes.widest = mix(splat(NARROWEST_FILTER), probes.widest,
                        splat((float)lesser(light->source.softness, 1)));
    return blocked_in_map(map, &probes, lanes);
}

static void survey_tiles(const float *inv_depths, int stride, int count, DepthRange *tiles) {
    enum { STEP = LANES > SHADOW_TILE ? LANES : SHADOW_TILE };
    for (int x = 0; x < count * SHADOW_TILE; x += STEP) {
        float nearest[STEP];
        float farthest[STEP];
        for (int part = 0; part < STEP; part += LANES) {
            Floats high = load(inv_depths + x + part);
            Floats low = high;
#pragma GCC unroll 8
            for (int row = 1; row < SHADOW_TILE; row++) {
                high = most(high, load(inv_depths + row * stride + x + part));
                low = least(low, load(inv_depths + row * stride + x + part));
            }
            store(nearest + part, high);
            store(farthest + part, low);
        }
        for (int start = 0; start < STEP && x + start < count * SHADOW_TILE; start += SHADOW_TILE) {
            DepthRange range = {nearest[start], farthest[start]};
#pragma GCC unroll 8
            for (int i = start + 1; i < start + SHADOW_TILE; i++) {
                range = depth_ranges_joined(range, (DepthRange){nearest[i], farthest[i]});
            }
            *tiles++ = range;
        }
    }
}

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

// Points as a map sees them: a place in texels, and the plane of the surface's keys there.
typedef struct {
    Floats u, v, key, key_per_u, key_per_v;
    Floats widest; // filter radius
    Floats spread; // of the radius, for each unit of key between caster and surface
} Probes;

typedef struct {
    float share; // of the light that is blocked
    float gap;   // the mean difference of keys, times the share
} Blocking;

KERNEL float sum_of_row(const WindowRow *row) {
    const WindowRow r = *row;
    return ((r[0] + r[4]) + (r[2] + r[6])) + ((r[1] + r[5]) + (r[3] + r[7]));
}

// Compares every texel of the window with the surface's own plane, and weighs them by a tent.
// Masks come from sign bits, which compilers handle well at any vector width.
KERNEL Blocking filter_window(const ShadowMap *map, const Probes *probes, int lane, float radius) {
    const WindowRow steps = {-3, -2, -1, 0, 1, 2, 3, 4};
    int column = (int)probes->u[lane];
    int row = (int)probes->v[lane];
    WindowRow across = steps - (probes->u[lane] - (float)column);
    WindowRow down = steps - (probes->v[lane] - (float)row);
    WindowRow column_weights = radius - (WindowRow)((WindowMask)across & INT32_MAX);
    WindowRow row_weights = radius - (WindowRow)((WindowMask)down & INT32_MAX);
    column_weights = (WindowRow)((WindowMask)column_weights & ~((WindowMask)column_weights >> 31));
    row_weights = (WindowRow)((WindowMask)row_weights & ~((WindowMask)row_weights >> 31));
    float key_per_v = probes->key_per_v[lane];
    WindowRow plane = across * probes->key_per_u[lane] + (probes->key[lane] + down[0] * key_per_v);
    const float *keys = map->keys.items + (row - 3) * map->stride + column - 3;
    WindowRow shares = {0};
    WindowRow gaps = {0};
#pragma GCC unroll 8
    for (int i = 0; i < SHADOW_TILE; i++) {
        WindowRow texels;
        memcpy(&texels, keys + i * map->stride, sizeof texels);
        WindowRow clearance = plane - texels;
        WindowRow weight = (WindowRow)((WindowMask)clearance >> 31 &
                                       (WindowMask)(row_weights[i] - (WindowRow){0}));
        shares += weight;
        gaps -= weight * clearance;
        plane += key_per_v;
    }
    shares *= column_weights;
    gaps *= column_weights;
    float scale = 1 / (sum_of_row(&column_weights) * sum_of_row(&row_weights));
    return (Blocking){sum_of_row(&shares) * scale, sum_of_row(&gaps) * scale};
}

// The edge is sharp where the caster is near the surface, and soft where it is far.
static float light_passing(const ShadowMap *map, const Probes *probes, int lane) {
    Blocking wide = filter_window(map, probes, lane, probes->widest[lane]);
    if (!(wide.share > 0)) {
        return 1;
    }
    if (wide.share > 0.9999F) {
        return 0;
    }
    float radius = NARROWEST_FILTER + wide.gap / wide.share * probes->spread[lane];
    return 1 - (radius < probes->widest[lane] ? filter_window(map, probes, lane, radius).share
                                              : wide.share);
}

KERNEL Vectors turned_into(const ShadowMap *map, Vectors v) {
    const Float3 *axes = map->from_camera;
    return (Vectors){axes[0].x * v.x + axes[1].x * v.y + axes[2].x * v.z,
                     axes[0].y * v.x + axes[1].y * v.y + axes[2].y * v.z,
                     axes[0].z * v.x + axes[1].z * v.y + axes[2].z * v.z};
}

KERNEL Probes probe_sun(const View *view, Vectors point, Vectors normal, Floats footprint) {
    float focal = (float)view->focal;
    float texel = (float)(1 / view->focal);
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

KERNEL Probes probe_lamp(const View *view, Vectors point, Vectors normal) {
    float focal = (float)view->focal;
    float texel = (float)(1 / view->focal);
    point = plus(point, scaled(normal, point.z * (SURFACE_LIFT * texel)));
    Floats key = 1 / point.z;
    Floats slope = texel / least(dot(normal, point), point.z * (-1 / STEEPEST_SLOPE));
    return (Probes){point.x * key * focal + (float)(view->centre_x - 0.5),
                    point.y * key * focal + (float)(view->centre_y - 0.5),
                    key * (1 + 0.5F * texel),
                    normal.x * slope,
                    normal.y * slope,
                    splat(WIDEST_FILTER),
                    point.z * (PENUMBRA_SPREAD * focal)};
}

// The lanes whose window is on the map and may hold something nearer than their surface.
KERNEL Ints near_a_caster(const ShadowMap *map, const Probes *probes, Ints lanes) {
    const View *view = &map->plan.view;
    lanes &= (probes->u >= 3) & (probes->u < (float)(view->width - 5)) & (probes->v >= 3) &
             (probes->v < (float)(view->height - 5));
    if (!any(lanes)) {
        return lanes;
    }
    Ints column = to_ints(only(lanes, probes->u - 3)) >> 3;
    Ints row = to_ints(only(lanes, probes->v - 3)) >> 3;
    Floats nearest = (Floats)gather(map->tiles.items, row * (view->width / SHADOW_TILE) + column);
    Floats tilt = magnitude(probes->key_per_u) + magnitude(probes->key_per_v);
    return lanes & (nearest > probes->key - WIDEST_FILTER * tilt);
}

// From 0 to 1 in the wanted lanes, and 1 in the others.
static Floats light_reaching(const Light *light, const Surface *surface, Ints wanted) {
    Floats reaching = splat(1);
    Floats footprint = light->footprint[0] + light->footprint[1] * surface->position.z;
    for (int i = 0; i < light->map_count && any(wanted); i++) {
        const ShadowMap *map = &light->maps[i];
        const ShadowPlan *plan = &map->plan;
        Ints lanes = wanted;
        if (plan->view.parallel) {
            lanes &= (footprint > plan->footprints[0]) & (footprint <= plan->footprints[1]);
            if (!any(lanes)) {
                continue;
            }
        }
        Vectors point =
            plus(turned_into(map, surface->position), splat_vector(map->from_camera[3]));
        Vectors normal = turned_into(map, surface->normal);
        if (!plan->view.parallel && light->map_count > 1) { // a face of a cube
            lanes &= most(magnitude(point.x), magnitude(point.y)) <= point.z * 1.0001F;
        }
        wanted &= ~lanes;
        Probes probes = plan->view.parallel ? probe_sun(&plan->view, point, normal, footprint)
                                            : probe_lamp(&plan->view, point, normal);
        probes.widest = mix(splat(NARROWEST_FILTER), probes.widest,
                            splat((float)lesser(light->source.softness, 1)));
        for (unsigned bits = lane_bits(near_a_caster(map, &probes, lanes)); bits;
             bits &= bits - 1) {
            int lane = __builtin_ctz(bits);
            reaching[lane] = light_passing(map, &probes, lane);
        }
    }
    return reaching;
}

static void find_nearest_in_tiles(const float *keys, int stride, int tiles, float *nearest) {
    enum { STEP = LANES > SHADOW_TILE ? LANES : SHADOW_TILE };
    for (int x = 0; x < tiles * SHADOW_TILE; x += STEP) {
        float columns[STEP];
        for (int part = 0; part < STEP; part += LANES) {
            Floats column = load(keys + x + part);
            for (int row = 1; row < SHADOW_TILE; row++) {
                column = most(column, load(keys + row * stride + x + part));
            }
            store(columns + part, column);
        }
        for (int start = 0; start < STEP && x + start < tiles * SHADOW_TILE; start += SHADOW_TILE) {
            float best = columns[start];
            for (int i = 1; i < SHADOW_TILE; i++) {
                best = best > columns[start + i] ? best : columns[start + i];
            }
            *nearest++ = best;
        }
    }
}

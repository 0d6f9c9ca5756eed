#include "render/shadow.h"

#include "render/kernels.h"
#include "runtime/base/random.h"

enum { MAX_MAPS = 96 }; // lights past these cast no shadow

struct Shadows {
    ShadowMap maps[MAX_MAPS];
    DrawList receivers, casters, casters_of_light;
    uint64_t round;
    uint64_t layout; // a hash of where the maps lay
};

typedef struct {
    const Kernels *kernels;
    ShadowMap *map;
} Tiling;

Shadows *shadows_new(Heap *heap) {
    return HEAP_NEW(heap, Shadows);
}

// A level sheet or box: convex, so it cannot shade itself. Gives the height of its top.
static bool is_slab(const FrameItem *item, double *top) {
    const Mesh *mesh = item->mesh;
    if (mesh->triangle_count > 12) {
        return false;
    }
    Bounds bounds = mesh_bounds(mesh, &item->to_world);
    Vec3 size = vec3_sub(bounds.max, bounds.min);
    double box_area = 2 * (size.x * size.y + size.y * size.z + size.z * size.x);
    *top = bounds.max.y;
    return size.y <= 1e-9 * (size.x + size.z) ||
           (mesh->closed && fabs(mesh_area(mesh, &item->to_world) - box_area) < 1e-6 * box_area);
}

// The widest caster, if it is a slab that everything else stands on or in. Lit from above, it
// shades nothing that can be seen, and leaving it out makes the maps far smaller.
static const DrawItem *find_ground(const Shadows *shadows, double *top) {
    const DrawItem *widest = NULL;
    for (size_t i = 0; i < shadows->casters.count; i++) {
        const DrawItem *item = shadows->casters.items[i];
        widest = !widest || item->radius > widest->radius ? item : widest;
    }
    if (!widest || !is_slab(widest->source, top)) {
        return NULL;
    }
    for (size_t i = 0; i < shadows->receivers.count; i++) {
        const DrawItem *item = shadows->receivers.items[i];
        if (item != widest && item->centre.y < *top - 0.1 * item->radius) {
            return NULL;
        }
    }
    return widest;
}

static void survey_row(void *context, Worker *worker, int row) {
    (void)worker;
    const Tiling *tiling = context;
    ShadowMap *map = tiling->map;
    int columns = map->plan.view.width / SHADOW_TILE;
    tiling->kernels->survey_tiles(map->inv_depths.items + row * SHADOW_TILE * map->stride,
                                  map->stride, columns, map->tiles.items + row * columns);
}

static void draw_map(Heap *heap, ShadowMap *map, DepthTools *tools, const DrawList *casters,
                     const Changes *changes) {
    const View *view = &map->plan.view;
    int columns = view->width / SHADOW_TILE;
    int rows = view->height / SHADOW_TILE;
    map->stride = padded_width(view->width);
    ARRAY_RESERVE(heap, map->inv_depths, map->stride * view->height);
    ARRAY_RESERVE(heap, map->tiles, columns * rows);
    if (!depth_map_draw(heap, tools, view, casters, map->inv_depths.items, map->stride, changes)) {
        return;
    }
    thread_pool_run(heap, tools->pool, rows, survey_row, &(Tiling){tools->kernels, map});
    DepthRange *tiles = map->tiles.items;
    for (int i = 0; i + columns + 1 < columns * rows; i++) {
        tiles[i] =
            depth_ranges_joined(depth_ranges_joined(tiles[i], tiles[i + 1]),
                                depth_ranges_joined(tiles[i + columns], tiles[i + columns + 1]));
    }
}

static void aim_map(ShadowMap *map, const ShadowPlan *plan, const Affine *camera_to_world) {
    map->plan = *plan;
    map->focal = (float)plan->view.focal;
    map->texel = (float)(1 / plan->view.focal);
    map->extent[0] = map->texel * (float)plan->view.width;
    map->extent[1] = map->texel * (float)plan->view.height;
    Affine from_camera = affine_mul(&plan->view.from_world, camera_to_world);
    map->from_camera[0] = float3_of(from_camera.x);
    map->from_camera[1] = float3_of(from_camera.y);
    map->from_camera[2] = float3_of(from_camera.z);
    map->from_camera[3] = float3_of(from_camera.origin);
}

static uint64_t hash_of_plan(const ShadowPlan *plan) {
    const View *view = &plan->view;
    const double sizes[] = {view->focal, view->width, view->height, plan->footprints[0],
                            plan->footprints[1]};
    return hash_bytes(&view->from_world, sizeof(Affine)) ^ hash_bytes(sizes, sizeof sizes);
}

static void sort_items(Heap *heap, Shadows *shadows, const DrawItems *draw_items) {
    shadows->receivers.count = 0;
    shadows->casters.count = 0;
    ARRAY_EACH (const DrawItem, item, *draw_items) {
        if (!item->source->material.unlit) {
            ARRAY_PUSH(heap, shadows->receivers, item);
        }
        if (item->source->material.casts_shadow) {
            ARRAY_PUSH(heap, shadows->casters, item);
        }
    }
}

bool shadows_draw(Heap *heap, Shadows *shadows, DepthTools *tools, const View *camera,
                  const DrawItems *draw_items, const Changes *changes, Lighting *lighting) {
    shadows->round++;
    Affine camera_to_world;
    if (!affine_invert(&camera->from_world, &camera_to_world)) {
        return false;
    }
    sort_items(heap, shadows, draw_items);
    double ground_top = 0;
    const DrawItem *ground = find_ground(shadows, &ground_top);
    uint64_t ground_hash = ground ? hash_bytes(&ground->source->to_world, sizeof(Affine)) ^
                                        (uintptr_t)ground->source->mesh
                                  : 0;
    uint64_t layout = ground_hash;
    ShadowMap *map = shadows->maps;
    ARRAY_EACH (Light, light, lighting->lights) {
        const FrameLight *source = &light->source;
        if (!source->shadows || map + MAX_MAPS_A_LIGHT > shadows->maps + MAX_MAPS) {
            continue;
        }
        bool above =
            source->kind == LIGHT_SUN ? source->direction.y < 0 : source->position.y > ground_top;
        const DrawItem *left_out = above ? ground : NULL;
        DrawList *casters = &shadows->casters_of_light;
        casters->count = 0;
        for (size_t i = 0; i < shadows->casters.count; i++) {
            if (shadows->casters.items[i] != left_out) {
                ARRAY_PUSH(heap, *casters, shadows->casters.items[i]);
            }
        }
        ShadowPlan plans[MAX_MAPS_A_LIGHT];
        ShadowFootprint footprint = shadow_footprint(camera, source);
        light->footprint[0] = (float)footprint.at_eye;
        light->footprint[1] = (float)footprint.per_metre;
        light->maps = map;
        light->map_count = shadow_plan(source, camera, casters, &shadows->receivers, plans);
        uint64_t without = left_out ? ground_hash : 0;
        for (int i = 0; i < light->map_count; i++, map++) {
            bool is_kept = map->round + 1 == shadows->round && map->ground == without &&
                           view_equal(&map->plan.view, &plans[i].view);
            aim_map(map, &plans[i], &camera_to_world);
            layout = hash_combine(layout + (uint64_t)i, hash_of_plan(&plans[i]));
            draw_map(heap, map, tools, casters, is_kept ? changes : NULL);
            map->round = shadows->round;
            map->ground = without;
        }
    }
    bool same = layout == shadows->layout;
    shadows->layout = layout;
    return same;
}

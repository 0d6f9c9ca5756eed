#include "render/changes.h"

#include "render/occlusion_map.h"
#include "render/shadow.h"
#include "runtime/base/elementary.h"

#include <string.h>

enum {
    MATCH_REACH = 8, // how far items may shift in the list, and still be found
    MOST_SHADOW_STEPS = 32,
    OCCLUSION_STRETCH = 8, // texels that are compared together
};

// In texels: how far from a caster the shadow filter can feel it, across the light and towards it.
#define FILTER_REACH 8
#define FILTER_RISE 40

static void add_items(Heap *heap, Changes *changes, const Frame *frame, size_t first, size_t end) {
    for (size_t i = first; i < end; i++) {
        const FrameItem *item = &frame->items.items[i];
        ChangedSphere change = {.casts_shadow = item->material.casts_shadow};
        if (item_sphere(item, &change.centre, &change.radius)) {
            ARRAY_PUSH(heap, *changes, change);
        }
    }
}

// Items that are equal in both frames, and in the same order, leave their pixels as they were.
void changes_find(Heap *heap, Changes *changes, const Frame *before, const Frame *now) {
    changes->count = 0;
    size_t unmatched = 0; // the first of the earlier items that is still free
    size_t expected = 0;
    for (size_t i = 0; i < now->items.count; i++, expected++) {
        size_t end = expected + MATCH_REACH < before->items.count ? expected + MATCH_REACH
                                                                  : before->items.count;
        size_t match = expected > unmatched + MATCH_REACH ? expected - MATCH_REACH : unmatched;
        while (match < end &&
               !frame_items_equal(&before->items.items[match], &now->items.items[i])) {
            match++;
        }
        if (match < end) {
            add_items(heap, changes, before, unmatched, match);
            unmatched = match + 1;
            expected = match;
        } else {
            add_items(heap, changes, now, i, i + 1);
        }
    }
    add_items(heap, changes, before, unmatched, before->items.count);
}

// A row of spheres holds the space that a sun's shadow passes through, down to the lowest surface.
static void mark_shadow(Damage *damage, const Light *light, Vec3 centre, double radius,
                        double lowest) {
    Vec3 direction = light->source.direction;
    double texel = 0;
    for (int i = 0; i < light->map_count; i++) {
        texel = greater(texel, 1 / light->maps[i].plan.view.focal);
    }
    double from = -radius - FILTER_RISE * texel;
    radius += FILTER_REACH * texel;
    double length = greater((centre.y + radius - lowest) / -direction.y - from, 0);
    int steps = (int)clamp(2 * length / radius, 1, MOST_SHADOW_STEPS);
    double step = length / steps;
    for (int i = 0; i < steps; i++) {
        damage_add_sphere(damage, vec3_add_scaled(centre, direction, from + (i + 0.5) * step),
                          portable_hypot(radius, step / 2));
    }
}

static void mark_sprites(Damage *damage, const Frame *frame) {
    Bounds bounds = BOUNDS_EMPTY;
    double largest = 0;
    ARRAY_EACH (const FrameSprite, sprite, frame->sprites) {
        Vec3 position = vec3_load(sprite->position);
        bounds = vec3_is_finite(position) ? bounds_with_point(bounds, position) : bounds;
        largest = greater(sprite->radius, largest);
    }
    if (!bounds_is_empty(bounds)) {
        damage_add_sphere(damage, vec3_lerp(bounds.min, bounds.max, 0.5),
                          vec3_distance(bounds.min, bounds.max) / 2 + largest);
    }
}

void changes_mark_sprites(Damage *damage, const Frame *before, const Frame *now) {
    if (!frame_sprites_equal(before, now)) {
        mark_sprites(damage, before);
        mark_sprites(damage, now);
    }
}

// A texel counts in the pixels up to the middles of its neighbours.
static void mark_changed_contact(Damage *damage, const OcclusionMap *map) {
    for (int y = 0; y < map->view.height; y++) {
        for (int x = 0; x < map->view.width; x += OCCLUSION_STRETCH) {
            int at = y * map->stride + x;
            if (memcmp(map->packed + at, map->packed_before + at,
                       OCCLUSION_STRETCH * sizeof(int32_t)) != 0) {
                damage_add_pixels(damage, (x - 0.5) / map->scale, (y - 0.5) / map->scale,
                                  (x + OCCLUSION_STRETCH + 0.5) / map->scale,
                                  (y + 1.5) / map->scale);
            }
        }
    }
}

// Only the shadows of a sun that is well up are followed.
static bool shadows_can_be_bounded(const Lighting *lighting) {
    ARRAY_EACH (const Light, light, lighting->lights) {
        if (light->map_count &&
            (light->source.kind != LIGHT_SUN || light->source.direction.y > -0.1)) {
            return false;
        }
    }
    return true;
}

static double lowest_point(const DrawItem *item) {
    const Affine *map = &item->source->to_world;
    Vec3 size = vec3_sub(item->source->mesh->bounds.max, item->source->mesh->bounds.min);
    return item->centre.y -
           (fabs(map->x.y) * size.x + fabs(map->y.y) * size.y + fabs(map->z.y) * size.z) / 2;
}

void changes_mark_items(Damage *damage, const Changes *changes, const DrawItems *draw_items,
                        const Lighting *lighting) {
    if (!shadows_can_be_bounded(lighting)) {
        damage_all(damage);
        return;
    }
    double lowest = INFINITY;
    ARRAY_EACH (const DrawItem, item, *draw_items) {
        lowest = lesser(lowest, lowest_point(item));
    }
    ARRAY_EACH (const ChangedSphere, change, *changes) {
        damage_add_sphere(damage, change->centre, change->radius);
        ARRAY_EACH (const Light, light, lighting->lights) {
            if (light->map_count && change->casts_shadow) {
                mark_shadow(damage, light, change->centre, change->radius, lowest);
            }
        }
    }
    if (lighting->occlusion) {
        mark_changed_contact(damage, lighting->occlusion);
    }
}

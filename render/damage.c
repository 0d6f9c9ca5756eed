#include "render/damage.h"

#include "render/shadow.h"

#include <string.h>

enum {
    MATCH_REACH =
        8, // how far items may shift in the list, as others come and go, and still be found
    MOST_SHADOW_STEPS = 32,
    PIXEL_MARGIN = 2,
    CONTACT_STRETCH = 8, // texels that are compared together
};

// In texels: how far from a caster the shadow filter can feel it, across the light and towards it.
#define FILTER_REACH 8
#define FILTER_RISE 40

typedef struct {
    Damage *damage;
    const View *camera;
    const Lighting *lighting;
    double lowest; // no surface lies below this height
} Survey;

Damage damage_new(Heap *heap, int width, int height, int band_rows) {
    Damage damage = {.bands = divide_up(height, band_rows), .band_rows = band_rows};
    while (1 << damage.cell_shift < MAX_LANES || 64 << damage.cell_shift < width) {
        damage.cell_shift++;
    }
    damage.cells = HEAP_ARRAY(heap, uint64_t, (size_t)damage.bands);
    return damage;
}

void damage_all(Damage *damage) {
    memset(damage->cells, 0xff, (size_t)damage->bands * sizeof *damage->cells);
}

static void mark_pixels(const Survey *survey, double left, double top, double right,
                        double bottom) {
    Damage *damage = survey->damage;
    int width = survey->camera->width;
    int height = survey->camera->height;
    if (!isfinite(left + top + right + bottom)) {
        damage_all(damage);
        return;
    }
    if (right < -PIXEL_MARGIN || left > width + PIXEL_MARGIN || bottom < -PIXEL_MARGIN ||
        top > height + PIXEL_MARGIN) {
        return;
    }
    int first = (int)clamp(left - PIXEL_MARGIN, 0, width - 1) >> damage->cell_shift;
    int last = (int)clamp(right + PIXEL_MARGIN, 0, width - 1) >> damage->cell_shift;
    uint64_t cells = UINT64_MAX << first & UINT64_MAX >> (63 - last);
    int last_band = (int)clamp(bottom + PIXEL_MARGIN, 0, height - 1) / damage->band_rows;
    for (int band = (int)clamp(top - PIXEL_MARGIN, 0, height - 1) / damage->band_rows;
         band <= last_band; band++) {
        damage->cells[band] |= cells;
    }
}

static void mark_sphere(const Survey *survey, Vec3 centre, double radius) {
    const View *camera = survey->camera;
    centre = affine_point(&camera->from_world, centre);
    if (centre.z + radius < 0) {
        return;
    }
    // Of the cube around it: the scale of its near and its far face.
    double large =
        camera->focal / (camera->parallel ? 1 : greater(centre.z - radius, camera->near));
    double small = camera->focal / (camera->parallel ? 1 : centre.z + radius);
    Vec3 low = vec3_sub(centre, vec3(radius, radius, 0));
    Vec3 high = vec3_add(centre, vec3(radius, radius, 0));
    mark_pixels(survey, camera->centre_x + low.x * (low.x < 0 ? large : small),
                camera->centre_y + low.y * (low.y < 0 ? large : small),
                camera->centre_x + high.x * (high.x > 0 ? large : small),
                camera->centre_y + high.y * (high.y > 0 ? large : small));
}

// A row of spheres holds the space that a sun's shadow passes through, down to the lowest surface.
static void mark_shadow(const Survey *survey, const Light *light, Vec3 centre, double radius) {
    Vec3 direction = light->source.direction;
    double texel = 0;
    for (int i = 0; i < light->map_count; i++) {
        texel = greater(texel, 1 / light->maps[i].plan.view.focal);
    }
    double from = -radius - FILTER_RISE * texel;
    radius += FILTER_REACH * texel;
    double length = greater((centre.y + radius - survey->lowest) / -direction.y - from, 0);
    int steps = (int)clamp(2 * length / radius, 1, MOST_SHADOW_STEPS);
    double step = length / steps;
    for (int i = 0; i < steps; i++) {
        mark_sphere(survey, vec3_add_scaled(centre, direction, from + (i + 0.5) * step),
                    hypot(radius, step / 2));
    }
}

static void mark_items(const Survey *survey, const FrameItem *items, size_t first, size_t end) {
    for (size_t i = first; i < end; i++) {
        Prop prop;
        if (!prop_place(&prop, &items[i], &survey->camera->from_world)) {
            continue;
        }
        mark_sphere(survey, prop.centre, prop.radius);
        ARRAY_EACH (const Light, light, survey->lighting->lights) {
            if (light->map_count && items[i].material.casts_shadow) {
                mark_shadow(survey, light, prop.centre, prop.radius);
            }
        }
    }
}

// Items that are equal in both frames, and in the same order, leave their pixels as they were.
static void mark_changed_items(const Survey *survey, const Frame *before, const Frame *now) {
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
            mark_items(survey, before->items.items, unmatched, match);
            unmatched = match + 1;
            expected = match;
        } else {
            mark_items(survey, now->items.items, i, i + 1);
        }
    }
    mark_items(survey, before->items.items, unmatched, before->items.count);
}

static void mark_sprites(const Survey *survey, const Frame *frame) {
    Bounds bounds = BOUNDS_EMPTY;
    double largest = 0;
    ARRAY_EACH (const FrameSprite, sprite, frame->sprites) {
        Vec3 position = vec3(sprite->position[0], sprite->position[1], sprite->position[2]);
        bounds = vec3_is_finite(position) ? bounds_with_point(bounds, position) : bounds;
        largest = greater(sprite->radius, largest);
    }
    if (!bounds_is_empty(bounds)) {
        mark_sphere(survey, vec3_lerp(bounds.min, bounds.max, 0.5),
                    vec3_distance(bounds.min, bounds.max) / 2 + largest);
    }
}

// A texel counts in the pixels up to the middles of its neighbours.
static void mark_changed_contact(const Survey *survey, const ContactMap *map) {
    for (int y = 0; y < map->view.height; y++) {
        for (int x = 0; x < map->view.width; x += CONTACT_STRETCH) {
            int at = y * map->stride + x;
            if (memcmp(map->packed + at, map->packed_before + at,
                       CONTACT_STRETCH * sizeof(int32_t)) != 0) {
                mark_pixels(survey, (x - 0.5) / map->scale, (y - 0.5) / map->scale,
                            (x + CONTACT_STRETCH + 0.5) / map->scale, (y + 1.5) / map->scale);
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

static double lowest_point(const Prop *prop) {
    const Affine *map = &prop->item->to_world;
    Vec3 size = vec3_sub(prop->item->mesh->bounds.max, prop->item->mesh->bounds.min);
    return prop->centre.y -
           (fabs(map->x.y) * size.x + fabs(map->y.y) * size.y + fabs(map->z.y) * size.z) / 2;
}

void damage_find(Damage *damage, const Frame *before, const Frame *now, const View *camera,
                 const Props *props, const Lighting *lighting) {
    if (before->next_exposure || now->next_exposure || !frame_views_equal(before, now) ||
        !shadows_can_be_bounded(lighting)) {
        damage_all(damage);
        return;
    }
    memset(damage->cells, 0, (size_t)damage->bands * sizeof *damage->cells);
    Survey survey = {damage, camera, lighting, INFINITY};
    ARRAY_EACH (const Prop, prop, *props) {
        survey.lowest = lesser(survey.lowest, lowest_point(prop));
    }
    mark_changed_items(&survey, before, now);
    if (!frame_sprites_equal(before, now)) {
        mark_sprites(&survey, before);
        mark_sprites(&survey, now);
    }
    if (lighting->contact) {
        mark_changed_contact(&survey, lighting->contact);
    }
}

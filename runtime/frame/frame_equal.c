#include "runtime/frame/frame.h"

#include <string.h>

// Only for types without padding. Bits are compared, as equal bits are sure to draw the same.
static bool same_bytes(const void *a, const void *b, size_t size) {
    return size == 0 || memcmp(a, b, size) == 0;
}

#define SAME(a, b, member) same_bytes(&(a)->member, &(b)->member, sizeof(a)->member)

bool frame_places_equal(const Affine *a, const Affine *b) {
    return same_bytes(a, b, sizeof *a);
}

_Static_assert(sizeof(Material) == 80 + 2 * sizeof(void *), "a Material must have no padding");

bool frame_items_equal(const FrameItem *a, const FrameItem *b) {
    return SAME(a, b, mesh) && SAME(a, b, to_world) && SAME(a, b, material);
}

static bool lights_equal(const FrameLight *a, const FrameLight *b) {
    return SAME(a, b, kind) && SAME(a, b, position) && SAME(a, b, direction) && SAME(a, b, color) &&
           SAME(a, b, range) && SAME(a, b, angle) && SAME(a, b, softness) && SAME(a, b, shadows);
}

static bool settings_equal(const FrameSetting *a, const FrameSetting *b) {
    return SAME(a, b, has_background) && SAME(a, b, transparent) && SAME(a, b, background) &&
           SAME(a, b, sky_light) && SAME(a, b, contact_shading) && SAME(a, b, fog_color) &&
           SAME(a, b, fog_distance);
}

bool frame_views_equal(const Frame *a, const Frame *b) {
    bool equal =
        SAME(a, b, camera) && settings_equal(&a->setting, &b->setting) && SAME(a, b, lights.count);
    for (size_t i = 0; equal && i < a->lights.count; i++) {
        equal = lights_equal(&a->lights.items[i], &b->lights.items[i]);
    }
    return equal;
}

bool frame_sprites_equal(const Frame *a, const Frame *b) {
    return SAME(a, b, sprites.count) &&
           same_bytes(a->sprites.items, b->sprites.items, a->sprites.count * sizeof(FrameSprite));
}

static bool exposures_equal(const Frame *a, const Frame *b) {
    bool equal = frame_views_equal(a, b) && SAME(a, b, items.count);
    for (size_t i = 0; equal && i < a->items.count; i++) {
        equal = frame_items_equal(&a->items.items[i], &b->items.items[i]);
    }
    return equal && frame_sprites_equal(a, b);
}

static bool layers_equal(const Frame *a, const Frame *b) {
    bool equal = SAME(a, b, layers.count) && SAME(a, b, layer_ground);
    for (size_t i = 0; equal && i < a->layers.count; i++) {
        const FrameLayer *one = &a->layers.items[i], *other = &b->layers.items[i];
        equal = SAME(one, other, x) && SAME(one, other, y) && SAME(one, other, opacity) &&
                frame_scenes_equal(one->frame, other->frame) &&
                frame_marks_equal(one->frame, other->frame);
    }
    return equal;
}

bool frame_scenes_equal(const Frame *a, const Frame *b) {
    for (; a && b; a = a->next_exposure, b = b->next_exposure) {
        if (!exposures_equal(a, b) || !layers_equal(a, b)) {
            return false;
        }
    }
    return !a && !b;
}

static bool marks_equal(const FrameMark *a, const FrameMark *b) {
    return SAME(a, b, kind) && SAME(a, b, color) && SAME(a, b, size) && SAME(a, b, font) &&
           SAME(a, b, texture) && SAME(a, b, anchor) && SAME(a, b, point_count) &&
           same_bytes(a->points, b->points, a->point_count * sizeof(Point)) &&
           strcmp(a->text ? a->text : "", b->text ? b->text : "") == 0;
}

bool frame_marks_equal(const Frame *a, const Frame *b) {
    bool equal = SAME(a, b, width) && SAME(a, b, height) && SAME(a, b, marks.count);
    for (size_t i = 0; equal && i < a->marks.count; i++) {
        equal = marks_equal(&a->marks.items[i], &b->marks.items[i]);
    }
    return equal;
}

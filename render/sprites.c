#include "render/sprites.h"

#include "runtime/base/elementary.h"

#include <string.h>

// A smaller disc would flicker as it crosses pixels, so it is drawn this large and fainter.
#define SMALLEST_RADIUS 1.25

static bool project_sprite(const FrameSprite *sprite, const View *camera, const Lighting *lighting,
                           Disc *disc) {
    Vec3 centre = affine_point(&camera->from_world,
                               vec3(sprite->position[0], sprite->position[1], sprite->position[2]));
    double scale = camera->parallel ? camera->focal : camera->focal / centre.z;
    double x = camera->centre_x + centre.x * scale;
    double y = camera->centre_y + centre.y * scale;
    double true_radius = sprite->radius * scale;
    double radius = clamp(true_radius, SMALLEST_RADIUS, 1e6);
    if (!(centre.z > camera->near && true_radius > 0 && sprite->opacity > 0 && x > -radius &&
          x < camera->width + radius && y > -radius && y < camera->height + radius)) {
        return false;
    }
    double share = lesser(true_radius / radius, 1);
    double clear_air =
        lighting->fog_rate > 0 ? portable_exp2(-lighting->fog_rate * vec3_length(centre)) : 1;
    // Its front is half a radius nearer than its centre, so that the floor does not cut it in two.
    double front = greater(centre.z - sprite->radius / 2, centre.z / 2);
    *disc = (Disc){
        .x = (float)x,
        .y = (float)y,
        .radius = (float)radius,
        .inv_depth = (float)(camera->parallel ? -front : 1 / front),
        .color = {(float)lerp(lighting->fog_color.r, sprite->color.r, clear_air),
                  (float)lerp(lighting->fog_color.g, sprite->color.g, clear_air),
                  (float)lerp(lighting->fog_color.b, sprite->color.b, clear_air)},
        .opacity = (float)(lesser(sprite->opacity, 1) * share * share),
    };
    return true;
}

// Rises as the inverse depth falls.
static uint32_t rank_of(const Disc *disc) {
    uint32_t bits = 0;
    memcpy(&bits, &disc->inv_depth, sizeof bits);
    return bits >> 31 ? bits : ~bits ^ 1U << 31;
}

// A radix sort: quick, and stable, so that ties fall the same way everywhere.
static void sort_nearest_first(Heap *heap, Sprites *sprites) {
    enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };
    size_t count = sprites->discs.count;
    ARRAY_RESERVE(heap, sprites->spare, count);
    sprites->spare.count = count;
    for (int shift = 0; shift < 32; shift += DIGIT_BITS) {
        uint32_t starts[DIGITS + 1] = {0};
        Discs from = sprites->discs;
        for (size_t i = 0; i < count; i++) {
            starts[(rank_of(&from.items[i]) >> shift) % DIGITS + 1]++;
        }
        for (int digit = 0; digit < DIGITS; digit++) {
            starts[digit + 1] += starts[digit];
        }
        for (size_t i = 0; i < count; i++) {
            sprites->spare.items[starts[(rank_of(&from.items[i]) >> shift) % DIGITS]++] =
                from.items[i];
        }
        sprites->discs = sprites->spare;
        sprites->spare = from;
    }
}

typedef struct {
    const Disc *discs;
    int height;
    uint32_t band_rows;
} DiscBanding;

static inline BandRange bands_crossed(const void *context, uint32_t number) {
    const DiscBanding *banding = context;
    const Disc *disc = &banding->discs[number];
    return (BandRange){
        (uint32_t)clamp(disc->y - disc->radius, 0, banding->height - 1) / banding->band_rows,
        (uint32_t)clamp(disc->y + disc->radius, 0, banding->height - 1) / banding->band_rows};
}

void sprites_place(Heap *heap, Sprites *sprites, const Frame *frame, const View *camera,
                   const Lighting *lighting, int band_rows) {
    sprites->discs.count = 0;
    ARRAY_EACH (const FrameSprite, sprite, frame->sprites) {
        Disc disc;
        if (project_sprite(sprite, camera, lighting, &disc)) {
            ARRAY_PUSH(heap, sprites->discs, disc);
        }
    }
    sort_nearest_first(heap, sprites);
    bins_fill(heap, &sprites->bins, divide_up(camera->height, band_rows), sprites->discs.count,
              bands_crossed,
              &(DiscBanding){sprites->discs.items, camera->height, (uint32_t)band_rows});
}

// Drawing a world into memory.
#include "app/api/handles.h"
#include "render/renderer.h"

#include <string.h>

typedef struct {
    tk_world *world;
    tk_quality quality;
    Frame *frame;
    uint8_t *rgba;
} PictureJob;

tk_status settle_quality(tk_world *world, tk_quality *quality) {
    if (!room_is_empty(&quality->reserved)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    if (!quality->samples_per_pixel) {
        quality->samples_per_pixel = DEFAULT_SAMPLES;
    }
    if (quality->samples_per_pixel < 1 || quality->samples_per_pixel > MAX_SAMPLES) {
        return world_refuse(world, "a pixel takes from 1 to %d samples", MAX_SAMPLES);
    }
    if (quality->threads < 0 || quality->threads > RENDER_MAX_THREADS) {
        return world_refuse(world, "drawing takes up to %d threads", RENDER_MAX_THREADS);
    }
    return world->director ? world_may_step(world)
                           : world_refuse(world, "the world was opened without `filming`");
}

static Shot shot_of(const tk_world *world) {
    const Settings *settings = &world_runtime(world)->settings;
    return (Shot){.width = settings->width, .height = settings->height};
}

static void capture_now(void *context) {
    PictureJob *job = context;
    Shot shot = shot_of(job->world);
    job->frame = director_capture(job->world->director, &shot);
}

static void draw_to_memory(void *context) {
    const PictureJob *job = context;
    tk_world *world = job->world;
    Heap *heap = &world->handle.heap;
    if (!world->renderer ||
        memcmp(&world->render_quality, &job->quality, sizeof job->quality) != 0) {
        heap_free(heap, world->renderer);
        world->renderer = NULL;
        world->render_quality = job->quality;
        world->renderer = renderer_open(
            heap, &(RenderOptions){.width = job->frame->width,
                                   .height = job->frame->height,
                                   .samples_per_pixel = job->quality.samples_per_pixel,
                                   .threads = job->quality.threads,
                                   .alpha = true});
    }
    const Image *image = renderer_draw(heap, world->renderer, job->frame);
    memcpy(job->rgba, image->pixels, image_size(image));
}

tk_status tk_render(tk_world *world, tk_quality quality, uint8_t *rgba, size_t size) {
    tk_status status = settle_quality(world, &quality);
    if (status != TK_OK) {
        return status;
    }
    Shot shot = shot_of(world);
    size_t needed = (size_t)shot.width * (size_t)shot.height * 4;
    if (size < needed) {
        return world_refuse(world, "the picture needs %zu bytes, not %zu", needed, size);
    }
    PictureJob job = {.world = world, .quality = quality};
    job.rgba = rgba; // apart, or clang-tidy takes it for read-only
    status = world_run(world, capture_now, &job);
    if (status == TK_OK) {
        status = world_try(world, draw_to_memory, &job);
    }
    heap_free(&world->handle.heap, job.frame);
    return status;
}

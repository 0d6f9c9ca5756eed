// Drawing a world, into memory or into a film.
#include "app/api/handles.h"
#include "render/output/film.h"
#include "render/renderer.h"

#include <string.h>

// The film opens with its first frame, which says whether it is transparent.
typedef struct Reel {
    FilmOptions options;
    Film *film;
    int64_t next_number;
} Reel;

typedef struct {
    tk_world *world;
    tk_quality quality;
    Frame *frame;
    int64_t number;
    uint8_t *rgba;
    const tk_film_options *film;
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

// Takes a frame, which runs the script, and then uses it, which does not.
static tk_status with_frame(PictureJob *job, void (*capture)(void *job), void (*use)(void *job)) {
    tk_status status = world_run(job->world, capture, job);
    if (status == TK_OK) {
        status = world_try(job->world, use, job);
    }
    heap_free(&job->world->handle.heap, job->frame);
    return status;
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
    return with_frame(&job, capture_now, draw_to_memory);
}

static void pass_note(void *world, const char *text) {
    report(&world_runtime(world)->reporter, SEVERITY_NOTE, (SourceSpan){0}, "%s", text);
}

static void load_reel(void *context) {
    const PictureJob *job = context;
    Heap *heap = &job->world->handle.heap;
    tk_settings settings = tk_world_settings(job->world);
    FilmOptions options = {.path = heap_format(heap, "%s", job->film->path),
                           .width = settings.width,
                           .height = settings.height,
                           .samples_per_pixel = job->quality.samples_per_pixel,
                           .threads = job->quality.threads,
                           .frames_per_second = settings.fps,
                           .start_time = settings.start,
                           .total_frames = settings.frame_count,
                           .wanted_frames = job->film->frame_count,
                           .completes_run = job->film->completes_run,
                           .wrote = job->film->wrote,
                           .context = job->film->context,
                           .note = pass_note,
                           .listener = job->world};
    job->world->reel = HEAP_NEW(heap, Reel);
    job->world->reel->options = options;
}

tk_status tk_film_open(tk_world *world, const tk_film_options *options) {
    if (!room_is_empty(&options->reserved)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    PictureJob job = {.world = world, .quality = options->quality, .film = options};
    tk_status status = world->reel ? world_refuse(world, "the world has a film open already")
                                   : settle_quality(world, &job.quality);
    return status == TK_OK ? world_try(world, load_reel, &job) : status;
}

tk_status tk_film_share(tk_world *world, int64_t first, int64_t end, uint64_t checksum) {
    if (!world->reel || world->reel->film) {
        return world_refuse(world, "only an open film with no frames yet can be shared");
    }
    if (first < 0 || end < first || end > world->reel->options.total_frames) {
        return world_refuse(world, "the run has no frames from %jd up to %jd", (intmax_t)first,
                            (intmax_t)end);
    }
    world->reel->options.share = (FilmShare){first, end, checksum};
    return TK_OK;
}

static void capture_sample(void *context) {
    PictureJob *job = context;
    job->world->has_advanced = true;
    Shot shot = shot_of(job->world);
    Tick time = sample_time(&world_runtime(job->world)->settings, job->number);
    job->frame = director_film(job->world->director, time, &shot);
}

static Film *running_film(tk_world *world) {
    Reel *reel = world->reel;
    if (!reel->film) {
        reel->film = film_open(&world->handle.heap, &reel->options);
    }
    return reel->film;
}

static void add_to_film(void *context) {
    const PictureJob *job = context;
    job->world->reel->options.transparent |= job->frame->setting.transparent;
    film_add(&job->world->handle.heap, running_film(job->world), job->frame, job->number);
}

static void drop_reel(tk_world *world) {
    heap_free(&world->handle.heap, world->reel->film);
    heap_free(&world->handle.heap, world->reel);
    world->reel = NULL;
}

tk_status tk_film_add(tk_world *world, int64_t number) {
    tk_status status = world->reel ? world_may_step(world) : world_refuse(world, "no film is open");
    if (status != TK_OK) {
        return status;
    }
    const World *runtime = world_runtime(world);
    if (number < world->reel->next_number || number >= world->reel->options.total_frames ||
        sample_time(&runtime->settings, number) < runtime->now) {
        return world_refuse(world, "frame %jd is past, or not in the run", (intmax_t)number);
    }
    world->reel->next_number = number + 1;
    status =
        with_frame(&(PictureJob){.world = world, .number = number}, capture_sample, add_to_film);
    if (status != TK_OK) {
        drop_reel(world);
    }
    return status;
}

static void finish_film(void *context) {
    tk_world *world = context;
    film_finish(&world->handle.heap, running_film(world));
    world->reel->film = NULL;
}

tk_status tk_film_finish(tk_world *world) {
    tk_status status = world->reel ? world_may_step(world) : world_refuse(world, "no film is open");
    if (status == TK_OK) {
        status = world_try(world, finish_film, world);
        drop_reel(world);
    }
    return status;
}

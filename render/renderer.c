#include "render/renderer.h"

#include "render/band.h"
#include "render/layers.h"
#include "render/marks.h"
#include "render/shadow.h"
#include "runtime/base/platform.h"

#include <string.h>

struct Renderer {
    RenderOptions options;
    Heap storage;
    ThreadPool *pool;
    Stage stage;
    Scratch *scratches; // one for each worker
    DrawItems draw_items;
    DrawList solid, clear, touching;
    Changes changes; // since the last exposure
    DepthTools depth_tools;
    Shadows *shadows;
    OcclusionMap *occlusion;
    MarkPainter *marks;
    Compositor *compositor; // NULL until a frame has layers
    Image scene, marked;    // without and with the marks
    const Frame *before;    // retained while its successor is drawn
    const Frame *shown;     // the last frame, which the images hold if `whole`
    bool whole;
    bool lit, has_occlusion; // the last exposure: some item is lit, and it has occlusion
    int exposure, exposures;
    float *exposed; // the light of the exposures so far: for each row, its four channels in turn
};

int render_threads(int wanted) {
    return int_min(wanted > 0 ? wanted : platform_core_count(), RENDER_MAX_THREADS);
}

void render_check_options(Heap *heap, const RenderOptions *options) {
    if (options->width < 1 || options->height < 1 || options->width > RENDER_MAX_SIDE ||
        options->height > RENDER_MAX_SIDE || options->width * options->height > RENDER_MAX_PIXELS) {
        heap_fail(heap,
                  "cannot draw %d by %d: the limit is 1 to %d on a side and %d million pixels",
                  options->width, options->height, RENDER_MAX_SIDE, RENDER_MAX_PIXELS / 1000000);
    }
    if (options->samples_per_pixel < 1 || options->samples_per_pixel > MAX_SAMPLES) {
        heap_fail(heap, "cannot draw %d samples a pixel: the limit is 1 to %d",
                  options->samples_per_pixel, MAX_SAMPLES);
    }
}

static void close_renderer(void *memory) {
    Renderer *renderer = memory;
    heap_close(&renderer->storage);
    block_release(renderer->shown);
    block_release(renderer->before);
}

static Image new_image(Renderer *renderer) {
    const RenderOptions *options = &renderer->options;
    Image image = {options->width, options->height, options->alpha ? 4 : 3, NULL};
    image.pixels = heap_resize(&renderer->storage, NULL, image_size(&image), 1);
    return image;
}

Renderer *renderer_open(Heap *heap, const RenderOptions *options) {
    render_check_options(heap, options);
    Renderer *renderer = heap_alloc_finalized(heap, sizeof *renderer, close_renderer);
    renderer->options = *options;
    renderer->storage = heap_open(heap->allocator);
    Heap *storage = &renderer->storage;
    storage->failures_to = heap;

    const Kernels *sets[MAX_KERNEL_SETS];
    kernels_available(sets);
    Stage *stage = &renderer->stage;
    stage->kernels = options->kernels ? options->kernels : sets[0];
    stage->band_rows = MAX_BAND_LINES / int_max(options->samples_per_pixel, 2);
    stage->solid = geometry_new(storage, stage->kernels);
    stage->clear = geometry_new(storage, stage->kernels);
    int threads =
        int_min(render_threads(options->threads), divide_up(options->height, stage->band_rows));
    renderer->pool = thread_pool_open(storage, threads);
    renderer->scratches = HEAP_ARRAY(storage, Scratch, (size_t)threads);
    renderer->depth_tools = depth_tools_open(storage, renderer->pool, stage->kernels);
    renderer->shadows = shadows_new(storage);
    renderer->scene = new_image(renderer);
    return renderer;
}

// Adds a row's light to that of the earlier exposures, and points `light` at the sums.
static void add_exposure(const Renderer *renderer, int y, float *light[4]) {
    int stride = padded_width(renderer->scene.width);
    for (int channel = 0; channel < 4; channel++) {
        float *restrict sums = renderer->exposed + (size_t)(4 * y + channel) * (size_t)stride;
        const float *restrict added = light[channel];
        if (renderer->exposure == 0) {
            memcpy(sums, added, stride * sizeof(float));
        }
        for (int x = 0; renderer->exposure > 0 && x < stride; x++) {
            sums[x] += added[x];
        }
        light[channel] = sums;
    }
}

static void encode_damage(const Renderer *renderer, int band, int y, float *const light[4]) {
    const Image *image = &renderer->scene;
    float scale = 1 / (float)(renderer->options.samples_per_pixel * renderer->exposures);
    for (ColumnRange run = {0}; damage_next_run(&renderer->stage.damage, band, &run);) {
        int left = run.left;
        float *const from[4] = {light[0] + left, light[1] + left, light[2] + left, light[3] + left};
        size_t first = (size_t)y * (size_t)image->width + (size_t)left;
        renderer->stage.kernels->encode_row(from, run.right - left, scale, image->channels,
                                            image->pixels + first * (size_t)image->channels);
    }
}

static void draw_band(void *context, Worker *worker, int number) {
    const Renderer *renderer = context;
    const Stage *stage = &renderer->stage;
    if (!stage->damage.cells.items[number]) {
        return;
    }
    Scratch *scratch = &renderer->scratches[worker->number];
    band_draw(&worker->heap, scratch, stage, number);
    int top = number * stage->band_rows;
    for (int y = top; y < top + stage->band_rows && y < stage->camera.height; y++) {
        float *light[4];
        for (int channel = 0; channel < 4; channel++) {
            light[channel] =
                scratch->band.light[channel] + (y - top) * padded_width(stage->camera.width);
        }
        if (renderer->exposures > 1) {
            add_exposure(renderer, y, light);
        }
        if (renderer->exposure == renderer->exposures - 1) {
            encode_damage(renderer, number, y, light);
        }
    }
}

// Returns whether any item is lit.
static bool sort_items(Renderer *renderer) {
    renderer->solid.count = 0;
    renderer->clear.count = 0;
    renderer->touching.count = 0;
    bool lit = false;
    ARRAY_EACH (const DrawItem, item, renderer->draw_items) {
        const Material *material = &item->source->material;
        DrawList *list = item->clear ? &renderer->clear : &renderer->solid;
        ARRAY_PUSH(&renderer->storage, *list, item);
        if (!item->clear && (material->casts_shadow || !material->unlit)) {
            ARRAY_PUSH(&renderer->storage, renderer->touching, item);
        }
        lit = lit || !material->unlit;
    }
    return lit;
}

// Returns whether the shadow maps lie as they did the last time.
static bool draw_shade(Renderer *renderer, const Changes *changes) {
    Heap *heap = &renderer->storage;
    const View *camera = &renderer->stage.camera;
    Lighting *lighting = &renderer->stage.lighting;
    bool as_before = shadows_draw(heap, renderer->shadows, &renderer->depth_tools, camera,
                                  &renderer->draw_items, changes, lighting);
    if (lighting->contact_strength > 0) {
        if (!renderer->occlusion) {
            renderer->occlusion =
                occlusion_map_new(heap, renderer->pool, camera->width, camera->height);
        }
        occlusion_map_draw(heap, renderer->occlusion, &renderer->depth_tools, camera,
                           &renderer->touching, renderer->has_occlusion ? changes : NULL,
                           lighting->contact_strength);
        lighting->occlusion = renderer->occlusion;
    }
    return as_before;
}

// `before` is the exposure that was drawn last, or NULL. With `keeps`, the image holds just that.
static void draw_exposure(Renderer *renderer, const Frame *frame, const Frame *before, bool keeps) {
    Heap *heap = &renderer->storage;
    const RenderOptions *options = &renderer->options;
    Stage *stage = &renderer->stage;
    const View *camera = &stage->camera;
    stage->camera =
        view_of_camera(&frame->camera, options->width, options->height, options->samples_per_pixel);
    draw_items_place(heap, &renderer->draw_items, frame, &camera->from_world);
    lighting_prepare(heap, &stage->lighting, frame, camera);
    bool transparent = options->alpha && (options->transparent || frame->setting.transparent);
    stage->lighting.backdrop_opacity = transparent ? 0 : 1;
    bool was_lit = renderer->lit;
    renderer->lit = sort_items(renderer);
    const Changes *changes = before && renderer->lit == was_lit ? &renderer->changes : NULL;
    if (changes) {
        changes_find(heap, &renderer->changes, before, frame);
    }
    bool as_before = !renderer->lit || draw_shade(renderer, changes);
    renderer->has_occlusion = stage->lighting.occlusion != NULL;
    damage_clear(heap, &stage->damage, camera, stage->band_rows);
    if (keeps && changes && as_before && frame_views_equal(before, frame)) {
        changes_mark_items(&stage->damage, changes, &renderer->draw_items, &stage->lighting);
        changes_mark_sprites(&stage->damage, before, frame);
    } else {
        damage_all(&stage->damage);
    }
    geometry_build(heap, renderer->pool, stage->solid, &stage->damage, &renderer->solid);
    geometry_build(heap, renderer->pool, stage->clear, &stage->damage, &renderer->clear);
    sprites_place(heap, &stage->sprites, frame, camera, &stage->lighting, stage->band_rows);
    thread_pool_run(heap, renderer->pool, stage->solid->bands, draw_band, renderer);
}

static void draw_scene(Renderer *renderer, const Frame *frame, const Frame *before) {
    renderer->exposures = 0;
    for (const Frame *exposure = frame; exposure; exposure = exposure->next_exposure) {
        renderer->exposures++;
    }
    if (renderer->exposures > 1 && !renderer->exposed) {
        size_t row_size = 4 * sizeof(float) * (size_t)padded_width(renderer->scene.width);
        renderer->exposed =
            heap_resize(&renderer->storage, NULL, (size_t)renderer->scene.height, row_size);
    }
    bool keeps = before && !before->next_exposure && renderer->exposures == 1;
    while (before && before->next_exposure) {
        before = before->next_exposure;
    }
    for (renderer->exposure = 0; frame; renderer->exposure++) {
        draw_exposure(renderer, frame, before, keeps);
        before = frame;
        frame = frame->next_exposure;
    }
}

static void draw_layers(Renderer *renderer, const Frame *frame) {
    if (!renderer->compositor) {
        renderer->compositor = compositor_new(&renderer->storage, &renderer->options);
    }
    compositor_draw(renderer->compositor, frame, &renderer->scene);
}

static void draw_marks(Renderer *renderer, const Frame *frame) {
    if (!renderer->marks) {
        renderer->marked = new_image(renderer);
        renderer->marks = mark_painter_new(&renderer->storage);
    }
    memcpy(renderer->marked.pixels, renderer->scene.pixels, image_size(&renderer->scene));
    marks_paint(renderer->marks, frame, &renderer->marked);
}

void renderer_forget(Renderer *renderer) {
    block_release(renderer->shown);
    block_release(renderer->before);
    renderer->shown = renderer->before = NULL;
    renderer->whole = false;
    if (renderer->marks) {
        mark_painter_forget(renderer->marks);
    }
    if (renderer->compositor) {
        compositor_forget(renderer->compositor);
    }
}

bool renderer_shows(const Renderer *renderer, const Frame *frame) {
    return renderer->whole && frame_scenes_equal(renderer->shown, frame) &&
           frame_marks_equal(renderer->shown, frame);
}

const Image *renderer_draw(Heap *heap, Renderer *renderer, const Frame *frame) {
    renderer->storage.failures_to = heap;
    bool same_scene = renderer->whole && frame_scenes_equal(renderer->shown, frame);
    bool same_marks = same_scene && frame_marks_equal(renderer->shown, frame);
    const Frame *before =
        renderer->whole && !renderer->shown->layers.count ? renderer->shown : NULL;
    block_retain(frame);
    block_release(renderer->before);
    renderer->before = renderer->shown;
    renderer->shown = frame;
    renderer->whole = false;
    if (!same_scene && frame->layers.count) {
        draw_layers(renderer, frame);
    } else if (!same_scene) {
        draw_scene(renderer, frame, before);
    }
    block_release(renderer->before);
    renderer->before = NULL;
    if (frame->marks.count && !same_marks) {
        draw_marks(renderer, frame);
    }
    renderer->whole = true;
    return frame->marks.count ? &renderer->marked : &renderer->scene;
}

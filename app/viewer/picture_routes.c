// The routes that look at the scene.
#include "app/viewer/describe.h"
#include "app/viewer/exchange.h"
#include "app/viewer/jpeg_file.h"
#include "render/png_file.h"

// By default a preview is no larger than this, so that it plays at speed.
#define DEFAULT_PIXELS (960.0 * 540)
// A drag goes on outside the picture.
#define MAX_OVERSHOOT 20

static Shot shot_of(const Exchange *exchange) {
    const Viewing *viewing = exchange->viewing;
    int wanted = exchange->width ? exchange->width : viewing->width;
    double width = viewing->settings.width, height = viewing->settings.height;
    double scale = wanted ? wanted / width
                   : option_text(viewing->command, "--size")
                       ? 1
                       : sqrt(DEFAULT_PIXELS / width / height);
    scale = lesser(scale, 1);
    return (Shot){.width = (int)greater(round(width * scale), 1),
                  .height = (int)greater(round(height * scale), 1),
                  .item_actors = &viewing->edition->item_actors};
}

void exchange_drop_frame(Exchange *exchange) {
    if (exchange->frame) {
        heap_free(&viewing_world(exchange->viewing)->handle.heap, exchange->frame);
        exchange->frame = NULL;
    }
}

static void capture(void *context) {
    Exchange *exchange = context;
    Viewing *viewing = exchange->viewing;
    Director *director = viewing_world(viewing)->director;
    Shot shot = shot_of(exchange);
    exchange->frame = director_capture(director, &shot);
    if (!lens_is_neutral(&viewing->lens)) {
        FrameCamera camera =
            lens_camera(&viewing->lens, &exchange->frame->camera, director_focus(director));
        shot.camera = &camera;
        exchange_drop_frame(exchange);
        exchange->frame = director_capture(director, &shot);
    }
}

void exchange_capture(Exchange *exchange) {
    do { // a failure moves the playhead back
        exchange_drop_frame(exchange);
        exchange_await(exchange, viewing_seek(exchange->viewing));
    } while (!viewing_run(exchange->viewing, capture, exchange));
}

Sight exchange_sight(Exchange *exchange) {
    double x = exchange_number(exchange, "x", -MAX_OVERSHOOT, MAX_OVERSHOOT);
    double y = exchange_number(exchange, "y", -MAX_OVERSHOOT, MAX_OVERSHOOT);
    return sight_through(exchange->frame, x, y);
}

static Renderer *open_renderer(Heap *heap, const Exchange *exchange) {
    tk_quality quality = exchange->viewing->edition->run->quality;
    return renderer_open(heap, &(RenderOptions){.width = exchange->frame->width,
                                                .height = exchange->frame->height,
                                                .samples_per_pixel = quality.samples_per_pixel,
                                                .threads = quality.threads});
}

static void draw_picture(void *context) {
    const Exchange *exchange = context;
    Heap *heap = &viewing_world(exchange->viewing)->handle.heap;
    Renderer *renderer = open_renderer(heap, exchange);
    png_encode(heap, renderer_draw(heap, renderer, exchange->frame),
               &exchange->viewing->edition->encoded);
    heap_free(heap, renderer);
}

void route_picture(Exchange *exchange) {
    exchange_place_playhead(exchange);
    if (request_argument(exchange->request, "quick") && !viewing_is_near(exchange->viewing)) {
        exchange_refuse(exchange, HTTP_CONFLICT, "the run would take a while to get there");
    }
    exchange->width =
        (int)exchange_number_or(exchange, "width", 1, RENDER_MAX_SIDE, RENDER_MAX_SIDE);
    exchange_capture(exchange);
    exchange_run(exchange, draw_picture, exchange);
    const Buffer *png = &exchange->viewing->edition->encoded;
    exchange->reply = (Reply){HTTP_OK, "image/png", png->items, .size = png->count};
}

static void draw_preview(void *context) {
    const Exchange *exchange = context;
    Edition *edition = exchange->viewing->edition;
    Heap *heap = &viewing_world(exchange->viewing)->handle.heap;
    jpeg_encode(heap, renderer_draw(heap, edition->renderer, exchange->frame), &edition->encoded);
}

const Cached *exchange_preview(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    const Cached *preview = cache_find(&viewing->cache, CACHED_PICTURE, viewing->playhead);
    if (preview) {
        return preview;
    }
    exchange_capture(exchange);
    Edition *edition = viewing->edition;
    if (!edition->renderer) { // it stays, as it draws again only what has changed
        edition->renderer = open_renderer(edition->command.heap, exchange);
    }
    exchange_run(exchange, draw_preview, exchange);
    return cache_add(&viewing->cache,
                     (Cached){CACHED_PICTURE, viewing->playhead, viewing->playhead,
                              edition->encoded.items, .size = edition->encoded.count});
}

void route_preview(Exchange *exchange) {
    exchange_place_playhead(exchange);
    const Cached *preview = exchange_preview(exchange);
    exchange->reply = (Reply){HTTP_OK, "image/jpeg", preview->bytes, .size = preview->size};
}

static double amount(Exchange *exchange, const char *name, double most) {
    return exchange_number_or(exchange, name, -most, most, 0);
}

typedef struct {
    Exchange *exchange;
    Steering steering;
} Turn;

static void steer(void *context) {
    const Turn *turn = context;
    Viewing *viewing = turn->exchange->viewing;
    Director *director = viewing_world(viewing)->director;
    Shot shot = shot_of(turn->exchange);
    turn->exchange->frame = director_capture(director, &shot);
    lens_steer(&viewing->lens, &turn->exchange->frame->camera, director_focus(director),
               turn->steering);
}

void route_camera(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    Turn turn = {exchange,
                 {amount(exchange, "yaw", 1e4), amount(exchange, "pitch", 1e4),
                  amount(exchange, "zoom", 100), amount(exchange, "right", 100),
                  amount(exchange, "up", 100)}};
    int width = (int)exchange_number_or(exchange, "width", 0, RENDER_MAX_SIDE, viewing->width);
    exchange_await(exchange, viewing_seek(viewing));
    if (width != viewing->width) {
        viewing->width = width;
        heap_free(viewing->edition->command.heap, viewing->edition->renderer);
        viewing->edition->renderer = NULL;
    }
    if (request_argument(exchange->request, "reset")) {
        viewing->lens = (Lens){0};
    }
    cache_forget(&viewing->cache, CACHED_PICTURE, -TICK_NEVER);
    exchange_run(exchange, steer, &turn);
}

typedef struct {
    Exchange *exchange;
    Actor *actor;
} Subject;

static void name_subject(void *context) {
    const Subject *subject = context;
    World *world = world_runtime(viewing_world(subject->exchange->viewing));
    subject->exchange->json = json_pack("{sI sb}", "actor", (json_int_t)subject->actor->serial,
                                        "movable", body_to_grab(world, subject->actor) != NULL);
}

void route_pick(Exchange *exchange) {
    const Viewing *viewing = exchange->viewing;
    exchange_capture(exchange);
    ptrdiff_t item = sight_first_item(exchange_sight(exchange), exchange->frame);
    Actor *actor = item < 0 ? NULL
                            : actor_find(world_runtime(viewing_world(viewing)),
                                         viewing->edition->item_actors.items[item]);
    if (actor) {
        exchange_run(exchange, name_subject, &(Subject){exchange, actor});
    } else {
        exchange->json = json_pack("{sn sb}", "actor", "movable", false);
    }
}

static void describe_subject(void *context) {
    const Subject *subject = context;
    Exchange *exchange = subject->exchange;
    name_subject(context);
    describe_actor(world_runtime(viewing_world(exchange->viewing)), subject->actor, exchange->frame,
                   exchange->json);
}

void route_actor(Exchange *exchange) {
    exchange_capture(exchange);
    exchange_run(exchange, describe_subject, &(Subject){exchange, exchange_actor(exchange)});
}

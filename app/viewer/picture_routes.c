// The routes that look at the scene.
#include "app/viewer/describe.h"
#include "app/viewer/exchange.h"
#include "app/viewer/jpeg_file.h"

#include <string.h>

// By default a preview is no larger than this, so that it plays at speed.
#define DEFAULT_PIXELS (960.0 * 540)
// A drag goes on outside the picture.
#define MAX_OVERSHOOT 20
// A picture is never wider than the film, so this only bounds the argument.
#define MAX_WIDTH 16384
#define MAX_ACTORS_LISTED 1000

tk_view *viewing_view(Viewing *viewing, int asked) {
    int wanted = asked ? asked : viewing->width;
    double width = viewing->settings.width, height = viewing->settings.height;
    double scale = wanted ? wanted / width
                   : option_text(viewing->command, "--size")
                       ? 1
                       : sqrt(DEFAULT_PIXELS / width / height);
    scale = lesser(scale, 1);
    viewing->view.width = (int)greater(round(width * scale), 1);
    viewing->view.height = (int)greater(round(height * scale), 1);
    if (viewing_world(viewing)) {
        tk_view_film_frame(viewing_world(viewing), viewing->film_frame);
    }
    return &viewing->view;
}

double exchange_coordinate(Exchange *exchange, const char *name) {
    return exchange_number(exchange, name, -MAX_OVERSHOOT, MAX_OVERSHOOT);
}

static tk_picture draw(Exchange *exchange, int width, tk_picture_format format) {
    Viewing *viewing = exchange->viewing;
    tk_picture picture;
    tk_status status = TK_OK;
    do { // a failure moves the playhead back
        exchange_await(exchange, viewing_seek(viewing));
        status = tk_view_draw(viewing_world(viewing), viewing_view(viewing, width),
                              viewing->script->run->quality, format, &picture);
    } while (!viewing_check(viewing, status));
    return picture;
}

void route_picture(Exchange *exchange) {
    exchange_place_playhead(exchange);
    if (request_argument(exchange->request, "quick") && !viewing_is_near(exchange->viewing)) {
        exchange_refuse(exchange, HTTP_CONFLICT, "the run would take a while to get there");
    }
    int width = (int)exchange_number_or(exchange, "width", 1, MAX_WIDTH, MAX_WIDTH);
    tk_picture png = draw(exchange, width, TK_PICTURE_PNG);
    exchange->reply = (Reply){HTTP_OK, "image/png", png.bytes, .size = png.size};
}

const Cached *exchange_preview(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    const Cached *preview = cache_find(&viewing->cache, CACHED_PICTURE, viewing_cache_key(viewing));
    if (preview) {
        return preview;
    }
    tk_picture picture = draw(exchange, 0, TK_PICTURE_RGB);
    jpeg_encode(viewing->heap, &picture, &viewing->scratch);
    return cache_add(&viewing->cache,
                     (Cached){CACHED_PICTURE, viewing_cache_key(viewing), viewing->playhead,
                              viewing->scratch.items, .size = viewing->scratch.count});
}

void route_preview(Exchange *exchange) {
    exchange_place_playhead(exchange);
    const Cached *preview = exchange_preview(exchange);
    exchange->reply = (Reply){HTTP_OK, "image/jpeg", preview->bytes, .size = preview->size};
}

static double amount(Exchange *exchange, const char *name, double most) {
    return exchange_number_or(exchange, name, -most, most, 0);
}

void route_camera(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    tk_view_change change = {.yaw = amount(exchange, "yaw", 1e4),
                             .pitch = amount(exchange, "pitch", 1e4),
                             .zoom = amount(exchange, "zoom", 100),
                             .right = amount(exchange, "right", 100),
                             .up = amount(exchange, "up", 100)};
    int width = (int)exchange_number_or(exchange, "width", 0, MAX_WIDTH, viewing->width);
    exchange_await(exchange, viewing_seek(viewing));
    viewing->width = width;
    if (request_argument(exchange->request, "reset")) {
        viewing->view = (tk_view){0};
    }
    cache_forget(&viewing->cache, CACHED_PICTURE, -TICK_NEVER);
    exchange_check(exchange,
                   tk_view_move(viewing_world(viewing), viewing_view(viewing, 0), change));
}

static tk_actor_info name_actor(Exchange *exchange, tk_actor actor) {
    tk_actor_info info;
    exchange_check(exchange, tk_inspect_actor(viewing_world(exchange->viewing), actor, &info));
    exchange->json =
        json_pack("{sI sb}", "actor", (json_int_t)info.serial, "movable", info.is_movable);
    return info;
}

void route_pick(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    double x = exchange_coordinate(exchange, "x"), y = exchange_coordinate(exchange, "y");
    tk_actor actor;
    do { // a failure moves the playhead back
        exchange_await(exchange, viewing_seek(viewing));
    } while (!viewing_check(
        viewing, tk_view_pick(viewing_world(viewing), viewing_view(viewing, 0), x, y, &actor)));
    if (actor.id) {
        name_actor(exchange, actor);
    } else {
        exchange->json = json_pack("{sn sb}", "actor", "movable", false);
    }
}

static tk_actor *living_actors(Exchange *exchange, size_t *count) {
    const tk_world *world = viewing_world(exchange->viewing);
    *count = tk_list_actors(world, NULL, 0);
    tk_actor *actors = HEAP_ARRAY(exchange->scratch, tk_actor, *count);
    tk_list_actors(world, actors, *count);
    return actors;
}

// Numbers change with an edit, while names stay. A name that several actors have finds none.
static tk_actor actor_named(Exchange *exchange, const char *name) {
    size_t count, namesakes = 0;
    const tk_actor *actors = living_actors(exchange, &count);
    tk_actor found = {0};
    for (size_t at = 0; at < count; at++) {
        tk_actor_info info;
        exchange_check(exchange,
                       tk_inspect_actor(viewing_world(exchange->viewing), actors[at], &info));
        if (info.name && !strcmp(info.name, name)) {
            found = actors[at];
            namesakes++;
        }
    }
    if (namesakes != 1) {
        exchange_refuse(exchange, HTTP_NOT_FOUND, "no single actor has that name at this time");
    }
    return found;
}

// The user's own actors, and one for each library machine that has a shape.
void route_actors(Exchange *exchange) {
    exchange_await(exchange, viewing_seek(exchange->viewing));
    tk_world *world = viewing_world(exchange->viewing);
    size_t count;
    const tk_actor *actors = living_actors(exchange, &count);
    bool *is_listed = HEAP_ARRAY(exchange->scratch, bool, tk_count(world, TK_COUNT_MACHINES));
    json_t *list = exchange->json = json_array();
    for (size_t at = 0; at < count && json_array_size(list) < MAX_ACTORS_LISTED; at++) {
        size_t machine;
        tk_actor whole;
        tk_actor_info info;
        exchange_check(exchange, tk_owner_of(world, actors[at], &machine, &whole));
        exchange_check(exchange, tk_inspect_actor(world, actors[at], &info));
        if (machine == TK_TOP_LEVEL
                ? info.file && strncmp(info.file, "<library>", strlen("<library>")) != 0
                : !is_listed[machine] && whole.id != actors[at].id) {
            exchange_check(exchange, tk_inspect_actor(world, whole, &info));
            json_array_append_new(list, json_integer((json_int_t)info.serial));
            if (machine != TK_TOP_LEVEL) {
                is_listed[machine] = true;
            }
        }
    }
}

void route_actor(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    tk_actor actor;
    tk_box box;
    size_t machine;
    const char *name = request_argument(exchange->request, "name");
    do { // a failure moves the playhead back
        exchange_await(exchange, viewing_seek(viewing));
        actor = name ? actor_named(exchange, name) : exchange_actor(exchange);
        tk_actor whole;
        exchange_check(exchange, tk_owner_of(viewing_world(viewing), actor, &machine, &whole));
        actor = request_argument(exchange->request, "whole") ? whole : actor;
    } while (!viewing_check(
        viewing, tk_view_box(viewing_world(viewing), viewing_view(viewing, 0), actor, &box)));
    tk_actor_info info = name_actor(exchange, actor);
    exchange_check(exchange,
                   describe_actor(viewing_world(viewing), actor, &info, &box, exchange->json));
    if (machine != TK_TOP_LEVEL) {
        json_object_set_new(exchange->json, "piece", describe_piece(viewing, machine));
    }
}

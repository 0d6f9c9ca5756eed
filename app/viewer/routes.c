// The table of routes, and those that only read.
#include "app/command/files.h"
#include "app/viewer/describe.h"
#include "app/viewer/exchange.h"
#include "runtime/base/embedded.h"

#include <stdlib.h>
#include <string.h>

extern const EmbeddedFile embedded_viewer[];

#define JSON_TYPE "application/json"
#define MAX_WHOLE 1e15
#define MAX_WAIT_SECONDS 10

void exchange_refuse(Exchange *exchange, HttpStatus status, const char *format, ...) {
    exchange->reply.status = status;
    va_list arguments;
    va_start(arguments, format);
    heap_fail_list(exchange->viewing->heap, format, arguments);
}

static _Noreturn void refuse_for_error(Exchange *exchange, const char *otherwise) {
    const char *error = viewing_error(exchange->viewing);
    exchange_refuse(exchange, HTTP_CONFLICT, "%s", error ? error : otherwise);
}

void exchange_await(Exchange *exchange, Seek seek) {
    if (seek == SEEK_PENDING) {
        exchange_refuse(exchange, HTTP_PENDING, "%.10g", tk_time(viewing_world(exchange->viewing)));
    }
    if (seek == SEEK_FAILED) {
        refuse_for_error(exchange, "the run fails at its start");
    }
}

void exchange_check(Exchange *exchange, tk_status status) {
    if (!viewing_check(exchange->viewing, status)) {
        refuse_for_error(exchange, "the run has failed");
    }
}

const char *exchange_text(Exchange *exchange, const char *name) {
    const char *text = request_argument(exchange->request, name);
    if (!text) {
        exchange_refuse(exchange, HTTP_BAD_REQUEST, "the argument '%s' is missing", name);
    }
    return text;
}

double exchange_number(Exchange *exchange, const char *name, double least, double most) {
    const char *text = exchange_text(exchange, name);
    char *end = NULL;
    double number = strtod(text, &end);
    if (end == text || *end || !(number >= least && number <= most)) {
        exchange_refuse(exchange, HTTP_BAD_REQUEST, "'%s' takes a number from %g to %g", name,
                        least, most);
    }
    return number;
}

double exchange_number_or(Exchange *exchange, const char *name, double least, double most,
                          double otherwise) {
    return request_argument(exchange->request, name) ? exchange_number(exchange, name, least, most)
                                                     : otherwise;
}

static Tick take_time(Exchange *exchange, const char *name) {
    return tick_from_seconds(exchange_number(exchange, name, -MAX_SECONDS, MAX_SECONDS));
}

tk_actor exchange_actor(Exchange *exchange) {
    uint64_t serial = (uint64_t)exchange_number(exchange, "actor", 0, MAX_WHOLE);
    tk_actor actor = tk_actor_with_serial(viewing_world(exchange->viewing), serial);
    if (!actor.id) {
        exchange_refuse(exchange, HTTP_NOT_FOUND, "the scene has no such actor at this time");
    }
    return actor;
}

void exchange_place_playhead(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    if (request_argument(exchange->request, "frame")) {
        int64_t frame = (int64_t)exchange_number(exchange, "frame", 0, MAX_WHOLE);
        viewing_go_to_frame(viewing, frame);
    } else if (request_argument(exchange->request, "time")) {
        viewing_set_playhead(viewing, take_time(exchange, "time"));
    }
}

// Puts the reply off, for up to `wait` seconds. The bookmark is the millisecond at which that ends.
static bool keeps_waiting(Exchange *exchange) {
    int64_t now = llround(1000 * viewing_clock(exchange->viewing));
    int64_t end = exchange->request->bookmark;
    if (!end) {
        end = now + llround(1000 * exchange_number_or(exchange, "wait", 0, MAX_WAIT_SECONDS, 0));
    }
    if (now < end) {
        exchange->reply = (Reply){HTTP_OK, JSON_TYPE, "", .bookmark = end};
    }
    return now < end;
}

static bool has_moved(const tk_view *view) {
    return view->yaw != 0 || view->pitch != 0 || view->zoom != 0 || view->pan.x != 0 ||
           view->pan.y != 0 || view->pan.z != 0;
}

static void route_state(Exchange *exchange) {
    const Viewing *viewing = exchange->viewing;
    bool is_known =
        exchange_number_or(exchange, "known", 0, MAX_WHOLE, 0) == (double)viewing->revision;
    if (is_known && keeps_waiting(exchange)) {
        return;
    }
    exchange->json = json_pack("{sI}", "revision", (json_int_t)viewing->revision);
    if (is_known) {
        return;
    }
    json_object_update_new(
        exchange->json,
        json_pack("{sb so sO sO? so?}", "own_camera", has_moved(&viewing->view), "script",
                  json_text(path_last_part(viewing->command->operands.items[0])), "messages",
                  viewing->messages, "run", viewing->outline, "playhead",
                  viewing->script ? json_real(tick_to_seconds(viewing->playhead)) : NULL));
    json_object_set_new(exchange->json, "load_messages",
                        json_integer((json_int_t)viewing->load_messages));
}

static const Cached *moment_after_action(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    int64_t number = (int64_t)exchange_number(exchange, "action", 1, MAX_WHOLE);
    Seek seek = viewing_seek_action(viewing, number);
    if (seek == SEEK_FAILED) {
        exchange_refuse(exchange, HTTP_NOT_FOUND, "the run has no further action");
    }
    exchange_await(exchange, seek);
    const Cached *moment = cache_find(&viewing->cache, CACHED_ACTION, number);
    viewing_set_playhead(viewing, moment->time);
    return moment;
}

const Cached *exchange_moment(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    const Cached *moment = cache_find(&viewing->cache, CACHED_MOMENT, viewing_cache_key(viewing));
    if (moment) {
        return moment;
    }
    exchange_await(exchange, viewing_seek(viewing));
    return describe_moment(viewing, CACHED_MOMENT, viewing_cache_key(viewing));
}

static void route_moment(Exchange *exchange) {
    exchange_place_playhead(exchange);
    const Cached *moment = request_argument(exchange->request, "action")
                               ? moment_after_action(exchange)
                               : exchange_moment(exchange);
    exchange->reply = (Reply){HTTP_OK, JSON_TYPE, moment->bytes, .size = moment->size};
}

static void route_timeline(Exchange *exchange) {
    Tick from = take_time(exchange, "from"), to = take_time(exchange, "to");
    exchange->json = describe_timeline(exchange->viewing, from, tick_max(from, to));
}

static void route_events(Exchange *exchange) {
    const Buffer *text = &exchange->viewing->scratch;
    viewing_write_recording(exchange->viewing);
    if (!option_text(exchange->viewing->command, "--record")) {
        exchange->viewing->recording.is_unsaved = false;
    }
    exchange->reply = reply_of_text(HTTP_OK, text->items);
}

static void route_quit(Exchange *exchange) {
    exchange->quits = true;
}

typedef struct {
    const char *name;
    void (*serve)(Exchange *exchange);
    bool is_post, works_without_world;
} HttpRoute;

static const HttpRoute routes[] = {
    {"state", route_state, .works_without_world = true},
    {"moment", .serve = route_moment},
    {"picture", .serve = route_picture},
    {"preview", .serve = route_preview},
    {"play", .serve = route_play},
    {"timeline", .serve = route_timeline},
    {"pick", .serve = route_pick},
    {"actor", .serve = route_actor},
    {"actors", .serve = route_actors},
    {"events", .serve = route_events},
    {"camera", route_camera, .is_post = true},
    {"raise", route_raise, .is_post = true},
    {"gesture", route_gesture, .is_post = true},
    {"param", route_parameter, .is_post = true, .works_without_world = true},
    {"forget", route_forget, .is_post = true},
    {"recording", .serve = route_recording},
    {"pause", route_pause, .is_post = true},
    {"cut", route_cut, .is_post = true},
    {"undo", route_undo, .is_post = true},
    {"redo", route_redo, .is_post = true},
    {"quit", route_quit, .is_post = true, .works_without_world = true},
};

static void serve_page(Exchange *exchange) {
    static const char *const types[][2] = {{"html", "text/html; charset=utf-8"},
                                           {"css", "text/css; charset=utf-8"},
                                           {"js", "text/javascript; charset=utf-8"},
                                           {"svg", "image/svg+xml"}};
    const char *name = *exchange->request->route ? exchange->request->route : "index.html";
    for (const EmbeddedFile *file = embedded_viewer; file->name; file++) {
        for (size_t at = 0; at < COUNT_OF(types) && !strcmp(file->name, name); at++) {
            if (!strcmp(path_extension(name), types[at][0])) {
                exchange->reply = (Reply){HTTP_OK, types[at][1], file->bytes, .size = file->size};
                return;
            }
        }
    }
    exchange_refuse(exchange, HTTP_NOT_FOUND, "there is no such route");
}

static void dispatch(void *context) {
    Exchange *exchange = context;
    exchange->scratch = heap_scratch(exchange->viewing->heap);
    for (const HttpRoute *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (strcmp(route->name, exchange->request->route) != 0) {
            continue;
        }
        if (route->is_post != exchange->request->is_post) {
            exchange_refuse(exchange, HTTP_WRONG_METHOD, "%s takes %s", route->name,
                            route->is_post ? "POST" : "GET");
        }
        if (!route->works_without_world && !viewing_world(exchange->viewing)) {
            refuse_for_error(exchange, "the script has not opened");
        }
        route->serve(exchange);
        if (!exchange->reply.type) {
            Buffer *text = &exchange->viewing->scratch;
            json_write(exchange->viewing->heap, text,
                       exchange->json ? json_incref(exchange->json) : json_object());
            exchange->reply = (Reply){HTTP_OK, JSON_TYPE, text->items, .size = text->count};
        }
        return;
    }
    serve_page(exchange);
}

bool exchange_answer(Exchange *exchange) {
    Heap *heap = exchange->viewing->heap;
    exchange->reply = (Reply){.status = HTTP_FAULT};
    if (!heap_try(heap, dispatch, exchange)) {
        exchange->reply = reply_of_text(exchange->reply.status, heap->error.message);
    }
    json_decref(exchange->json);
    heap_free(heap, exchange->scratch);
    return exchange->reply.status != HTTP_FAULT;
}

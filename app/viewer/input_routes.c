// The routes through which the animator changes the run.
#include "app/viewer/describe.h"
#include "app/viewer/exchange.h"
#include "runtime/builtins/input/controls.h"

#include <string.h>

// Points are whole numbers of this part of a metre, which an event file holds exactly.
#define STEPS_A_METRE 1e5
// A camera that looks down more steeply than this drags things over the ground, and not upright.
#define STEEP_VIEW 0.8

static void need_time_left(Exchange *exchange) {
    if (viewing_cue_time(exchange->viewing) == TICK_NEVER) {
        exchange_refuse(exchange, HTTP_CONFLICT, "the run is at its end");
    }
}

static void tell_cue_time(Exchange *exchange) {
    exchange->json =
        json_pack("{sf}", "time", tick_to_seconds(viewing_cue_time(exchange->viewing)));
}

void route_raise(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    const char *name = exchange_text(exchange, "event");
    exchange_await(exchange, viewing_seek(viewing));
    const Simulation *simulation = viewing_world(viewing)->simulation;
    ARRAY_EACH (const Event, event, simulation->events) {
        if (!strcmp(event->name, name)) {
            need_time_left(exchange);
            tell_cue_time(exchange);
            viewing_cue(viewing, (Cue){.event = name});
            return;
        }
    }
    Error error;
    describe_unknown_event(&error, simulation, name);
    exchange_refuse(exchange, HTTP_NOT_FOUND, "%s", error.message);
}

// Turns one request into gestures.
typedef struct {
    Viewing *viewing;
    World *world;
    Heap *heap;
    GestureKind kind;
    Sight sight;
    Vec3 facing; // towards the camera
    Actor *actor;
    ARRAY(Gesture) gestures;
} Mime;

static double recordable(double coordinate) {
    double kept = clamp(coordinate, -MAX_GESTURE_REACH, MAX_GESTURE_REACH);
    return round(kept * STEPS_A_METRE) / STEPS_A_METRE + 0;
}

static void add_gesture(Mime *mime, GestureKind kind, Actor *actor, Vec3 point) {
    Gesture gesture =
        actor ? gesture_on(mime->heap, mime->world, kind, actor) : (Gesture){.kind = kind};
    gesture.point = vec3(recordable(point.x), recordable(point.y), recordable(point.z));
    ARRAY_PUSH(mime->heap, mime->gestures, gesture);
}

static void mime_pointers(Mime *mime) {
    World *world = mime->world;
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        if (!kind_is_pointer(actor_kind(actor)) || !actor_in_scene(world, actor)) {
            continue;
        }
        Vec3 normal = value_is_none(actor_value(world, actor, "normal"))
                          ? mime->facing
                          : actor_vec(world, actor, "normal");
        Vec3 point;
        if (sight_meets_plane(mime->sight, actor_to_world(world, actor).origin, normal, &point)) {
            add_gesture(mime, GESTURE_POINT, actor, point);
        }
        if (mime->kind != GESTURE_POINT) {
            add_gesture(mime, mime->kind, actor, vec3(0, 0, 0));
        }
    }
}

static void mime_grab(Mime *mime) {
    Viewing *viewing = mime->viewing;
    Actor *body = body_to_grab(mime->world, mime->actor);
    if (!body) {
        return;
    }
    Vec3 facing = mime->facing, point;
    viewing->drag_plane = actor_to_world(mime->world, body).origin;
    viewing->drag_normal =
        fabs(facing.y) > STEEP_VIEW ? vec3(0, 1, 0) : vec3(facing.x, 0, facing.z);
    if (sight_meets_plane(mime->sight, viewing->drag_plane, viewing->drag_normal, &point)) {
        // It may have moved on since it was picked.
        Bounds bounds = bounds_with_point(actor_bounds(mime->world, body), viewing->drag_plane);
        add_gesture(mime, GESTURE_GRAB, body,
                    vec3(clamp(point.x, bounds.min.x, bounds.max.x),
                         clamp(point.y, bounds.min.y, bounds.max.y),
                         clamp(point.z, bounds.min.z, bounds.max.z)));
    }
}

static void work_out_gestures(void *context) {
    Mime *mime = context;
    const Viewing *viewing = mime->viewing;
    Vec3 point = {0};
    if (mime->kind < GESTURE_GRAB) {
        mime_pointers(mime);
    } else if (mime->kind == GESTURE_GRAB) {
        mime_grab(mime);
    } else if (mime->kind == GESTURE_DROP ||
               sight_meets_plane(mime->sight, viewing->drag_plane, viewing->drag_normal, &point)) {
        add_gesture(mime, mime->kind, NULL, point);
    }
}

static GestureKind take_kind(Exchange *exchange) {
    const char *word = exchange_text(exchange, "kind");
    for (GestureKind kind = 0; kind < GESTURE_KINDS; kind++) {
        if (!strcmp(gesture_forms[kind].word + 1, word)) {
            return kind;
        }
    }
    exchange_refuse(exchange, HTTP_BAD_REQUEST,
                    "'kind' is point, press, release, grab, drag or drop");
}

void route_gesture(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    Mime mime = {.viewing = viewing, .kind = take_kind(exchange)};
    if (mime.kind > GESTURE_GRAB && !viewing->is_dragging) {
        exchange_refuse(exchange, HTTP_CONFLICT, "nothing has been grabbed");
    }
    exchange_capture(exchange);
    viewing->is_dragging &= mime.kind != GESTURE_DROP;
    need_time_left(exchange);
    // Merely moving the pointer over a recording must not wipe it.
    if (mime.kind == GESTURE_POINT && take_goes_past(&viewing->take, viewing_cue_time(viewing))) {
        return;
    }
    mime.world = world_runtime(viewing_world(viewing));
    mime.facing = exchange->frame->camera.to_world.z;
    mime.sight = mime.kind == GESTURE_DROP ? (Sight){0} : exchange_sight(exchange);
    mime.actor = mime.kind == GESTURE_GRAB ? exchange_actor(exchange) : NULL;
    mime.heap = exchange->scratch;
    exchange_run(exchange, work_out_gestures, &mime);
    if (mime.kind == GESTURE_GRAB && !mime.gestures.count) {
        exchange_refuse(exchange, HTTP_CONFLICT, "only a PARTICLE or a RIGID body can be grabbed");
    }
    viewing->is_dragging |= mime.kind == GESTURE_GRAB;
    tell_cue_time(exchange);
    exchange_drop_frame(exchange);
    ARRAY_EACH (const Gesture, gesture, mime.gestures) {
        exchange_await(exchange, viewing_seek(viewing));
        viewing_cue(viewing, (Cue){.gesture = *gesture});
    }
}

void route_parameter(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    const char *name = exchange_text(exchange, "name");
    const char *value = request_argument(exchange->request, "value");
    if (!viewing->edition || !parameter_named(viewing->edition->run->program->compiled, name)) {
        exchange_refuse(exchange, HTTP_NOT_FOUND, "the script has no PARAM '%.200s'", name);
    }
    if (value && strpbrk(value, "\r\n")) {
        exchange_refuse(exchange, HTTP_BAD_REQUEST, "a value must stand on one line");
    }
    const char *old = take_parameter(&viewing->take, name);
    old = old ? heap_format(exchange->scratch, "%s", old) : NULL;
    take_set_parameter(&viewing->take, name, value);
    if (viewing_reload(viewing) != TK_OK && value) {
        const char *error = viewing_error(viewing);
        error = heap_format(exchange->scratch, "%s", error ? error : "the script does not open");
        take_set_parameter(&viewing->take, name, old);
        viewing_reload(viewing);
        exchange_refuse(exchange, HTTP_BAD_REQUEST, "%s", error);
    }
}

void route_forget(Exchange *exchange) {
    Viewing *viewing = exchange->viewing;
    take_cut_after(&viewing->take, -TICK_NEVER);
    viewing->is_dragging = false;
    cache_forget(&viewing->cache, CACHED_ALL, -TICK_NEVER);
    chronicle_clear(&viewing->chronicle, viewing->settings.start);
    viewing_forget_failure(viewing);
    viewing_rewind(viewing);
}

// Going along a path at even speed.
#include "runtime/builtins/motion/ease.h"
#include "runtime/builtins/shapes/parameters.h"
#include "runtime/geometry/path.h"
#include "runtime/scene/motion.h"

#include <string.h>

enum { FUEL_A_SPAN = 30, KEPT_PATHS = 64 };

typedef struct {
    Value points;
    bool smooth, closed;
    CurvePath *path;
} KeptPath;

// Live attributes ask for places on the same few paths in every frame, and measuring a path costs
// far more than finding a place on it. The one that was used last comes first.
typedef struct {
    KeptPath items[KEPT_PATHS];
    size_t count;
} KeptPaths;

static void mark_points(World *world, void *state) {
    const KeptPaths *kept = state;
    ARRAY_EACH (const KeptPath, each, *kept) {
        store_mark(world, &each->points, 1);
    }
}

static const Module paths_module = {.state_size = sizeof(KeptPaths), .mark = mark_points};

static CurvePath *measure_path(World *world, const KeptPath *wanted) {
    Points points = points_from(world->heap, list_of(world, wanted->points));
    CurvePath *path = path_new(world->heap, points, wanted->closed, wanted->smooth);
    heap_free(world->heap, (void *)points.items);
    world->fuel -= FUEL_A_SPAN * (int64_t)path->span_count;
    return path;
}

// Takes the two parameters that come last in each function here. The path lasts until the next
// call.
static const CurvePath *take_path(Call *call, Value points) {
    World *world = call->world;
    KeptPaths *kept = world_module(world, &paths_module);
    KeptPath wanted = {.points = points, .smooth = take_bool(call)};
    wanted.closed = take_bool(call);
    size_t at = 0;
    while (at < kept->count &&
           (kept->items[at].points.bits != points.bits || kept->items[at].smooth != wanted.smooth ||
            kept->items[at].closed != wanted.closed)) {
        at++;
    }
    wanted.path = at < kept->count ? kept->items[at].path : measure_path(world, &wanted);
    if (at == KEPT_PATHS) {
        heap_free(world->heap, kept->items[--at].path);
    }
    // A shared list is copied before any change, so its handle stands for its content.
    value_share(world, points);
    kept->count += at == kept->count;
    memmove(kept->items + 1, kept->items, at * sizeof wanted);
    kept->items[0] = wanted;
    world->fuel -= FUEL_A_SPAN;
    return wanted.path;
}

static Bearing take_bearing(Call *call) {
    Vec3 forward = take_vec(call);
    if (vec3_length(forward) == 0) {
        world_fail(call->world, "'forward' must have a direction");
    }
    return (Bearing){vec3_unit(forward), take_bool(call)};
}

static void along(Call *call) {
    Value points = take_value(call);
    double share = take_number(call);
    give_vec(call, path_place(take_path(call, points), share).position);
}

static void rotation_along(Call *call) {
    Value points = take_value(call);
    double share = take_number(call);
    Bearing bearing = take_bearing(call);
    give_vec(call, path_rotation(take_path(call, points), share, bearing));
}

static void path_length(Call *call) {
    give_number(call, take_path(call, take_value(call))->length);
}

// A motion's data: this, and then the CurvePath.
typedef struct {
    double duration;
    Ease *ease;
    Bearing bearing;
} Journey;

static void journey_curve(World *world, const Motion *motion, double seconds, Value *out) {
    (void)world;
    const Journey *journey = motion->data;
    const CurvePath *path = (const CurvePath *)(journey + 1);
    double share =
        journey->ease(journey->duration > 0 ? clamp(seconds / journey->duration, 0, 1) : 1);
    slots_set_vec(out, motion->attribute == ATTRIBUTE_POSITION
                           ? path_place(path, share).position
                           : path_rotation(path, share, journey->bearing));
}

static size_t path_bytes(const CurvePath *path) {
    return sizeof *path + path->span_count * sizeof(Span);
}

static void begin_journey(World *world, Task *task, Actor *actor, AttributeId attribute,
                          const Journey *journey, const CurvePath *path) {
    size_t path_size = path_bytes(path);
    Journey *data = motion_begin(world, task, actor, attribute, ALL_COMPONENTS,
                                 duration_from_seconds(world, journey->duration), journey_curve,
                                 sizeof *journey + path_size)
                        ->data;
    *data = *journey;
    memcpy(data + 1, path, path_size);
}

static void travel(Call *call) {
    World *world = call->world;
    Actor *actor = take_actor(call);
    Value points = take_value(call);
    Value over = take_value(call);
    Value speed = take_value(call);
    if (value_is_none(over) == value_is_none(speed)) {
        world_fail(world, "travel takes either 'over' or 'speed'");
    }
    if (!value_is_none(speed) && speed.number <= 0) {
        world_fail(world, "'speed' must be above 0, and is %g", speed.number);
    }
    Journey journey = {.ease = ease_named(world, take_text(call))};
    bool faces = take_bool(call);
    journey.bearing = take_bearing(call);
    const CurvePath *kept = take_path(call, points);
    // A copy, since beginning a motion reads the attribute, whose formula may ask for other paths.
    CurvePath *path = heap_copy(world->heap, kept, 1, path_bytes(kept));
    Tick duration = duration_from_seconds(world, value_is_none(over) ? path->length / speed.number
                                                                     : over.number);
    journey.duration = tick_to_seconds(duration);
    Task *task = task_wait(world, duration);
    begin_journey(world, task, actor, ATTRIBUTE_POSITION, &journey, path);
    if (faces) {
        begin_journey(world, task, actor, ATTRIBUTE_ROTATION, &journey, path);
    }
    heap_free(world->heap, path);
}

#define BEARING "vec forward = (0, 0, -1), bool upright = TRUE, "
#define PATH_FORM "bool smooth = TRUE, bool closed = FALSE)"

static const Builtin entries[] = {
    {"travel(actor actor, vec[] points, number over = NONE, number speed = NONE, "
     "text ease = \"linear\", bool face = TRUE, " BEARING PATH_FORM,
     "Takes the actor through the points at even speed, facing the way it goes.", .call = travel,
     .effects = EFFECT_WAITS | EFFECT_CHANGES, TRIED, DELAY(2)},
    {"vec along(vec[] points, number share, " PATH_FORM,
     "The point at a share of the length of the path through the points.", .call = along, TRIED},
    {"vec rotation_along(vec[] points, number share, " BEARING PATH_FORM,
     "The rotation that faces along the path there.", .call = rotation_along, TRIED},
    {"number path_length(vec[] points, " PATH_FORM, "The length of the path through the points.",
     .call = path_length, TRIED, RANGE(0, VAST)},
};
const BuiltinTable travel_builtins = {"Paths", entries, COUNT_OF(entries), &paths_module};

// Going along a path at even speed.
#include "runtime/motion/ease.h"
#include "runtime/motion/motion.h"
#include "runtime/shapes/bind/parameters.h"
#include "runtime/shapes/path.h"

#include <string.h>

enum { FUEL_A_SPAN = 30 };

// The two parameters that come last in each function here.
static Path *take_path(Call *call, const List *list) {
    Heap *heap = call->world->heap;
    bool smooth = take_bool(call);
    Points points = points_from(heap, list);
    Path *path = path_new(heap, points, take_bool(call), smooth);
    heap_free(heap, (void *)points.items);
    call->world->fuel -= FUEL_A_SPAN * (int64_t)path->span_count;
    return path;
}

typedef struct {
    Vec3 forward; // the actor's own axis that points along the path
    bool upright;
} Bearing;

static Bearing take_bearing(Call *call) {
    Vec3 forward = take_vec(call);
    if (vec3_length(forward) == 0) {
        world_fail(call->world, "'forward' must have a direction");
    }
    return (Bearing){vec3_unit(forward), take_bool(call)};
}

static Quat frame_rotation(Vec3 across, Vec3 heading) {
    return affine_rotation(&(Affine){across, vec3_cross(heading, across), heading, {0, 0, 0}});
}

// An upright traveller that goes straight up or down keeps the way it faced before.
static Vec3 rotation_on(const Path *path, double share, Bearing bearing) {
    Vec3 heading = path_place(path, share).heading;
    bool is_level = bearing.upright && fabs(heading.y) < 1 - 1e-12;
    Quat on_path =
        frame_rotation(is_level ? level_across(heading) : path_across(path, share), heading);
    Quat own = frame_rotation(level_across(bearing.forward), bearing.forward);
    Vec3 angles = quat_to_degrees(quat_mul(on_path, quat_inverse(own)));
    // Of the two ways to write a rotation, the one that shows a turn about y as just that.
    if (fabs(angles.x) + fabs(angles.z) > 180) {
        angles = vec3(remainder(angles.x + 180, 360), remainder(180 - angles.y, 360),
                      remainder(angles.z + 180, 360));
    }
    return vec3_add(angles, vec3(0, 0, 0)); // no -0
}

static void along(Call *call) {
    const List *points = take_list(call);
    double share = take_number(call);
    Path *path = take_path(call, points);
    Vec3 position = path_place(path, share).position;
    heap_free(call->world->heap, path);
    give_vec(call, position);
}

static void rotation_along(Call *call) {
    const List *points = take_list(call);
    double share = take_number(call);
    Bearing bearing = take_bearing(call);
    Path *path = take_path(call, points);
    Vec3 rotation = rotation_on(path, share, bearing);
    heap_free(call->world->heap, path);
    give_vec(call, rotation);
}

static void path_length(Call *call) {
    Path *path = take_path(call, take_list(call));
    give_number(call, path->length);
    heap_free(call->world->heap, path);
}

// A motion's data: this, and then the Path.
typedef struct {
    double duration;
    Ease *ease;
    Bearing bearing;
} Journey;

static void journey_curve(World *world, const Motion *motion, double seconds, Value *out) {
    (void)world;
    const Journey *journey = motion->data;
    const Path *path = (const Path *)(journey + 1);
    double share =
        journey->ease(journey->duration > 0 ? clamp(seconds / journey->duration, 0, 1) : 1);
    slots_set_vec(out, motion->attribute == ATTRIBUTE_POSITION
                           ? path_place(path, share).position
                           : rotation_on(path, share, journey->bearing));
}

static void begin_journey(World *world, Task *task, Actor *actor, AttributeId attribute,
                          const Journey *journey, const Path *path) {
    size_t path_size = sizeof *path + path->span_count * sizeof(Span);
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
    const List *points = take_list(call);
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
    Path *path = take_path(call, points);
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
     .effects = EFFECT_WAITS | EFFECT_CHANGES},
    {"vec along(vec[] points, number share, " PATH_FORM,
     "The point at a share of the length of the path through the points.", .call = along},
    {"vec rotation_along(vec[] points, number share, " BEARING PATH_FORM,
     "The rotation that faces along the path there.", .call = rotation_along},
    {"number path_length(vec[] points, " PATH_FORM, "The length of the path through the points.",
     .call = path_length},
};
const BuiltinTable travel_builtins = {"Paths", entries, COUNT_OF(entries), NULL};

// Constraints correct where an actor stands, after keyframes, joints and simulation and in the
// script's order.
#include "runtime/builtins/physics/constraints.h"
#include "runtime/builtins/motion/jointed.h"
#include "runtime/builtins/physics/reading.h"
#include "runtime/vm/builtin.h"

// All that a correction depends on. Places are in the world.
typedef struct {
    Affine place;
    Vec3 first, second;
    double amount, option, weight;
} ConstraintReading;

typedef struct {
    Kind kind;
    void (*read)(World *world, Actor *actor, Actor *subject, ConstraintReading *reading);
    Affine (*correct)(const ConstraintReading *reading);
} ConstraintKind;

typedef struct {
    Actor *actor;              // its data is the handle of its subject
    ConstraintReading reading; // of the last run
    Affine result;
} Constraint;

typedef ARRAY(Constraint) Constraints;
// Those on each actor, by its slot.
typedef ARRAY(Constraints) Subjects;

static const Module constraints_module;

// NULL for an actor that has none.
static Constraints *constraints_on(const Subjects *subjects, const Actor *actor) {
    size_t slot = actor_slot(actor);
    return slot < subjects->count && subjects->items[slot].count ? &subjects->items[slot] : NULL;
}

static void constraint_appear(World *world, Actor *actor) {
    if (!actor_in_scene(world, actor)) {
        return;
    }
    Subjects *subjects = world_module(world, &constraints_module);
    Actor *subject = actor_of(world, actor_value(world, actor, "subject"));
    while (subjects->count <= actor_slot(subject)) {
        ARRAY_PUSH(world->heap, *subjects, (Constraints){0});
    }
    actor->data = heap_copy(world->heap, &subject->handle, 1, sizeof(Value));
    ARRAY_PUSH(world->heap, subjects->items[actor_slot(subject)], (Constraint){.actor = actor});
    signal_notify(&subject->changed);
    world->epoch++;
}

static void actor_removed(World *world, void *subjects, Actor *actor) {
    Constraints *constraints = constraints_on(subjects, actor);
    if (constraints) {
        constraints->count = 0;
    }
    bool constrains =
        actor->data && actor_kind(actor) && actor_kind(actor)->appear == constraint_appear;
    Actor *subject = constrains ? actor_find(world, *(const Value *)actor->data) : NULL;
    constraints = subject ? constraints_on(subjects, subject) : NULL;
    if (!constraints) {
        return;
    }
    size_t kept = 0;
    ARRAY_EACH (const Constraint, constraint, *constraints) {
        if (constraint->actor != actor) {
            constraints->items[kept++] = *constraint;
        }
    }
    constraints->count = kept;
    signal_notify(&subject->changed);
}

bool any_constraints(World *world) {
    return world_module(world, &constraints_module) != NULL;
}

bool actor_is_constrained(World *world, const Actor *actor) {
    return constraints_on(world_module(world, &constraints_module), actor) != NULL;
}

static bool same_reading(const ConstraintReading *a, const ConstraintReading *b) {
    return vec3_same(a->place.x, b->place.x) && vec3_same(a->place.y, b->place.y) &&
           vec3_same(a->place.z, b->place.z) && vec3_same(a->place.origin, b->place.origin) &&
           vec3_same(a->first, b->first) && vec3_same(a->second, b->second) &&
           a->amount == b->amount && a->option == b->option && a->weight == b->weight;
}

static void adjust_local(World *world, void *state, Actor *actor, Affine *local) {
    const Constraints *constraints = constraints_on(state, actor);
    if (!constraints) {
        return;
    }
    ARRAY_EACH (Constraint, constraint, *constraints) {
        const ConstraintKind *kind = (const ConstraintKind *)actor_kind(constraint->actor);
        Affine outer = actor_parent_to_world(world, actor);
        ConstraintReading reading = {
            .place = affine_mul(&outer, local),
            .weight = clamp(actor_number(world, constraint->actor, "weight"), 0, 1)};
        if (reading.weight == 0) {
            continue;
        }
        kind->read(world, constraint->actor, actor, &reading);
        if (!same_reading(&reading, &constraint->reading)) {
            constraint->reading = reading;
            constraint->result = kind->correct(&reading);
        }
        Affine inverse = actor_invert(world, actor, &outer);
        *local = affine_mul(&inverse, &constraint->result);
    }
}

static Affine moved_to(const ConstraintReading *reading, Vec3 goal) {
    Affine place = reading->place;
    place.origin = vec3_lerp(place.origin, goal, reading->weight);
    return place;
}

// Turns the place about its origin, so that one of its own directions points along `way`.
static Affine turned(Affine place, Vec3 own, Vec3 way, double weight) {
    Vec3 present = affine_direction(&place, own);
    if (vec3_is_zero(present) || vec3_is_zero(way)) {
        return place;
    }
    Quat turn = quat_slerp(QUAT_IDENTITY, quat_between(vec3_unit(present), vec3_unit(way)), weight);
    return (Affine){quat_rotate(turn, place.x), quat_rotate(turn, place.y),
                    quat_rotate(turn, place.z), place.origin};
}

static void read_link(World *world, Actor *actor, Actor *subject, ConstraintReading *reading) {
    const Mesh *mesh = actor_mesh(world, subject);
    reading->first = actor_vec(world, actor, "from");
    reading->second = actor_vec(world, actor, "to");
    reading->amount = mesh && mesh->triangle_count ? mesh->bounds.max.y - mesh->bounds.min.y : 1;
    reading->option = actor_number(world, actor, "keep_volume");
}

static Affine correct_link(const ConstraintReading *reading) {
    Vec3 way = vec3_sub(reading->second, reading->first);
    Affine place = turned(moved_to(reading, vec3_lerp(reading->first, reading->second, 0.5)),
                          vec3(0, 1, 0), way, reading->weight);
    double length = reading->amount * vec3_length(place.y);
    double stretch =
        length > 0 ? lerp(1, greater(vec3_length(way) / length, 1e-6), reading->weight) : 1;
    double girth = reading->option != 0 ? 1 / sqrt(stretch) : 1;
    return (Affine){vec3_scale(place.x, girth), vec3_scale(place.y, stretch),
                    vec3_scale(place.z, girth), place.origin};
}

static void read_aim(World *world, Actor *actor, Actor *subject, ConstraintReading *reading) {
    (void)subject;
    reading->first = actor_vec(world, actor, "at");
    reading->second = actor_vec(world, actor, "axis");
}

static Affine correct_aim(const ConstraintReading *reading) {
    return turned(reading->place, reading->second, vec3_sub(reading->first, reading->place.origin),
                  reading->weight);
}

static void read_apart(World *world, Actor *actor, Actor *subject, ConstraintReading *reading) {
    (void)subject;
    reading->first = actor_vec(world, actor, "from");
    reading->amount = number_within(world, actor, "distance", 0, 1e30);
    reading->option = INFINITY;
}

static void read_near(World *world, Actor *actor, Actor *subject, ConstraintReading *reading) {
    (void)subject;
    reading->first = actor_vec(world, actor, "to");
    reading->option = number_within(world, actor, "distance", 0, 1e30);
}

// The distance from `first` stays between `amount` and `option`.
static Affine correct_distance(const ConstraintReading *reading) {
    Vec3 offset = vec3_sub(reading->place.origin, reading->first);
    double distance = vec3_length(offset),
           wanted = clamp(distance, reading->amount, reading->option);
    Vec3 way = distance > 0 ? vec3_unit(offset) : vec3(0, 1, 0);
    return moved_to(reading, vec3_add_scaled(reading->place.origin, way, wanted - distance));
}

static void read_inside(World *world, Actor *actor, Actor *subject, ConstraintReading *reading) {
    (void)subject;
    Bounds box = bounds_of_path(actor_vec(world, actor, "low"), actor_vec(world, actor, "high"), 0);
    reading->first = box.min;
    reading->second = box.max;
}

static Affine correct_inside(const ConstraintReading *reading) {
    Vec3 p = reading->place.origin, low = reading->first, high = reading->second;
    return moved_to(reading, vec3(clamp(p.x, low.x, high.x), clamp(p.y, low.y, high.y),
                                  clamp(p.z, low.z, high.z)));
}

static const Module constraints_module = {
    .state_size = sizeof(Subjects), .actor_removed = actor_removed, .adjust_local = adjust_local};

static const ConstraintKind link_kind = {{.appear = constraint_appear}, read_link, correct_link};
static const ConstraintKind aim_kind = {{.appear = constraint_appear}, read_aim, correct_aim};
static const ConstraintKind apart_kind = {
    {.appear = constraint_appear}, read_apart, correct_distance};
static const ConstraintKind near_kind = {
    {.appear = constraint_appear}, read_near, correct_distance};
static const ConstraintKind inside_kind = {
    {.appear = constraint_appear}, read_inside, correct_inside};

static const Builtin entries[] = {
    {"LINK(actor subject, point from, point to, bool keep_volume = FALSE, number weight = 1)",
     "Lays an actor's axis between two points, and stretches it to reach.",
     .kind = &link_kind.kind},
    {"AIM(actor subject, point at, vec axis = (0, 1, 0), number weight = 1)",
     "Turns one of an actor's own axes to a point, the shortest way.", .kind = &aim_kind.kind},
    {"KEEP_APART(actor subject, point from, number distance = 1, number weight = 1)",
     "Keeps an actor at least that far from a point.", .kind = &apart_kind.kind},
    {"KEEP_NEAR(actor subject, point to, number distance = 1, number weight = 1)",
     "Keeps an actor at most that far from a point.", .kind = &near_kind.kind},
    {"KEEP_INSIDE(actor subject, point low, point high, number weight = 1)",
     "Keeps an actor's origin in the box between two corners.", .kind = &inside_kind.kind},
};
const BuiltinTable constraint_builtins = {"Constraints", entries, COUNT_OF(entries),
                                          &constraints_module};

// CLOTH, STRAND and PIN.
#include "runtime/physics/cloth.h"
#include "runtime/builtins/motion/jointed.h"
#include "runtime/builtins/physics/followers.h"
#include "runtime/builtins/physics/forces.h"
#include "runtime/builtins/physics/reading.h"
#include "runtime/builtins/physics/tube.h"
#include "runtime/builtins/shapes/parameters.h"
#include "runtime/geometry/builder.h"

#include <string.h>

// A strand holds a body as a spring would that rings at this many radians in a step.
#define TETHER_RATE 0.5

typedef struct {
    Heap storage;
    Cloth cloth;
    Phase *preview;
    ARRAY(Value) pins;    // the PIN actors that have taken hold of it
    double width, height; // a strand's length is its width
} Weave;

// Where a PIN has taken hold.
typedef struct {
    uint32_t vertex;
    Vec3 offset;
} Grip;

static const Controller cloth_controller, strand_controller;

static void finalize(void *memory) {
    heap_close(&((Weave *)memory)->storage);
}

static Weave *weave_new(World *world, uint32_t across, uint32_t up, double width, double height) {
    Weave *weave = heap_alloc_finalized(world->heap, sizeof *weave, finalize);
    weave->storage = heap_open(world->heap->allocator);
    weave->storage.failures_to = world->heap;
    weave->cloth =
        cloth_make(&weave->storage, across + 1, up + 1, width / across, up ? height / up : 0);
    weave->preview = HEAP_ARRAY(&weave->storage, Phase, (across + 1) * (up + 1));
    weave->width = width;
    weave->height = height;
    return weave;
}

static Vec3 flat_place(const Cloth *cloth, double width, double height, uint32_t vertex) {
    uint32_t column = vertex % cloth->columns, row = vertex / cloth->columns;
    return vec3(width * ((double)column / (cloth->columns - 1) - 0.5),
                height * ((double)row / (cloth->rows - 1) - 0.5), 0);
}

static Weave *weave_cloth(World *world, Actor *actor) {
    double width = number_above_zero(world, actor, "width");
    double height = number_above_zero(world, actor, "height");
    double pitch = greater(width, height) /
                   round(number_within(world, actor, "segments", 1, MAX_CLOTH_SEGMENTS));
    Affine map = actor_to_world(world, actor);
    Weave *weave = weave_new(world, (uint32_t)greater(round(width / pitch), 1),
                             (uint32_t)greater(round(height / pitch), 1),
                             width * vec3_length(map.x), height * vec3_length(map.y));
    weave->width = width;
    weave->height = height;
    Cloth *cloth = &weave->cloth;
    Vec3 velocity = actor_vec(world, actor, "velocity");
    for (uint32_t i = 0; i < cloth->columns * cloth->rows; i++) {
        // Perfectly flat cloth could never fold, so it starts with a faint stir.
        double stir = 1e-3 * ((double)(hash_mix(i + 1) % 201) / 100 - 1);
        cloth->vertices[i] = (Phase){affine_point(&map, flat_place(cloth, width, height, i)),
                                     vec3_add_scaled(velocity, map.z, stir)};
    }
    return weave;
}

// Slack hangs in a parabola whose depth gives about the right length.
static Weave *weave_strand(World *world, Actor *actor) {
    Actor *a = actor_actor(world, actor, "a"), *b = actor_actor(world, actor, "b");
    if (!a) {
        world_fail_at(world, actor->span, "this STRAND has no actor to hang from");
    }
    Vec3 from = actor_to_world(world, a).origin;
    Vec3 to = b ? actor_to_world(world, b).origin : from;
    double length = b && !vec3_same(from, to) ? vec3_distance(from, to) : 1;
    if (!value_is_none(actor_value(world, actor, "length"))) {
        length = number_above_zero(world, actor, "length");
    }
    if (!b) {
        to = vec3_add(from, quat_rotate(actor_pose(world, actor).rotation, vec3(0, -length, 0)));
    }
    uint32_t segments =
        (uint32_t)round(number_within(world, actor, "segments", 1, MAX_CLOTH_SEGMENTS));
    Weave *weave = weave_new(world, segments, 0, length, 0);
    double span = vec3_distance(from, to), slack = greater(length - span, 0);
    Vec3 way = vec3_unit(vec3_sub(to, from)), down = vec3_across(vec3(0, -1, 0), way);
    down = vec3_length(down) > 0.01 ? vec3_unit(down) : vec3(1, 0, 0);
    double depth = sqrt(slack * (3 * span + 2 * slack) / 8);
    for (uint32_t i = 0; i <= segments; i++) {
        double share = (double)i / segments;
        weave->cloth.vertices[i].position =
            vec3_add_scaled(vec3_lerp(from, to, share), down, 4 * depth * share * (1 - share));
    }
    return weave;
}

static Weave *weave_of(World *world, Actor *actor) {
    return controller_of(actor) == &cloth_controller ? weave_cloth(world, actor)
                                                     : weave_strand(world, actor);
}

static void start_weave(Physics *physics, Actor *actor) {
    if (!actor->data) {
        actor->data = weave_of(physics->world, actor);
        followers_mark_obstacles(physics);
    }
}

static double mass_of(Physics *physics, Actor *actor) {
    const Body *body = body_carrying(physics, actor);
    return body && body_is_simulated(body) ? body->particle.mass : INFINITY;
}

static void hold_ends(Physics *physics, Actor *actor) {
    World *world = physics->world;
    start_weave(physics, actor);
    Actor *a = actor_actor(world, actor, "a"), *b = actor_actor(world, actor, "b");
    double mass = a && b ? 1 / (1 / mass_of(physics, a) + 1 / mass_of(physics, b)) : INFINITY;
    if (isfinite(mass)) {
        double rate = TETHER_RATE / tick_to_seconds(world->solver_step);
        spring_add(physics, a, b,
                   (Spring){.stiffness = mass * rate * rate,
                            .damping = mass * rate / 2,
                            .length = ((const Weave *)actor->data)->width,
                            .slack = true});
    }
}

static void take_hold(Physics *physics, Actor *actor) {
    World *world = physics->world;
    Actor *held = actor_actor(world, actor, "cloth");
    if (actor->data || !held) {
        return;
    }
    if (controller_of(held) != &cloth_controller && controller_of(held) != &strand_controller) {
        world_fail_at(world, actor->span, "'%s' is not a CLOTH or a STRAND", held->name);
    }
    start_weave(physics, held);
    Weave *weave = held->data;
    const Cloth *cloth = &weave->cloth;
    ARRAY_PUSH(&weave->storage, weave->pins, actor->handle);
    Grip *grip = actor->data = HEAP_NEW(world->heap, Grip);
    Vec3 at = actor_vec(world, actor, "to");
    for (uint32_t i = 0; i < cloth->columns * cloth->rows; i++) {
        Vec3 offset = vec3_sub(cloth->vertices[i].position, at);
        if (i == 0 || vec3_length(offset) < vec3_length(grip->offset)) {
            *grip = (Grip){i, offset};
        }
    }
}

static void pin_edge(World *world, Actor *actor, Weave *weave) {
    static const char *const names[] = {"none",   "left",        "right",   "top",
                                        "bottom", "top corners", "corners", NULL};
    int choice = actor_choice(world, actor, "pinned", names);
    Cloth *cloth = &weave->cloth;
    Affine map = actor_to_world(world, actor);
    for (uint32_t row = 0, i = 0; choice && row < cloth->rows; row++) {
        for (uint32_t column = 0; column < cloth->columns; column++, i++) {
            bool left = column == 0, right = column + 1 == cloth->columns;
            bool top = row + 1 == cloth->rows, side = left || right;
            const bool pinned[] = {
                false, left, right, top, row == 0, top && side, (top || row == 0) && side};
            if (pinned[choice]) {
                Vec3 to = affine_point(&map, flat_place(cloth, weave->width, weave->height, i));
                ARRAY_PUSH(cloth->heap, cloth->pins, (ClothPin){i, to});
            }
        }
    }
}

static void list_pins(Physics *physics, Actor *actor, Weave *weave) {
    World *world = physics->world;
    Cloth *cloth = &weave->cloth;
    cloth->pins.count = 0;
    if (cloth->rows > 1) {
        pin_edge(world, actor, weave);
    }
    for (int i = 0; cloth->rows == 1 && i < 2; i++) {
        Actor *end = actor_actor(world, actor, i ? "b" : "a");
        cloth->holders[i] = end ? body_carrying(physics, end) : NULL;
        if (end) {
            ARRAY_PUSH(cloth->heap, cloth->pins,
                       (ClothPin){i * (cloth->columns - 1), actor_to_world(world, end).origin});
        }
    }
    size_t kept = 0;
    ARRAY_EACH (const Value, handle, weave->pins) {
        Actor *pin = actor_find(world, *handle);
        if (!pin) {
            continue;
        }
        weave->pins.items[kept++] = *handle;
        const Grip *grip = pin->data;
        if (actor_actor(world, pin, "cloth") == actor) {
            ARRAY_PUSH(
                cloth->heap, cloth->pins,
                (ClothPin){grip->vertex, vec3_add(actor_vec(world, pin, "to"), grip->offset)});
        }
    }
    weave->pins.count = kept;
}

static void advance(Physics *physics, Actor *actor, const Surroundings *around, Phase *after) {
    World *world = physics->world;
    Weave *weave = actor->data;
    weave->cloth.material = (ClothMaterial){
        number_above_zero(world, actor, "density"), number_within(world, actor, "stiffness", 0, 1),
        number_within(world, actor, "friction", 0, 1e6),
        number_above_zero(world, actor, weave->cloth.rows > 1 ? "clearance" : "radius")};
    followers_set_stepping(physics->followers, true);
    list_pins(physics, actor, weave);
    Surroundings met = *around;
    met.obstacles = actor_bool(world, actor, "solid") ? met.obstacles : (Obstacles){0};
    if (!cloth_advance(&weave->cloth, &met, after)) {
        world_fail_at(world, actor->span,
                      "the motion of '%s' has blown up; use weaker forces or a smaller step",
                      actor->name);
    }
    followers_set_stepping(physics->followers, false);
}

static void follow(Physics *physics, Actor *actor, const Surroundings *around) {
    advance(physics, actor, around, ((Weave *)actor->data)->cloth.vertices);
}

// Before its first step it has no state, and is shown from a weave that the caller frees.
static Weave *present_weave(World *world, Actor *actor, const Phase **vertices) {
    Physics *physics = world_module(world, &physics_module);
    Weave *weave = actor->data ? actor->data : weave_of(world, actor);
    *vertices = weave->cloth.vertices;
    if (actor->data && followers_lag(physics)) {
        advance(physics, actor, followers_surroundings(physics), weave->preview);
        *vertices = weave->preview;
    }
    return weave;
}

static void put_away(World *world, const Actor *actor, Weave *weave) {
    heap_free(world->heap, actor->data ? NULL : weave);
}

static Value list_points(Physics *physics, Actor *actor) {
    World *world = physics->world;
    const Phase *vertices;
    Weave *weave = present_weave(world, actor, &vertices);
    size_t count = weave->cloth.columns * weave->cloth.rows;
    Value list = list_new(world, count, 3);
    for (size_t i = 0; i < count; i++) {
        slots_set_vec(list_of(world, list)->slots + 3 * i, vertices[i].position);
    }
    put_away(world, actor, weave);
    return list;
}

static uint64_t weave_inputs(World *world, Actor *actor) {
    Affine map = actor_to_world(world, actor);
    world_depend_on_time(world);
    return hash_combine(hash_combine(actor->serial, world->now), hash_bytes(&map, sizeof map));
}

static Mesh *build_cloth(World *world, Actor *actor) {
    const Phase *vertices;
    Weave *weave = present_weave(world, actor, &vertices);
    const Cloth *cloth = &weave->cloth;
    Affine to_world = actor_to_world(world, actor), to_own = actor_invert(world, actor, &to_world);
    Builder builder = builder_open(world->heap);
    for (uint32_t row = 0, i = 0; row < cloth->rows; row++) {
        for (uint32_t column = 0; column < cloth->columns; column++, i++) {
            Vec3 normal = cloth_normal(cloth, vertices, column, row);
            builder_vertex(
                &builder,
                (Vertex){.position = affine_point(&to_own, vertices[i].position),
                         .normal = vec3(vec3_dot(normal, to_world.x), vec3_dot(normal, to_world.y),
                                        vec3_dot(normal, to_world.z)),
                         .u = (double)column / (cloth->columns - 1),
                         .v = (double)row / (cloth->rows - 1)});
        }
    }
    builder_grid(&builder, cloth->rows, cloth->columns);
    Mesh *mesh = builder_finish(&builder, false);
    mesh->sheet_size[0] = (float)weave->width;
    mesh->sheet_size[1] = (float)weave->height;
    put_away(world, actor, weave);
    return mesh;
}

static Mesh *build_strand(World *world, Actor *actor) {
    const Phase *vertices;
    Weave *weave = present_weave(world, actor, &vertices);
    Vec3 points[MAX_CLOTH_SEGMENTS + 1];
    uint32_t count = weave->cloth.columns;
    for (uint32_t i = 0; i < count; i++) {
        points[i] = vertices[i].position;
    }
    put_away(world, actor, weave);
    return tube_mesh(world, actor, points, count, number_above_zero(world, actor, "radius"));
}

static const Controller cloth_controller = {
    .kind = {.appear = controller_appear, .build = build_cloth, .other_inputs = weave_inputs},
    .act = start_weave,
    .follow = follow,
    .points = list_points};
static const Controller strand_controller = {
    .kind = {.appear = controller_appear, .build = build_strand, .other_inputs = weave_inputs},
    .act = hold_ends,
    .follow = follow,
    .points = list_points};
static const Controller pin_controller = {.kind.appear = controller_appear, .act = take_hold};

static const Builtin entries[] = {
    {"CLOTH(number width = 1, number height = 1, number segments = 32, text pinned = \"none\", "
     "number density = 0.2, number stiffness = 0.1, number friction = 0.5, "
     "number clearance = 0.01)",
     "A sheet that starts upright in its xy plane. Pinned knots move with the actor.",
     .kind = &cloth_controller.kind},
    {"STRAND(actor a, actor b = NONE, number length = NONE, number radius = 0.02, "
     "number segments = 32, number density = 0.2, number stiffness = 0, number friction = 0.5)",
     "A rope that hangs from one actor or between two, and holds those that have bodies.",
     .kind = &strand_controller.kind},
    {"PIN(actor cloth, point to)",
     "Ties the nearest knot of a cloth or a strand to a point or an actor.",
     .kind = &pin_controller.kind},
};
const BuiltinTable cloth_builtins = {"Particles and cloth", entries, COUNT_OF(entries),
                                     &physics_module};

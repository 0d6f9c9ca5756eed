// spacetime(): the particle's optimiser, put to work on an actor.
#include "runtime/builtins/motion/ensemble.h"
#include "runtime/builtins/motion/jointed.h"
#include "runtime/builtins/physics/physics.h"
#include "runtime/motion/spacetime/particle.h"

#include <string.h>

enum { MAX_OBSTACLES = 200 };

typedef ARRAY(PathObstacle) PathObstacles;

// A sphere stands for itself, and any other shape for its box.
static PathObstacle obstacle_of(World *world, Actor *actor, const Mesh *mesh,
                                const Affine *from_world) {
    Affine to_world = actor_to_world(world, actor);
    Affine map = affine_mul(from_world, &to_world);
    Vec3 scale = affine_scale(&map);
    Vec3 half = vec3_mul(vec3_scale(bounds_size(mesh->bounds), 0.5), scale);
    PathObstacle obstacle = {affine_point(&map, bounds_centre(mesh->bounds)), affine_rotation(&map),
                             half, 0, actor->name};
    if (actor_is_made_by(actor, "SPHERE")) {
        obstacle.rounding = lesser(half.x, lesser(half.y, half.z));
        obstacle.half_size = vec3_add_scaled(half, vec3(1, 1, 1), -obstacle.rounding);
    }
    return obstacle;
}

static void gather_obstacles(World *world, Heap *heap, Actor *actor, const Actor *flier,
                             const Affine *from_world, PathObstacles *obstacles) {
    if (actor == flier) {
        return;
    }
    const Mesh *mesh = actor_mesh(world, actor);
    if (mesh && !bounds_is_empty(mesh->bounds)) {
        if (obstacles->count == MAX_OBSTACLES) {
            world_fail(world, "there are over %d shapes to avoid", MAX_OBSTACLES);
        }
        ARRAY_PUSH(heap, *obstacles, obstacle_of(world, actor, mesh, from_world));
    }
    for (Actor *child = actor->first_child; child; child = child->next_sibling) {
        gather_obstacles(world, heap, child, flier, from_world, obstacles);
    }
}

// Of the ball about `centre` that holds the actor and its children.
static double radius_of(World *world, Actor *actor, Vec3 centre, const Affine *from_world) {
    double radius = 0;
    for (Actor *part = actor; part; part = actor_next_below(actor, part)) {
        const Mesh *mesh = actor_mesh(world, part);
        if (mesh && !bounds_is_empty(mesh->bounds)) {
            PathObstacle own = obstacle_of(world, part, mesh, from_world);
            Vec3 off = quat_rotate(quat_inverse(own.rotation), vec3_sub(own.centre, centre));
            Vec3 corner = vec3_add(own.half_size, vec3(fabs(off.x), fabs(off.y), fabs(off.z)));
            radius = greater(radius, own.rounding + vec3_length(corner));
        }
    }
    return radius;
}

static void take_waypoints(Call *call, Heap *heap, ParticleTask *task) {
    const List *points = skip_none(call, 1) ? NULL : take_list(call);
    const List *times = skip_none(call, 1) ? NULL : take_list(call);
    size_t count = points ? points->count : 0;
    if (times && times->count != count) {
        world_fail(call->world, "'through' has %zu points, but 'at' has %zu times", count,
                   times->count);
    }
    Waypoint *waypoints = HEAP_ARRAY(heap, Waypoint, count);
    for (size_t i = 0; i < count; i++) {
        waypoints[i].position = slots_vec(points->slots + 3 * i);
        waypoints[i].time = times ? times->slots[i].number : task->duration * (i + 1) / (count + 1);
    }
    task->waypoints = waypoints;
    task->waypoint_count = (int)count;
}

static void take_obstacles(Call *call, Heap *heap, Actor *flier, const Affine *from_world,
                           ParticleTask *task) {
    World *world = call->world;
    const List *actors = skip_none(call, 1) ? NULL : take_list(call);
    PathObstacles obstacles = {0};
    for (size_t i = 0; actors && i < actors->count; i++) {
        gather_obstacles(world, heap, actor_of(world, actors->slots[i]), flier, from_world,
                         &obstacles);
    }
    task->obstacles = obstacles.items;
    task->obstacle_count = (int)obstacles.count;
    task->radius = obstacles.count ? radius_of(world, flier, task->position, from_world) : 0;
}

static double body_number(World *world, Actor *actor, const char *name, double absent) {
    Actor *body = actor_actor(world, actor, "body");
    Value value = body && attribute_find(world, body, name) >= 0 ? actor_value(world, body, name)
                                                                 : VALUE_NONE;
    return value_is_none(value) ? absent : value.number;
}

// An actor with no body has a velocity only while something moves it, or as a flight leaves it.
static Vec3 present_velocity(World *world, Actor *actor, const Affine *from_world) {
    Tick now = world->now;
    Value flown = actor_value(world, actor, "last_flown");
    if (actor_actor(world, actor, "body") ||
        (!value_is_none(flown) && flown.number == tick_to_seconds(now))) {
        return affine_direction(from_world, actor_vec(world, actor, "velocity"));
    }
    const Tick glance = TICKS_PER_SECOND / 100000;
    world_show_time(world, tick_max(now - glance, world->settings.start));
    Vec3 before = actor_read_vec(world, actor, ATTRIBUTE_POSITION);
    world_show_time(world, now);
    return vec3_scale(vec3_sub(actor_read_vec(world, actor, ATTRIBUTE_POSITION), before),
                      1 / tick_to_seconds(glance));
}

typedef struct {
    const ParticlePath *path;
    Affine
        to_world; // the path is in the space of `position`, but `velocity` is in the world's axes
} Flight;

static void perform_flight(World *world, Ensemble *ensemble, double seconds) {
    const Flight *flight = ensemble->data;
    ParticleState state = particle_path_at(flight->path, seconds);
    ensemble->parts[0] = state.position;
    ensemble->parts[1] = affine_direction(&flight->to_world, state.velocity);
    ensemble->parts[2].x = tick_to_seconds(world->now);
}

static void fly(Call *call, Actor *actor, Vec3 goal, bool goal_is_in_world) {
    World *world = call->world;
    Affine to_world = actor_parent_to_world(world, actor);
    Affine from_world = actor_invert(world, actor, &to_world);
    ParticleTask task = {
        .mass = body_number(world, actor, "mass", 1),
        .drag = body_number(world, actor, "drag", 0),
        .gravity = affine_direction(&from_world, physics_gravity(world)),
        .position = actor_read_vec(world, actor, ATTRIBUTE_POSITION),
        .velocity = present_velocity(world, actor, &from_world),
        .goal = goal_is_in_world ? affine_point(&from_world, goal) : goal,
    };
    Tick duration = duration_from_seconds(world, take_number(call));
    if (duration == 0) {
        world_fail(world, "a flight takes time: 'over' must be more than 0");
    }
    task.duration = tick_to_seconds(duration);
    task.has_arrival = !skip_none(call, 3);
    task.arrival = task.has_arrival ? take_vec(call) : vec3(0, 0, 0);
    Heap *storage = heap_scratch(world->heap);
    take_waypoints(call, storage, &task);
    take_obstacles(call, storage, actor, &from_world, &task);
    task.max_force = skip_none(call, 1) ? INFINITY : take_number(call);
    if (!(task.max_force > 0)) {
        world_fail(world, "max_force is %g, but must be more than 0", task.max_force);
    }
    Flight *flight = heap_copy(storage, &(Flight){particle_path_plan(storage, &task), to_world}, 1,
                               sizeof *flight);
    Ensemble *ensemble =
        ensemble_begin(task_wait(world, duration), duration, perform_flight, storage, flight, 3);
    ensemble_join(world, ensemble, actor, ATTRIBUTE_POSITION);
    ensemble_join(world, ensemble, actor, attribute_named(world, NULL, "velocity"));
    ensemble_join(world, ensemble, actor, attribute_named(world, NULL, "last_flown"));
}

static void fly_to_place(Call *call) {
    Actor *actor = take_actor(call);
    fly(call, actor, take_vec(call), false);
}

static void fly_to_actor(Call *call) {
    Actor *actor = take_actor(call);
    fly(call, actor, actor_to_world(call->world, take_actor(call)).origin, true);
}

#define FLIGHT_PARAMETERS                                                            \
    "number over = 1, vec arrive = NONE, vec[] through = NONE, number[] at = NONE, " \
    "actor[] avoid = NONE, number max_force = NONE)"
#define FLIGHT_EFFECTS (EFFECT_SCENE | EFFECT_CHANGES | EFFECT_WAITS)

static const Builtin entries[] = {
    {"spacetime(actor a, vec to, " FLIGHT_PARAMETERS,
     "Flies the actor to a place by Newton's law, with the least force of its own.",
     .call = fly_to_place, .effects = FLIGHT_EFFECTS, TRIED, DELAY(2)},
    {"spacetime(actor a, actor to, " FLIGHT_PARAMETERS,
     "The same, to where another actor is at the start.", .call = fly_to_actor,
     .effects = FLIGHT_EFFECTS, TRIED, DELAY(2)},
    {"number last_flown = NONE", NULL, .call = NULL},
};
const BuiltinTable flight_builtins = {"Space-time flights", entries, COUNT_OF(entries), NULL};

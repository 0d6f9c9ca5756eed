#include "runtime/builtins/physics/forces.h"
#include "runtime/base/elementary.h"
#include "runtime/builtins/physics/followers.h"
#include "runtime/builtins/physics/physics.h"
#include "runtime/builtins/physics/reading.h"
#include "runtime/builtins/physics/tube.h"

#include <string.h>

#define EARTH_GRAVITY ((Vec3){0, -9.81, 0})

typedef struct {
    World *world;
    Actor *actor;
    AttributeId attribute;
} ScriptField;

typedef struct {
    Body *body;
    Value closure;
} ScriptForce;

struct Forces {
    Inputs inputs; // of the gravity, winds, attractors and fields
    ARRAY(ScriptField) script_fields;
    ARRAY(ScriptForce) script_forces; // on particles, in the tried step
};

Forces *forces_new(Heap *heap) {
    return HEAP_NEW(heap, Forces);
}

void controller_appear(World *world, Actor *actor) {
    Physics *physics = world_module(world, &physics_module);
    if (actor->is_prototype) {
        return;
    }
    if (controller_of(actor)->follow) {
        followers_catch_up(physics);
    }
    ARRAY_PUSH(world->heap, physics->controllers, actor);
    inputs_forget(world, &physics->forces->inputs);
    physics->stirred = true;
}

void controller_remove(Physics *physics, const Actor *actor) {
    Actor **items = physics->controllers.items;
    for (size_t i = 0; controller_of(actor) && i < physics->controllers.count; i++) {
        if (items[i] == actor) {
            memmove(items + i, items + i + 1, (--physics->controllers.count - i) * sizeof *items);
            inputs_forget(physics->world, &physics->forces->inputs);
            wake_rigid_bodies(physics);
        }
    }
}

static void gather_gravity(Physics *physics, Actor *actor) {
    physics->around.gravity = actor_vec(physics->world, actor, "acceleration");
}

static const Controller gravity = {.kind.appear = controller_appear, .gather = gather_gravity};

Vec3 physics_gravity(World *world) {
    const Physics *physics = world_module(world, &physics_module);
    Vec3 found = EARTH_GRAVITY;
    for (size_t i = 0; physics && i < physics->controllers.count; i++) {
        if (controller_of(physics->controllers.items[i]) == &gravity) {
            found = actor_vec(world, physics->controllers.items[i], "acceleration");
        }
    }
    return found;
}

static void gather_wind(Physics *physics, Actor *actor) {
    World *world = physics->world;
    Wind wind = {actor_vec(world, actor, "flow"), number_within(world, actor, "gust", 0, 100),
                 number_above_zero(world, actor, "eddy")};
    ARRAY_PUSH(world->heap, physics->around.winds, wind);
}

static void gather_attractor(Physics *physics, Actor *actor) {
    World *world = physics->world;
    ARRAY_PUSH(world->heap, physics->around.attractors,
               (Attractor){actor_to_world(world, actor).origin,
                           actor_number(world, actor, "strength"),
                           number_above_zero(world, actor, "radius")});
}

// The script's function sees the clock at the time that it is asked about.
static Vec3 call_at(World *world, Value closure, Tick time, Vec3 position, Vec3 velocity) {
    Value arguments[6];
    slots_set_vec(arguments, position);
    slots_set_vec(arguments + 3, velocity);
    if (!vec3_is_finite(position) || is_runaway(velocity)) {
        return vec3(0, 0, 0); // the step itself reports this, with the actor's name
    }
    Tick now = world->now;
    world_show_time(world, time);
    Vec3 result = slots_vec(vm_call(world, closure, arguments, 6));
    world_show_time(world, now);
    return result;
}

static Vec3 call_field(void *context, double time, Vec3 position, Vec3 velocity) {
    const ScriptField *field = context;
    Value closure[3];
    actor_read(field->world, field->actor, field->attribute, closure);
    return call_at(field->world, *closure, tick_from_seconds(time), position, velocity);
}

static void gather_field(Physics *physics, Actor *actor) {
    World *world = physics->world;
    ARRAY_PUSH(world->heap, physics->forces->script_fields,
               (ScriptField){world, actor, attribute_named(world, actor, "pull")});
}

static void gather_surroundings(Physics *physics) {
    Forces *forces = physics->forces;
    World *world = physics->world;
    Surroundings *around = &physics->around;
    if (inputs_changed(&forces->inputs, physics->to)) {
        around->gravity = EARTH_GRAVITY;
        around->winds.count = around->attractors.count = around->fields.count = 0;
        forces->script_fields.count = 0;
        Tick now = world->now;
        world_show_time(world, (physics->from + physics->to) / 2);
        inputs_begin(world, &forces->inputs, &physics->news);
        ARRAY_EACH (Actor *, actor, physics->controllers) {
            if (controller_of(*actor)->gather && actor_in_scene(world, *actor)) {
                controller_of(*actor)->gather(physics, *actor);
            }
        }
        inputs_end(world, &forces->inputs);
        world_show_time(world, now);
        ARRAY_EACH (ScriptField, field, forces->script_fields) {
            ARRAY_PUSH(world->heap, around->fields, (ForceField){call_field, field});
        }
    }
    physics->stirred |=
        inputs_changed(&forces->inputs, TICK_NEVER - 1) || !surroundings_are_even(around);
}

static Phase rigid_point(const RigidBody *rigid, Vec3 point) {
    Vec3 arm = vec3_sub(point, rigid->start.pose.position);
    return (Phase){point, vec3_add(rigid->start.velocity, vec3_cross(rigid->start.spin, arm))};
}

// Where a point of a rigid body is when forces on it are taken. Only its velocity moves the
// point on, since the body turns at the spin that it has at the end of the step.
static Phase led_point(const Physics *physics, const RigidBody *rigid, Phase point) {
    double lead = rigid_lead(rigid, physics->around.span);
    return (Phase){vec3_add_scaled(point.position, rigid->start.velocity, lead), point.velocity};
}

static void apply_force(Physics *physics, Actor *actor) {
    World *world = physics->world;
    Actor *subject = actor_actor(world, actor, "on");
    Body *body = subject ? body_find(physics, subject) : NULL;
    Value closure = actor_value(world, actor, "push");
    if (body_is_free(body, ROLE_PARTICLE)) {
        ARRAY_PUSH(world->heap, physics->forces->script_forces, (ScriptForce){body, closure});
    } else if (body_is_free(body, ROLE_RIGID)) {
        Phase at = led_point(physics, body->rigid,
                             rigid_point(body->rigid, body->rigid->start.pose.position));
        body->rigid->force =
            vec3_add(body->rigid->force, call_at(world, closure, (physics->from + physics->to) / 2,
                                                 at.position, at.velocity));
    }
    physics->stirred |= body && body_is_simulated(body);
}

static void script_forces_add(void *context, double elapsed, const Phase *state, Vec3 *sums) {
    const Physics *physics = context;
    ARRAY_EACH (const ScriptForce, force, physics->forces->script_forces) {
        uint32_t index = force->body->index;
        sums[index] = vec3_add(sums[index], call_at(physics->world, force->closure,
                                                    physics->from + tick_from_seconds(elapsed),
                                                    state[index].position, state[index].velocity));
    }
}

void forces_prepare(Physics *physics) {
    physics->forces->script_forces.count = 0;
    gather_surroundings(physics);
    ARRAY_EACH (Actor *, actor, physics->controllers) {
        const Controller *controller = controller_of(*actor);
        if (controller->act && actor_in_scene(physics->world, *actor)) {
            controller->act(physics, *actor);
        }
        physics->stirred |= controller->follow != NULL;
    }
    physics->particles.add_forces = physics->forces->script_forces.count ? script_forces_add : NULL;
}

// An end that is not a particle moves at a steady rate through the step.
static SpringEnd spring_end(Physics *physics, Actor *actor, const Body *carrier) {
    World *world = physics->world;
    bool is_particle = body_is_free(carrier, ROLE_PARTICLE);
    if (is_particle && carrier->actor == actor) {
        return (SpringEnd){.particle = carrier->index, .anchor = carrier->phase};
    }
    Phase anchor = {.position = actor_to_world(world, actor).origin};
    if (is_particle) {
        anchor.velocity = carrier->phase.velocity;
        return (SpringEnd){carrier->index, anchor,
                           vec3_sub(anchor.position, carrier->phase.position)};
    }
    if (body_is_free(carrier, ROLE_RIGID)) {
        anchor = rigid_point(carrier->rigid, anchor.position);
    } else {
        world_show_time(world, physics->to);
        Vec3 later = actor_to_world(world, actor).origin;
        world_show_time(world, physics->from);
        anchor.velocity = vec3_scale(vec3_sub(later, anchor.position), 1 / physics->around.span);
    }
    return (SpringEnd){.particle = NO_PARTICLE, .anchor = anchor};
}

void spring_add(Physics *physics, Actor *a, Actor *b, Spring spring) {
    Body *carriers[2] = {body_carrying(physics, a), body_carrying(physics, b)};
    Phase taken[2];
    for (int i = 0; i < 2; i++) {
        spring.ends[i] = spring_end(physics, i ? b : a, carriers[i]);
        taken[i] = spring.ends[i].anchor;
        if (body_is_free(carriers[i], ROLE_RIGID)) {
            taken[i] = led_point(physics, carriers[i]->rigid, taken[i]);
        } else if (body_is_free(carriers[!i], ROLE_RIGID)) {
            double lead = rigid_lead(carriers[!i]->rigid, physics->around.span);
            taken[i].position = vec3_add_scaled(taken[i].position, taken[i].velocity, lead);
        }
    }
    ARRAY_PUSH(physics->world->heap, physics->particles.springs, spring);
    for (int i = 0; i < 2; i++) {
        if (body_is_free(carriers[i], ROLE_RIGID)) {
            RigidBody *rigid = carriers[i]->rigid;
            Vec3 force = vec3_scale(spring_force(&spring, taken[0], taken[1]), i ? -1 : 1);
            Vec3 arm = vec3_sub(spring.ends[i].anchor.position, rigid->start.pose.position);
            rigid->force = vec3_add(rigid->force, force);
            rigid->torque = vec3_add(rigid->torque, vec3_cross(arm, force));
        }
    }
}

// A spring ends with either of its actors. What it reads is not watched, so it never rests.
static void apply_spring(Physics *physics, Actor *actor) {
    World *world = physics->world;
    Actor *a = actor_actor(world, actor, "a"), *b = actor_actor(world, actor, "b");
    if (!a || !b) {
        return;
    }
    if (value_is_none(actor_value(world, actor, "length"))) {
        Value length = value_number(
            vec3_distance(actor_to_world(world, a).origin, actor_to_world(world, b).origin));
        actor_drive(world, actor, attribute_named(world, actor, "length"), &length, false);
    }
    spring_add(physics, a, b,
               (Spring){.stiffness = number_within(world, actor, "stiffness", 0, 1e30),
                        .damping = number_within(world, actor, "damping", 0, 1e30),
                        .length = number_within(world, actor, "length", 0, 1e30)});
    physics->stirred = true;
}

static uint64_t coil_inputs(World *world, Actor *actor) {
    Actor *ends[] = {actor_actor(world, actor, "a"), actor_actor(world, actor, "b"), actor};
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        Affine map = ends[i] ? actor_to_world(world, ends[i]) : AFFINE_IDENTITY;
        hash = hash_combine(hash, hash_bytes(&map, sizeof map));
    }
    return hash;
}

static Mesh *build_coil(World *world, Actor *actor) {
    enum { TURNS = 10, POINTS = 14 * TURNS + 1 };
    Actor *a = actor_actor(world, actor, "a"), *b = actor_actor(world, actor, "b");
    double radius = number_within(world, actor, "radius", 0, 1e9);
    if (!a || !b || radius == 0) {
        return NULL;
    }
    Vec3 from = actor_to_world(world, a).origin, to = actor_to_world(world, b).origin;
    Vec3 along = vec3_same(from, to) ? vec3(0, 1, 0) : vec3_unit(vec3_sub(to, from));
    Quat turn = quat_between(vec3(0, 1, 0), along);
    Vec3 points[POINTS];
    for (int i = 0; i < POINTS; i++) {
        double share = (double)i / (POINTS - 1), angle = 2 * PI * TURNS * share;
        double out = radius * lesser(1, 2 * TURNS * lesser(share, 1 - share));
        points[i] = vec3_add(
            vec3_lerp(from, to, share),
            quat_rotate(turn, vec3(out * portable_cos(angle), 0, out * portable_sin(angle))));
    }
    return tube_mesh(world, actor, points, POINTS, radius / 6);
}

static void choose_solver(Call *call) {
    World *world = call->world;
    Solver *solver = &((Physics *)world_module(world, &physics_module))->particles.solver;
    const char *name = take_text(call);
    double step = take_number(call);
    solver->tolerance = take_number(call);
    solver->method = 0;
    while (strcmp(solver_names[solver->method], name) != 0) {
        if (++solver->method == SOLVER_METHOD_COUNT) {
            world_fail(world,
                       "there is no solver \"%s\"; there are \"euler\", \"midpoint\", \"rk4\", "
                       "\"adaptive\" and \"implicit\"",
                       name);
        }
    }
    if (step < 1e-6 || step > 1e6) {
        world_fail(world, "the solver's step is %g, but must be from 0.000001 to 1000000 seconds",
                   step);
    }
    if (solver->tolerance < 1e-14) {
        world_fail(world, "the solver's tolerance is %g, but must be at least 1e-14",
                   solver->tolerance);
    }
    world->solver_step = tick_from_seconds(step);
}

static const Controller wind = {.kind.appear = controller_appear, .gather = gather_wind};
static const Controller attractor = {.kind.appear = controller_appear, .gather = gather_attractor};
static const Controller field = {.kind.appear = controller_appear, .gather = gather_field};
static const Controller force = {.kind.appear = controller_appear, .act = apply_force};
static const Controller spring = {
    .kind = {.appear = controller_appear, .build = build_coil, .other_inputs = coil_inputs},
    .act = apply_spring};

static const Builtin entries[] = {
    {"SOLVER(text method = \"rk4\", number step = 1 / 240, number tolerance = 1e-8)",
     "How particles are stepped: euler, midpoint, rk4, adaptive or implicit.",
     .call = choose_solver, .effects = EFFECT_DECLARES, TRIED},
    {"GRAVITY(vec acceleration = (0, -9.81, 0))", "The pull on everything.", .kind = &gravity.kind},
    {"WIND(vec flow = (1, 0, 0), number gust = 0, number eddy = 1)",
     "Moving air, for all that has drag. Gusts are a share of its speed, in eddies of that size.",
     .kind = &wind.kind},
    {"ATTRACTOR(number strength = 1, number radius = 0.1)",
     "Pulls toward its position by strength over the square of the distance; less within radius.",
     .kind = &attractor.kind},
    {"FORCE_FIELD(vec pull(vec position, vec velocity))",
     "A force on everything, in newtons for each kilogram.", .kind = &field.kind},
    {"FORCE(actor on, vec push(vec position, vec velocity))", "A force on one body, in newtons.",
     .kind = &force.kind},
    {"SPRING(actor a, actor b, number stiffness = 10, number damping = 0, number length = NONE, "
     "number radius = 0)",
     "Ties two actors; one with no body is an anchor. With a radius it is drawn as a coil.",
     .kind = &spring.kind},
};
const BuiltinTable force_builtins = {"Forces", entries, COUNT_OF(entries), &physics_module};

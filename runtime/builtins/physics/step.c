// The module: one step of all the physics, as the scheduler tries, shows and accepts it.
#include "runtime/builtins/physics/constraints.h"
#include "runtime/builtins/physics/followers.h"
#include "runtime/builtins/physics/forces.h"
#include "runtime/builtins/physics/hits.h"
#include "runtime/builtins/physics/links.h"
#include "runtime/builtins/physics/reading.h"
#include "runtime/builtins/physics/showing.h"
#include "runtime/builtins/physics/unheeded.h"

// Contacts end a step early, and so are exact, until they have cost this many body-steps within one
// whole step. After that only those that a HIT waits for do.
#define EARLY_END_BUDGET 2048
#define MAX_EARLY_ENDS 64
// Past this many, no contact does. Otherwise something that is being crushed would stop time.
#define HOPELESS_EARLY_ENDS 1024

struct Stepper {
    bool trying; // the step has not been accepted yet, and may be tried again
    bool ends_early, rigids_stepped;
    // A step with simulated bodies is tried to the end of the solver's step, whatever instants fall
    // within it, and stands for as long as none of them acts on what it read.
    bool stands;
    Tick end, reached; // where it ends, and the last instant within it
    bool was_stirred;  // as it was tried
    Inputs reads;
    Surroundings crowd; // what particles meet: the keyframed obstacles and the rigid bodies
    Tick tally_step;    // the whole step in which `early_ends` were counted
    size_t early_ends;
};

static double elapsed_at(const Physics *physics, Tick time) {
    return tick_to_seconds(time - physics->from);
}

Pose part_pose_at(const Physics *physics, const Body *body, const BodyPart *part, Tick time) {
    if (body_is_simulated(body)) {
        Pose offset = {vec3_sub(part->offset.position, body->centre), part->offset.rotation};
        return pose_mul(body_state_at(physics, body, time).pose, offset);
    }
    double share = (double)(time - physics->from) / (double)(physics->to - physics->from);
    return body->moves ? pose_between(part->from, part->to, share) : part->from;
}

// Within a tried step, what the showing wakes is no act of the script's.
static void show_states(Physics *physics, Showing showing) {
    bool acted = physics->news.acted;
    bodies_show(physics, showing);
    physics->news.acted = acted;
}

static void seek(World *world, void *state) {
    Physics *physics = state;
    const Stepper *stepper = physics->stepper;
    bool is_cut = stepper->stands && world->now == stepper->reached && world->now > physics->from;
    show_states(physics, is_cut ? SHOW_CUT : SHOW_TRIED);
}

static void show_time(Physics *physics, Tick time) {
    world_show_time(physics->world, time);
    show_states(physics, SHOW_TRIED);
}

static bool is_placed_by_script(const Body *body) {
    return !body_is_simulated(body) && (body->role != ROLE_GHOST || body->watched);
}

static void place_at_start(Physics *physics, Body *body) {
    World *world = physics->world;
    bool jumped = !body->placing.fresh && !body->moves;
    if (body->moves || inputs_changed(&body->placing, world->now)) {
        inputs_begin(world, &body->placing, &physics->news);
        ARRAY_EACH (BodyPart, part, body->parts) {
            Pose pose = actor_pose(world, actor_of(world, part->actor));
            if (jumped && body->role != ROLE_GHOST && !pose_same(pose, part->from)) {
                wake_rigid_bodies(physics);
            }
            part->from = part->to = pose;
        }
        inputs_end(world, &body->placing);
    }
    body->moves = inputs_changed(&body->placing, physics->to);
    // What waits for a time must be stepped up to it.
    physics->stirred |= body->moves || body->placing.observer.horizon != TICK_NEVER;
}

// A body at rest stays where it is in the world when its parent moves.
static void watch_parent(Physics *physics, Body *body) {
    if (physics->rearranged) {
        Body *above = body_find(physics, body->actor->parent);
        body->above = body_is_free(above, ROLE_RIGID) ? above : NULL;
        inputs_forget(physics->world, &body->placing);
    }
    if (body->above) {
        return;
    }
    if (inputs_changed(&body->placing, physics->to)) {
        inputs_begin(physics->world, &body->placing, &physics->news);
        body->outer = actor_pose(physics->world, body->actor->parent);
        inputs_end(physics->world, &body->placing);
    }
    physics->stirred |= inputs_changed(&body->placing, TICK_NEVER - 1);
}

// A ghost may ride on a simulated body, so it is placed after those have stepped.
static void place_at_end(Physics *physics, bool ghosts, Tick time) {
    World *world = physics->world;
    bool shown = false;
    ARRAY_EACH (Body *, each, physics->bodies) {
        Body *body = *each;
        if (!is_placed_by_script(body) || !body->moves || ghosts != (body->role == ROLE_GHOST)) {
            continue;
        }
        if (!shown) {
            ghosts ? show_time(physics, time) : world_show_time(world, time);
            shown = true;
        }
        ARRAY_EACH (BodyPart, part, body->parts) {
            double reach = (double)(physics->to - physics->from) / (double)(time - physics->from);
            Pose pose = actor_pose(world, actor_of(world, part->actor));
            part->to = time == physics->to ? pose : pose_between(part->from, pose, reach);
        }
    }
    world_show_time(world, physics->from);
}

static void list_keyframed_obstacles(Physics *physics) {
    Surroundings *around = &physics->around;
    around->obstacles.count = 0;
    ARRAY_EACH (Body *, each, physics->bodies) {
        Body *body = *each;
        if (body->role == ROLE_GHOST || body_is_simulated(body)) {
            continue;
        }
        ARRAY_EACH (const BodyPart, part, body->parts) {
            Obstacle obstacle = obstacle_make(&part->solid->collider, part->from, part->to,
                                              around->span, part->belt);
            obstacle.solid = part->solid;
            obstacle.owner = body;
            if (part->solid->collider.reach > 0) {
                ARRAY_PUSH(physics->world->heap, around->obstacles, obstacle);
            }
        }
    }
}

static void list_simulated(Physics *physics) {
    Heap *heap = physics->world->heap;
    Particles *particles = &physics->particles;
    particles->bodies.count = particles->start.count = particles->springs.count = 0;
    if (physics->rigids) {
        physics->rigids->bodies.count = 0;
    }
    ARRAY_EACH (Body *, each, physics->bodies) {
        Body *body = *each;
        if (body_is_free(body, ROLE_PARTICLE)) {
            body->index = (uint32_t)particles->bodies.count;
            body->particle.force = body->force;
            body->particle.watched =
                body->watched && physics->stepper->early_ends < HOPELESS_EARLY_ENDS;
            ARRAY_PUSH(heap, particles->bodies, body->particle);
            ARRAY_PUSH(heap, particles->start, body->phase);
        } else if (body_is_free(body, ROLE_RIGID)) {
            body->rigid->force = vec3_add(body->force, body->borne.force);
            body->rigid->torque = vec3_add(body->torque, body->borne.torque);
            ARRAY_PUSH(heap, physics->rigids->bodies, body->rigid);
        }
    }
}

static void prepare(Physics *physics) {
    physics->rearranged |= physics->news.acted;
    if (physics->rearranged) { // a body may be about to change its role
        scene_show_pending(physics->world);
    }
    physics->stirred = physics->news.changed = false;
    physics->around.time = tick_to_seconds(physics->from);
    physics->around.span = elapsed_at(physics, physics->to);
    unheeded_warn(physics);
    hits_prepare(physics);
    ARRAY_EACH (Body *, body, physics->bodies) {
        body_refresh(physics, *body);
        physics->stirred |= inputs_changed(&(*body)->settings, TICK_NEVER - 1);
    }
    ARRAY_EACH (Body *, body, physics->bodies) {
        if (is_placed_by_script(*body)) {
            place_at_start(physics, *body);
        } else if (body_is_simulated(*body) && (*body)->actor->parent) {
            watch_parent(physics, *body);
        }
    }
    place_at_end(physics, false, physics->to);
    list_keyframed_obstacles(physics);
    list_simulated(physics);
    forces_prepare(physics);
    links_prepare(physics);
    if (physics->rigids && physics->wake_all) {
        rigid_wake_all(physics->rigids);
    }
    physics->wake_all = false;
}

static _Noreturn void fail_runaway(Physics *physics, const Body *body) {
    SolverMethod method = physics->particles.solver.method;
    world_fail_at(physics->world, body->actor->span, "the motion of '%s' has blown up; %s",
                  body->actor->name,
                  body->rigid || method == SOLVER_IMPLICIT
                      ? "use a smaller step in SOLVER, or weaker forces and springs"
                      : "use SOLVER(\"implicit\"), a smaller step, or softer springs");
}

static Tick tick_within(const Physics *physics, double elapsed) {
    double ticks = floor(elapsed * TICKS_PER_SECOND + 1e-3);
    return tick_min(physics->from + tick_max((Tick)ticks, 1), physics->to);
}

static bool may_end_early(const Physics *physics, size_t count) {
    return physics->stepper->early_ends < MAX_EARLY_ENDS &&
           (physics->stepper->early_ends + 1) * count <= EARLY_END_BUDGET;
}

static Tick step_rigid_bodies(Physics *physics) {
    Stepper *stepper = physics->stepper;
    RigidWorld *rigids = physics->rigids;
    stepper->rigids_stepped = rigids && rigids->bodies.count;
    if (!stepper->rigids_stepped) {
        return physics->to;
    }
    rigids->usual_span = tick_to_seconds(physics->world->solver_step);
    // A rigid body costs far more than a particle.
    rigids->exact = may_end_early(physics, 32 * rigids->bodies.count);
    double elapsed = rigid_step(rigids, &physics->around);
    if (rigids->runaway) {
        fail_runaway(physics, rigids->runaway->owner);
    }
    stepper->ends_early = elapsed < physics->around.span;
    return stepper->early_ends < HOPELESS_EARLY_ENDS ? tick_within(physics, elapsed) : physics->to;
}

static void list_crowd(Physics *physics, Tick to) {
    Surroundings *crowd = &physics->stepper->crowd, last = *crowd;
    *crowd = physics->around;
    crowd->span = elapsed_at(physics, to);
    crowd->obstacles = last.obstacles;
    crowd->obstacles.count = 0;
    ARRAY_EACH (const Obstacle, obstacle, physics->around.obstacles) {
        ARRAY_PUSH(physics->world->heap, crowd->obstacles, *obstacle);
    }
    ARRAY_EACH (Body *, each, physics->bodies) {
        Body *body = *each;
        if (!body_is_free(body, ROLE_RIGID)) {
            continue;
        }
        body->recoil = (Recoil){.inverse_mass = 1 / body->rigid->mass,
                                .inverse_inertia = rigid_inverse_inertia(body->rigid)};
        if (body->rigid->constrained && !body->rigid->jointed) {
            body->recoil.braced = vec3_unit(body->rigid->acceleration);
        }
        ARRAY_EACH (const BodyPart, part, body->parts) {
            Obstacle obstacle = obstacle_make(
                &part->solid->collider, part_pose_at(physics, body, part, physics->from),
                part_pose_at(physics, body, part, to), crowd->span, vec3(0, 0, 0));
            obstacle.recoil = &body->recoil;
            ARRAY_PUSH(physics->world->heap, crowd->obstacles, obstacle);
        }
    }
    obstacles_index(physics->world->heap, &crowd->obstacles);
}

static Tick step_particles(Physics *physics, Tick to) {
    Particles *particles = &physics->particles;
    if (!particles->bodies.count) {
        return to;
    }
    list_crowd(physics, to);
    particles->exact = may_end_early(physics, particles->bodies.count);
    ParticleStep step = particles_step(particles, &physics->stepper->crowd);
    ARRAY_EACH (Body *, each, physics->bodies) {
        Body *body = *each;
        if (!body_is_free(body, ROLE_PARTICLE)) {
            continue;
        }
        if (body->index == step.runaway) {
            fail_runaway(physics, body);
        }
        const Phase *end = &particles->end.items[body->index];
        body->moves = vec3_length(body->phase.velocity) + vec3_length(end->velocity) > 1e-11 ||
                      vec3_distance(body->phase.position, end->position) > 1e-13;
    }
    physics->stepper->ends_early |= step.at_contact;
    return tick_min(tick_within(physics, step.elapsed), to);
}

static bool any_simulated(const Physics *physics) {
    return physics->particles.bodies.count || (physics->rigids && physics->rigids->bodies.count);
}

// The end of the solver's step, or of a motion that the bodies feel, if that comes first.
static void prepare_whole_step(Physics *physics, Tick to) {
    World *world = physics->world;
    Tick whole = physics->from + world->solver_step -
                 (physics->from - world->settings.start) % world->solver_step;
    physics->to = to > world->settings.end ? whole : tick_min(whole, world->settings.end);
    world->scene->motion_end = TICK_NEVER;
    prepare(physics);
    Tick end = any_simulated(physics) ? tick_max(world->scene->motion_end, to) : to;
    if (end < physics->to) {
        bool stirred = physics->stirred;
        physics->to = end;
        prepare(physics);
        physics->stirred |= stirred;
    }
}

static Tick step(World *world, void *state, Tick from, Tick to) {
    Physics *physics = state;
    Stepper *stepper = physics->stepper;
    if (stepper->stands && from == stepper->reached && !physics->stirred && !physics->news.acted &&
        !hits_await_others(physics)) {
        return tick_min(stepper->end, to);
    }
    physics_settle(physics);
    stepper->trying = true;
    stepper->ends_early = stepper->stands = false;
    physics->from = stepper->reached = from;
    Tick whole_step = (from - world->settings.start) / world->solver_step;
    if (whole_step != stepper->tally_step) {
        stepper->tally_step = whole_step;
        stepper->early_ends = 0;
    }
    inputs_begin(world, &stepper->reads, &physics->news);
    prepare_whole_step(physics, to);
    Tick end = step_particles(physics, step_rigid_bodies(physics));
    place_at_end(physics, true, end);
    stepper->end = tick_max(hits_find(physics, end), from + 1);
    inputs_end(world, &stepper->reads);
    stepper->stands = any_simulated(physics);
    stepper->was_stirred = physics->stirred;
    physics->stirred = physics->news.acted = false;
    return tick_min(stepper->end, to);
}

static void glance_at(Physics *physics, Tick time) {
    world_show_time(physics->world, time);
    bodies_show_when_read(physics, SHOW_TRIED);
}

// Measures the velocity of keyframed bodies over the last microsecond of the step, so that each
// keeps its velocity when it is let go.
static void measure_keyframed(Physics *physics) {
    Tick now = physics->world->now, span = tick_min(GLANCE, now - physics->from);
    for (int late = 0, any = 0; late < 2; late++) {
        if (late && any) {
            glance_at(physics, now);
        }
        ARRAY_EACH (Body *, each, physics->bodies) {
            Body *body = *each;
            if (body->role == ROLE_GHOST || body_is_simulated(body) ||
                !(body->moves || body->measured)) {
                continue;
            }
            if (!any++) {
                glance_at(physics, now - span);
            }
            if (late) {
                actor_show_velocity(physics, body->actor, body->glimpse, body_pose(physics, body),
                                    span);
                body->measured = body->moves;
            } else {
                body->glimpse = body_pose(physics, body);
            }
        }
    }
}

static void take_recoil(Physics *physics, Body *body) {
    RigidBody *rigid = body->rigid;
    if (vec3_length(body->recoil.velocity_change) > 1e-6) {
        rigid_wake(physics->rigids, rigid);
    }
    if (!rigid->asleep) {
        rigid->start.velocity = vec3_add(rigid->start.velocity, body->recoil.velocity_change);
        rigid->start.spin = vec3_add(rigid->start.spin, body->recoil.spin_change);
    }
    body->borne = body->recoil;
    body->recoil = (Recoil){0};
}

// Where constraints have moved the actor, the body goes too, and loses the speed that opposed them.
static bool take_correction(Physics *physics, Body *body) {
    Vec3 *position = body->rigid ? &body->rigid->start.pose.position : &body->phase.position;
    Vec3 *velocity = body->rigid ? &body->rigid->start.velocity : &body->phase.velocity;
    Vec3 shift = vec3_sub(body_pose(physics, body).position, *position);
    if (vec3_length(shift) < 1e-12) {
        return false;
    }
    *position = vec3_add(*position, shift);
    if (vec3_dot(*velocity, shift) < 0) {
        *velocity = vec3_across(*velocity, vec3_unit(shift));
    }
    if (body->rigid) {
        rigid_wake(physics->rigids, body->rigid);
    }
    return physics->stirred = body->shown_moving = true;
}

// Makes the state at the time reached the start of the next step.
static void accept(Physics *physics) {
    World *world = physics->world;
    Stepper *stepper = physics->stepper;
    double elapsed = elapsed_at(physics, stepper->reached);
    stepper->trying = stepper->stands = false;
    stepper->early_ends += stepper->ends_early && stepper->reached == stepper->end;
    physics->stirred |= stepper->was_stirred;
    inputs_forget(world, &stepper->reads);
    hits_commit(physics, stepper->reached);
    if (stepper->rigids_stepped) {
        rigid_commit(physics->rigids, elapsed);
    }
    // A part of a step is too short to show that things are at rest.
    physics->stirred |= stepper->reached - physics->from < world->solver_step;
    ARRAY_EACH (Body *, each, physics->bodies) {
        Body *body = *each;
        if (body_is_free(body, ROLE_PARTICLE)) {
            body->phase = particles_at(&physics->particles, body->index, elapsed);
            physics->stirred |= body->moves;
        } else if (body_is_free(body, ROLE_RIGID)) {
            take_recoil(physics, body);
            physics->stirred |= !body->rigid->asleep;
        }
    }
    links_commit(physics);
}

void physics_settle(Physics *physics) {
    if (physics->stepper->stands && physics->stepper->reached > physics->from) {
        accept(physics);
    }
    physics->stepper->stands = false;
}

static void commit(World *world, void *state) {
    Physics *physics = state;
    Stepper *stepper = physics->stepper;
    stepper->reached = world->now;
    bool acted = physics->news.acted;
    measure_keyframed(physics);
    physics->news.acted = acted;
    if (stepper->stands && world->now < stepper->end) {
        if (stepper->rigids_stepped) {
            rigid_cut(physics->rigids, elapsed_at(physics, world->now));
        }
        show_states(physics, SHOW_CUT);
        return;
    }
    accept(physics);
    bodies_show_when_read(physics, SHOW_ACCEPTED);
    bool corrected = false;
    for (size_t i = 0; any_constraints(world) && i < physics->bodies.count; i++) {
        Body *body = physics->bodies.items[i];
        corrected |= body_is_simulated(body) && actor_is_constrained(world, body->actor) &&
                     take_correction(physics, body);
    }
    if (corrected) {
        bodies_show(physics, SHOW_ACCEPTED);
    }
    if ((world->now - world->settings.start) % world->solver_step == 0) {
        followers_catch_up(physics);
    }
}

static bool is_moving(World *world, void *state) {
    (void)world;
    Physics *physics = state;
    return physics->stirred || physics->news.changed || physics->stepper->trying ||
           hits_await_more(physics);
}

static void open_physics(World *world, void *state) {
    Physics *physics = state;
    physics->world = world;
    news_open(&physics->news, world);
    physics->forces = forces_new(world->heap);
    physics->links = links_new(world->heap);
    physics->hits = hits_new(world->heap);
    physics->followers = followers_new(world->heap);
    physics->unheeded = unheeded_new(world->heap);
    physics->stepper = HEAP_NEW(world->heap, Stepper);
    physics->ids.body = attribute_named(world, NULL, "body");
    physics->ids.velocity = attribute_named(world, NULL, "velocity");
    physics->ids.spin = attribute_named(world, NULL, "spin");
    physics->ids.held = attribute_named(world, NULL, "held");
    physics->ids.force = attribute_named(world, NULL, "force");
    physics->ids.torque = attribute_named(world, NULL, "torque");
    physics->ids.belt = attribute_named(world, NULL, "belt");
    physics->ids.solid = attribute_named(world, NULL, "solid");
    physics->ids.joint = attribute_named(world, NULL, "joint");
    physics->ids.motor_speed = attribute_named(world, NULL, "motor_speed");
    physics->ids.joint_torque = attribute_named(world, NULL, "joint_torque");
    physics->ids.joint_stiffness = attribute_named(world, NULL, "joint_stiffness");
    physics->ids.ball_torque = attribute_named(world, NULL, "ball_torque");
    physics->particles =
        (Particles){.heap = world->heap, .solver = {.method = SOLVER_RK4}, .context = physics};
}

static void actor_appeared(World *world, void *state, Actor *actor) {
    Physics *physics = state;
    if (actor_cell(actor, physics->ids.body) && actor_in_scene(world, actor)) {
        body_ensure(physics, actor);
    }
    for (const Actor *holder = actor; holder; holder = holder->prototype) {
        for (size_t i = 0; i < holder->cells.count; i++) {
            unheeded_note(physics, actor, holder->cells.items[i].attribute);
        }
    }
    // A HIT may wait for it as an instance of its prototype.
    bool may_be_hit = hits_were_awaited(physics->hits);
    physics->news.changed |= may_be_hit;
    physics->stirred |= may_be_hit && hits_name(physics, actor);
}

static void actor_removed(World *world, void *state, Actor *actor) {
    Physics *physics = state;
    scene_show_pending(world);
    if (body_find(physics, actor) || controller_of(actor)) {
        physics_settle(physics);
    }
    links_release(physics, actor, true);
    body_drop(physics, actor);
    controller_remove(physics, actor);
}

static void attribute_set(World *world, void *state, Actor *actor, AttributeId attribute) {
    (void)world;
    Physics *physics = state;
    if (is_mere_look(&physics->news, attribute)) {
        return;
    }
    const Body *body = body_find(physics, actor);
    if (body || attribute == physics->ids.body) {
        scene_show_pending(physics->world);
        physics_settle(physics);
        physics->rearranged = true;
    }
    body_note_change(physics, actor, attribute);
    unheeded_note(state, actor, attribute);
}

const Module physics_module = {.state_size = sizeof(Physics),
                               .finds_contacts = true,
                               .open = open_physics,
                               .actor_appeared = actor_appeared,
                               .actor_removed = actor_removed,
                               .attribute_set = attribute_set,
                               .is_moving = is_moving,
                               .step = step,
                               .seek = seek,
                               .commit = commit};

#include "runtime/builtins/physics/showing.h"
#include "runtime/builtins/physics/constraints.h"
#include "runtime/builtins/physics/links.h"
#include "runtime/builtins/physics/reading.h"

static void drive_vec(World *world, Actor *actor, AttributeId attribute, Vec3 value, bool moving) {
    Value slots[3];
    slots_set_vec(slots, vec3_add(value, vec3(0, 0, 0))); // no negative zeros
    actor_drive(world, actor, attribute, slots, moving);
}

static void drive_velocities(Physics *physics, Actor *actor, Vec3 velocity, const Vec3 *spin,
                             bool moving) {
    if (!attribute_has_motion(actor, physics->ids.velocity)) {
        drive_vec(physics->world, actor, physics->ids.velocity, velocity, moving);
    }
    if (spin && !attribute_has_motion(actor, physics->ids.spin)) {
        drive_vec(physics->world, actor, physics->ids.spin, vec3_scale(*spin, degrees(1)), moving);
    }
}

void actor_show_velocity(Physics *physics, Actor *actor, Pose before, Pose after, Tick span) {
    double rate = 1 / tick_to_seconds(span);
    Vec3 spin = vec3_scale(turn_between(before.rotation, after.rotation), rate);
    drive_velocities(physics, actor, vec3_scale(vec3_sub(after.position, before.position), rate),
                     &spin, false);
}

void body_leave_still(Physics *physics, Body *body) {
    const AttributeId written[] = {ATTRIBUTE_POSITION, ATTRIBUTE_ROTATION, physics->ids.velocity,
                                   physics->ids.spin};
    for (size_t i = 0; i < COUNT_OF(written); i++) {
        const Cell *cell = actor_cell(body->actor, written[i]);
        if (cell && cell->moving) {
            drive_vec(physics->world, body->actor, written[i], slots_vec(cell->value), false);
        }
    }
    body->shown_moving = false;
}

RigidState body_state_at(const Physics *physics, const Body *body, Tick time) {
    double elapsed = tick_to_seconds(time - physics->from);
    if (body->rigid) {
        return rigid_at(physics->rigids, body->rigid, elapsed);
    }
    Phase phase = particles_at(&physics->particles, body->index, elapsed);
    return (RigidState){.pose = {phase.position, QUAT_IDENTITY}, .velocity = phase.velocity};
}

// Whether it can be shown without reading the scene.
static bool knows_its_place(const Physics *physics, const Body *body) {
    return body->is_unscaled &&
           (!body->actor->parent ||
            (!any_constraints(physics->world) &&
             (body->above || !inputs_changed(&body->placing, TICK_NEVER - 1))));
}

static void show(Physics *physics, Body *body, RigidState state, bool moving, bool known) {
    World *world = physics->world;
    Actor *actor = body->actor;
    Pose pose = state.pose;
    if (body->rigid) {
        pose.position = pose_point(pose, vec3_scale(body->centre, -1));
    }
    body->shown = pose;
    Vec3 rotation = {0};
    if (known) {
        if (actor->parent) {
            pose = pose_mul(pose_inverse(body->above ? body->above->shown : body->outer), pose);
        }
        rotation = body->rigid ? quat_to_degrees(pose.rotation) : rotation;
    } else {
        Affine outer = actor_parent_to_world(world, actor), local = pose_map(pose);
        Affine inverse = actor_invert(world, actor, &outer);
        local = affine_mul(&inverse, &local);
        pose.position = local.origin;
        rotation = body->rigid ? actor_rotation_for(world, actor, local) : rotation;
    }
    drive_vec(world, actor, ATTRIBUTE_POSITION, pose.position, moving);
    if (body->rigid) {
        drive_vec(world, actor, ATTRIBUTE_ROTATION, rotation, moving);
    }
    drive_velocities(physics, actor, state.velocity, body->rigid ? &state.spin : NULL, moving);
    body->shown_moving = moving;
}

void body_show(Physics *physics, Body *body, RigidState state, bool moving) {
    show(physics, body, state, moving, false);
}

static bool is_moving(const Body *body) {
    return body->actor->parent || (body->rigid ? !body->rigid->asleep : body->moves);
}

static RigidState shown_state(const Physics *physics, const Body *body, Showing showing) {
    if (showing == SHOW_ACCEPTED) {
        return body->rigid ? body->rigid->start
                           : (RigidState){.pose = {body->phase.position, QUAT_IDENTITY},
                                          .velocity = body->phase.velocity};
    }
    return showing == SHOW_CUT && body->rigid ? body->rigid->cut
                                              : body_state_at(physics, body, physics->world->now);
}

// Parents go first, since a child's position is written against theirs.
static void show_all(Physics *physics, Showing showing, bool known) {
    physics->world->scene->show_pending = NULL;
    for (int depth = 0; depth <= physics->deepest; depth++) {
        ARRAY_EACH (Body *, each, physics->bodies) {
            Body *body = *each;
            if (body->depth == depth && body_is_simulated(body) &&
                (is_moving(body) || body->shown_moving)) {
                show(physics, body, shown_state(physics, body, showing), is_moving(body), known);
            }
        }
    }
    links_show(physics, showing);
}

void bodies_show(Physics *physics, Showing showing) {
    show_all(physics, showing, false);
}

static void show_pending(World *world) {
    show_all(world_module(world, &physics_module), SHOW_ACCEPTED, true);
}

static void show_pending_tried(World *world) {
    show_all(world_module(world, &physics_module), SHOW_TRIED, true);
}

void bodies_show_when_read(Physics *physics, Showing showing) {
    bool known = true, is_news = physics->rearranged;
    ARRAY_EACH (Body *, each, physics->bodies) {
        const Body *body = *each;
        if (body_is_simulated(body)) {
            known &= knows_its_place(physics, body);
            is_news |= is_moving(body) != body->shown_moving;
        }
    }
    physics->rearranged &= showing != SHOW_ACCEPTED;
    if (known && !is_news) {
        physics->world->scene->show_pending =
            showing == SHOW_ACCEPTED ? show_pending : show_pending_tried;
    } else {
        show_all(physics, showing, known);
    }
}

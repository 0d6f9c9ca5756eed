// Bodies: their settings, and the passing of an actor between keyframes and simulation.
#include "runtime/builtins/motion/jointed.h"
#include "runtime/builtins/physics/links.h"
#include "runtime/builtins/physics/reading.h"
#include "runtime/builtins/physics/showing.h"

#include <string.h>

// They differ in their details alone.
static const Kind fixed_kind = {.detail = "fixed"};
static const Kind particle_kind = {.detail = "particle"};
static const Kind rigid_kind = {.detail = "rigid"};

// The place in the list at which the actor's body stands or would stand.
static size_t body_position(const Physics *physics, const Actor *actor) {
    size_t low = 0, high = physics->bodies.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (physics->bodies.items[middle]->actor->serial < actor->serial) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

Body *body_find(const Physics *physics, const Actor *actor) {
    size_t at = body_position(physics, actor);
    return at < physics->bodies.count && physics->bodies.items[at]->actor == actor
               ? physics->bodies.items[at]
               : NULL;
}

Body *body_ensure(Physics *physics, Actor *actor) {
    Body *body = body_find(physics, actor);
    if (body) {
        return body;
    }
    size_t at = body_position(physics, actor);
    body = HEAP_NEW(physics->world->heap, Body);
    body->actor = actor;
    ARRAY_PUSH(physics->world->heap, physics->bodies, body);
    Body **items = physics->bodies.items;
    memmove(items + at + 1, items + at, (physics->bodies.count - 1 - at) * sizeof *items);
    items[at] = body;
    physics->stirred = physics->rearranged = true;
    return body;
}

Body *body_carrying(Physics *physics, Actor *actor) {
    for (; actor; actor = actor_parent(physics->world, actor)) {
        Body *body = body_find(physics, actor);
        if (body && body->role != ROLE_GHOST) {
            return body;
        }
    }
    return NULL;
}

void wake_rigid_bodies(Physics *physics) {
    physics->stirred = physics->wake_all = physics->rearranged = true;
}

static void drop_rigid(Physics *physics, Body *body) {
    if (body->rigid) {
        link_return_joint(physics, body->actor);
        links_release(physics, body->actor, false);
        rigid_body_free(physics->rigids, body->rigid);
        physics->rigids->bodies.count = 0;
        body->rigid = NULL;
    }
    body->centre = vec3(0, 0, 0);
}

void body_drop(Physics *physics, Actor *actor) {
    Body *body = body_find(physics, actor);
    if (!body) {
        return;
    }
    if (body->role != ROLE_GHOST) {
        wake_rigid_bodies(physics);
    }
    drop_rigid(physics, body);
    size_t at = body_position(physics, actor);
    Body **items = physics->bodies.items;
    memmove(items + at, items + at + 1, (--physics->bodies.count - at) * sizeof *items);
    inputs_forget(physics->world, &body->settings);
    inputs_forget(physics->world, &body->placing);
    parts_free(physics, body);
    heap_free(physics->world->heap, body);
}

// An actor that gets a body in the middle of its keyframes flies on as it was going.
static void take_keyframed_velocity(Physics *physics, Actor *actor) {
    World *world = physics->world;
    Tick now = world->now;
    if (now - GLANCE >= world->settings.start && !actor_cell(actor, physics->ids.velocity)) {
        world_show_time(world, now - GLANCE);
        Pose before = actor_pose(world, actor);
        world_show_time(world, now);
        actor_show_velocity(physics, actor, before, actor_pose(world, actor), GLANCE);
    }
}

// What hangs on joints below an actor goes with it when it is put somewhere else.
static void carry_jointed(Physics *physics, Actor *actor) {
    for (Actor *part = actor; links_exist(physics->links) && part;
         part = actor_next_below(actor, part)) {
        if (part->joint_is_simulated) {
            body_find(physics, part)->reload = true;
        }
    }
}

void body_note_change(Physics *physics, Actor *actor, AttributeId attribute) {
    Body *body = body_find(physics, actor);
    if (attribute == physics->ids.body && actor_in_scene(physics->world, actor)) {
        take_keyframed_velocity(physics, actor);
        body = body_ensure(physics, actor);
    }
    if (!body) {
        return;
    }
    bool moves = attribute <= ATTRIBUTE_PARENT;
    if (attribute == ATTRIBUTE_POSITION) {
        body->follows_formula = attribute_is_scripted(actor, attribute);
    } else if (attribute == physics->ids.held || attribute == physics->ids.body) {
        body->follows_formula = false;
    } else if (attribute == physics->ids.joint || attribute == ATTRIBUTE_PARENT) {
        if (attribute == ATTRIBUTE_PARENT) {
            link_return_joint(physics, actor);
        }
        links_release(physics, actor, true);
    } else if (!moves && attribute != physics->ids.velocity && attribute != physics->ids.spin) {
        moves = link_note_amount(physics, actor, attribute);
        if (!moves) {
            return;
        }
    }
    body->reload = physics->stirred = true;
    if (moves) {
        carry_jointed(physics, actor);
    }
}

Role actor_role(World *world, Actor *actor) {
    const Actor *settings = actor_actor(world, actor, "body");
    const Kind *kind = settings ? actor_kind(settings) : NULL;
    if (settings && kind != &fixed_kind && kind != &particle_kind && kind != &rigid_kind) {
        world_fail_at(world, actor->span, "the body of '%s' must be a PARTICLE, RIGID or FIXED",
                      actor->name);
    }
    return !settings                ? ROLE_GHOST
           : kind == &fixed_kind    ? ROLE_FIXED
           : kind == &particle_kind ? ROLE_PARTICLE
                                    : ROLE_RIGID;
}

Affine body_inertia(World *world, Actor *settings, const Moments *moments) {
    Affine inertia = moments_inertia(moments, number_above_zero(world, settings, "mass"));
    if (!value_is_none(actor_value(world, settings, "inertia"))) {
        Vec3 own = actor_vec(world, settings, "inertia");
        Vec3 mixed = actor_vec(world, settings, "inertia_products");
        inertia = (Affine){{own.x, mixed.x, mixed.y},
                           {mixed.x, own.y, mixed.z},
                           {mixed.y, mixed.z, own.z},
                           inertia.origin};
        if (!(own.x > 0 && own.x * own.y > mixed.x * mixed.x && affine_determinant(&inertia) > 0)) {
            world_fail_at(world, settings->span,
                          "the inertia of this RIGID must be over 0 about every axis");
        }
    }
    if (!value_is_none(actor_value(world, settings, "mass_center"))) {
        inertia.origin = actor_vec(world, settings, "mass_center");
    }
    return inertia;
}

static void shape_rigid(Physics *physics, Body *body, Affine inertia) {
    World *world = physics->world;
    if (!body->rigid) {
        if (!physics->rigids) {
            physics->rigids = rigid_world_new(world->heap);
        }
        body->rigid = rigid_body_new(physics->rigids);
        body->rigid->owner = body;
    }
    RigidBody *rigid = body->rigid;
    if (!vec3_same(inertia.origin, body->centre)) { // its joints are fastened against the centre
        links_release(physics, body->actor, false);
        body->reload = true;
    }
    rigid->mass = body->particle.mass;
    rigid->drag = body->particle.drag;
    rigid->restitution = body->particle.restitution;
    rigid->friction = body->particle.friction;
    rigid->inertia = inertia;
    body->centre = rigid->inertia.origin;
    rigid->parts.count = 0;
    ARRAY_EACH (const BodyPart, part, body->parts) {
        Pose offset = {vec3_sub(part->offset.position, body->centre), part->offset.rotation};
        ARRAY_PUSH(world->heap, rigid->parts, (RigidPart){part->solid, offset});
    }
}

static void read_settings(Physics *physics, Body *body) {
    World *world = physics->world;
    Actor *actor = body->actor;
    inputs_begin(world, &body->settings, &physics->news);
    Actor *settings = actor_actor(world, actor, "body");
    Role role = actor_role(world, actor), old_role = body->role;
    body->role = role;
    bool reshaped = parts_refresh(physics, body) || role != old_role;
    Particle old = body->particle;
    if (role >= ROLE_PARTICLE) {
        body->particle = (Particle){
            .mass = number_above_zero(world, settings, "mass"),
            .drag = number_within(world, settings, "drag", 0, 1e30),
            .restitution = number_within(world, settings, "restitution", 0, 10),
            .friction = number_within(world, settings, "friction", 0, 1e6),
            .radius =
                role == ROLE_PARTICLE && body->parts.count ? body->parts.items[0].stretch.x.x : 0,
            .intangible = !body->parts.count};
        body->force = actor_read_vec(world, actor, physics->ids.force);
        body->torque = actor_read_vec(world, actor, physics->ids.torque);
    }
    if (role == ROLE_RIGID && reshaped) {
        body->moments = parts_moments(physics, body);
    }
    Affine inertia =
        role == ROLE_RIGID ? body_inertia(world, settings, &body->moments) : AFFINE_IDENTITY;
    body->told_to_hold = actor_bool(world, actor, "held");
    inputs_end(world, &body->settings);
    if (role == ROLE_RIGID) {
        shape_rigid(physics, body, inertia);
    } else {
        drop_rigid(physics, body);
    }
    if (reshaped) {
        body->reload = true;
        inputs_forget(world, &body->placing);
    }
    if ((reshaped && (role != ROLE_GHOST || old_role != ROLE_GHOST)) ||
        old.mass != body->particle.mass || old.friction != body->particle.friction) {
        wake_rigid_bodies(physics);
    }
    physics->deepest = body->depth > physics->deepest ? body->depth : physics->deepest;
}

static bool is_held(const Body *body) {
    const Actor *actor = body->actor;
    return body->told_to_hold || attribute_has_motion(actor, ATTRIBUTE_POSITION) ||
           (body->follows_formula && attribute_is_scripted(actor, ATTRIBUTE_POSITION)) ||
           (body->role == ROLE_RIGID && attribute_has_motion(actor, ATTRIBUTE_ROTATION));
}

Pose body_pose(Physics *physics, const Body *body) {
    Pose pose = actor_pose(physics->world, body->actor);
    return (Pose){pose_point(pose, body->centre), pose.rotation};
}

static void load_state(Physics *physics, Body *body) {
    World *world = physics->world;
    Actor *actor = body->actor;
    if (body->rigid) {
        link_note_joint(physics, body);
    }
    RigidState state = {body_pose(physics, body),
                        actor_read_vec(world, actor, physics->ids.velocity),
                        vec3_scale(actor_read_vec(world, actor, physics->ids.spin), radians(1))};
    if (is_runaway(state.velocity) || (body->rigid && is_runaway(state.spin))) {
        world_fail_at(world, actor->span, "'%s' is given a speed over the limit of %g", actor->name,
                      SPEED_LIMIT);
    }
    body->phase = (Phase){state.pose.position, state.velocity};
    if (body->rigid) {
        body->rigid->start = state;
        rigid_wake(physics->rigids, body->rigid);
    }
    // From here on the body turns itself, so look_at says only how it starts.
    if (body->rigid && actor_cell(actor, ATTRIBUTE_LOOK_AT)) {
        actor_drive(world, actor, ATTRIBUTE_LOOK_AT, world->scene->defaults[ATTRIBUTE_LOOK_AT],
                    false);
        body->above = NULL;
        body_show(physics, body, state, true);
    }
}

void body_refresh(Physics *physics, Body *body) {
    bool was_held = body->held, was_simulated = body_is_simulated(body);
    if (inputs_changed(&body->settings, physics->world->now)) {
        scene_show_pending(physics->world); // while it is still simulated
        read_settings(physics, body);
    } else if (!body->reload && !body->held) {
        return;
    }
    body->held = body->role >= ROLE_PARTICLE && is_held(body);
    if (body->held != was_held) {
        wake_rigid_bodies(physics);
        inputs_forget(physics->world, &body->placing);
    }
    if (!body_is_simulated(body)) {
        if (was_simulated) {
            body_leave_still(physics, body);
            link_note_hold(physics, body->actor);
            body->measured = true;
        }
        body->reload = false;
    } else if (body->reload || was_held) {
        load_state(physics, body);
        body->shown_moving = physics->rearranged = true;
        // A motion on a velocity is read again before each step, and once more after it ends.
        body->reload = attribute_has_motion(body->actor, physics->ids.velocity) ||
                       attribute_has_motion(body->actor, physics->ids.spin);
    }
}

static Body *take_simulated(Call *call, Physics *physics) {
    Actor *actor = take_actor(call);
    Body *body = body_find(physics, actor);
    if (body) {
        scene_show_pending(call->world);
        physics_settle(physics);
        body_refresh(physics, body);
    }
    if (!body || body->role < ROLE_PARTICLE) {
        world_fail(call->world, "'%s' has no PARTICLE or RIGID body to kick", actor->name);
    }
    return body;
}

static void kick(Call *call) {
    World *world = call->world;
    Physics *physics = world_module(world, &physics_module);
    Body *body = take_simulated(call, physics);
    Vec3 impulse = take_vec(call);
    Vec3 velocity = actor_read_vec(world, body->actor, physics->ids.velocity);
    actor_set_vec(world, body->actor, physics->ids.velocity,
                  vec3_add_scaled(velocity, impulse, 1 / body->particle.mass));
    if (!skip_none(call, 3) && body->rigid) {
        Affine inverse = rigid_inverse_inertia(body->rigid);
        Vec3 moment = vec3_cross(vec3_sub(take_vec(call), inverse.origin), impulse);
        actor_set_vec(world, body->actor, physics->ids.spin,
                      vec3_add_scaled(actor_read_vec(world, body->actor, physics->ids.spin),
                                      affine_direction(&inverse, moment), degrees(1)));
    }
}

static const Builtin entries[] = {
    {"actor body = NONE", "A PARTICLE or a RIGID body to simulate, or FIXED for an obstacle.",
     .call = NULL},
    {"vec velocity = (0, 0, 0)", "Of a body's centre of mass, in the world's axes.", .call = NULL},
    {"vec spin = (0, 0, 0)", "A rigid body's axis in the world, times its degrees a second.",
     .call = NULL},
    {"vec force = (0, 0, 0)", "Acts on a body's centre of mass, in newtons.", .call = NULL},
    {"vec torque = (0, 0, 0)", "Acts on a rigid body, in newton metres.", .call = NULL},
    {"bool held = FALSE", "TRUE leaves a body to its keyframes and its parent.", .call = NULL},
    {"vec belt = (0, 0, 0)", "How fast an obstacle's surface runs, in its own axes.", .call = NULL},
    {"bool solid = TRUE",
     "FALSE leaves it, and its children that have no body, out of all collisions.", .call = NULL},
    {"PARTICLE(number mass = 1, number drag = 0, number restitution = 0, number friction = 0)",
     "A point mass; a ball, where the shape is a sphere.", .kind = &particle_kind},
    {"RIGID(number mass = 1, number restitution = 0, number friction = 0.5, number drag = 0, "
     "vec mass_center = NONE, vec inertia = NONE, vec inertia_products = (0, 0, 0))",
     "A body that turns, made of the actor's shape and its children's.", .kind = &rigid_kind},
    {"FIXED()", "An obstacle, which may be keyframed.", .kind = &fixed_kind},
    {"kick(actor actor, vec impulse, point at = NONE)",
     "Strikes a body, in newton seconds, at its centre of mass or at a point of the world.",
     .call = kick, .effects = EFFECT_SCENE | EFFECT_CHANGES, TRIED},
};
const BuiltinTable body_builtins = {"Bodies", entries, COUNT_OF(entries), &physics_module};

// What a controller may ask of the bodies. Asking changes nothing.
#include "runtime/builtins/physics/forces.h"
#include "runtime/builtins/physics/links.h"
#include "runtime/builtins/physics/reading.h"

static bool has_body(const Physics *physics, Actor *actor) {
    Value value[3];
    actor_read(physics->world, actor, physics->ids.body, value);
    return !value_is_none(*value);
}

// Whether the shape of `part` counts as that of `whole`. A body or a part of one ends where another
// body begins, and any other actor takes in all the bodies below it.
static bool belongs(const Physics *physics, Actor *part, Actor *whole) {
    bool left_body = false;
    for (; part && !actor_is_a(part, whole); part = part->parent) {
        left_body |= has_body(physics, part);
    }
    for (Actor *above = part; left_body && above; above = above->parent) {
        if (has_body(physics, above)) {
            return false;
        }
    }
    return part != NULL;
}

static Actor *take_not_particle(Call *call) {
    Actor *actor = take_actor(call);
    if (actor_role(call->world, actor) == ROLE_PARTICLE) {
        world_fail(call->world,
                   "'%s' is a PARTICLE, whose contact forces are not kept; make it RIGID",
                   actor->name);
    }
    return actor;
}

static void contact_force(Call *call) {
    World *world = call->world;
    Physics *physics = world_module(world, &physics_module);
    Actor *a = take_not_particle(call), *b = skip_none(call, 1) ? NULL : take_not_particle(call);
    Body *carrier = body_carrying(physics, a);
    bool alone = body_is_free(carrier, ROLE_RIGID);
    Vec3 sum = {0};
    for (size_t i = 0; i < (alone ? 1 : physics->bodies.count); i++) {
        const Body *body = alone ? carrier : physics->bodies.items[i];
        for (size_t k = 0; body_is_free(body, ROLE_RIGID) && k < body->rigid->pushes.count; k++) {
            const RigidPush *push = &body->rigid->pushes.items[k];
            Actor *own = actor_find(world, (Value){.bits = push->own});
            Actor *other = actor_find(world, (Value){.bits = push->other});
            if (belongs(physics, own, a) && (!b || belongs(physics, other, b))) {
                sum = vec3_add(sum, push->force);
            }
            // An obstacle keeps no pushes of its own.
            if (!alone && belongs(physics, other, a) && (!b || belongs(physics, own, b)) &&
                !body_is_free(body_carrying(physics, other), ROLE_RIGID)) {
                sum = vec3_sub(sum, push->force);
            }
        }
    }
    world_depend_on_time(world);
    give_vec(call, sum);
}

// The actor's body, or where the physics has not read one, a stand-in that parts_free ends.
static const Body *body_or_stand_in(Physics *physics, Actor *actor, Body *stand_in) {
    const Body *body = body_find(physics, actor);
    *stand_in = (Body){.actor = actor, .role = actor_role(physics->world, actor)};
    if (body && body->role == stand_in->role &&
        !inputs_changed(&body->settings, physics->world->now)) {
        return body;
    }
    parts_refresh(physics, stand_in);
    return stand_in;
}

static bool parts_touch(World *world, const BodyPart *a, const BodyPart *b) {
    Pose poses[2] = {actor_pose(world, actor_of(world, a->actor)),
                     actor_pose(world, actor_of(world, b->actor))};
    Affine maps[2] = {pose_map(poses[0]), pose_map(poses[1])};
    Bounds own = bounds_grown(collider_bounds(&a->solid->collider, &maps[0]), 2 * TOUCH_GAP);
    Bounds other = collider_bounds(&b->solid->collider, &maps[1]);
    return bounds_meet(&own, &other) &&
           solids_touch(world->heap, a->solid, poses[0], b->solid, poses[1], 2 * TOUCH_GAP);
}

// Whether the part touches `whole`, or without one any body but those of `apart` and those that are
// jointed to its own.
static bool touches_whole(Physics *physics, const Body *own, const BodyPart *part, Actor *whole,
                          Actor *apart) {
    bool touches = false, is_listed = !whole || has_body(physics, whole);
    for (size_t i = 0; !touches && i < physics->bodies.count + !is_listed; i++) {
        Actor *actor = i < physics->bodies.count ? physics->bodies.items[i]->actor : whole;
        if (whole ? !belongs(physics, actor, whole)
                  : !has_body(physics, actor) || belongs(physics, actor, apart) ||
                        (own && (own->actor == actor ||
                                 links_join(physics->links, own, physics->bodies.items[i])))) {
            continue;
        }
        Body stand_in;
        const Body *body = body_or_stand_in(physics, actor, &stand_in);
        ARRAY_EACH (const BodyPart, other, body->parts) {
            touches = touches || (other->actor.bits != part->actor.bits &&
                                  (whole || !solids_are_kin(part->solid, other->solid)) &&
                                  parts_touch(physics->world, part, other));
        }
        parts_free(physics, &stand_in);
    }
    return touches;
}

static void touching(Call *call) {
    Physics *physics = world_module(call->world, &physics_module);
    Actor *a = take_actor(call), *b = skip_none(call, 1) ? NULL : take_actor(call);
    bool touches = false;
    for (Actor *actor = a; actor && !touches; actor = actor_next_below(a, actor)) {
        if (actor == a || (has_body(physics, actor) && belongs(physics, actor, a))) {
            Body stand_in;
            const Body *body = body_or_stand_in(physics, actor, &stand_in);
            ARRAY_EACH (const BodyPart, part, body->parts) {
                touches =
                    touches || touches_whole(physics, body_carrying(physics, actor), part, b, a);
            }
            parts_free(physics, &stand_in);
        }
    }
    world_depend_on_time(call->world);
    give_bool(call, touches);
}

static void center_of_mass(Call *call) {
    World *world = call->world;
    Physics *physics = world_module(world, &physics_module);
    Actor *top = take_actor(call);
    Vec3 sum = {0};
    double total = 0;
    for (Actor *actor = top; actor; actor = actor_next_below(top, actor)) {
        Role role = actor_role(world, actor);
        if (role < ROLE_PARTICLE) {
            continue;
        }
        Actor *settings = actor_actor(world, actor, "body");
        Vec3 centre = {0};
        if (role == ROLE_RIGID) {
            Body stand_in;
            const Body *body = body_or_stand_in(physics, actor, &stand_in);
            Moments moments = body == &stand_in ? parts_moments(physics, body) : body->moments;
            centre = body_inertia(world, settings, &moments).origin;
            parts_free(physics, &stand_in);
        }
        double mass = number_above_zero(world, settings, "mass");
        sum = vec3_add_scaled(sum, pose_point(actor_pose(world, actor), centre), mass);
        total += mass;
    }
    if (total == 0) {
        world_fail(world,
                   "'%s' has no mass: neither it nor anything below it is a PARTICLE or RIGID",
                   top->name);
    }
    give_vec(call, vec3_scale(sum, 1 / total));
}

static const Builtin entries[] = {
    {"vec contact_force(actor a, actor b = NONE)",
     "The force in newtons that b, or all others, put on a over the last step.",
     .call = contact_force, .effects = EFFECT_SCENE | EFFECT_READS, TRIED},
    {"bool touching(actor a, actor b = NONE)", "Whether a touches b now, or any other body.",
     .call = touching, .effects = EFFECT_SCENE | EFFECT_READS, TRIED},
    {"vec center_of_mass(actor actor)", "Of the actor and the bodies below it, in the world.",
     .call = center_of_mass, .effects = EFFECT_SCENE, TRIED},
};
const BuiltinTable sense_builtins = {"Bodies", entries, COUNT_OF(entries), &physics_module};

#include "runtime/builtins/physics/links.h"
#include "runtime/base/elementary.h"
#include "runtime/builtins/motion/jointed.h"
#include "runtime/builtins/physics/forces.h"
#include "runtime/builtins/physics/reading.h"

// A link outlasts the solver's joint, which is made anew when either side is held or let go.
typedef struct {
    Actor *holder; // has the joint's attributes: the jointed actor, or the JOIN
    Value first, second;
    LinkKind kind;
    Vec3 anchor, axis; // against the first actor's place and rotation
    Pose rest;         // of the first against the second, at the start
    double min, max, initial, amount;
    AttributeId attribute; // for the amount, or -1
    bool broken;
    RigidLink *solved;
    double sense; // -1 where the solver's joint has the two the other way round
} Link;

struct Links {
    ARRAY(Link *) all;
};

Links *links_new(Heap *heap) {
    return HEAP_NEW(heap, Links);
}

bool links_exist(const Links *links) {
    return links->all.count > 0;
}

static Pose relative_pose(World *world, const Link *link) {
    Actor *second = actor_find(world, link->second);
    Pose first = actor_pose(world, actor_of(world, link->first));
    return second ? pose_mul(pose_inverse(actor_pose(world, second)), first) : first;
}

static Link *add_link(Physics *physics, Actor *holder, Actor *first, Actor *second) {
    World *world = physics->world;
    Link *link = HEAP_NEW(world->heap, Link);
    ARRAY_PUSH(world->heap, physics->links->all, link);
    *link = (Link){.holder = holder,
                   .first = first->handle,
                   .second = second ? second->handle : VALUE_NONE,
                   .kind = LINK_WELD,
                   .attribute = -1};
    link->rest = relative_pose(world, link);
    return link;
}

static void show_amount(World *world, const Link *link, bool moving) {
    Value amount = value_number(link->kind == LINK_HINGE ? degrees(link->amount) : link->amount);
    actor_drive(world, link->holder, link->attribute, &amount, moving);
}

// `frame` is the space in which the joint moves, in the world.
static void describe(World *world, Link *link, const ActorJoint *joint, const Affine *frame) {
    Pose back = pose_inverse(actor_pose(world, actor_of(world, link->first)));
    link->anchor = pose_point(back, frame->origin);
    link->axis = quat_rotate(back.rotation, vec3_unit(affine_direction(frame, joint->joint.axis)));
    link->min = joint->joint.min;
    link->max = joint->joint.max;
    link->kind = joint->joint.kind == JOINT_HINGE    ? LINK_HINGE
                 : joint->joint.kind == JOINT_SLIDER ? LINK_SLIDER
                                                     : LINK_BALL;
    if (link->kind != LINK_BALL) {
        link->attribute = joint->attribute;
        link->initial = link->amount = joint_read(world, link->holder, joint).amount;
        if (!attribute_has_motion(link->holder, link->attribute)) {
            show_amount(world, link, false);
        }
    }
}

static Link *link_held_by(const Physics *physics, const Actor *holder) {
    ARRAY_EACH (Link *const, link, physics->links->all) {
        if ((*link)->holder == holder) {
            return *link;
        }
    }
    return NULL;
}

static void drive_place(World *world, Actor *actor, Affine local) {
    Value slots[3];
    slots_set_vec(slots, local.origin);
    actor_drive(world, actor, ATTRIBUTE_POSITION, slots, false);
    slots_set_vec(slots, actor_rotation_for(world, actor, local));
    actor_drive(world, actor, ATTRIBUTE_ROTATION, slots, false);
}

// The joint's first angle goes into the actor's position and rotation, which the body then drives.
void link_note_joint(Physics *physics, Body *body) {
    World *world = physics->world;
    Actor *actor = body->actor;
    ActorJoint joint;
    if (actor->joint_is_simulated || !actor_joint(world, actor, &joint)) {
        return;
    }
    Affine outer = actor_parent_to_world(world, actor), mount = joint_mount(world, actor, &joint);
    Affine frame = affine_mul(&outer, &mount);
    drive_place(world, actor, joint_place(world, actor, &joint));
    actor->joint_is_simulated = true;
    Link *link = add_link(physics, actor, actor, actor_parent(world, actor));
    describe(world, link, &joint, &frame);
}

// Moves the actor as its joint would, by an amount in radians or metres.
static void move_on_joint(World *world, Actor *actor, const ActorJoint *joint, double amount) {
    Affine local = actor_local(world, actor), uncarry = actor_invert(world, actor, &joint->carried);
    Affine moved = joint_map(&joint->joint, (JointValue){amount, QUAT_IDENTITY});
    moved = affine_mul(&moved, &joint->carried);
    moved = affine_mul(&uncarry, &moved);
    drive_place(world, actor, affine_mul(&local, &moved));
}

bool link_note_amount(Physics *physics, Actor *actor, AttributeId attribute) {
    World *world = physics->world;
    ActorJoint joint;
    if (!actor->joint_is_simulated || attribute_is_scripted(actor, attribute) ||
        !actor_joint(world, actor, &joint) || joint.attribute != attribute) {
        return false;
    }
    Link *link = link_held_by(physics, actor);
    double amount = joint_read(world, actor, &joint).amount;
    if (link->broken || link->attribute != attribute || fabs(amount - link->amount) < 1e-9) {
        return false;
    }
    move_on_joint(world, actor, &joint, amount - link->amount);
    link->amount = amount;
    return true;
}

void link_return_joint(Physics *physics, Actor *actor) {
    if (actor->joint_is_simulated) {
        Affine local = actor_local(physics->world, actor);
        links_release(physics, actor, true);
        discount_joint(physics->world, actor, pose_of_map(&local));
    }
}

// A motion that has begun from the simulated pose must keep the joint's share.
void link_note_hold(Physics *physics, Actor *actor) {
    if (actor->joint_is_simulated && !attribute_is_scripted(actor, ATTRIBUTE_POSITION) &&
        (!attribute_is_scripted(actor, ATTRIBUTE_ROTATION) ||
         link_held_by(physics, actor)->kind == LINK_BALL)) {
        link_return_joint(physics, actor);
    }
}

static void note_join(Physics *physics, Actor *actor) {
    World *world = physics->world;
    Actor *first = actor_actor(world, actor, "a"), *second = actor_actor(world, actor, "b");
    if (actor->data || !first) {
        return;
    }
    const Body *a = body_carrying(physics, first), *b = body_carrying(physics, second);
    if (a == b || !((a && a->rigid) || (b && b->rigid))) {
        world_fail_at(world, actor->span, "a JOIN needs two different things, one of them RIGID");
    }
    actor->data = HEAP_NEW(world->heap, bool);
    Link *link = add_link(physics, actor, first, second);
    ActorJoint joint;
    if (actor_joint(world, actor, &joint)) {
        Affine outer = actor_parent_to_world(world, actor),
               mount = joint_mount(world, actor, &joint);
        Affine frame = affine_mul(&outer, &mount);
        describe(world, link, &joint, &frame);
    }
}

static void unsolve(Physics *physics, Link *link) {
    if (link->solved) {
        heap_free(physics->world->heap, link->solved);
        link->solved = NULL;
        wake_rigid_bodies(physics);
    }
}

void links_release(Physics *physics, const Actor *actor, bool removed) {
    const Body *body = physics->links->all.count ? body_find(physics, actor) : NULL;
    size_t kept = 0;
    ARRAY_EACH (Link *, each, physics->links->all) {
        Link *link = *each;
        bool ends = removed && link->holder == actor;
        if (ends || (link->solved && body && body->rigid &&
                     (link->solved->body == body->rigid || link->solved->base == body->rigid))) {
            unsolve(physics, link);
        }
        if (ends) {
            link->holder->joint_is_simulated = false;
            heap_free(physics->world->heap, link);
        } else {
            physics->links->all.items[kept++] = link;
        }
    }
    physics->links->all.count = kept;
}

// The actor's `rotation`, as a turn about the world's axes.
static Quat ball_turn(World *world, Actor *actor) {
    Affine outer = actor_parent_to_world(world, actor);
    Vec3 turn = quat_to_turn(quat_from_degrees(actor_read_vec(world, actor, ATTRIBUTE_ROTATION)));
    return quat_from_axis(affine_direction(&outer, turn),
                          copysign(vec3_length(turn), affine_determinant(&outer)));
}

static void solve_anew(Physics *physics, Link *link, RigidBody *body, RigidBody *base) {
    unsolve(physics, link);
    Pose pose = actor_pose(physics->world, actor_of(physics->world, link->first));
    RigidLink *solved = link->solved = rigid_link_new(physics->rigids);
    solved->kind = link->kind;
    solved->body = body;
    solved->base = base;
    solved->anchor = pose_point(pose, link->anchor);
    solved->axis = vec3_scale(quat_rotate(pose.rotation, link->axis), link->sense);
    solved->min = link->min - link->amount;
    solved->max = link->max - link->amount;
    if (link->kind == LINK_BALL && link->holder->joint_is_simulated && link->sense > 0) {
        solved->first_turn = ball_turn(physics->world, link->holder);
    }
    rigid_wake(physics->rigids, body);
}

// While the script moves the angle or the slide, the motor makes the joint keep up.
static void set_motor(Physics *physics, const Link *link) {
    World *world = physics->world;
    RigidLink *solved = link->solved;
    double unit = link->kind == LINK_HINGE ? radians(1) : 1;
    double speed = unit * actor_number(world, link->holder, "motor_speed");
    Value limit = actor_value(world, link->holder, "motor_force");
    bool steered = attribute_is_scripted(link->holder, link->attribute);
    if (steered) {
        Value present[3], later[3];
        actor_read(world, link->holder, link->attribute, present);
        world_show_time(world, physics->to);
        actor_read(world, link->holder, link->attribute, later);
        world_show_time(world, physics->from);
        speed = unit * (later->number - present->number) / physics->around.span +
                (unit * present->number - link->amount) / (4 * tick_to_seconds(world->solver_step));
    }
    double force = !value_is_none(limit) ? greater(limit.number, 0)
                   : steered || actor_cell(link->holder, physics->ids.motor_speed)
                       ? 1e6 * solved->body->mass
                       : 0;
    if (force != solved->motor_force) {
        rigid_wake(physics->rigids, solved->body);
    }
    solved->motor_speed = force > 0 ? speed : 0;
    solved->motor_force = force;
}

static double strength_of(World *world, const Link *link) {
    ActorJoint joint;
    double strength = actor_joint(world, link->holder, &joint) ? joint.strength : INFINITY;
    if (controller_of(link->holder) &&
        !value_is_none(actor_value(world, link->holder, "strength"))) {
        strength = lesser(strength, number_above_zero(world, link->holder, "strength"));
    }
    return strength;
}

static void prepare_link(Physics *physics, Link *link) {
    World *world = physics->world;
    Actor *sides[2] = {actor_find(world, link->first), actor_find(world, link->second)};
    link->broken |= !sides[0] || (!sides[1] && !value_is_none(link->second)) ||
                    actor_bool(world, link->holder, "broken");
    Body *carriers[2] = {body_carrying(physics, sides[0]), body_carrying(physics, sides[1])};
    int moved = body_is_free(carriers[0], ROLE_RIGID) ? 0 : 1;
    if (link->broken || !body_is_free(carriers[moved], ROLE_RIGID) || carriers[0] == carriers[1]) {
        unsolve(physics, link);
        return;
    }
    Body *other = carriers[!moved];
    RigidBody *body = carriers[moved]->rigid;
    RigidBody *base = body_is_free(other, ROLE_RIGID) ? other->rigid : NULL;
    link->sense = moved ? -1 : 1;
    if (!link->solved || link->solved->body != body || link->solved->base != base) {
        solve_anew(physics, link, body, base);
    }
    RigidLink *solved = link->solved;
    solved->base_owner = other;
    solved->strength = strength_of(world, link);
    if (!base && sides[!moved]) {
        solved->base_from = actor_pose(world, sides[!moved]);
        world_show_time(world, physics->to);
        solved->base_to = actor_pose(world, sides[!moved]);
        world_show_time(world, physics->from);
    }
    if (link->attribute >= 0) {
        set_motor(physics, link);
    }
    ARRAY_PUSH(world->heap, physics->rigids->links, solved);
}

// What a joint reads is not watched, so a world with joints keeps stepping.
void links_prepare(Physics *physics) {
    if (physics->rigids) {
        physics->rigids->links.count = 0;
    }
    ARRAY_EACH (Link *, link, physics->links->all) {
        prepare_link(physics, *link);
        physics->stirred |= !(*link)->broken;
    }
}

// A hinge's turns are counted from the last accepted step, so that a frame changes nothing.
void links_show(Physics *physics, bool committed) {
    World *world = physics->world;
    ARRAY_EACH (Link *, each, physics->links->all) {
        Link shown = **each;
        if (!shown.solved) {
            continue;
        }
        if (shown.attribute >= 0) {
            Pose change = pose_mul(pose_inverse(shown.rest), relative_pose(world, &shown));
            Quat q = change.rotation;
            double turn = 2 * portable_atan2(vec3_dot(vec3(q.x, q.y, q.z), shown.axis), q.w);
            shown.amount =
                shown.kind == LINK_SLIDER
                    ? shown.initial + vec3_dot(change.position, shown.axis)
                    : shown.amount + remainder(shown.initial + turn - shown.amount, 2 * PI);
            if (!attribute_is_scripted(shown.holder, shown.attribute)) {
                show_amount(world, &shown, true);
            }
        }
        if (committed) {
            (*each)->amount = shown.amount;
        }
        if (committed && shown.solved->broken) {
            actor_drive(world, shown.holder, attribute_named(world, NULL, "broken"),
                        &(Value){.number = 1}, false);
        }
    }
}

static const Controller join = {.kind.appear = controller_appear, .act = note_join};

static const Builtin entries[] = {
    {"JOIN(actor a, actor b = NONE, number strength = NONE)",
     "Ties a rigid body to another actor or to the world: fast, or by its own joint at its "
     "position.",
     .kind = &join.kind},
    {"number motor_speed = 0",
     "Drives a rigid body's hinge or slider, in degrees or metres a second.", .call = NULL},
    {"number motor_force = NONE", "The most torque or force that the motor has.", .call = NULL},
    {"bool broken = FALSE", "Becomes TRUE when a joint bears more than its strength.",
     .call = NULL},
};
const BuiltinTable link_builtins = {"Bodies", entries, COUNT_OF(entries), &physics_module};

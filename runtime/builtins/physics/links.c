#include "runtime/builtins/physics/links.h"
#include "runtime/builtins/motion/jointed.h"
#include "runtime/builtins/physics/forces.h"
#include "runtime/builtins/physics/link.h"
#include "runtime/builtins/physics/reading.h"

struct Links {
    ARRAY(Link *) all;
};

Links *links_new(Heap *heap) {
    return HEAP_NEW(heap, Links);
}

bool links_exist(const Links *links) {
    return links->all.count > 0;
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
    physics->wake_all = true;
    return link;
}

static void show_amount(World *world, const Link *link, double amount, bool moving) {
    Value value = value_number(link->kind == LINK_HINGE ? degrees(amount) : amount);
    actor_drive(world, link->holder, link->attribute, &value, moving);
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
        link->amount = joint_read(world, link->holder, joint).amount;
        if (!attribute_has_motion(link->holder, link->attribute)) {
            show_amount(world, link, link->amount, false);
        }
    }
}

static void describe_plane(World *world, Link *link, Vec3 normal) {
    Pose back = pose_inverse(actor_pose(world, actor_of(world, link->first)));
    Pose own = actor_pose(world, link->holder);
    link->kind = LINK_PLANAR;
    link->anchor = pose_point(back, own.position);
    link->axis = quat_rotate(quat_mul(back.rotation, own.rotation), normal);
}

Link *link_held_by(const Physics *physics, const Actor *holder) {
    if (!controller_of(holder)) {
        const Body *body = body_find(physics, holder);
        return body ? body->link : NULL;
    }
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
    Vec3 normal;
    if (!actor->joint_is_simulated && actor_plane(world, actor, &normal)) {
        actor->joint_is_simulated = true;
        body->link = add_link(physics, actor, actor, actor_parent(world, actor));
        describe_plane(world, body->link, normal);
    }
    if (actor->joint_is_simulated || !actor_joint(world, actor, &joint)) {
        return;
    }
    Affine outer = actor_parent_to_world(world, actor), mount = joint_mount(world, actor, &joint);
    Affine frame = affine_mul(&outer, &mount);
    drive_place(world, actor, joint_place(world, actor, &joint));
    actor->joint_is_simulated = true;
    body->link = add_link(physics, actor, actor, actor_parent(world, actor));
    describe(world, body->link, &joint, &frame);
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
    if (link->solved) {
        link->solved->start.place.amount = amount;
    }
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
    Vec3 normal;
    if (actor_plane(world, actor, &normal)) {
        describe_plane(world, link, normal);
    } else if (actor_joint(world, actor, &joint)) {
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
    Body *body = physics->links->all.count ? body_find(physics, actor) : NULL;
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
            if (body && body->link == link) {
                body->link = NULL;
            }
            inputs_forget(physics->world, &link->inputs);
            heap_free(physics->world->heap, link);
            wake_rigid_bodies(physics);
        } else {
            physics->links->all.items[kept++] = link;
        }
    }
    physics->links->all.count = kept;
}

// A mirror reverses a turn.
static Affine turns_within(World *world, Actor *actor) {
    Affine map = actor ? actor_to_world(world, actor) : AFFINE_IDENTITY;
    double sign = affine_determinant(&map) < 0 ? -1 : 1;
    return (Affine){.x = vec3_scale(vec3_unit(map.x), sign),
                    .y = vec3_scale(vec3_unit(map.y), sign),
                    .z = vec3_scale(vec3_unit(map.z), sign)};
}

static void solve_anew(Physics *physics, Link *link, RigidBody *body, RigidBody *base,
                       Pose base_pose) {
    World *world = physics->world;
    unsolve(physics, link);
    Pose pose = actor_pose(world, actor_of(world, link->first));
    RigidLink *solved = link->solved = rigid_link_new(physics->rigids);
    solved->kind = link->kind;
    solved->body = body;
    solved->base = base;
    solved->base_from = base_pose;
    solved->axis = vec3_scale(quat_rotate(pose.rotation, link->axis), link->sense);
    solved->min = link->min;
    solved->max = link->max;
    solved->start.place.amount = link->amount;
    link->turns = turns_within(world, actor_find(world, link->second));
    if (link->kind == LINK_BALL && link->holder->joint_is_simulated && link->sense > 0) {
        Quat turn = quat_from_degrees(actor_read_vec(world, link->holder, ATTRIBUTE_ROTATION));
        solved->start.place.turn =
            quat_from_turn(affine_direction(&link->turns, quat_to_turn(turn)));
    }
    rigid_link_fasten(solved, pose_point(pose, link->anchor));
    rigid_wake(physics->rigids, body);
    physics->rearranged = true;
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
    Actor *frame = base ? NULL : sides[!moved];
    Pose from = frame ? actor_pose(world, frame) : POSE_IDENTITY;
    if (!link->solved || link->solved->body != body || link->solved->base != base) {
        solve_anew(physics, link, body, base, from);
    }
    RigidLink *solved = link->solved;
    // What slides about in a plane still meets its parent, which may well be the floor.
    solved->base_owner = link->kind == LINK_PLANAR ? NULL : other;
    solved->strength = strength_of(world, link);
    if (frame) {
        solved->base_from = from;
        world_show_time(world, physics->to);
        solved->base_to = actor_pose(world, frame);
        world_show_time(world, physics->from);
    }
    link_read_drive(physics, link);
}

// An actor's own joint is listed before any JOIN, so that it is the one that goes into a tree.
static void list_links(Physics *physics) {
    physics->rigids->links.count = 0;
    for (int joins = 0; joins < 2; joins++) {
        ARRAY_EACH (Link *, each, physics->links->all) {
            const Link *link = *each;
            if (link->solved && link->holder->joint_is_simulated != joins) {
                link->solved->leader = link->leader ? link->leader->solved : NULL;
                ARRAY_PUSH(physics->world->heap, physics->rigids->links, link->solved);
            }
        }
    }
}

void links_prepare(Physics *physics) {
    ARRAY_EACH (Link *, each, physics->links->all) {
        Link *link = *each;
        if (physics->wake_all || inputs_changed(&link->inputs, physics->to)) {
            inputs_begin(physics->world, &link->inputs, &physics->news);
            prepare_link(physics, link);
            inputs_end(physics->world, &link->inputs);
        }
        physics->stirred |= !link->broken && inputs_changed(&link->inputs, TICK_NEVER - 1);
    }
    if (physics->rigids) {
        list_links(physics);
    }
}

void links_commit(Physics *physics) {
    ARRAY_EACH (Link *, each, physics->links->all) {
        Link *link = *each;
        if (link->solved && link->attribute >= 0) {
            link->amount = link->solved->start.place.amount;
        }
        if (link->solved && link->solved->broken) {
            actor_drive(physics->world, link->holder,
                        attribute_named(physics->world, NULL, "broken"), &(Value){.number = 1},
                        false);
            physics->rearranged = true;
        }
    }
}

void links_show(Physics *physics, Showing showing) {
    World *world = physics->world;
    ARRAY_EACH (Link *, each, physics->links->all) {
        Link *link = *each;
        const RigidLink *solved = link->solved;
        if (!solved) {
            continue;
        }
        JointState state = showing == SHOW_ACCEPTED ? solved->start
                           : showing == SHOW_CUT
                               ? solved->cut
                               : rigid_link_at(physics->rigids, solved,
                                               tick_to_seconds(world->now - physics->from));
        link->speeds = vec3(state.speeds[0], state.speeds[1], state.speeds[2]);
        if (link->attribute >= 0 && !attribute_is_scripted(link->holder, link->attribute)) {
            show_amount(world, link, state.place.amount, true);
        }
    }
}

bool links_join(const Links *links, const Body *a, const Body *b) {
    ARRAY_EACH (Link *const, link, links->all) {
        const RigidLink *solved = (*link)->solved;
        if (solved && ((solved->body == a->rigid && solved->base_owner == b) ||
                       (solved->body == b->rigid && solved->base_owner == a))) {
            return true;
        }
    }
    return false;
}

static const Controller join = {.kind.appear = controller_appear, .act = note_join};

static const Builtin entries[] = {
    {"JOIN(actor a, actor b = NONE, number strength = NONE)",
     "Ties a rigid body to another actor or to the world: fast, or by its own joint at its "
     "position.",
     .kind = &join.kind},
    {"bool broken = FALSE", "Becomes TRUE when a joint bears more than its strength.",
     .call = NULL},
};
const BuiltinTable link_builtins = {"Bodies", entries, COUNT_OF(entries), &physics_module};

#include "runtime/builtins/motion/jointed.h"

#include "runtime/base/elementary.h"
#include "runtime/builtins/motion/player.h"

#include <string.h>

// They differ in their details alone.
static const Kind hinge = {.detail = "hinge"};
static const Kind slider = {.detail = "slider"};
static const Kind ball = {.detail = "ball"};
static const Kind planar = {.detail = "planar"};
static const Kind dh_hinge = {.detail = "dh"};

static const Vec3 unscaled = {1, 1, 1};

static double optional(World *world, Actor *actor, const char *name, double absent) {
    Value value = actor_value(world, actor, name);
    return value_is_none(value) ? absent : value.number;
}

static Joint read_freedom(World *world, Actor *owner, Actor *settings) {
    const Kind *kind = actor_kind(settings);
    if (kind != &hinge && kind != &slider && kind != &ball && kind != &dh_hinge) {
        world_fail_at(world, owner->span,
                      "the joint of '%s' must be a HINGE, BALL, SLIDER, PLANAR or DH", owner->name);
    }
    double unit = kind == &slider ? 1 : radians(1);
    Joint joint = {
        .kind = kind == &slider ? JOINT_SLIDER
                : kind == &ball ? JOINT_BALL
                                : JOINT_HINGE,
        .axis = kind == &hinge || kind == &slider ? vec3_unit(actor_vec(world, settings, "axis"))
                                                  : vec3(0, 0, 1),
        .min = kind == &ball ? 0 : unit * optional(world, settings, "min", -INFINITY),
        .max = unit * optional(world, settings, "max", INFINITY),
    };
    if (vec3_length(joint.axis) == 0) {
        world_fail_at(world, owner->span, "the joint of '%s' has an axis of no length",
                      owner->name);
    }
    if (joint.min > joint.max) {
        world_fail_at(world, owner->span, "the joint of '%s' has a max of %g, which is under %g",
                      owner->name, joint.max / unit, joint.min / unit);
    }
    return joint;
}

bool actor_plane(World *world, Actor *actor, Vec3 *normal) {
    Actor *settings = actor_actor(world, actor, "joint");
    if (!settings || actor_kind(settings) != &planar) {
        return false;
    }
    *normal = vec3_unit(actor_vec(world, settings, "normal"));
    if (vec3_is_zero(*normal)) {
        world_fail_at(world, actor->span, "the joint of '%s' has a normal of no length",
                      actor->name);
    }
    return true;
}

bool actor_joint(World *world, Actor *actor, ActorJoint *out) {
    Actor *settings = actor_actor(world, actor, "joint");
    if (!settings || actor_kind(settings) == &planar) {
        return false;
    }
    *out = (ActorJoint){.joint = read_freedom(world, actor, settings)};
    out->strength = optional(world, settings, "strength", INFINITY);
    if (!(out->strength > 0)) {
        world_fail_at(world, actor->span, "the joint of '%s' must have a strength over 0",
                      actor->name);
    }
    Vec3 scale = actor_read_vec(world, actor, ATTRIBUTE_SCALE);
    if (actor_kind(settings) == &dh_hinge) {
        Affine link =
            joint_dh_link(actor_number(world, settings, "d"), actor_number(world, settings, "a"),
                          radians(actor_number(world, settings, "alpha")));
        Quat theta =
            quat_from_axis(out->joint.axis, radians(actor_number(world, settings, "theta")));
        out->carried = affine_from_parts(quat_rotate(theta, link.origin),
                                         quat_mul(theta, affine_rotation(&link)), scale);
    } else {
        if (out->joint.kind != JOINT_SLIDER) {
            out->pivot = vec3_mul(actor_vec(world, settings, "pivot"), scale);
        }
        out->carried = affine_from_parts(vec3_scale(out->pivot, -1), QUAT_IDENTITY, scale);
    }
    out->attribute =
        out->joint.kind == JOINT_BALL
            ? ATTRIBUTE_ROTATION
            : attribute_named(world, NULL, out->joint.kind == JOINT_HINGE ? "angle" : "slide");
    return true;
}

Actor *joint_leader(World *world, Actor *actor) {
    const char *name = actor_text(world, actor, "joint_leader");
    Actor *leader = NULL;
    for (Actor *above = actor->parent; *name && above && !leader; above = above->parent) {
        leader = actor_child(above, name);
    }
    return leader;
}

Affine joint_mount(World *world, Actor *actor, const ActorJoint *joint) {
    bool is_ball = joint->joint.kind == JOINT_BALL;
    Quat rotation = is_ball && !actor->joint_is_simulated
                        ? QUAT_IDENTITY
                        : quat_from_degrees(actor_read_vec(world, actor, ATTRIBUTE_ROTATION));
    Vec3 position = actor_read_vec(world, actor, ATTRIBUTE_POSITION);
    Affine mount = affine_from_parts(vec3_add(position, quat_rotate(rotation, joint->pivot)),
                                     is_ball ? QUAT_IDENTITY : rotation, unscaled);
    Affine played;
    return !actor->joint_is_simulated && bone_offset(world, actor, &played)
               ? affine_mul(&played, &mount)
               : mount;
}

JointValue joint_read(World *world, Actor *actor, const ActorJoint *joint) {
    Value slots[3];
    actor_read(world, actor, joint->attribute, slots);
    JointValue value = {0, QUAT_IDENTITY};
    if (joint->joint.kind == JOINT_BALL) {
        value.turn = quat_from_degrees(slots_vec(slots));
    } else {
        value.amount = joint->joint.kind == JOINT_HINGE ? radians(slots->number) : slots->number;
    }
    return joint_within_limits(&joint->joint, value);
}

Vec3 joint_attribute_value(const Joint *joint, JointValue value) {
    if (joint->kind == JOINT_BALL) {
        return quat_to_degrees(value.turn);
    }
    return vec3(joint->kind == JOINT_HINGE ? degrees(value.amount) : value.amount, 0, 0);
}

Affine joint_place(World *world, Actor *actor, const ActorJoint *joint) {
    Affine mount = joint_mount(world, actor, joint);
    Affine moved = joint_map(&joint->joint, joint_read(world, actor, joint));
    moved = affine_mul(&mount, &moved);
    return affine_mul(&moved, &joint->carried);
}

static void apply_joint(World *world, void *state, Actor *actor, Affine *local) {
    (void)state;
    ActorJoint joint;
    if (!actor->joint_is_simulated && actor_joint(world, actor, &joint)) {
        *local = joint_place(world, actor, &joint);
    }
}

static void middle_joint(Call *call) {
    Vec3 root = take_vec(call);
    Vec3 tip = take_vec(call);
    double upper = take_number(call);
    double lower = take_number(call);
    if (upper < 0 || lower < 0) {
        world_fail(call->world, "the links' lengths are %g and %g, but cannot be negative", upper,
                   lower);
    }
    give_vec(call, two_link_middle(root, tip, upper, lower, take_vec(call)));
}

static void rotation_towards(Call *call) {
    Vec3 way = take_vec(call);
    // The shortest turn, which is continuous everywhere but straight down.
    Vec3 axis = way.x == 0 && way.z == 0 ? vec3(1, 0, 0) : vec3(way.z, 0, -way.x);
    give_vec(call, quat_to_degrees(
                       quat_from_axis(axis, portable_atan2(portable_hypot(way.x, way.z), way.y))));
}

static void rotation_of(Call *call) {
    Affine axes = {.x = take_vec(call)};
    axes.y = take_vec(call);
    if (vec3_length(vec3_cross(axes.x, axes.y)) == 0) {
        world_fail(call->world, "the two axes must point different ways");
    }
    give_vec(call, quat_to_degrees(affine_rotation(&axes)));
}

static const Module joints_module = {.adjust_local = apply_joint};

static const Builtin entries[] = {
    {"actor joint = NONE", "How the actor may move against its parent.", .call = NULL},
    {"number angle = 0", "How far its hinge is turned, in degrees.", .call = NULL},
    {"number slide = 0", "How far its slider is out.", .call = NULL},
    {"HINGE(vec axis = (0, 0, 1), number min = NONE, number max = NONE, vec pivot = (0, 0, 0), "
     "number strength = NONE)",
     "A joint that turns about an axis through the pivot, by the actor's angle.", .kind = &hinge},
    {"BALL(number max = NONE, vec pivot = (0, 0, 0), number strength = NONE)",
     "A joint that turns any way about the pivot, by the actor's rotation.", .kind = &ball},
    {"SLIDER(vec axis = (0, 1, 0), number min = NONE, number max = NONE, number strength = NONE)",
     "A joint that moves along an axis, by the actor's slide.", .kind = &slider},
    {"PLANAR(vec normal = (0, 0, 1))",
     "A joint that keeps a rigid body in a plane, free to move and turn in it.", .kind = &planar},
    {"DH(number d = 0, number a = 0, number alpha = 0, number theta = 0, number min = NONE, "
     "number max = NONE, number strength = NONE)",
     "A hinge and its link, from one row of a Denavit-Hartenberg table.", .kind = &dh_hinge},
};
const BuiltinTable joint_builtins = {"Joints", entries, COUNT_OF(entries), &joints_module};

static const Builtin limb_entries[] = {
    {"vec middle_joint(point root, point tip, number upper, number lower, vec bend)",
     "Where the elbow of two links from root to tip lies, on the side that bend points to.",
     .call = middle_joint, TRIED},
    {"vec rotation_towards(vec direction)",
     "The rotation that lays a shape's y axis along a direction.", .call = rotation_towards, TRIED},
    {"vec rotation_of(vec x_axis, vec y_axis)",
     "The rotation that lays x along the first direction, with y towards the second.",
     .call = rotation_of, TRIED},
};
const BuiltinTable limb_builtins = {"Limbs", limb_entries, COUNT_OF(limb_entries), NULL};

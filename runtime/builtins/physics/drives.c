// What acts in a joint: torques, servos, motors, damping and friction.
#include "runtime/builtins/motion/jointed.h"
#include "runtime/builtins/physics/link.h"
#include "runtime/builtins/physics/reading.h"

static double unit_of(const Link *link) {
    return link->kind == LINK_SLIDER ? 1 : radians(1);
}

static double not_negative(World *world, Actor *actor, const char *name) {
    double value = actor_number(world, actor, name);
    if (value < 0) {
        world_fail_at(world, actor->span, "the %s of '%s' is %g, but cannot be negative", name,
                      actor->name, value);
    }
    return lesser(value, 1e30);
}

// While the script moves the angle or the slide, the motor makes the joint keep up.
static double steered_speed(Physics *physics, const Link *link) {
    World *world = physics->world;
    Value present[3], later[3];
    actor_read(world, link->holder, link->attribute, present);
    world_show_time(world, physics->to);
    actor_read(world, link->holder, link->attribute, later);
    world_show_time(world, physics->from);
    world_depend_on_time(world); // the joint's own amount changes too
    return unit_of(link) * (later->number - present->number) / physics->around.span +
           (unit_of(link) * present->number - link->amount) /
               (4 * tick_to_seconds(world->solver_step));
}

static void read_axis(Physics *physics, const Link *link, JointDrive *drive) {
    World *world = physics->world;
    Actor *holder = link->holder;
    drive->torques[0] = actor_number(world, holder, "joint_torque");
    drive->target.amount = unit_of(link) * actor_number(world, holder, "joint_target");
    bool steered = attribute_is_scripted(holder, link->attribute);
    bool is_servo = drive->stiffness > 0 && !steered;
    // A motor with a force and no speed is a brake.
    drive->has_motor = !is_servo && (steered || actor_cell(holder, physics->ids.motor_speed) ||
                                     !value_is_none(actor_value(world, holder, "motor_force")));
    drive->speed = steered ? steered_speed(physics, link)
                           : unit_of(link) * actor_number(world, holder, "motor_speed");
    if (drive->has_motor && isinf(drive->most)) {
        drive->most = 1e6 * link->solved->body->mass;
    }
    drive->has_motor &= drive->most > 0;
    drive->speed = is_servo || drive->has_motor ? drive->speed : 0;
    drive->stiffness = is_servo ? drive->stiffness : 0;
}

static void read_ball(World *world, const Link *link, JointDrive *drive) {
    Actor *holder = link->holder;
    if (actor_number(world, holder, "joint_torque") != 0 ||
        actor_number(world, holder, "joint_target") != 0) {
        world_fail_at(world, holder->span,
                      "'%s' has a BALL joint, which takes ball_torque and ball_target in place of "
                      "joint_torque and joint_target",
                      holder->name);
    }
    Vec3 torque = affine_direction(&link->turns, actor_vec(world, holder, "ball_torque"));
    Vec3 target = quat_to_turn(quat_from_degrees(actor_vec(world, holder, "ball_target")));
    for (int i = 0; i < 3; i++) {
        drive->torques[i] = link->sense * vec3_along(torque, i);
    }
    drive->target.turn =
        quat_from_turn(vec3_scale(affine_direction(&link->turns, target), link->sense));
}

static void read_leader(Physics *physics, Link *link) {
    World *world = physics->world;
    Actor *leader = joint_leader(world, link->holder);
    link->leader = leader ? link_held_by(physics, leader) : NULL;
    link->leader = link->leader && link->leader->attribute >= 0 ? link->leader : NULL;
    link->solved->ratio = actor_number(world, link->holder, "joint_ratio");
    link->solved->offset = actor_number(world, link->holder, "joint_offset");
}

static bool same_drive(const JointDrive *a, const JointDrive *b) {
    return a->torques[0] == b->torques[0] && a->torques[1] == b->torques[1] &&
           a->torques[2] == b->torques[2] && a->target.amount == b->target.amount &&
           pose_same((Pose){.rotation = a->target.turn}, (Pose){.rotation = b->target.turn}) &&
           a->stiffness == b->stiffness && a->damping == b->damping && a->friction == b->friction &&
           a->has_motor == b->has_motor && a->most == b->most;
}

void link_read_drive(Physics *physics, Link *link) {
    World *world = physics->world;
    Actor *holder = link->holder;
    if (link->kind > LINK_BALL) {
        return;
    }
    Value force = actor_value(world, holder, "motor_force");
    force = value_is_none(force) ? actor_value(world, holder, "joint_effort") : force;
    JointDrive drive = {.target.turn = QUAT_IDENTITY,
                        .stiffness = not_negative(world, holder, "joint_stiffness"),
                        .damping = not_negative(world, holder, "joint_damping"),
                        .friction = not_negative(world, holder, "joint_friction"),
                        .most = value_is_none(force) ? INFINITY : greater(force.number, 0)};
    if (link->kind == LINK_BALL) {
        read_ball(world, link, &drive);
    } else {
        read_axis(physics, link, &drive);
        read_leader(physics, link);
    }
    RigidLink *solved = link->solved;
    if (!same_drive(&drive, &solved->drive)) {
        rigid_wake(physics->rigids, solved->body);
    }
    solved->was_saturated &= drive.has_motor || drive.stiffness > 0;
    solved->drive = drive;
}

static const Link *shown_link(World *world, const Actor *actor) {
    const Physics *physics = world_module(world, &physics_module);
    const Link *link = physics ? link_held_by(physics, actor) : NULL;
    scene_show_pending(world);
    world_depend_on_time(world);
    return link && link->solved ? link : NULL;
}

static void read_joint_speed(World *world, Actor *actor, Value *out) {
    const Link *link = shown_link(world, actor);
    out->number = !link || link->kind > LINK_BALL ? 0
                  : link->kind == LINK_BALL       ? degrees(vec3_length(link->speeds))
                                                  : link->speeds.x / unit_of(link);
}

static void read_ball_speed(World *world, Actor *actor, Value *out) {
    const Link *link = shown_link(world, actor);
    slots_set_vec(out,
                  link && link->kind == LINK_BALL
                      ? vec3_scale(rigid_unmap(&link->turns, link->speeds), degrees(link->sense))
                      : vec3(0, 0, 0));
}

static const Builtin entries[] = {
    {"number motor_speed = 0",
     "Drives a rigid body's hinge or slider, in degrees or metres a second.", .call = NULL},
    {"number motor_force = NONE", "The most torque or force that the motor or the servo has.",
     .call = NULL},
    {"number joint_torque = 0",
     "Acts between a rigid body and its parent, about its hinge or along its slider.",
     .call = NULL},
    {"number joint_target = 0", "The angle or the slide that its servo pulls toward.",
     .call = NULL},
    {"number joint_stiffness = 0", "Of its servo, in newton metres a radian or newtons a metre.",
     .call = NULL},
    {"number joint_damping = 0", "The torque or force against each radian or metre a second.",
     .call = NULL},
    {"number joint_friction = 0", "The torque or force that it takes to move the joint at all.",
     .call = NULL},
    {"number joint_effort = NONE", "Caps the motor and the servo where motor_force is not set.",
     .call = NULL},
    {"number joint_speed", "Of a simulated joint, in degrees or metres a second.",
     .read = read_joint_speed},
    {"vec ball_torque = (0, 0, 0)", "As joint_torque, for a ball joint, in the parent's axes.",
     .call = NULL},
    {"vec ball_target = (0, 0, 0)", "The rotation that a ball joint's servo pulls toward.",
     .call = NULL},
    {"vec ball_speed", "A ball joint's spin in the parent's axes, in degrees a second.",
     .read = read_ball_speed},
    // A ROBOT's mimic joints. The leader goes by name, so that each instance finds its own, and
    // the other two are in radians and metres.
    {"text joint_leader = \"\"", NULL, .call = NULL},
    {"number joint_ratio = 1", NULL, .call = NULL},
    {"number joint_offset = 0", NULL, .call = NULL},
};
const BuiltinTable drive_builtins = {"Bodies", entries, COUNT_OF(entries), &physics_module};

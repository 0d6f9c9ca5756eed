// The rows of one joint.
#include "runtime/physics/joint_rows.h"

// Each step of a swing opens a gap in a loop. The later that is closed, the more energy is lost.
// Among contacts the solver leaves errors of its own, and closing those fast makes a heap creep.
#define SWING_RECOVERY 0.8

typedef struct {
    RigidWorld *world;
    RigidLink *link;
    RigidState base;
    Pose own, other; // the joint's frames on the body and on the base, in the world
    Vec3 axis;
} JointView;

static JointView view_of(RigidWorld *world, RigidLink *link) {
    RigidState base = link->base ? link->base->start : link_frame_at(world, link, 0);
    Pose other = pose_mul(base.pose, link->on_base);
    return (JointView){world, link,
                       base,  pose_mul(link->body->start.pose, link->on_body),
                       other, quat_rotate(other.rotation, link->axis)};
}

// Pushes the body, and the base the other way.
static void push_joint(const JointView *view, JointRow *row, Vec3 direction, bool turns) {
    Vec3 none = {0}, force = turns ? none : direction, torque = turns ? direction : none;
    Vec3 point = view->own.position;
    row_push(view->world, row, view->link->body, point, force, torque);
    if (view->link->base) {
        row_push(view->world, row, view->link->base, point, vec3_scale(force, -1),
                 vec3_scale(torque, -1));
    } else {
        Spatial push = spatial_force(vec3_sub(point, view->base.pose.position), force, torque);
        row->goal += spatial_dot((Spatial){view->base.spin, view->base.velocity}, push);
    }
}

static JointRow *begin(const JointView *view, int slot, double goal, double low, double high) {
    JointRow *row = row_begin(view->world, goal, low, high);
    row->link = view->link;
    row->slot = slot;
    return row;
}

static void end(const JointView *view, JointRow *row, Vec3 direction, bool turns) {
    push_joint(view, row, direction, turns);
    if (!turns && link_closes_loop(view->link)) {
        row->direction = direction;
    }
    row_end(view->world, row, view->link->forces[row->slot] * view->world->solved_span);
}

static Vec3 freedom_axis(const JointView *view, int i) {
    return view->link->kind == LINK_BALL
               ? quat_rotate(view->other.rotation, vec3(i == 0, i == 1, i == 2))
               : view->axis;
}

static void close_loop(const JointView *view) {
    const RigidLink *link = view->link;
    const RigidWorld *world = view->world;
    Pose wanted = pose_mul(view->other, link_relative_pose(link, &link->start.place));
    Vec3 errors[2] = {vec3_sub(wanted.position, view->own.position),
                      turn_between(view->own.rotation, wanted.rotation)};
    Vec3 first = link->kind == LINK_BALL || link->kind == LINK_WELD ? vec3(1, 0, 0) : link->axis;
    Vec3 second = vec3_perpendicular(first), axes[3] = {first, second, vec3_cross(first, second)};
    // A bit for each way in which the joint holds: three shifts, and then three turns.
    static const unsigned held[] = {[LINK_HINGE] = 067,
                                    [LINK_SLIDER] = 076,
                                    [LINK_BALL] = 007,
                                    [LINK_PLANAR] = 061,
                                    [LINK_WELD] = 077};
    bool touches = link->body->pushes.count || (link->base && link->base->pushes.count);
    double rate = (touches ? RECOVERY : SWING_RECOVERY) / world->usual_span;
    for (int slot = 0; slot < 6; slot++) {
        if (held[link->kind] >> slot & 1) {
            Vec3 direction = quat_rotate(view->other.rotation, axes[slot % 3]);
            double goal = rate * vec3_dot(errors[slot / 3], direction);
            end(view, begin(view, slot, goal, -INFINITY, INFINITY), direction, slot >= 3);
        }
    }
}

// The row lets the joint reach its stop within the step, and go no further.
static void add_stop(const JointView *view, int slot, double gap, Vec3 away) {
    if (isfinite(gap)) {
        JointRow *row = begin(view, slot, -greater(gap, 0) / view->world->solved_span, 0, INFINITY);
        row->recovery = -RECOVERY * gap / view->world->usual_span;
        end(view, row, away, view->link->kind != LINK_SLIDER);
    }
}

static void add_stops(const JointView *view) {
    const RigidLink *link = view->link;
    if (link->kind <= LINK_SLIDER) {
        add_stop(view, SLOT_STOP, link->start.place.amount - link->min, view->axis);
        add_stop(view, SLOT_STOP + 1, link->max - link->start.place.amount,
                 vec3_scale(view->axis, -1));
    } else if (link->kind == LINK_BALL && link->max < PI) {
        Vec3 turn = quat_rotate(view->other.rotation, quat_to_turn(link->start.place.turn));
        add_stop(view, SLOT_STOP, link->max - vec3_length(turn), vec3_scale(vec3_unit(turn), -1));
    }
}

// A tree takes in its own drives, but for those at their caps.
static void add_drive(const JointView *view, int i) {
    const RigidLink *link = view->link;
    const JointDrive *drive = &link->drive;
    double span = view->world->solved_span;
    bool in_loop = link_closes_loop(link), turns = link->kind != LINK_SLIDER;
    bool is_servo = drive->stiffness > 0 && !drive->has_motor;
    Vec3 axis = freedom_axis(view, i);
    if (in_loop && drive->torques[i] != 0) {
        double impulse = span * drive->torques[i];
        end(view, begin(view, SLOT_TORQUE + i, 0, impulse, impulse), axis, turns);
    }
    if (in_loop && !is_servo && drive->damping > 0) {
        JointRow *row = begin(view, SLOT_DAMPING + i, 0, -INFINITY, INFINITY);
        row->softness = 1 / (span * drive->damping);
        end(view, row, axis, turns);
    }
    if ((is_servo || drive->has_motor) && (in_loop || link->saturated)) {
        double share = link->kind != LINK_BALL ? 1 : in_loop ? sqrt(1. / 3) : link->shares[i];
        double most = span * drive->most * share;
        JointRow *row = begin(view, SLOT_DRIVE + i, drive->speed, -most, most);
        if (is_servo) {
            double error = vec3_along(link_servo_error(link, &link->start.place), i);
            double resistance = span * drive->stiffness + drive->damping;
            row->goal = (drive->stiffness * error + drive->damping * drive->speed) / resistance;
            row->softness = 1 / (span * resistance);
        }
        end(view, row, axis, turns);
    }
    if (drive->friction > 0) {
        double most = span * drive->friction;
        end(view, begin(view, SLOT_FRICTION + i, 0, -most, most), axis, turns);
    }
}

static void add_gear(const JointView *view) {
    const RigidLink *link = view->link;
    RigidLink *leader = link->leader;
    double error =
        link->ratio * leader->start.place.amount + link->offset - link->start.place.amount;
    JointRow *row = begin(view, SLOT_GEAR, 0, -INFINITY, INFINITY);
    row->recovery = RECOVERY * error / view->world->usual_span;
    JointView leading = view_of(view->world, leader);
    push_joint(&leading, row, vec3_scale(leading.axis, -link->ratio), leader->kind == LINK_HINGE);
    end(view, row, view->axis, link->kind == LINK_HINGE);
}

void rows_add_link(RigidWorld *world, RigidLink *link) {
    bool in_loop = link_closes_loop(link);
    const RigidLink *leader = link->leader;
    bool geared = leader && link_is_active(leader) && !in_loop && !link_closes_loop(leader);
    if (!in_loop && !geared && !link->near_stop && !link->saturated && link->drive.friction == 0) {
        return;
    }
    JointView view = view_of(world, link);
    for (int i = 0; i < link_driven_freedoms(link); i++) {
        add_drive(&view, i);
    }
    if (geared) {
        add_gear(&view);
    }
    if (in_loop) {
        close_loop(&view);
    }
    if (link->near_stop) {
        add_stops(&view);
    }
}

void loop_finish(const RigidWorld *world, RigidLink *link) {
    RigidState body = link->body->end;
    RigidState base = link->base ? link->base->end : link_frame_at(world, link, world->solved_span);
    link->end = (JointState){.place = link_measure(link, body.pose, base.pose)};
    Vec3 speed = vec3_sub(body.spin, base.spin);
    if (link->kind == LINK_SLIDER) {
        speed = vec3_sub(body.velocity,
                         spatial_velocity_at((Spatial){base.spin, base.velocity},
                                             vec3_sub(body.pose.position, base.pose.position)));
    }
    speed = quat_rotate(quat_inverse(pose_mul(base.pose, link->on_base).rotation), speed);
    for (int i = 0; i < link_driven_freedoms(link); i++) {
        link->end.speeds[i] =
            link->kind == LINK_BALL ? vec3_along(speed, i) : vec3_dot(speed, link->axis);
    }
}

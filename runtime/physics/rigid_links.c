// The geometry of joints.
#include "runtime/base/elementary.h"
#include "runtime/physics/rigid_stages.h"

RigidLink *rigid_link_new(RigidWorld *world) {
    RigidLink *link = HEAP_NEW(world->heap, RigidLink);
    link->start.place.turn = link->drive.target.turn = QUAT_IDENTITY;
    link->min = -INFINITY;
    link->max = link->strength = link->drive.most = INFINITY;
    link->base_from = link->base_to = POSE_IDENTITY;
    return link;
}

void rigid_link_fasten(RigidLink *link, Vec3 anchor) {
    Pose relative = link_relative_pose(link, &link->start.place);
    Pose frame = {vec3_sub(anchor, relative.position), QUAT_IDENTITY};
    link->on_base =
        pose_mul(pose_inverse(link->base ? link->base->start.pose : link->base_from), frame);
    link->on_body = pose_mul(pose_inverse(link->body->start.pose), pose_mul(frame, relative));
    link->end = link->cut = link->start;
}

RigidState link_frame_at(const RigidWorld *world, const RigidLink *link, double elapsed) {
    Pose from = link->base_from, to = link->base_to;
    if (pose_same(from, to)) {
        return (RigidState){.pose = from};
    }
    return (RigidState){elapsed == 0             ? from
                        : elapsed >= world->span ? to
                                                 : pose_between(from, to, elapsed / world->span),
                        vec3_scale(vec3_sub(to.position, from.position), 1 / world->span),
                        vec3_scale(turn_between(from.rotation, to.rotation), 1 / world->span)};
}

Pose link_relative_pose(const RigidLink *link, const JointPlace *place) {
    if (link->kind == LINK_HINGE || link->kind == LINK_PLANAR) {
        Vec3 v = vec3_scale(link->axis, portable_sin(place->amount / 2));
        return (Pose){place->shift, {portable_cos(place->amount / 2), v.x, v.y, v.z}};
    }
    return (Pose){vec3_scale(link->axis, link->kind == LINK_SLIDER ? place->amount : 0),
                  place->turn};
}

JointPlace link_measure(const RigidLink *link, Pose body, Pose base) {
    Pose relative =
        pose_mul(pose_inverse(pose_mul(base, link->on_base)), pose_mul(body, link->on_body));
    JointPlace place = {.turn = link->kind == LINK_BALL ? relative.rotation : QUAT_IDENTITY};
    if (link->kind == LINK_SLIDER) {
        place.amount = vec3_dot(relative.position, link->axis);
    } else if (link->kind == LINK_HINGE || link->kind == LINK_PLANAR) {
        Quat q = relative.rotation;
        double turn = 2 * portable_atan2(vec3_dot(vec3(q.x, q.y, q.z), link->axis), q.w);
        double last = link->start.place.amount;
        place.amount = last + remainder(turn - last, 2 * PI);
    }
    if (link->kind == LINK_PLANAR) {
        place.shift = vec3_across(relative.position, link->axis);
    }
    return place;
}

Vec3 link_servo_error(const RigidLink *link, const JointPlace *place) {
    return link->kind == LINK_BALL ? turn_between(place->turn, link->drive.target.turn)
                                   : vec3(link->drive.target.amount - place->amount, 0, 0);
}

bool link_is_past_stop(const RigidLink *link, const JointPlace *place) {
    if (link->kind == LINK_BALL) {
        return link->max < PI && vec3_length(quat_to_turn(place->turn)) > link->max;
    }
    return link->kind <= LINK_SLIDER && (place->amount < link->min || place->amount > link->max);
}

JointState rigid_link_at(const RigidWorld *world, const RigidLink *link, double elapsed) {
    JointState state = link->start;
    if (!link_is_active(link)) {
        return state;
    }
    double share = lesser(elapsed / world->span, 1);
    state.place.amount = lerp(state.place.amount, link->end.place.amount, share);
    if (link->body->flies) {
        state.place.amount += (link->end.speeds[0] - state.speeds[0]) * elapsed * (share - 1) / 2;
    }
    for (int i = 0; i < 3; i++) {
        state.speeds[i] = lerp(state.speeds[i], link->end.speeds[i], share);
    }
    return state;
}

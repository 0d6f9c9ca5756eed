#include "runtime/physics/rigid_stages.h"

// ODE's hinge angle wraps at half a turn, so a stop must come a little before that.
#define WIDEST_STOP 3.1

static void finalize(void *memory) {
    RigidLink *link = memory;
    ode_lock();
    if (link->id) {
        dJointDestroy(link->id);
    }
    if (link->limiter) {
        dJointDestroy(link->limiter);
    }
    if (link->frame) {
        dBodyDestroy(link->frame);
    }
    ode_unlock();
}

RigidLink *rigid_link_new(RigidWorld *world) {
    RigidLink *link =
        heap_alloc_finalized(world->heap, sizeof(RigidLink) + sizeof(dJointFeedback), finalize);
    link->feedback = (dJointFeedback *)(link + 1);
    link->first_turn = QUAT_IDENTITY;
    link->min = -INFINITY;
    link->max = link->strength = INFINITY;
    link->base_from = link->base_to = POSE_IDENTITY;
    return link;
}

static dBodyID base_id(const RigidLink *link) {
    return link->base ? link->base->id : link->frame;
}

static Quat base_rotation(const RigidLink *link) {
    return link->base ? link->base->start.pose.rotation : link->base_from.rotation;
}

static void make_joint(const RigidWorld *world, RigidLink *link) {
    static dJointID (*const makers[])(dWorldID,
                                      dJointGroupID) = {[LINK_HINGE] = dJointCreateHinge,
                                                        [LINK_SLIDER] = dJointCreateSlider,
                                                        [LINK_BALL] = dJointCreateBall,
                                                        [LINK_WELD] = dJointCreateFixed};
    dJointID id = link->id = makers[link->kind](world->id, NULL);
    Vec3 anchor = link->anchor, axis = link->axis;
    dJointAttach(id, link->body->id, base_id(link));
    dJointSetFeedback(id, link->feedback);
    link->rest =
        quat_mul(quat_inverse(base_rotation(link)),
                 quat_mul(quat_inverse(link->first_turn), link->body->start.pose.rotation));
    if (link->kind == LINK_HINGE) {
        dJointSetHingeAnchor(id, anchor.x, anchor.y, anchor.z);
        dJointSetHingeAxis(id, axis.x, axis.y, axis.z);
    } else if (link->kind == LINK_SLIDER) {
        dJointSetSliderAxis(id, axis.x, axis.y, axis.z);
    } else if (link->kind == LINK_WELD) {
        dJointSetFixed(id);
    } else {
        dJointSetBallAnchor(id, anchor.x, anchor.y, anchor.z);
        link->limiter = dJointCreateAMotor(world->id, NULL);
        dJointAttach(link->limiter, link->body->id, base_id(link));
        dJointSetAMotorNumAxes(link->limiter, 1);
    }
}

// A stop on the axis about which the ball has turned.
static void limit_ball(RigidLink *link, double recovery) {
    Vec3 turn =
        turn_between(quat_mul(base_rotation(link), link->rest), link->body->start.pose.rotation);
    Vec3 axis = vec3_is_zero(turn) ? vec3(0, 1, 0) : vec3_unit(turn);
    dJointSetAMotorAxis(link->limiter, 0, 0, axis.x, axis.y, axis.z);
    dJointSetAMotorAngle(link->limiter, 0, vec3_length(turn));
    dJointSetAMotorParam(link->limiter, dParamHiStop, link->max);
    dJointSetAMotorParam(link->limiter, dParamStopERP, recovery);
}

static void drive_axis(RigidLink *link, double recovery) {
    bool hinge = link->kind == LINK_HINGE, stops = hinge && link->max - link->min < 2 * PI;
    void (*set)(dJointID, int, dReal) = hinge ? dJointSetHingeParam : dJointSetSliderParam;
    set(link->id, dParamLoStop, stops ? greater(link->min, -WIDEST_STOP) : link->min);
    set(link->id, dParamHiStop, stops ? lesser(link->max, WIDEST_STOP) : link->max);
    set(link->id, dParamStopERP, recovery);
    set(link->id, dParamFudgeFactor, 0.05);
    set(link->id, dParamVel, link->motor_speed);
    set(link->id, dParamFMax, link->motor_force);
}

void rigid_link_prepare(const RigidWorld *world, RigidLink *link) {
    if (!link->base) {
        if (!link->frame) {
            link->frame = dBodyCreate(world->id);
            dBodySetKinematic(link->frame);
        }
        Pose from = link->base_from, to = link->base_to;
        double rate = 1 / world->around->span;
        rigid_load_state(link->frame,
                         &(RigidState){from, vec3_scale(vec3_sub(to.position, from.position), rate),
                                       vec3_scale(turn_between(from.rotation, to.rotation), rate)});
        dBodyDisable(link->frame); // an awake body draws it into the step
    }
    if (!link->id) {
        make_joint(world, link);
    }
    double recovery = RECOVERY * world->span / world->usual_span;
    if (link->broken) {
        dJointDisable(link->id);
        if (link->limiter) {
            dJointDisable(link->limiter);
        }
    } else if (link->kind == LINK_BALL) {
        dJointSetBallParam(link->id, dParamERP, dWorldGetERP(world->id));
        limit_ball(link, recovery);
    } else if (link->kind == LINK_WELD) {
        dJointSetFixedParam(link->id, dParamERP, dWorldGetERP(world->id));
    } else {
        drive_axis(link, recovery);
    }
}

double rigid_link_load(const RigidLink *link) {
    return vec3_length(vec3_from_ode(link->feedback->f1));
}

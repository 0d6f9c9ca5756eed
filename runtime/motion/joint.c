#include "runtime/motion/joint.h"

Affine joint_map(const Joint *joint, JointValue value) {
    Vec3 shift = vec3_scale(joint->axis, joint->kind == JOINT_SLIDER ? value.amount : 0);
    Quat turn = joint->kind == JOINT_HINGE  ? quat_from_axis(joint->axis, value.amount)
                : joint->kind == JOINT_BALL ? value.turn
                                            : QUAT_IDENTITY;
    return affine_from_parts(shift, turn, vec3(1, 1, 1));
}

JointValue joint_within_limits(const Joint *joint, JointValue value) {
    if (joint->kind != JOINT_BALL) {
        value.amount = clamp(value.amount, joint->min, joint->max);
        return value;
    }
    Vec3 turn = quat_to_turn(value.turn);
    if (vec3_length(turn) > joint->max) {
        value.turn = quat_from_axis(turn, joint->max);
    }
    return value;
}

Affine joint_dh_link(double d, double a, double alpha) {
    return affine_from_parts(vec3(a, 0, d), quat_from_axis(vec3(1, 0, 0), alpha), vec3(1, 1, 1));
}

Vec3 two_link_middle(Vec3 root, Vec3 tip, double upper, double lower, Vec3 bend) {
    Vec3 line = vec3_sub(tip, root);
    Vec3 along = vec3_length(line) > 0 ? vec3_unit(line) : vec3_perpendicular(bend);
    Vec3 across = vec3_across(bend, along);
    across = vec3_length(across) > 1e-12 * vec3_length(bend) ? vec3_unit(across)
                                                             : vec3_perpendicular(along);
    double span = clamp(vec3_length(line), fabs(upper - lower), upper + lower);
    double ahead = span > 0 ? (span * span + upper * upper - lower * lower) / (2 * span) : 0;
    double aside = sqrt(greater(upper * upper - ahead * ahead, 0));
    return vec3_add_scaled(vec3_add_scaled(root, along, ahead), across, aside);
}

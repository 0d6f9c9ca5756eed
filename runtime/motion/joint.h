// How an actor may move against its parent.
#pragma once

#include "runtime/base/maths.h"

typedef enum { JOINT_HINGE, JOINT_SLIDER, JOINT_BALL } JointKind;

// Limits are radians or metres, and infinite where there are none. A ball turns at most `max`
// from no rotation.
typedef struct {
    JointKind kind;
    Vec3 axis; // a unit vector in the actor's own space
    double min, max;
} Joint;

// Where a joint stands: `turn` for a ball and `amount` for the others.
typedef struct {
    double amount;
    Quat turn;
} JointValue;

Affine joint_map(const Joint *joint, JointValue value);
JointValue joint_within_limits(const Joint *joint, JointValue value);

// The fixed part of a link in the Denavit-Hartenberg convention: d along z, a along x, and then
// alpha about x. The joint's own turn about z comes before it.
Affine joint_dh_link(double d, double a, double alpha);

// Where the middle joint of two links lies, on the side of `bend`, when they span from `root` to
// `tip`. A tip that is too far or too near is taken as the nearest point in reach.
Vec3 two_link_middle(Vec3 root, Vec3 tip, double upper, double lower, Vec3 bend);

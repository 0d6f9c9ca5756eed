// Inverse kinematics on a chain of joints, by damped least squares (Wampler, 1986).
#pragma once

#include "runtime/motion/joint.h"

enum { CHAIN_MAX_JOINTS = 64 };

typedef struct {
    Affine offset; // from the space after the joint before, or from the world for the first
    Joint joint;
} ChainLink;

typedef struct {
    int count;
    ChainLink links[CHAIN_MAX_JOINTS];
    Affine tip; // in the space after the last joint
} Chain;

typedef struct {
    JointValue joints[CHAIN_MAX_JOINTS];
} ChainPose;

// The position comes first: the other two are met as far as it allows.
typedef struct {
    Vec3 position;
    bool has_rotation, has_pole;
    Quat rotation;
    Vec3 pole; // a point that the middle of the chain bends towards
} ChainGoal;

Affine chain_tip(const Chain *chain, const ChainPose *pose);
// The joint that a pole pulls, in the world.
Vec3 chain_middle(const Chain *chain, const ChainPose *pose);

// How far the tip is from the goal in chain lengths, with a little for the rotation and the pole.
double chain_miss(const Chain *chain, const ChainPose *pose, const ChainGoal *goal);

// Goes downhill from `pose`, so a small change of goal gives a small change of pose.
void chain_follow(const Chain *chain, const ChainGoal *goal, ChainPose *pose);
// Also tries other starting poses when limits or a fold keep the tip from the goal.
void chain_search(const Chain *chain, const ChainGoal *goal, ChainPose *pose);

// The largest change in any joint, in radians or chain lengths.
double chain_pose_distance(const Chain *chain, const ChainPose *a, const ChainPose *b);
// Moves `pose` a share of the way to `other`, joint by joint.
void chain_pose_blend(const Chain *chain, ChainPose *pose, const ChainPose *other, double share);

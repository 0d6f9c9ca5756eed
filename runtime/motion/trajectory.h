// The poses that take a chain to a goal: with its tip on a straight line where that works, and
// otherwise with each joint turning evenly.
#pragma once

#include "runtime/base/array.h"
#include "runtime/motion/chain.h"

typedef struct {
    Chain chain; // as it stood at the start
    ChainGoal goal;
    int steps;         // with none, it stays in its first pose
    JointValue *poses; // at steps + 1 even shares of the way
} Trajectory;

// The caller sets all but `poses`, which this makes on `heap`. It may lower `steps`.
void trajectory_plan(Heap *heap, Trajectory *way, const ChainPose *start, bool is_instant);
// How far the planned way falls short of what was asked, in metres and radians.
typedef struct {
    double miss, twist; // from the goal, at the end
    double stray, tilt; // the most on the way, from the straight line and the even turn
    double length;      // of the chain
} Shortfall;

Shortfall trajectory_shortfall(const Trajectory *way);
void trajectory_pose(const Trajectory *way, double share, ChainPose *pose);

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
void trajectory_pose(const Trajectory *way, double share, ChainPose *pose);

// A manoeuvre as the optimiser sees it: its costs and constraints, knot by knot.
#pragma once

#include "runtime/motion/spacetime/manoeuvre.h"
#include "runtime/motion/spacetime/optimiser.h"

enum { FREE_FLIGHT, BALANCE, FRICTION, FLOOR, FOOT, JOINT_LIMIT, EFFORT_LIMIT, SPEED };

// Past this turn between two knots, differences no longer stand for the laws of motion.
#define LARGEST_TURN 0.5

// The variables are each freedom's amount at each knot, in radians or in units of `length`.
typedef struct {
    const ManoeuvreTask *task;
    const Multibody *multibody;
    int count, takeoff, landing;
    double step, length, weight, acceleration_unit;
    double units[MULTIBODY_MAX_LINKS];
    double holding[2][MULTIBODY_MAX_LINKS]; // the efforts that hold the first and the last pose
    double floors[2];                       // the floor's height at the start and at the end
    double heights[MULTIBODY_MAX_LINKS];    // of each link's box above the floor, at the start
    bool limits_effort, limits_friction;
} Plan;

static inline bool jumps(const Plan *plan) {
    return plan->task->flight > 0;
}

// The Problem's list_terms; the context is a Plan.
void plan_list_terms(void *context, const double *variables, bool slopes, Optimiser *optimiser);
// The joint that overdraws its strength the most, or -1.
int plan_most_strained(const Plan *plan, const double *variables, double *effort);

#include "runtime/motion/trajectory.h"

#include <string.h>

// A greater change between two steps of the way, in radians, is a flip and not a movement.
#define FLIP 0.45

static JointValue *way_step(const Trajectory *way, int step) {
    return way->poses + step * way->chain.count;
}

static void keep_step(const Trajectory *way, int step, const ChainPose *pose) {
    memcpy(way_step(way, step), pose->joints, sizeof(JointValue) * way->chain.count);
}

static void load_step(const Trajectory *way, int step, ChainPose *pose) {
    memcpy(pose->joints, way_step(way, step), sizeof(JointValue) * way->chain.count);
}

// Leads the tip along a straight line. False if that flips a joint or ends short of `best`.
static bool plan_straight(const Trajectory *way, const ChainPose *start, const ChainPose *best) {
    const Chain *chain = &way->chain;
    Affine from = chain_tip(chain, start);
    Affine to = chain_tip(chain, best);
    Vec3 middle = chain_middle(chain, start);
    ChainPose pose = *start;
    for (int step = 1; step <= way->steps; step++) {
        double share = (double)step / way->steps;
        ChainGoal goal = way->goal;
        goal.position =
            step == way->steps ? goal.position : vec3_lerp(from.origin, to.origin, share);
        goal.rotation = quat_slerp(affine_rotation(&from), affine_rotation(&to), share);
        goal.pole = vec3_lerp(middle, goal.pole, share);
        ChainPose before = pose;
        chain_follow(chain, &goal, &pose);
        if (chain_pose_distance(chain, &before, &pose) > FLIP) {
            return false;
        }
        keep_step(way, step, &pose);
    }
    return chain_miss(chain, &pose, &way->goal) <= chain_miss(chain, best, &way->goal) + 1e-5;
}

void trajectory_plan(Heap *heap, Trajectory *way, const ChainPose *start, bool is_instant) {
    way->poses = HEAP_ARRAY(heap, JointValue, (way->steps + 1) * way->chain.count);
    keep_step(way, 0, start);
    if (!way->steps) {
        return;
    }
    ChainPose best = *start;
    chain_search(&way->chain, &way->goal, &best);
    if (is_instant || !plan_straight(way, start, &best)) {
        way->steps = 1;
        keep_step(way, 1, &best);
    }
}

void trajectory_pose(const Trajectory *way, double share, ChainPose *pose) {
    int step = (int)clamp(share * way->steps, 0, greater(way->steps - 1, 0));
    load_step(way, step, pose);
    if (way->steps) {
        ChainPose next;
        load_step(way, step + 1, &next);
        chain_pose_blend(&way->chain, pose, &next, share * way->steps - step);
    }
}

static Affine tip_at(const Trajectory *way, double share) {
    ChainPose pose;
    trajectory_pose(way, share, &pose);
    return chain_tip(&way->chain, &pose);
}

Shortfall trajectory_shortfall(const Trajectory *way) {
    enum { SAMPLES = 16 };
    Affine from = tip_at(way, 0), to = tip_at(way, 1);
    Quat first = affine_rotation(&from), last = affine_rotation(&to);
    bool turns = way->goal.has_rotation;
    Shortfall found = {.miss = vec3_distance(to.origin, way->goal.position),
                       .twist = turns ? vec3_length(turn_between(last, way->goal.rotation)) : 0,
                       .length = vec3_length(way->chain.tip.origin)};
    for (int i = 1; i < way->chain.count; i++) {
        found.length += vec3_length(way->chain.links[i].offset.origin);
    }
    Vec3 along = vec3_unit(vec3_sub(to.origin, from.origin));
    for (int i = 1; i < SAMPLES; i++) {
        double share = (double)i / SAMPLES;
        Affine tip = tip_at(way, share);
        Vec3 aside = vec3_across(vec3_sub(tip.origin, from.origin), along);
        Vec3 tilt = turn_between(quat_slerp(first, last, share), affine_rotation(&tip));
        found.stray = greater(found.stray, vec3_length(aside));
        found.tilt = greater(found.tilt, turns ? vec3_length(tilt) : 0);
    }
    return found;
}

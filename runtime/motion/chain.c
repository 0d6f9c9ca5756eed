#include "runtime/motion/chain.h"

#include "runtime/base/random.h"
#include "runtime/motion/band_matrix.h"

#include <string.h>

enum {
    MAX_FREEDOMS = 3 * CHAIN_MAX_JOINTS,
    ROWS = 9, // three each for the position, the rotation and the pole
    MAX_ITERATIONS = 200,
    RESTARTS = 24,
};

// Errors are in chain lengths and radians.
#define MET 1e-10
#define NEAR_ENOUGH 1e-6
#define LARGEST_STEP 0.3
#define SIDE_GOAL_WEIGHT 0.3

// A chain in one pose, against one goal.
typedef struct {
    Affine before[CHAIN_MAX_JOINTS]; // the space in which each joint moves
    Affine tip;
    int middle;
    Vec3 errors[3];
} Placement;

static int freedoms_of(const Joint *joint) {
    return joint->kind == JOINT_BALL ? 3 : 1;
}

// The sum of the links' lengths, or 1 where that is zero.
static double chain_length(const Chain *chain) {
    double length = 0;
    Affine space = chain->links[0].offset;
    for (int i = 1; i <= chain->count; i++) {
        const Affine *next = i < chain->count ? &chain->links[i].offset : &chain->tip;
        length += vec3_length(affine_direction(&space, next->origin));
        space = affine_mul(&space, next);
    }
    return length > 0 ? length : 1;
}

// The joint nearest to halfway along the chain.
static int middle_joint(const Chain *chain, const Placement *placed) {
    double travelled[CHAIN_MAX_JOINTS + 1] = {0};
    for (int i = 1; i <= chain->count; i++) {
        Vec3 next = i < chain->count ? placed->before[i].origin : placed->tip.origin;
        travelled[i] = travelled[i - 1] + vec3_distance(placed->before[i - 1].origin, next);
    }
    double half = travelled[chain->count] / 2;
    int best = 0;
    for (int i = 1; i < chain->count; i++) {
        if (fabs(travelled[i] - half) < fabs(travelled[best] - half) - 1e-9 * half) {
            best = i;
        }
    }
    return best;
}

static void place(const Chain *chain, const ChainPose *pose, Placement *placed) {
    Affine space = AFFINE_IDENTITY;
    placed->before[0] = space;
    for (int i = 0; i < chain->count; i++) {
        placed->before[i] = affine_mul(&space, &chain->links[i].offset);
        Affine moved = joint_map(&chain->links[i].joint, pose->joints[i]);
        space = affine_mul(&placed->before[i], &moved);
    }
    placed->tip = affine_mul(&space, &chain->tip);
    placed->middle = middle_joint(chain, placed);
}

Affine chain_tip(const Chain *chain, const ChainPose *pose) {
    Placement placed;
    place(chain, pose, &placed);
    return placed.tip;
}

Vec3 chain_middle(const Chain *chain, const ChainPose *pose) {
    Placement placed;
    place(chain, pose, &placed);
    return placed.before[placed.middle].origin;
}

// How the middle joint must move to swing round the root-to-goal line onto the pole's side.
static Vec3 pole_error(const Placement *placed, const ChainGoal *goal) {
    Vec3 root = placed->before[0].origin;
    Vec3 line = vec3_unit(vec3_sub(goal->position, root));
    Vec3 middle = vec3_sub(placed->before[placed->middle].origin, root);
    Vec3 pole = vec3_sub(goal->pole, root);
    middle = vec3_across(middle, line);
    pole = vec3_across(pole, line);
    if (vec3_length(pole) < 1e-12) {
        return vec3(0, 0, 0);
    }
    return vec3_sub(vec3_scale(vec3_unit(pole), vec3_length(middle)), middle);
}

// Places the chain and returns the sum of its squared errors.
static double measure(const Chain *chain, const ChainPose *pose, const ChainGoal *goal,
                      double length, Placement *placed) {
    place(chain, pose, placed);
    memset(placed->errors, 0, sizeof placed->errors);
    placed->errors[0] = vec3_scale(vec3_sub(goal->position, placed->tip.origin), 1 / length);
    if (goal->has_rotation) {
        Vec3 left = turn_between(affine_rotation(&placed->tip), goal->rotation);
        placed->errors[1] = vec3_scale(left, SIDE_GOAL_WEIGHT);
    }
    if (goal->has_pole) {
        placed->errors[2] = vec3_scale(pole_error(placed, goal), SIDE_GOAL_WEIGHT / length);
    }
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        sum += vec3_dot(placed->errors[i], placed->errors[i]);
    }
    return sum;
}

double chain_miss(const Chain *chain, const ChainPose *pose, const ChainGoal *goal) {
    Placement placed;
    measure(chain, pose, goal, chain_length(chain), &placed);
    return vec3_length(placed.errors[0]) +
           0.01 * (vec3_length(placed.errors[1]) + vec3_length(placed.errors[2]));
}

static void put_rows(const Vec3 parts[3], double rows[ROWS]) {
    for (int i = 0; i < 3; i++) {
        rows[3 * i] = parts[i].x;
        rows[3 * i + 1] = parts[i].y;
        rows[3 * i + 2] = parts[i].z;
    }
}

static double dot_rows(const double a[ROWS], const double b[ROWS]) {
    double sum = 0;
    for (int i = 0; i < ROWS; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

// How the goals' measures change as joint i moves about, or along, `axis`.
static void jacobian_column(const Chain *chain, const ChainGoal *goal, const Placement *placed,
                            double length, int i, Vec3 axis, double column[ROWS]) {
    const Affine *space = &placed->before[i];
    Vec3 direction = affine_direction(space, axis);
    Vec3 parts[3] = {direction, {0, 0, 0}, direction};
    if (chain->links[i].joint.kind != JOINT_SLIDER) {
        direction = vec3_scale(vec3_unit(direction), affine_determinant(space) < 0 ? -1 : 1);
        Vec3 to_tip = vec3_sub(placed->tip.origin, space->origin);
        Vec3 to_middle = vec3_sub(placed->before[placed->middle].origin, space->origin);
        parts[0] = vec3_scale(vec3_cross(direction, to_tip), 1 / length);
        parts[1] = vec3_scale(direction, goal->has_rotation ? SIDE_GOAL_WEIGHT : 0);
        parts[2] = vec3_scale(vec3_cross(direction, to_middle), 1 / length);
    }
    // Only a swing round the line counts towards the pole; bending serves the position.
    Vec3 root = placed->before[0].origin;
    Vec3 swing = vec3_unit(vec3_cross(vec3_sub(goal->position, root),
                                      vec3_sub(placed->before[placed->middle].origin, root)));
    double weight = goal->has_pole && i < placed->middle ? SIDE_GOAL_WEIGHT : 0;
    parts[2] = vec3_scale(swing, weight * vec3_dot(swing, parts[2]));
    put_rows(parts, column);
}

// The step is J'(JJ' + damping)^-1 e. It leaves out a joint that it would push past a limit.
static void damped_step(const Chain *chain, const ChainGoal *goal, const ChainPose *pose,
                        const Placement *placed, double length, double damping, double *step) {
    static const Vec3 ball_axes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double columns[MAX_FREEDOMS][ROWS];
    double errors[ROWS];
    double cells[ROWS * ROWS] = {0};
    BandMatrix normal = {ROWS, ROWS, cells};
    put_rows(placed->errors, errors);
    int count = 0;
    for (int i = 0; i < chain->count; i++) {
        const Joint *joint = &chain->links[i].joint;
        for (int k = 0; k < freedoms_of(joint); k++) {
            double *column = columns[count++];
            bool ball = joint->kind == JOINT_BALL;
            jacobian_column(chain, goal, placed, length, i, ball ? ball_axes[k] : joint->axis,
                            column);
            double push = dot_rows(column, errors);
            double amount = pose->joints[i].amount;
            if (!ball && (push > 0 ? amount >= joint->max : amount <= joint->min)) {
                memset(column, 0, sizeof columns[0]);
            }
            band_add_outer(&normal, 0, ROWS, column, 1);
        }
    }
    for (int i = 0; i < ROWS; i++) {
        *band_cell(&normal, i, i) += damping;
    }
    bool solved = band_solve(&normal, errors);
    double largest = LARGEST_STEP;
    for (int i = 0; i < count; i++) {
        step[i] = solved ? dot_rows(columns[i], errors) : 0;
        largest = greater(largest, fabs(step[i]));
    }
    for (int i = 0; i < count; i++) {
        step[i] *= LARGEST_STEP / largest;
    }
}

static void take_step(const Chain *chain, const double *step, double length, ChainPose *pose) {
    for (int i = 0; i < chain->count; i++) {
        const Joint *joint = &chain->links[i].joint;
        JointValue value = pose->joints[i];
        if (joint->kind == JOINT_BALL) {
            Quat turn = quat_from_turn(vec3(step[0], step[1], step[2]));
            value.turn = quat_unit(quat_mul(turn, value.turn));
        } else {
            value.amount += step[0] * (joint->kind == JOINT_SLIDER ? length : 1);
        }
        pose->joints[i] = joint_within_limits(joint, value);
        step += freedoms_of(joint);
    }
}

// Returns the squared error that is left.
static double descend(const Chain *chain, const ChainGoal *goal, ChainPose *pose) {
    double length = chain_length(chain);
    Placement placements[2];
    int current = 0;
    double error = measure(chain, pose, goal, length, &placements[0]);
    // Damping in step with the error keeps a straightening elbow from overshooting to its far side.
    double caution = 0.5;
    for (int i = 0; i < MAX_ITERATIONS && error > MET * MET && caution < 1e6; i++) {
        double step[MAX_FREEDOMS] = {0};
        damped_step(chain, goal, pose, &placements[current], length, caution * sqrt(error), step);
        ChainPose trial = *pose;
        take_step(chain, step, length, &trial);
        double trial_error = measure(chain, &trial, goal, length, &placements[!current]);
        if (!(trial_error < error)) {
            caution *= 8;
            continue;
        }
        bool stalled = error - trial_error < 1e-12 * error;
        *pose = trial;
        error = trial_error;
        current = !current;
        caution = greater(caution / 2, 0.5);
        if (stalled) {
            break;
        }
    }
    return error;
}

// Bends every joint but the first a little: further the way it leans, or else where it has room.
static void buckle(const Chain *chain, const ChainGoal *goal, ChainPose *pose) {
    const double bend = 0.05;
    Placement placed;
    place(chain, pose, &placed);
    Vec3 line = vec3_sub(placed.tip.origin, placed.before[0].origin);
    Vec3 side =
        goal->has_pole ? vec3_cross(vec3_sub(goal->pole, placed.tip.origin), line) : vec3(0, 0, 0);
    for (int i = 1; i < chain->count; i++) {
        const Joint *joint = &chain->links[i].joint;
        JointValue value = pose->joints[i];
        if (joint->kind == JOINT_BALL) {
            Vec3 axis = vec3_length(side) > 0 ? side : vec3_perpendicular(line);
            axis = quat_rotate(quat_inverse(affine_rotation(&placed.before[i])), axis);
            value.turn = quat_mul(quat_from_axis(axis, bend), value.turn);
        } else if (joint->kind == JOINT_HINGE) {
            double lean = vec3_dot(side, affine_direction(&placed.before[i], joint->axis));
            bool back = (lean != 0 ? lean : value.amount) < 0;
            back = back ? value.amount > joint->min : value.amount >= joint->max;
            value.amount += back ? -bend : bend;
        }
        pose->joints[i] = joint_within_limits(joint, value);
    }
}

static void settle(const Chain *chain, const ChainGoal *goal, ChainPose *pose) {
    double error = descend(chain, goal, pose);
    if (error > NEAR_ENOUGH * NEAR_ENOUGH) {
        // A straight chain has no slope towards a goal on its own line.
        ChainPose bent = *pose;
        buckle(chain, goal, &bent);
        if (descend(chain, goal, &bent) < error * (1 - 1e-4)) {
            *pose = bent;
        }
    }
}

void chain_follow(const Chain *chain, const ChainGoal *goal, ChainPose *pose) {
    for (int i = 0; i < chain->count; i++) {
        pose->joints[i] = joint_within_limits(&chain->links[i].joint, pose->joints[i]);
    }
    settle(chain, goal, pose);
    if (goal->has_rotation || goal->has_pole) {
        settle(chain, &(ChainGoal){.position = goal->position}, pose);
    }
}

static void scatter(const Chain *chain, Random *random, ChainPose *pose) {
    for (int i = 0; i < chain->count; i++) {
        const Joint *joint = &chain->links[i].joint;
        JointValue *value = &pose->joints[i];
        if (joint->kind == JOINT_BALL) {
            double x = random_normal(random);
            double y = random_normal(random);
            value->turn = quat_from_turn(vec3(x, y, random_normal(random)));
        } else if (joint->kind == JOINT_HINGE) {
            double low = greater(joint->min, lesser(value->amount, joint->max) - 2 * PI);
            double high = lesser(joint->max, greater(value->amount, joint->min) + 2 * PI);
            value->amount = random_between(random, low, high);
        }
    }
}

// Takes out of each hinge the whole turns that lead away from `start`, where its limits allow.
static void unwind(const Chain *chain, const ChainPose *start, ChainPose *pose) {
    for (int i = 0; i < chain->count; i++) {
        const Joint *joint = &chain->links[i].joint;
        double from = start->joints[i].amount;
        double nearest = from + remainder(pose->joints[i].amount - from, 2 * PI);
        if (joint->kind == JOINT_HINGE && nearest >= joint->min && nearest <= joint->max) {
            pose->joints[i].amount = nearest;
        }
    }
}

void chain_search(const Chain *chain, const ChainGoal *goal, ChainPose *pose) {
    const ChainPose start = *pose;
    chain_follow(chain, goal, pose);
    double miss = chain_miss(chain, pose, goal);
    Random random = {1};
    for (int i = 0; i < RESTARTS && miss > NEAR_ENOUGH; i++) {
        ChainPose trial = start;
        scatter(chain, &random, &trial);
        chain_follow(chain, goal, &trial);
        double trial_miss = chain_miss(chain, &trial, goal);
        if (trial_miss < greater(miss - 1e-4, miss / 2)) {
            unwind(chain, &start, &trial);
            *pose = trial;
            miss = trial_miss;
        }
    }
}

double chain_pose_distance(const Chain *chain, const ChainPose *a, const ChainPose *b) {
    double largest = 0;
    for (int i = 0; i < chain->count; i++) {
        JointValue from = a->joints[i];
        JointValue to = b->joints[i];
        JointKind kind = chain->links[i].joint.kind;
        double change = kind == JOINT_BALL ? vec3_length(turn_between(from.turn, to.turn))
                                           : fabs(to.amount - from.amount);
        largest = greater(largest, kind == JOINT_SLIDER ? change / chain_length(chain) : change);
    }
    return largest;
}

void chain_pose_blend(const Chain *chain, ChainPose *pose, const ChainPose *other, double share) {
    for (int i = 0; i < chain->count; i++) {
        JointValue *value = &pose->joints[i];
        if (chain->links[i].joint.kind == JOINT_BALL) {
            value->turn = quat_slerp(value->turn, other->joints[i].turn, share);
        } else {
            value->amount = lerp(value->amount, other->joints[i].amount, share);
        }
    }
}

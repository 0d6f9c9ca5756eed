#include "runtime/motion/spacetime/manoeuvre_terms.h"

#include "runtime/base/elementary.h"

#include <string.h>

enum { MAX_WINDOW = 3 * MULTIBODY_MAX_LINKS, FRICTION_SIDES = 8 };

// The share of the cost that keeps light links, whose torques are slight, from thrashing.
#define SMOOTHING 2e-3

// One knot with its two neighbours, which give its speeds and accelerations.
typedef struct {
    const Plan *plan;
    Optimiser *optimiser;
    int knot;
    bool slopes;
    const double *variables; // of the knot itself
    double amounts[MULTIBODY_MAX_LINKS], speeds[MULTIBODY_MAX_LINKS],
        accelerations[MULTIBODY_MAX_LINKS];
    Affine spaces[MULTIBODY_MAX_LINKS];
    double efforts[MULTIBODY_MAX_LINKS];
    double gradients[MULTIBODY_MAX_LINKS][MAX_WINDOW];
} KnotWindow;

static bool in_air(const Plan *plan, int knot) {
    return knot > plan->takeoff && knot < plan->landing;
}

static double effort_unit(const Plan *plan, int link) {
    return plan->weight * plan->length / plan->units[link];
}

// The slope of every effort along one entry of the window's amounts, speeds or accelerations.
static void probe(KnotWindow *window, double *entry, double nudge, bool moves, double *slopes) {
    const Plan *plan = window->plan;
    Affine moved[MULTIBODY_MAX_LINKS];
    double kept = *entry;
    *entry += nudge;
    if (moves) {
        multibody_place(plan->multibody, window->amounts, moved);
    }
    multibody_inverse_dynamics(plan->multibody, moves ? moved : window->spaces, window->speeds,
                               window->accelerations, plan->task->gravity, slopes);
    *entry = kept;
    for (int i = 0; i < plan->count; i++) {
        slopes[i] = (slopes[i] - window->efforts[i]) / nudge;
    }
}

static void find_gradients(KnotWindow *window) {
    const Plan *plan = window->plan;
    int count = plan->count;
    double h = plan->step;
    bool base_moves = in_air(plan, window->knot - 1) || in_air(plan, window->knot + 1);
    for (int j = 0; j < count; j++) {
        double by_amount[MULTIBODY_MAX_LINKS] = {0};
        double by_speed[MULTIBODY_MAX_LINKS] = {0};
        double by_acceleration[MULTIBODY_MAX_LINKS] = {0};
        double unit = plan->units[j];
        if (j >= MULTIBODY_BASE_FREEDOMS || base_moves) {
            probe(window, &window->accelerations[j], unit / (h * h), false, by_acceleration);
        }
        // Where the whole multibody is, and how fast it drifts, changes no effort.
        if (j >= MULTIBODY_BASE_FREEDOMS || (base_moves && j >= 3)) {
            probe(window, &window->amounts[j], 1e-7 * unit, true, by_amount);
            probe(window, &window->speeds[j], 1e-8 * unit / h, false, by_speed);
        }
        for (int i = 0; i < count; i++) {
            double outer = by_acceleration[i] / (h * h);
            window->gradients[i][j] = unit * (outer - by_speed[i] / (2 * h));
            window->gradients[i][count + j] = unit * (by_amount[i] - 2 * outer);
            window->gradients[i][2 * count + j] = unit * (outer + by_speed[i] / (2 * h));
        }
    }
}

// Takes the outside force from the path of the centre of mass itself. Differences of the angles
// conserve momentum only roughly, and the optimiser would thrash to swim on what they lose.
static void conserve_momentum(KnotWindow *window) {
    const Plan *plan = window->plan;
    Vec3 force = vec3_scale(plan->task->gravity, -multibody_mass(plan->multibody));
    for (int k = 0; k < 3; k++) {
        double amounts[MULTIBODY_MAX_LINKS];
        Affine spaces[MULTIBODY_MAX_LINKS];
        Vec3 slopes[MULTIBODY_MAX_LINKS];
        for (int j = 0; j < plan->count; j++) {
            amounts[j] = plan->units[j] * window->variables[(k - 1) * plan->count + j];
        }
        multibody_place(plan->multibody, amounts, spaces);
        double weight = (k == 1 ? -2 : 1) / (plan->step * plan->step);
        force =
            vec3_add_scaled(force, multibody_mass_moment(plan->multibody, spaces, slopes), weight);
        for (int j = 0; j < plan->count; j++) {
            Vec3 slope = vec3_scale(slopes[j], weight * plan->units[j]);
            window->gradients[0][k * plan->count + j] = slope.x;
            window->gradients[1][k * plan->count + j] = slope.y;
            window->gradients[2][k * plan->count + j] = slope.z;
        }
    }
    window->efforts[0] = force.x;
    window->efforts[1] = force.y;
    window->efforts[2] = force.z;
}

static void open_window(KnotWindow *window, const double *variables, int knot) {
    const Plan *plan = window->plan;
    window->knot = knot;
    window->variables = variables + knot * plan->count;
    for (int j = 0; j < plan->count; j++) {
        const double *at = window->variables + j;
        double before = at[-plan->count] - at[0];
        double after = at[plan->count] - at[0];
        window->amounts[j] = plan->units[j] * at[0];
        window->speeds[j] = plan->units[j] * (after - before) / (2 * plan->step);
        window->accelerations[j] = plan->units[j] * (after + before) / (plan->step * plan->step);
    }
    multibody_place(plan->multibody, window->amounts, window->spaces);
    multibody_inverse_dynamics(plan->multibody, window->spaces, window->speeds,
                               window->accelerations, plan->task->gravity, window->efforts);
    if (window->slopes) {
        find_gradients(window);
    }
    if (jumps(plan)) {
        conserve_momentum(window);
    }
}

static Term term_of(const KnotWindow *window, TermKind kind, int constraint, int link,
                    double value) {
    const Plan *plan = window->plan;
    return (Term){.kind = kind,
                  .label = {constraint, link, window->knot * plan->step},
                  .value = value,
                  .first = (window->knot - 1) * plan->count,
                  .count = 3 * plan->count};
}

// Adds to the term's value a weighted sum of `count` efforts from `first` on.
static void add_effort_term(const KnotWindow *window, Term term, int first, int count,
                            const double *weights) {
    double gradient[MAX_WINDOW];
    if (window->slopes) {
        memset(gradient, 0, sizeof(double) * term.count);
    }
    for (int i = 0; i < count; i++) {
        term.value += weights[i] * window->efforts[first + i];
        for (int k = 0; window->slopes && k < term.count; k++) {
            gradient[k] += weights[i] * window->gradients[first + i][k];
        }
    }
    term.gradient = gradient;
    optimiser_add(window->optimiser, &term);
}

static void add_amount_term(const KnotWindow *window, Term term, int link, double slope) {
    term.first = window->knot * window->plan->count + link;
    term.count = 1;
    term.gradient = &slope;
    optimiser_add(window->optimiser, &term);
}

static void add_smoothing(const KnotWindow *window, int link, double root) {
    const Plan *plan = window->plan;
    double gradient[MAX_WINDOW] = {0};
    double weight = root * sqrt(SMOOTHING) / plan->acceleration_unit;
    gradient[link] = gradient[2 * plan->count + link] =
        weight * plan->length / (plan->step * plan->step);
    gradient[plan->count + link] = -2 * gradient[link];
    Term term = term_of(window, TERM_COST, 0, link,
                        weight * plan->length * window->accelerations[link] / plan->units[link]);
    term.gradient = gradient;
    optimiser_add(window->optimiser, &term);
}

static void add_joint(const KnotWindow *window, int link) {
    const Plan *plan = window->plan;
    const MultibodyLink *joined = &plan->multibody->links[link];
    double share = (double)window->knot / MANOEUVRE_STEPS;
    share = smooth_share(share);
    double unit = plan->units[link];
    double root = sqrt(1.0 / MANOEUVRE_STEPS);

    // Springs bear the weight of the resting poses, as in a desk lamp, so standing costs nothing.
    double weight = root / effort_unit(plan, link);
    double holding = lerp(plan->holding[0][link], plan->holding[1][link], share);
    add_effort_term(window, term_of(window, TERM_COST, 0, link, -weight * holding), link, 1,
                    &weight);
    weight = root * sqrt(plan->task->poise);
    double rest = lerp(plan->task->start[link], plan->task->end[link], share);
    double strayed = (window->amounts[link] - rest) / unit;
    add_amount_term(window, term_of(window, TERM_COST, 0, link, weight * strayed), link, weight);
    add_smoothing(window, link, root);

    for (int side = -1; side <= 1; side += 2) {
        double limit = side < 0 ? joined->joint.min : joined->joint.max;
        if (isfinite(limit)) {
            double past = side * (window->amounts[link] - limit) / unit;
            add_amount_term(window, term_of(window, TERM_AT_MOST, JOINT_LIMIT, link, past), link,
                            side);
        }
        if (plan->limits_effort && isfinite(joined->max_effort)) {
            weight = 0.1 * side / joined->max_effort;
            add_effort_term(window, term_of(window, TERM_AT_MOST, EFFORT_LIMIT, link, -0.1), link,
                            1, &weight);
        }
    }
}

static void add_speed_limit(const KnotWindow *window, int link) {
    const Plan *plan = window->plan;
    double turn = window->variables[link] - window->variables[link - plan->count];
    double gradient[MAX_WINDOW] = {0};
    gradient[link] = turn < 0 ? 1 : -1;
    gradient[plan->count + link] = -gradient[link];
    Term term = term_of(window, TERM_AT_MOST, SPEED, link, fabs(turn) - LARGEST_TURN);
    term.gradient = gradient;
    optimiser_add(window->optimiser, &term);
}

// A term in the force on the base from outside and in its moment about `point`.
static void add_wrench_term(const KnotWindow *window, TermKind kind, int constraint, Vec3 by_force,
                            Vec3 by_moment, Vec3 point) {
    const Plan *plan = window->plan;
    Vec3 arm = vec3_sub(window->spaces[MULTIBODY_BASE].origin, point);
    by_moment = vec3_scale(by_moment, 0.1 / (plan->weight * plan->length));
    by_force = vec3_add_scaled(vec3_cross(by_moment, arm), by_force, 0.1 / plan->weight);
    const double weights[6] = {by_force.x,  by_force.y,  by_force.z,
                               by_moment.x, by_moment.y, by_moment.z};
    add_effort_term(window, term_of(window, kind, constraint, MULTIBODY_BASE, 0), 0, 6, weights);
}

static void add_free_flight(const KnotWindow *window) {
    const Vec3 none = {0, 0, 0};
    Vec3 origin = window->spaces[MULTIBODY_BASE].origin;
    for (int i = 0; i < 3; i++) {
        Vec3 axis = vec3(i == 0, i == 1, i == 2);
        add_wrench_term(window, TERM_ZERO, FREE_FLIGHT, axis, none, origin);
        add_wrench_term(window, TERM_ZERO, FREE_FLIGHT, none, axis, origin);
    }
    // Without a cost on twisting and rolling, a somersault strays to where its angles lock.
    const Plan *plan = window->plan;
    double share = (double)(window->knot - plan->takeoff) / (plan->landing - plan->takeoff);
    double weight = sqrt(10.0 / MANOEUVRE_STEPS);
    for (int link = MULTIBODY_BASE - 1; link <= MULTIBODY_BASE; link++) {
        double even = lerp(plan->task->start[link], plan->task->end[link], share);
        Term term = term_of(window, TERM_COST, 0, link, weight * (window->amounts[link] - even));
        add_amount_term(window, term, link, weight);
    }
}

// The floor only pushes, from within the base's footprint, and grips only as friction allows.
static void add_stance(const KnotWindow *window) {
    const Vec3 up = {0, 1, 0};
    const Vec3 none = {0, 0, 0};
    const Affine *base = &window->spaces[MULTIBODY_BASE];
    Bounds box = window->plan->multibody->links[MULTIBODY_BASE].bounds;
    double friction = window->plan->task->friction;
    double weight = sqrt(window->plan->task->softness / MANOEUVRE_STEPS) / window->plan->weight;
    add_effort_term(
        window,
        term_of(window, TERM_COST, 0, MULTIBODY_BASE, -weight * window->plan->holding[0][1]), 1, 1,
        &weight);
    Vec3 corners[2] = {box.min, vec3(box.max.x, box.min.y, box.max.z)};
    for (int i = 0; i < 4; i++) {
        Vec3 outward = vec3_scale(i < 2 ? base->x : base->z, i % 2 ? 1 : -1);
        add_wrench_term(window, TERM_AT_MOST, BALANCE, none, vec3_cross(outward, up),
                        affine_point(base, corners[i % 2]));
    }
    if (!window->plan->limits_friction) {
        return;
    }
    Vec3 middle = affine_point(base, vec3_lerp(corners[0], corners[1], 0.5));
    for (int i = 0; i < FRICTION_SIDES; i++) {
        double angle = 2 * PI * i / FRICTION_SIDES;
        Vec3 across =
            affine_direction(base, vec3(portable_cos(angle), -friction, portable_sin(angle)));
        add_wrench_term(window, TERM_AT_MOST, FRICTION, across, none, middle);
    }
    double grip = friction * vec3_distance(corners[0], corners[1]) / (4 * window->plan->length);
    for (int side = -1; side <= 1; side += 2) {
        add_wrench_term(window, TERM_AT_MOST, FRICTION, vec3_scale(up, -grip), vec3_scale(up, side),
                        middle);
    }
}

// Keeps a link's corners above a plane, which the links after `carrier` move against.
static void add_above(const KnotWindow *window, int constraint, int link, int carrier, Vec3 up,
                      double level) {
    const Plan *plan = window->plan;
    const MultibodyLink *links = plan->multibody->links;
    for (int i = 0; i < 8; i++) {
        Vec3 corner = affine_point(&window->spaces[link], bounds_corner(links[link].bounds, i));
        double gradient[MULTIBODY_MAX_LINKS] = {0};
        for (int j = link; window->slopes && j > carrier; j = links[j].parent) {
            Vec3 moves = affine_direction(&window->spaces[j], links[j].joint.axis);
            if (links[j].joint.kind == JOINT_HINGE) {
                moves = vec3_cross(moves, vec3_sub(corner, window->spaces[j].origin));
            }
            gradient[j] = -vec3_dot(moves, up) * plan->units[j] / plan->length;
        }
        Term term = term_of(window, TERM_AT_MOST, constraint, link,
                            (level - vec3_dot(corner, up)) / plan->length);
        term.first += plan->count;
        term.count = plan->count;
        term.gradient = gradient;
        optimiser_add(window->optimiser, &term);
    }
}

static void add_clearance(const KnotWindow *window, int link) {
    const Plan *plan = window->plan;
    double floor = in_air(plan, window->knot) ? lesser(plan->floors[0], plan->floors[1])
                                              : plan->floors[window->knot >= plan->landing];
    add_above(window, FLOOR, link, -1, vec3(0, 1, 0), floor + lesser(plan->heights[link], 0));
    // What starts well above the foot stays above it, so that a tuck does not pass through it.
    const Affine *base = &window->spaces[MULTIBODY_BASE];
    Bounds foot = plan->multibody->links[MULTIBODY_BASE].bounds;
    if (plan->heights[link] > 2 * (foot.max.y - foot.min.y)) {
        add_above(window, FOOT, link, MULTIBODY_BASE, base->y,
                  vec3_dot(base->origin, base->y) + foot.max.y);
    }
}

void plan_list_terms(void *context, const double *variables, bool slopes, Optimiser *optimiser) {
    const Plan *plan = context;
    KnotWindow window = {.plan = plan, .optimiser = optimiser, .slopes = slopes};
    for (int knot = 1; knot < MANOEUVRE_STEPS; knot++) {
        open_window(&window, variables, knot);
        for (int link = MULTIBODY_BASE_FREEDOMS; link < plan->count; link++) {
            add_joint(&window, link);
        }
        for (int link = 0; link < plan->count; link++) {
            if (plan->multibody->links[link].joint.kind == JOINT_HINGE) {
                add_speed_limit(&window, link);
            }
        }
        if (!jumps(plan)) {
            continue;
        }
        // The floor lets go while the foot is still at rest, or its last push would do work.
        if (in_air(plan, knot) || knot == plan->takeoff) {
            add_free_flight(&window);
        } else {
            add_stance(&window);
        }
        for (int link = MULTIBODY_BASE; link < plan->count; link++) {
            if (!bounds_is_empty(plan->multibody->links[link].bounds)) {
                add_clearance(&window, link);
            }
        }
    }
}

int plan_most_strained(const Plan *plan, const double *variables, double *effort) {
    KnotWindow window = {.plan = plan};
    int worst = -1;
    double most = 1;
    for (int knot = 1; knot < MANOEUVRE_STEPS; knot++) {
        open_window(&window, variables, knot);
        for (int link = MULTIBODY_BASE_FREEDOMS; link < plan->count; link++) {
            double strain = fabs(window.efforts[link]) / plan->multibody->links[link].max_effort;
            if (strain > most) {
                most = strain;
                worst = link;
                *effort = fabs(window.efforts[link]);
            }
        }
    }
    return worst;
}

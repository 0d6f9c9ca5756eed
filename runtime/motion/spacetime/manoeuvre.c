#include "runtime/motion/spacetime/manoeuvre.h"

#include "runtime/motion/spacetime/manoeuvre_terms.h"

enum { KNOTS = MANOEUVRE_STEPS + 1 };

static double lowest_corner(const MultibodyLink *link, const Affine *space) {
    double lowest = INFINITY;
    for (int i = 0; i < 8 && !bounds_is_empty(link->bounds); i++) {
        lowest = lesser(lowest, affine_point(space, bounds_corner(link->bounds, i)).y);
    }
    return lowest;
}

// Half the size of the multibody, from the base's origin.
static double multibody_scale(const Multibody *multibody, const Affine *spaces) {
    double reach = 0;
    for (int link = MULTIBODY_BASE; link < multibody->count; link++) {
        for (int i = 0; i < 8 && !bounds_is_empty(multibody->links[link].bounds); i++) {
            Vec3 corner =
                affine_point(&spaces[link], bounds_corner(multibody->links[link].bounds, i));
            reach = greater(reach, vec3_distance(corner, spaces[MULTIBODY_BASE].origin));
        }
    }
    return reach > 0 ? reach / 2 : 1;
}

static Plan set_out(Heap *heap, const ManoeuvreTask *task) {
    const Multibody *multibody = task->multibody;
    Plan plan = {.task = task, .multibody = multibody, .count = multibody->count};
    plan.step = task->duration / MANOEUVRE_STEPS;
    const double still[MULTIBODY_MAX_LINKS] = {0};
    for (int end = 1; end >= 0; end--) {
        Affine spaces[MULTIBODY_MAX_LINKS];
        multibody_place(multibody, end ? task->end : task->start, spaces);
        multibody_inverse_dynamics(multibody, spaces, still, still, task->gravity,
                                   plan.holding[end]);
        plan.length = multibody_scale(multibody, spaces);
        plan.floors[end] =
            lowest_corner(&multibody->links[MULTIBODY_BASE], &spaces[MULTIBODY_BASE]);
        if (jumps(&plan) && spaces[MULTIBODY_BASE].y.y < 1 - 1e-6) {
            heap_fail(heap, "'%s' must stand level at the %s of its jump",
                      multibody->links[MULTIBODY_BASE].name, end ? "end" : "start");
        }
        for (int i = MULTIBODY_BASE; jumps(&plan) && i < plan.count; i++) {
            plan.heights[i] = lowest_corner(&multibody->links[i], &spaces[i]) - plan.floors[end];
        }
    }
    plan.acceleration_unit =
        vec3_length(task->gravity) + plan.length / (task->duration * task->duration);
    plan.weight = multibody_mass(multibody) * plan.acceleration_unit;
    for (int i = 0; i < plan.count; i++) {
        plan.units[i] = multibody->links[i].joint.kind == JOINT_SLIDER ? plan.length : 1;
    }
    int airborne = (int)lround(task->flight / plan.step);
    plan.takeoff = jumps(&plan) ? (MANOEUVRE_STEPS - airborne) / 2 : KNOTS;
    plan.landing = plan.takeoff + airborne;
    return plan;
}

// The first guess knows nothing of crouching: the multibody glides stiffly along a parabola.
static void guess(const Plan *plan, double *variables, bool *fixed) {
    const ManoeuvreTask *task = plan->task;
    for (int knot = 0; knot < KNOTS; knot++) {
        for (int j = 0; j < plan->count; j++) {
            bool base = j < MULTIBODY_BASE_FREEDOMS;
            int from = base ? plan->takeoff : 1;
            int to = base ? plan->landing : MANOEUVRE_STEPS - 1;
            double s = knot <= from ? 0 : knot >= to ? 1 : (double)(knot - from) / (to - from);
            double amount = lerp(task->start[j], task->end[j], base ? s : smooth_share(s));
            if (j == 1) {
                amount -= task->gravity.y * task->flight * task->flight * s * (1 - s) / 2;
            }
            variables[knot * plan->count + j] = amount / plan->units[j];
            fixed[knot * plan->count + j] = knot <= from || knot >= to;
        }
    }
}

static _Noreturn void explain(Heap *heap, const Plan *plan, TermLabel label) {
    const char *name = plan->multibody->links[label.subject].name;
    switch (label.constraint) {
    case BALANCE:
        heap_fail(heap,
                  "the balance constraint fails at %.2f s: '%s' would tip over or leave the "
                  "floor; widen it, or change the distance or the flight time",
                  label.time, name);
    case FLOOR:
        heap_fail(heap, "the floor constraint fails at %.2f s: '%s' would go through the floor",
                  label.time, name);
    case FOOT:
        heap_fail(heap, "the foot constraint fails at %.2f s: '%s' would pass through the foot",
                  label.time, name);
    case JOINT_LIMIT:
        heap_fail(heap, "the limit constraint fails at %.2f s: '%s' would pass its min or max",
                  label.time, name);
    case SPEED:
        heap_fail(heap,
                  "the speed constraint fails at %.2f s: '%s' would turn faster than %.0f "
                  "degrees a second; ask for less",
                  label.time, name, degrees(LARGEST_TURN) / plan->step);
    default:
        heap_fail(heap,
                  "the free-flight constraint fails at %.2f s: the joints cannot throw '%s' "
                  "that way",
                  label.time, name);
    }
}

Manoeuvre *manoeuvre_plan(Heap *heap, const ManoeuvreTask *task) {
    Plan plan = set_out(heap, task);
    int total = KNOTS * plan.count;
    Manoeuvre *result = heap_alloc(heap, 1, sizeof(Manoeuvre) + sizeof(double) * total);
    *result = (Manoeuvre){plan.count, task->duration, plan.takeoff, plan.landing};
    bool fixed[KNOTS * MULTIBODY_MAX_LINKS];
    guess(&plan, result->knots, fixed);
    Problem problem = {total, 3 * plan.count, fixed, plan_list_terms, &plan, false};
    // Friction and strength join in one at a time, so that a failure is laid at the right door.
    Optimum optimum = optimise(heap, &problem, result->knots);
    if (!optimum.feasible) {
        explain(heap, &plan, optimum.worst);
    }
    plan.limits_friction = true;
    if (jumps(&plan) && !optimise(heap, &problem, result->knots).feasible) {
        heap_fail(heap,
                  "the friction constraint fails: '%s' would slide at a friction of %g; raise it "
                  "or the flight time, or shorten the jump",
                  plan.multibody->links[MULTIBODY_BASE].name, task->friction);
    }
    double effort = 0;
    int strained = plan_most_strained(&plan, result->knots, &effort);
    plan.limits_effort = true;
    if (strained >= 0 && !optimise(heap, &problem, result->knots).feasible) {
        const MultibodyLink *link = &plan.multibody->links[strained];
        heap_fail(heap, "no motion keeps '%s' within its strength of %g; the easiest takes %.3g",
                  link->name, link->max_effort, effort);
    }
    for (int i = 0; i < total; i++) {
        result->knots[i] *= plan.units[i % plan.count];
    }
    return result;
}

// Zero beside a held knot, so that a planted base stays exactly where it is.
static double tangent(const Manoeuvre *manoeuvre, int knot, int freedom) {
    if (knot == 0 || knot == MANOEUVRE_STEPS) {
        return 0;
    }
    const double *at = &manoeuvre->knots[knot * manoeuvre->count + freedom];
    double before = at[0] - at[-manoeuvre->count];
    double after = at[manoeuvre->count] - at[0];
    return before == 0 || after == 0 ? 0 : (before + after) / 2;
}

void manoeuvre_at(const Manoeuvre *manoeuvre, double time, double *amounts) {
    double place = clamp(time / manoeuvre->duration, 0, 1) * MANOEUVRE_STEPS;
    int knot = (int)lesser(place, MANOEUVRE_STEPS - 1);
    double s = place - knot;
    for (int j = 0; j < manoeuvre->count; j++) {
        const double *from = &manoeuvre->knots[knot * manoeuvre->count + j];
        double bulge = (1 - s) * tangent(manoeuvre, knot, j) - s * tangent(manoeuvre, knot + 1, j);
        amounts[j] = lerp(from[0], from[manoeuvre->count], smooth_share(s)) + s * (1 - s) * bulge;
    }
}

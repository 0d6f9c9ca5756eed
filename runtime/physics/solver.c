#include "runtime/physics/solver.h"

#include "runtime/base/elementary.h"
#include "runtime/base/tick.h"

#include <string.h>

const char *const solver_names[SOLVER_METHOD_COUNT] = {"euler", "midpoint", "rk4", "adaptive",
                                                       "implicit"};

enum { MAX_STAGES = 7, MAX_NEWTON_STEPS = 12, MAX_GRADIENT_STEPS = 400 };

typedef struct {
    int stages;
    double nodes[MAX_STAGES], rows[MAX_STAGES][MAX_STAGES], weights[MAX_STAGES];
    double errors[MAX_STAGES]; // the weights less those of the embedded method
} Tableau;

static const Tableau tableaus[] = {
    [SOLVER_EULER] = {.stages = 1, .weights = {1}},
    [SOLVER_MIDPOINT] = {.stages = 2, .nodes = {0, 0.5}, .rows = {{0}, {0.5}}, .weights = {0, 1}},
    [SOLVER_RK4] = {.stages = 4,
                    .nodes = {0, 0.5, 0.5, 1},
                    .rows = {{0}, {0.5}, {0, 0.5}, {0, 0, 1}},
                    .weights = {1. / 6, 1. / 3, 1. / 3, 1. / 6}},
    // Dormand and Prince's pair of orders 5 and 4 (1980).
    [SOLVER_ADAPTIVE] = {.stages = 7,
                         .nodes = {0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1},
                         .rows = {{0},
                                  {1. / 5},
                                  {3. / 40, 9. / 40},
                                  {44. / 45, -56. / 15, 32. / 9},
                                  {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
                                  {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176,
                                   -5103. / 18656},
                                  {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}},
                         .weights = {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784,
                                     11. / 84},
                         .errors = {71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200,
                                    22. / 525, -1. / 40}},
};

// Adds to `sum` the rates of change of one mass at the first `stages` stages.
static inline Phase add_stages(const Solver *solver, size_t count, size_t mass, Phase sum,
                               const double *weights, int stages, double span) {
    for (int stage = 0; stage < stages; stage++) {
        size_t at = stage * count + mass;
        double weight = weights[stage] * span;
        sum.position = vec3_add_scaled(sum.position, solver->phases.items[at].velocity, weight);
        sum.velocity = vec3_add_scaled(sum.velocity, solver->vectors.items[at], weight);
    }
    return sum;
}

static void step_explicitly(Solver *solver, const Equations *equations, const Phase *start,
                            double span, Phase *end) {
    const Tableau *tableau = &tableaus[solver->method];
    size_t count = equations->count;
    for (int stage = 0; stage < tableau->stages; stage++) {
        Phase *state = solver->phases.items + stage * count;
        for (size_t i = 0; i < count; i++) {
            state[i] = add_stages(solver, count, i, start[i], tableau->rows[stage], stage, span);
        }
        equations->accelerate(equations->context, tableau->nodes[stage] * span, state,
                              solver->vectors.items + stage * count);
    }
    for (size_t i = 0; i < count; i++) {
        end[i] = add_stages(solver, count, i, start[i], tableau->weights, tableau->stages, span);
    }
}

// The greatest error of the step just tried, as a multiple of the tolerance.
static double step_error(Solver *solver, size_t count, const Phase *start, double span) {
    const Tableau *tableau = &tableaus[SOLVER_ADAPTIVE];
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        Phase error = add_stages(solver, count, i, (Phase){0}, tableau->errors, MAX_STAGES, span);
        double size = vec3_length(error.position) / (1 + vec3_length(start[i].position)) +
                      vec3_length(error.velocity) / (1 + vec3_length(start[i].velocity));
        size = isnan(size) ? INFINITY : size;
        if (size > worst) {
            worst = size;
            solver->roughest = i;
        }
    }
    return worst / solver->tolerance;
}

static double step_adaptively(Solver *solver, const Equations *equations, const Phase *start,
                              double span, Phase *end) {
    for (;;) {
        bool whole = solver->next_span == 0 || solver->next_span >= span;
        double tried = whole ? span : tick_to_seconds(tick_from_seconds(solver->next_span));
        step_explicitly(solver, equations, start, tried, end);
        double error = step_error(solver, equations->count, start, tried);
        double suggested = tried * clamp(0.9 * portable_pow(error + 1e-30, -0.2), 0.1, 5);
        if (error <= 1) {
            // A step that an event cut short says little about the next one.
            suggested = whole ? greater(suggested, solver->next_span) : suggested;
            solver->next_span = greater(suggested, SOLVER_SHORTEST_SPAN);
            return tried;
        }
        if (suggested < SOLVER_SHORTEST_SPAN) {
            return 0;
        }
        solver->next_span = suggested;
    }
}

static double dot_all(const Vec3 *a, const Vec3 *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += vec3_dot(a[i], b[i]);
    }
    return sum;
}

// Conjugate gradients. `work` holds the right side, then room for two more vectors.
static void solve_linear(const Equations *equations, const Phase *state, double k, Vec3 *work,
                         Vec3 *answer) {
    size_t count = equations->count;
    Vec3 *residual = work, *direction = work + count, *product = work + 2 * count;
    memset(answer, 0, count * sizeof *answer);
    memcpy(direction, residual, count * sizeof *direction);
    double size = dot_all(residual, residual, count), goal = size * 1e-14;
    for (int i = 0; i < MAX_GRADIENT_STEPS && size > goal; i++) {
        equations->resist(equations->context, state, k, direction, product);
        double stride = size / dot_all(direction, product, count);
        for (size_t j = 0; j < count; j++) {
            answer[j] = vec3_add_scaled(answer[j], direction[j], stride);
            residual[j] = vec3_add_scaled(residual[j], product[j], -stride);
        }
        double last_size = size;
        size = dot_all(residual, residual, count);
        for (size_t j = 0; j < count; j++) {
            direction[j] = vec3_add_scaled(residual[j], direction[j], size / last_size);
        }
    }
}

// Newton's method on state = base + k * (the rate of change at state).
static void solve_stage(Solver *solver, const Equations *equations, const Phase *base,
                        double elapsed, double k, Phase *state) {
    size_t count = equations->count;
    Vec3 *change = solver->vectors.items, *work = change + count;
    for (size_t i = 0; i < count; i++) {
        state[i] =
            (Phase){vec3_add_scaled(base[i].position, base[i].velocity, k), base[i].velocity};
    }
    for (int step = 0; step < MAX_NEWTON_STEPS; step++) {
        equations->accelerate(equations->context, elapsed, state, work);
        for (size_t i = 0; i < count; i++) {
            Vec3 wanted = vec3_add_scaled(base[i].velocity, work[i], k);
            work[i] = vec3_scale(vec3_sub(wanted, state[i].velocity), equations->masses[i]);
        }
        solve_linear(equations, state, k, work, change);
        for (size_t i = 0; i < count; i++) {
            state[i].velocity = vec3_add(state[i].velocity, change[i]);
            state[i].position = vec3_add_scaled(base[i].position, state[i].velocity, k);
        }
        if (dot_all(change, change, count) < 1e-18 * (double)count) {
            break;
        }
    }
}

// Alexander's diagonally implicit Runge-Kutta method (1977), with two stages. It is of order 2, and
// damps whatever is too fast for the step.
static void step_implicitly(Solver *solver, const Equations *equations, const Phase *start,
                            double span, Phase *end) {
    double node = 1 - sqrt(0.5), reach = (1 - node) / node;
    Phase *base = solver->phases.items;
    solve_stage(solver, equations, start, node * span, node * span, end);
    for (size_t i = 0; i < equations->count; i++) {
        base[i] = (Phase){vec3_lerp(start[i].position, end[i].position, reach),
                          vec3_lerp(start[i].velocity, end[i].velocity, reach)};
    }
    solve_stage(solver, equations, base, span, node * span, end);
}

double solver_step(Heap *heap, Solver *solver, const Equations *equations, const Phase *start,
                   double span, Phase *end) {
    ARRAY_RESERVE(heap, solver->phases, MAX_STAGES * equations->count);
    ARRAY_RESERVE(heap, solver->vectors, MAX_STAGES * equations->count);
    if (solver->method == SOLVER_ADAPTIVE) {
        return step_adaptively(solver, equations, start, span, end);
    }
    if (solver->method == SOLVER_IMPLICIT) {
        step_implicitly(solver, equations, start, span, end);
    } else {
        step_explicitly(solver, equations, start, span, end);
    }
    return span;
}

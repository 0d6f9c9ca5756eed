// Integrators for point masses under Newton's law, behind one interface.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/maths.h"

typedef enum {
    SOLVER_EULER,
    SOLVER_MIDPOINT,
    SOLVER_RK4,
    SOLVER_ADAPTIVE,
    SOLVER_IMPLICIT,
    SOLVER_METHOD_COUNT
} SolverMethod;

extern const char *const solver_names[SOLVER_METHOD_COUNT];

typedef struct {
    Vec3 position, velocity;
} Phase;

typedef struct {
    size_t count;
    void *context;
    // `elapsed` counts from the start of the step.
    void (*accelerate)(void *context, double elapsed, const Phase *state, Vec3 *acceleration);
    // For the implicit method: the product of `change` with M - k dF/dv - k² dF/dx. Any symmetric,
    // positive definite likeness of that matrix that holds the stiff forces will do.
    void (*resist)(void *context, const Phase *state, double k, const Vec3 *change, Vec3 *product);
    const double *masses;
} Equations;

typedef struct {
    SolverMethod method;
    double tolerance; // adaptive: the error allowed in a step, as a share of 1 + the value
    double next_span; // adaptive: what the last step's error suggests; 0 at first
    size_t roughest;  // adaptive: the mass with the greatest error in the last try
    ARRAY(Phase) phases;
    ARRAY(Vec3) vectors;
} Solver;

#define SOLVER_SHORTEST_SPAN 1e-7

// Returns the time covered. Only the adaptive method covers less than `span`: a whole number of
// ticks, or 0 when even SOLVER_SHORTEST_SPAN misses the tolerance.
double solver_step(Heap *heap, Solver *solver, const Equations *equations, const Phase *start,
                   double span, Phase *end);

// The cubic that joins the two ends of a step.
static inline Phase phase_between(const Phase *start, const Phase *end, double span, double share) {
    Vec3 mean = vec3_scale(vec3_sub(end->position, start->position), 1 / span);
    Vec3 early = vec3_sub(start->velocity, mean), late = vec3_sub(end->velocity, mean);
    double rest = 1 - share;
    Vec3 bow = vec3_add_scaled(vec3_scale(early, rest), late, -share);
    Vec3 slope = vec3_add_scaled(mean, early, rest * (1 - 3 * share));
    return (Phase){vec3_add_scaled(start->position, vec3_add_scaled(mean, bow, rest), share * span),
                   vec3_add_scaled(slope, late, share * (3 * share - 2))};
}

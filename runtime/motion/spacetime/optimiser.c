#include "runtime/motion/spacetime/optimiser.h"

#include "runtime/base/array.h"
#include "runtime/base/maths.h"
#include "runtime/motion/band_matrix.h"

#include <string.h>

enum { MAX_ROUNDS = 40, MAX_STEPS_A_ROUND = 40 };

#define FIRST_PENALTY 10.0
#define STRICT_PENALTY 1e4
#define LAST_PENALTY 1e7
#define CONVERGED 1e-6
#define FEASIBLE 1e-3

typedef enum { PASS_VALUE, PASS_SLOPES, PASS_MULTIPLIERS } Pass;

struct Optimiser {
    Heap *heap;
    const Problem *problem;
    ARRAY(double) multipliers; // one for each term
    double penalty, damping;
    BandMatrix normal, factors;
    double *slope, *step, *trial;

    // What one pass over the terms gathers.
    Pass pass;
    size_t term_count;
    double merit;
    Optimum found;
};

void optimiser_add(Optimiser *optimiser, const Term *term) {
    if (optimiser->term_count == optimiser->multipliers.count) {
        ARRAY_PUSH(optimiser->heap, optimiser->multipliers, 0);
    }
    double *multiplier = &optimiser->multipliers.items[optimiser->term_count++];
    double weight = 1;
    double residual = term->value;
    if (term->kind == TERM_COST) {
        optimiser->found.cost += residual * residual;
    } else {
        double violation = term->kind == TERM_ZERO ? fabs(residual) : residual;
        if (!(violation <= optimiser->found.violation)) {
            optimiser->found.violation = isnan(violation) ? INFINITY : violation;
            optimiser->found.worst = term->label;
        }
        weight = optimiser->penalty;
        residual += *multiplier / weight;
        residual = term->kind == TERM_AT_MOST && residual < 0 ? 0 : residual;
        if (optimiser->pass == PASS_MULTIPLIERS) {
            *multiplier = weight * residual;
        }
    }
    optimiser->merit += weight * residual * residual;
    if (optimiser->pass == PASS_SLOPES && (term->kind != TERM_AT_MOST || residual > 0)) {
        band_add_outer(&optimiser->normal, term->first, term->count, term->gradient, weight);
        for (int i = 0; i < term->count; i++) {
            optimiser->slope[term->first + i] += weight * residual * term->gradient[i];
        }
    }
}

static size_t band_bytes(const BandMatrix *band) {
    return sizeof(double) * band->size * band->width;
}

static double run_pass(Optimiser *optimiser, Pass pass, const double *variables) {
    optimiser->pass = pass;
    optimiser->term_count = 0;
    optimiser->merit = 0;
    optimiser->found = (Optimum){0};
    if (pass == PASS_SLOPES) {
        memset(optimiser->normal.cells, 0, band_bytes(&optimiser->normal));
        memset(optimiser->slope, 0, sizeof(double) * optimiser->normal.size);
    }
    const Problem *problem = optimiser->problem;
    problem->list_terms(problem->context, variables, pass == PASS_SLOPES, optimiser);
    return optimiser->merit;
}

static bool find_step(Optimiser *optimiser) {
    const BandMatrix *factors = &optimiser->factors;
    const bool *fixed = optimiser->problem->fixed;
    memcpy(factors->cells, optimiser->normal.cells, band_bytes(factors));
    for (int i = 0; i < factors->size; i++) {
        for (int j = i; j >= 0 && j > i - factors->width; j--) {
            if (fixed[i] || fixed[j]) {
                *band_cell(factors, i, j) = i == j;
            }
        }
        *band_cell(factors, i, i) += optimiser->damping;
        optimiser->step[i] = fixed[i] ? 0 : -optimiser->slope[i];
    }
    return band_solve(factors, optimiser->step);
}

// Moves downhill, halving the step until it pays, and returns what it gained.
static double take_step(Optimiser *optimiser, double *variables, double merit) {
    int count = optimiser->problem->variable_count;
    for (int attempt = 0; attempt < 8; attempt++) {
        bool found = find_step(optimiser);
        for (int halvings = 0; found && halvings < 6; halvings++) {
            for (int i = 0; i < count; i++) {
                optimiser->trial[i] = variables[i] + ldexp(optimiser->step[i], -halvings);
            }
            double gain = merit - run_pass(optimiser, PASS_VALUE, optimiser->trial);
            if (gain > 0) {
                memcpy(variables, optimiser->trial, sizeof(double) * count);
                optimiser->damping *= halvings ? 1 + halvings : 0.3;
                return gain;
            }
        }
        optimiser->damping = greater(optimiser->damping * 30, 1e-4);
    }
    optimiser->damping = 1e-6;
    return 0;
}

// Returns whether the merit has stopped falling.
static bool minimise_merit(Optimiser *optimiser, double *variables) {
    for (int i = 0; i < MAX_STEPS_A_ROUND; i++) {
        double merit = run_pass(optimiser, PASS_SLOPES, variables);
        if (take_step(optimiser, variables, merit) <= 1e-6 * merit) {
            return true;
        }
    }
    return false;
}

Optimum optimise(Heap *heap, const Problem *problem, double *variables) {
    Heap *scratch = heap_scratch(heap);
    int count = problem->variable_count;
    int width = problem->widest_term;
    Optimiser optimiser = {
        .heap = scratch,
        .problem = problem,
        .penalty = problem->stays_feasible ? STRICT_PENALTY : FIRST_PENALTY,
        .damping = 1e-9,
        .normal = {count, width, HEAP_ARRAY(scratch, double, (size_t)count *width)},
        .factors = {count, width, HEAP_ARRAY(scratch, double, (size_t)count *width)},
        .slope = HEAP_ARRAY(scratch, double, count),
        .step = HEAP_ARRAY(scratch, double, count),
        .trial = HEAP_ARRAY(scratch, double, count),
    };
    double before = INFINITY;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        bool settled = minimise_merit(&optimiser, variables);
        run_pass(&optimiser, PASS_MULTIPLIERS, variables);
        double violation = optimiser.found.violation;
        bool stuck = optimiser.penalty >= LAST_PENALTY && violation > 0.9 * before;
        if ((violation < CONVERGED && settled) || stuck) {
            break;
        }
        if (violation > 0.25 * before && violation >= CONVERGED) {
            optimiser.penalty = lesser(optimiser.penalty * 5, LAST_PENALTY);
        }
        before = violation;
    }
    heap_free(heap, scratch);
    optimiser.found.feasible = optimiser.found.violation < FEASIBLE && isfinite(optimiser.merit);
    return optimiser.found;
}

// Least squares under constraints, for trajectories: each term depends on a few neighbouring
// variables, so a step costs time in proportion to the trajectory's length. The method is the
// augmented Lagrangian, with Levenberg-Marquardt steps on a band matrix.
#pragma once

#include "runtime/base/heap.h"

typedef enum {
    TERM_COST,    // its square is to be small
    TERM_ZERO,    // must be zero
    TERM_AT_MOST, // must not exceed zero
} TermKind;

// Tells the problem's owner which constraint is meant.
typedef struct {
    int constraint, subject;
    double time;
} TermLabel;

// Constraints are scaled so that 1 is a gross violation.
typedef struct {
    TermKind kind;
    TermLabel label;
    double value;
    int first, count;       // the variables that it depends on
    const double *gradient; // `count` numbers; read only when slopes are wanted
} Term;

typedef struct Optimiser Optimiser;

typedef struct {
    int variable_count;
    int widest_term;
    const bool *fixed; // for each variable, whether it keeps its first value
    // Gives optimiser_add the same terms, in the same order, at every call.
    void (*list_terms)(void *context, const double *variables, bool slopes, Optimiser *optimiser);
    void *context;
    bool stays_feasible; // the guess meets the constraints, and no step may leap across one
} Problem;

typedef struct {
    bool feasible;
    double cost;
    double violation; // of the worst constraint
    TermLabel worst;
} Optimum;

void optimiser_add(Optimiser *optimiser, const Term *term);

// Improves `variables` from their first guess to a local optimum.
Optimum optimise(Heap *heap, const Problem *problem, double *variables);

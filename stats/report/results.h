// The figures of a study: every design of a sweep, over every replication.
#pragma once

#include "runtime/base/map.h"
#include "stats/figures.h"

#define MAX_RUNS 1000000

// One --sweep.
typedef struct {
    const char *name;
    ARRAY(const char *) values;
} ParameterSweep;

// One figure in all the runs.
typedef struct {
    const char *subject, *measure;
    FigureKind kind;
    double unmet;
    double *values; // for each run; VALUE_UNMET where the run had no such figure
} ResultRow;

#define VALUE_UNMET INFINITY

// Runs are numbered with the design changing fastest, and in a design the last sweep.
typedef struct {
    Heap *heap;
    const char *title;
    uint64_t seed;
    double from, to; // the time that the first run measured
    ARRAY(ParameterSweep) sweeps;
    int64_t first_replication, replications; // the first is 1 unless one is rerun alone
    ARRAY(ResultRow *) rows;                 // in the order in which the runs gave them
    Map rows_by_name;
} Results;

size_t results_designs(const Results *results);
size_t results_runs(const Results *results);
const char *design_value(const Results *results, size_t design, size_t sweep);
// "room=2, speed=1"; "" without a sweep.
const char *design_name(Heap *heap, const Results *results, size_t design);

// Finds the figure's row, or adds it. The figure's value plays no part.
ResultRow *results_row(Results *results, const Figure *figure);
// NULL if there is none.
const ResultRow *results_find(const Results *results, const char *subject, const char *measure);
// Add runs in rising order, so that the order of the rows is always the same.
void results_add_run(Results *results, size_t run, const FigureList *figures);

// Whether any replication of the design had the figure.
bool row_is_in(const Results *results, const ResultRow *row, size_t design);
// `replication` counts from 0. NAN where there was nothing to measure.
double row_value(const Results *results, const ResultRow *row, size_t design, size_t replication);

// Each is NAN where there are too few values for it.
typedef struct {
    double mean, half_width;
} Estimate;

Estimate row_estimate(const Results *results, const ResultRow *row, size_t design);
// From the first design, paired replication by replication.
Estimate row_difference(const Results *results, const ResultRow *row, size_t design);
// The machine that is the bottleneck most often, or NULL.
const ResultRow *results_bottleneck(const Results *results, size_t design);

// The replications of a design that locked up.
typedef struct {
    size_t count, first_run;
} LockUps;

LockUps results_lock_ups(const Results *results, size_t design);

// The first replication has the seed itself, so it is the plain run.
uint64_t replication_seed(uint64_t seed, int64_t replication);

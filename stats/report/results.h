// The figures of a study: every design of a sweep, over every replication.
#pragma once

#include "runtime/base/map.h"
#include "stats/profile.h"

#define MAX_RUNS 1000000
#define MAX_VALUES 100000000
#define NO_DESIGN SIZE_MAX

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

typedef struct {
    uint64_t point;       // among all combinations of the sweeps, with the last changing fastest
    int64_t replications; // it has had the first so many
    double from, to;      // the time that it measured
    bool is_dropped;      // it is clearly not the best, and gets no more replications
    Profile *profile;     // of all its runs; may be NULL
} Design;

// The outcome of a study with a goal.
typedef struct {
    const ResultRow *row; // NULL without a goal
    double sign;          // 1 to maximize, and -1 to minimize
    double coverage;      // of each comparison
    size_t best;
    double shortfall; // no design is better than the best by more
    size_t searched;  // designs that were tried to find these; 0 if these are all
} BestChoice;

// Runs are numbered with the design changing fastest.
typedef struct {
    Heap *heap;
    const char *title;
    uint64_t seed;
    double from, to; // the time that the first run measured
    double warmup;
    bool has_chosen_warmup;
    ARRAY(Definition) definitions; // that all designs share
    ARRAY(Design) designs;
    size_t ruled_out; // by REQUIRE
    BestChoice choice;
    ARRAY(ParameterSweep) sweeps;
    int64_t first_replication, replications; // the first is 1 unless one is rerun alone
    ARRAY(ResultRow *) rows;                 // in the order in which the runs gave them
    Map rows_by_name;
} Results;

// How many combinations the sweeps have.
double results_points(const Results *results);
// How far apart two points are that have neighbouring values of that sweep.
uint64_t sweep_stride(const Results *results, size_t sweep);
const char *point_value(const Results *results, uint64_t point, size_t sweep);
// Add all designs before the first row.
void results_add_design(Results *results, uint64_t point);
// Makes room for that many replications of each design that is not dropped.
void results_extend(Results *results, int64_t replications);
size_t results_designs(const Results *results);
size_t results_runs(const Results *results);
const char *design_value(const Results *results, size_t design, size_t sweep);
// "room=2, speed=1"; "" without a sweep.
const char *design_name(Heap *heap, const Results *results, size_t design);

// Finds the figure's row, or adds it. The figure's value plays no part.
ResultRow *results_row(Results *results, const Figure *figure);
// NULL if there is none.
const ResultRow *results_find(const Results *results, const char *subject, const char *measure);
// The same for "SUBJECT.MEASURE", where either part may hold dots.
const ResultRow *results_find_named(const Results *results, const char *name);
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

// Of the design's values, less those of `base` in the same replications unless that is NO_DESIGN.
Spread row_spread(const Results *results, const ResultRow *row, size_t design, size_t base);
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

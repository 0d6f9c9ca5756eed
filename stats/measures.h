// The arithmetic of figures. Each of these takes a bounded amount of memory however long the run.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/tick.h"

// A value that holds until it is set again. One that is replaced within its instant, or that ends
// before `since`, leaves no mark, so a level that starts with `since` ahead ignores a warm-up.
typedef struct {
    Tick since;
    double value;
    double area; // value times ticks
    double least, most;
} Level;

static inline Level level_from(Tick since) {
    return (Level){.since = since, .least = INFINITY, .most = -INFINITY};
}

static inline void level_set(Level *level, Tick now, double value) {
    if (now > level->since) {
        level->area += level->value * (double)(now - level->since);
        level->least = level->value < level->least ? level->value : level->least;
        level->most = level->value > level->most ? level->value : level->most;
        level->since = now;
    }
    level->value = value;
}

// The level with its last stretch, and its last value, counted.
Level level_closed(Level level, Tick end);

// A running mean and variance.
typedef struct {
    double count, mean;
    double squares; // of the distances from the mean
} Spread;

void spread_add(Spread *spread, double value);
// Both are NAN for fewer than two values.
double spread_deviation(const Spread *spread);
// Half the width of the mean's 95% interval, by Student's t.
double spread_half_width(const Spread *spread);

// The t that holds that share of Student's distribution between -t and t.
double student_quantile(double coverage, double freedom);

// Observations, with a histogram for their percentiles. A zeroed one is empty.
typedef struct {
    Spread spread;
    double least, most;
    ARRAY(struct Octave *) octaves; // in rising order
} Tally;

void tally_add(Heap *heap, Tally *tally, double value);
void tally_merge(Heap *heap, Tally *into, const Tally *more);
// Counts the observations in `count` bins of equal width, from `low` up to `high`.
void tally_histogram(const Tally *tally, double low, double high, double *bins, size_t count);
// The least observation with that percentage at or under it, to within 0.4%. NAN if there is none.
double tally_percentile(const Tally *tally, int percent);

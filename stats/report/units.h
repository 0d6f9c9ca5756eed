// The units in which tables and pages show figures. Files always hold seconds.
#pragma once

#include "stats/report/results.h"

// Multiply by the scale. The name is "" for a figure that is shown as it is.
typedef struct {
    double scale;
    const char *name; // "h", or "/h" for a rate
} ShownUnit;

// One unit serves all designs, and all statistics of one tally.
ShownUnit row_unit(const Results *results, const ResultRow *row);
// For the start and end of the runs.
ShownUnit clock_unit(const Results *results);
// The largest of which that time is a few.
ShownUnit duration_unit(double seconds);

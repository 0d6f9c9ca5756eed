// Ranks distributions for a sample, and says how well each fits.
#pragma once

#include "stats/fit/families.h"

typedef struct {
    const DistributionFamily *family;
    double parameters[3];
    const char *expression; // as a script would write it
    double log_likelihood, bic;
    double distance, p_value; // Kolmogorov and Smirnov's
} FittedDistribution;

typedef struct {
    FittedDistribution ranked[FAMILY_COUNT]; // best first
    size_t count;
    const char *report;
} FitRanking;

// The values are in the order in which they were measured. `name` says where they are from.
FitRanking fit_rank(Heap *heap, const double *values, size_t count, const char *name);

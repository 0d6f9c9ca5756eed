// The distributions that measured times are fitted to, by maximum likelihood.
#pragma once

#include "runtime/base/heap.h"

// In rising order, and not all equal.
typedef struct {
    const double *values;
    size_t count;
} SortedSample;

typedef enum { TAKES_ANY, TAKES_ZERO, TAKES_POSITIVE } LeastValue;

// Its parameters are those of the script's built-in of that name.
typedef struct {
    const char *name;
    int parameter_count;
    LeastValue least;
    bool is_located; // its parameters are places on the axis, or distances between them
    void (*estimate)(SortedSample sample, double *parameters);
    double (*log_density)(const double *parameters, double x);
    double (*share_under)(const double *parameters, double x);
} DistributionFamily;

enum { FAMILY_COUNT = 7 };
extern const DistributionFamily distribution_families[FAMILY_COUNT];

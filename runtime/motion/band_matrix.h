// Symmetric band matrices, which hold the normal equations of kinematics and of trajectories.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// Entries lie less than `width` from the diagonal. `cells` has size * width numbers.
typedef struct {
    int size, width;
    double *cells;
} BandMatrix;

// The column must not exceed the row.
static inline double *band_cell(const BandMatrix *band, int row, int column) {
    return &band->cells[(size_t)row * band->width + (band->width - 1) - (row - column)];
}

// Adds weight times the outer product of a vector that is zero outside `count` places from `first`.
void band_add_outer(const BandMatrix *band, int first, int count, const double *vector,
                    double weight);

// Solves in place by Cholesky's method, using up the matrix. False unless it is positive definite.
bool band_solve(const BandMatrix *band, double *vector);

#include "runtime/motion/band_matrix.h"

#include <math.h>

void band_add_outer(const BandMatrix *band, int first, int count, const double *vector,
                    double weight) {
    for (int i = 0; i < count; i++) {
        if (vector[i] == 0) {
            continue;
        }
        double *row = band_cell(band, first + i, first);
        double factor = weight * vector[i];
        for (int j = 0; j <= i; j++) {
            row[j] += factor * vector[j];
        }
    }
}

static int first_column(const BandMatrix *band, int row) {
    return row < band->width ? 0 : row - band->width + 1;
}

static bool factorise(const BandMatrix *band) {
    for (int i = 0; i < band->size; i++) {
        int first = first_column(band, i);
        double *row = band_cell(band, i, first);
        for (int j = first; j <= i; j++) {
            const double *above = band_cell(band, j, first);
            double sum = row[j - first];
            for (int k = 0; k < j - first; k++) {
                sum -= row[k] * above[k];
            }
            if (j == i && !(sum > 0)) {
                return false;
            }
            row[j - first] = j == i ? sqrt(sum) : sum / above[j - first];
        }
    }
    return true;
}

bool band_solve(const BandMatrix *band, double *vector) {
    if (!factorise(band)) {
        return false;
    }
    for (int i = 0; i < band->size; i++) {
        for (int j = first_column(band, i); j < i; j++) {
            vector[i] -= *band_cell(band, i, j) * vector[j];
        }
        vector[i] /= *band_cell(band, i, i);
    }
    for (int i = band->size - 1; i >= 0; i--) {
        vector[i] /= *band_cell(band, i, i);
        for (int j = first_column(band, i); j < i; j++) {
            vector[j] -= *band_cell(band, i, j) * vector[i];
        }
    }
    return true;
}

// Surfaces that are functions of two parameters.
#pragma once

#include "runtime/geometry/builder.h"

// Barr's superellipsoid, which fills a box of `size`. An exponent near 0 is square, 1 is round, 2
// is a diamond and more is pinched: `vertical` as seen from the side, and `horizontal` from above.
// With `hole`, the share of the width that is open in the middle, it is his supertoroid.
Mesh *mesh_superquadric(Heap *heap, Vec3 size, double vertical, double horizontal, double hole,
                        int segments);

typedef enum { PATCH_THROUGH, PATCH_BEZIER, PATCH_BSPLINE } PatchBasis;

// A bicubic surface from rows * columns points. Rows are listed like the lines of a page, from the
// top of a texture down. `segments` is the number of strips across each cubic piece.
Mesh *mesh_patch(Heap *heap, const Vec3 *points, size_t rows, size_t columns, PatchBasis basis,
                 int segments);

// The first row lies at the least z, and a row runs along x.
Mesh *mesh_height_field(Heap *heap, const double *heights, size_t rows, size_t columns,
                        double width, double depth);

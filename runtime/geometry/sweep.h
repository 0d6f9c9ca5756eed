// Surfaces that a curve sweeps out.
#pragma once

#include "runtime/geometry/path.h"

// Turns a profile in the xy plane about y by `angle` degrees; x is the distance from the axis.
// A profile that is closed, or has both ends on the axis, makes a solid.
Mesh *mesh_revolution(Heap *heap, const CurvePath *profile, double angle, int segments);

typedef struct {
    const CurvePath *path;
    // Outlines in the xy plane with as many points each, spread evenly along the path and blended.
    // With none, the section is a circle of `radius`.
    const Points *sections;
    size_t section_count;
    double radius;
    const double *scales; // of the section, spread and blended likewise
    size_t scale_count;
    double twist; // degrees from end to end
    bool capped;
    int segments;
} Duct;

Mesh *mesh_duct(Heap *heap, const Duct *duct);

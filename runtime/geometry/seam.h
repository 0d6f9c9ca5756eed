// Joins convex polygons that were cut apart from each other into a mesh with no cracks.
#pragma once

#include "runtime/geometry/builder.h"

typedef struct {
    ARRAY(uint32_t) corners; // vertices of a builder, polygon after polygon
    ARRAY(uint32_t) ends;    // where each polygon's corners end
    ARRAY(uint32_t) cut;     // the vertices that may lie on another polygon's edge
} Patchwork;

// Merges vertices that are within `tolerance`, gives each edge the vertices that lie on it, and
// adds the polygons as triangles.
void builder_sew(Builder *builder, const Patchwork *patchwork, double tolerance);

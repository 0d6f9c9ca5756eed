// What shading needs of a triangle that shows. It is worked out once a band, and only if needed.
#pragma once

#include "render/geometry.h"

// A value that is linear across the picture, in pixels from its centre. The kernels load four
// floats at a time, so each gradient carries a constant along.
typedef struct {
    float per_x, per_y, at_centre;
    float passenger;
} Gradient;

typedef struct {
    float metal, glow, opacity;
    float kind; // a FacetKind
} Finish;

typedef enum { FACET_BACKDROP, FACET_UNLIT, FACET_LIT } FacetKind;

// In a perspective view all gradients but the inverse depth's hold their value times the inverse
// depth.
typedef struct {
    Gradient inv_depth; // with the roughness
    Gradient normal[3]; // with red, green and blue
    Finish finish;
    const DrawItem *painted; // its item, if that is painted
    uint32_t id;             // the triangle's place in its band
    Gradient uv[2];          // the first with 1 where the texture stops at its edges
    Gradient place[3];       // in cells of the pattern, each with 1 where the axis counts
    Gradient tint[4];
    Gradient second_uv[2];
    float tangents[2][4]; // the ways in which the normal map's u and v grow
} Facet;

void facet_prepare(Facet *facet, const ScreenTriangle *triangle, const View *camera);
// A facet of one flat colour.
Facet facet_of_backdrop(Rgb color, float opacity);

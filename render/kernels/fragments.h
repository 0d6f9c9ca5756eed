// A fragment is one triangle's share of one pixel. The kernels shade LANES of them at a time.
#pragma once

#include "render/kernels.h"
#include "render/kernels/lanes.h"

#include <stddef.h>

#define LEAST_ROUGHNESS 0.1F

typedef struct {
    Floats x, y; // in pixels from the picture's centre
    const void *facets[LANES];
    bool one_facet; // then only the first pointer is set
    bool painted;   // some of the facets are
} Fragments;

// What is known of the surface at each fragment, in the camera's space.
typedef struct {
    Vectors position, normal;
    Colors color;
    Floats opacity, roughness, metal, glow;
    Ints lit;
    bool has_details;     // otherwise the rest are not set
    Ints is_bent;         // by a normal map
    Vectors plain_normal; // before that
    Floats openness;      // to the sky's light
    Floats transmission;
    Colors emission;
} Surface;

KERNEL Quad facet_quad(const Fragments *fragments, size_t offset) {
    if (fragments->one_facet) {
        const float *values = floats_at(fragments->facets[0], offset);
        return (Quad){splat(values[0]), splat(values[1]), splat(values[2]), splat(values[3])};
    }
    return load_quad(fragments->facets, offset);
}

#define FACET_QUAD(fragments, member) facet_quad(fragments, offsetof(Facet, member))

KERNEL Floats gradient_at(Quad gradient, const Fragments *fragments) {
    return gradient.a * fragments->x + gradient.b * fragments->y + gradient.c;
}

KERNEL Vectors splat_vector(Float3 v) {
    return (Vectors){splat(v.x), splat(v.y), splat(v.z)};
}
KERNEL Colors splat_color(Rgb color) {
    return (Colors){splat(color.r), splat(color.g), splat(color.b)};
}
KERNEL Colors mix_colors(Colors a, Colors b, Floats share) {
    return (Colors){mix(a.r, b.r, share), mix(a.g, b.g, share), mix(a.b, b.b, share)};
}
KERNEL Colors choose_colors(Ints mask, Colors yes, Colors no) {
    return (Colors){choose(mask, yes.r, no.r), choose(mask, yes.g, no.g),
                    choose(mask, yes.b, no.b)};
}
KERNEL Colors tint(Colors a, Colors b) {
    return (Colors){a.r * b.r, a.g * b.g, a.b * b.b};
}
KERNEL Colors dim(Colors color, Floats k) {
    return (Colors){color.r * k, color.g * k, color.b * k};
}
KERNEL Colors add_colors(Colors a, Colors b) {
    return (Colors){a.r + b.r, a.g + b.g, a.b + b.b};
}

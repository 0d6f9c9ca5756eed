// Colour that varies over a surface: patterns, textures and vertex colours.
#pragma once

#include "render/kernels/maps.h"

#define GRID_LINE_WIDTH 0.03F // of a cell
#define CUTOFF_SLACK 5e-4F    // for the rounding of filtered texels

// The integral of a wave that is 1 and -1 in alternate cells.
KERNEL Floats checker_integral(Floats place) {
    return magnitude(past_even(place));
}

// The integral of a wave that is 1 on the lines between cells and otherwise 0.
KERNEL Floats grid_integral(Floats place) {
    Floats cell = round_down(place + GRID_LINE_WIDTH / 2);
    return cell * GRID_LINE_WIDTH +
           least(place + GRID_LINE_WIDTH / 2 - cell, splat(GRID_LINE_WIDTH));
}

// The share of each pixel that the pattern's second colour covers. Being an exact mean over the
// pixel's width, it fades evenly into the distance.
KERNEL Floats pattern_share(Pattern pattern, const Fragments *fragments, const Perspective *view) {
    Floats product = splat(1);
#pragma GCC unroll 3
    for (size_t axis = 0; axis < 3; axis++) {
        Quad gradient = facet_quad(fragments, offsetof(Facet, place) + axis * sizeof(Gradient));
        Ints counts = gradient.d > 0;
        if (!any(counts)) {
            continue;
        }
        Varying place = varying_at(gradient, fragments, view);
        Floats reach = at_least(0.6F * (magnitude(place.per_x) + magnitude(place.per_y)), 1e-4F);
        Floats centre = past_even(place.value);
        Floats mean =
            pattern == PATTERN_CHECKER
                ? (checker_integral(centre + reach) - checker_integral(centre - reach)) /
                      (2 * reach)
                : 1 - (grid_integral(centre + reach) - grid_integral(centre - reach)) / (2 * reach);
        product = choose(counts, product * mean, product);
    }
    return within(pattern == PATTERN_CHECKER ? 0.5F - 0.5F * product : 1 - product, 0, 1);
}

KERNEL Floats tint_at(const Fragments *fragments, size_t channel, const Perspective *view) {
    Quad gradient = facet_quad(fragments, offsetof(Facet, tint) + channel * sizeof(Gradient));
    return within(gradient_at(gradient, fragments) * view->depth, 0, 1);
}

// Multiplies by the texture and the vertices' colours.
KERNEL Paint overlay_paint(Paint paint, const FrameItem *item, Ints lanes,
                           const Fragments *fragments, const Perspective *view) {
    const Material *material = &item->material;
    Floats whole = paint.opacity;
    paint.opacity = material->cutoff > 0 ? splat(1) : whole;
    if (material->texture) {
        TexturePlace place = texture_place(fragments, false, view);
        Paint texel = sample_texture(material->texture, material->sampler, &place, lanes);
        paint = (Paint){tint(paint.color, texel.color), paint.opacity * texel.opacity};
    }
    if (item->mesh->colors) {
        paint.color =
            tint(paint.color, (Colors){tint_at(fragments, 0, view), tint_at(fragments, 1, view),
                                       tint_at(fragments, 2, view)});
        Floats opacity = tint_at(fragments, 3, view);
        paint.opacity *=
            choose(opacity > 0.999F, splat(1), opacity); // rounding must not let light in
    }
    if (material->cutoff > 0) {
        paint.opacity = only(paint.opacity >= material->cutoff * (1 - CUTOFF_SLACK), whole);
    }
    return paint;
}

KERNEL void paint_item(Surface *surface, const DrawItem *item, Ints lanes,
                       const Fragments *fragments, const Perspective *view) {
    const Material *material = &item->source->material;
    Paint paint = {surface->color, surface->opacity};
    if (material->pattern != PATTERN_NONE) {
        paint.color = mix_colors(paint.color, splat_color(material->pattern_color),
                                 pattern_share(material->pattern, fragments, view));
    }
    if (material->texture || item->source->mesh->colors) {
        paint = overlay_paint(paint, item->source, lanes, fragments, view);
    }
    surface->color = choose_colors(lanes, paint.color, surface->color);
    surface->opacity = choose(lanes, paint.opacity, surface->opacity);
    if (item->has_details) {
        add_details(surface, material, lanes, fragments, view);
    }
}

KERNEL void paint_surface(Surface *surface, const Fragments *fragments, const Perspective *view) {
    for (unsigned left = (1U << LANES) - 1; left;) {
        const DrawItem *item = ((const Facet *)fragments->facets[__builtin_ctz(left)])->painted;
        int32_t same[LANES];
        Ints lanes = splat_int(-1);
        if (!fragments->one_facet) {
            EACH_LANE(lane) {
                same[lane] = -(((const Facet *)fragments->facets[lane])->painted == item);
            }
            lanes = load_ints(same);
        }
        if (item) {
            paint_item(surface, item, lanes, fragments, view);
        }
        left &= ~lane_bits(lanes);
    }
}

// Colour that varies over a surface: patterns, textures and vertex colours.
#pragma once

#include "render/kernels/fragments.h"
#include "runtime/frame/texture.h"

enum { MAX_TEXTURE_TAPS = 4 };

#define GRID_LINE_WIDTH 0.03F // of a cell

// A value at the fragments, and its change from one pixel to the next.
typedef struct {
    Floats value, per_x, per_y;
} Varying;

// What undoes the perspective in a gradient.
typedef struct {
    Floats depth, inv_depth_per_x, inv_depth_per_y;
} Perspective;

typedef struct {
    Colors color;
    Floats opacity;
} Paint;

KERNEL Varying varying_at(Quad gradient, const Fragments *fragments, const Perspective *view) {
    Floats value = gradient_at(gradient, fragments) * view->depth;
    return (Varying){value, (gradient.a - value * view->inv_depth_per_x) * view->depth,
                     (gradient.b - value * view->inv_depth_per_y) * view->depth};
}

// How far a place lies past the nearest even number.
KERNEL Floats past_even(Floats place) {
    const float coarse = 0x1.8p24F; // floats of this size are two apart
    return place - ((place + coarse) - coarse);
}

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

// Sums of texels. Their bytes are squared, which is close to linear light and is undone exactly.
KERNEL void add_texels(Paint *sum, Ints texels, Floats weight) {
    Colors color = {to_floats(texels & 255), to_floats(texels >> 8 & 255),
                    to_floats(texels >> 16 & 255)};
    weight *= to_floats(texels >> 24 & 255);
    sum->color = add_colors(sum->color, dim(tint(color, color), weight));
    sum->opacity += weight;
}

// The texels on either side of a place from 0 to 1. Returns the second's share.
KERNEL Floats texels_around(Floats place, Ints size, Ints repeats, Ints *first, Ints *second) {
    Floats texel = place * to_floats(size) + 0.5F;
    Ints after = to_ints(texel);
    *first = choose_ints(after > 0, after - 1, repeats & (size - 1));
    *second = choose_ints(after < size, after, ~repeats & (size - 1));
    return texel - to_floats(after);
}

KERNEL void add_level(Paint *sum, const Texture *texture, Ints level, Floats u, Floats v,
                      Ints repeats, Floats weight) {
    Ints width = splat_int(texture->widths[0]) >> level;
    Ints height = splat_int(texture->heights[0]) >> level;
    width -= width == 0;
    height -= height == 0;
    Ints left;
    Ints right;
    Ints top;
    Ints bottom;
    Floats across = texels_around(u, width, repeats, &left, &right);
    Floats down = texels_around(v, height, repeats, &top, &bottom);
    Ints start = gather(texture->starts, level);
    top = start + top * width;
    bottom = start + bottom * width;
    add_texels(sum, gather(texture->texels, top + left), weight * (1 - across) * (1 - down));
    add_texels(sum, gather(texture->texels, top + right), weight * across * (1 - down));
    add_texels(sum, gather(texture->texels, bottom + left), weight * (1 - across) * down);
    add_texels(sum, gather(texture->texels, bottom + right), weight * across * down);
}

// From a mean of squared bytes. The polynomial is within 0.06 of a step of the sRGB curve.
KERNEL Floats decode_srgb(Floats square) {
    Floats x = root(square) * (1.0F / 255);
    Floats curve =
        0.001046066F + x * (0.02840687F + x * (0.5603666F + x * (0.5265044F - x * 0.1167784F)));
    return choose(x > 0.04045F, curve, x * (1 / 12.92F));
}

KERNEL Floats wrapped(Floats place, Ints repeats) {
    return within(place - only(repeats, round_down(place)), 0, 1);
}

// Blends two mip-map levels, at several points along the pixel's length where it is seen aslant.
static Paint sample_texture(const Texture *texture, const Fragments *fragments,
                            const Perspective *view, Ints wanted) {
    Quad u_gradient = FACET_QUAD(fragments, uv[0]);
    Ints repeats = u_gradient.d == 0;
    Varying u = varying_at(u_gradient, fragments, view);
    Varying v = varying_at(FACET_QUAD(fragments, uv[1]), fragments, view);
    float width_squared = (float)(texture->widths[0] * texture->widths[0]);
    float height_squared = (float)(texture->heights[0] * texture->heights[0]);
    Floats across = root(u.per_x * u.per_x * width_squared + v.per_x * v.per_x * height_squared);
    Floats down = root(u.per_y * u.per_y * width_squared + v.per_y * v.per_y * height_squared);
    Floats length = most(across, down);
    Floats taps = to_floats(
        to_ints(within(length / at_least(least(across, down), 1) + 0.5F, 1, MAX_TEXTURE_TAPS)));
    Floats u_step = choose(across > down, u.per_x, u.per_y) / taps;
    Floats v_step = choose(across > down, v.per_x, v.per_y) / taps;

    // A float's exponent and fraction are the level and the share of the next.
    Ints size = (Ints)within(length / taps, 1, (float)(1 << (texture->levels - 1)));
    Ints level = (size >> 23) - 127;
    Floats coarser = to_floats(size >> 15 & 255) * (1.0F / 256);
    Paint sum = {0};
    for (int tap = 0; any(wanted & ((float)tap < taps)); tap++) {
        Floats along = (float)tap + 0.5F - 0.5F * taps;
        Floats weight = only((float)tap < taps, 1 / taps);
        Floats at_u = wrapped(u.value + along * u_step, repeats);
        Floats at_v = wrapped(v.value + along * v_step, repeats);
        add_level(&sum, texture, level, at_u, at_v, repeats, weight * (1 - coarser));
        if (any(wanted & (coarser > 0))) {
            add_level(&sum, texture, level - (coarser > 0), at_u, at_v, repeats, weight * coarser);
        }
    }
    Colors mean = dim(sum.color, 1 / at_least(sum.opacity, 1e-20F));
    return (Paint){{decode_srgb(mean.r), decode_srgb(mean.g), decode_srgb(mean.b)},
                   texture->has_opacity ? least(sum.opacity / 255, splat(1)) : splat(1)};
}

KERNEL Floats tint_at(const Fragments *fragments, size_t channel, const Perspective *view) {
    Quad gradient = facet_quad(fragments, offsetof(Facet, tint) + channel * sizeof(Gradient));
    return within(gradient_at(gradient, fragments) * view->depth, 0, 1);
}

KERNEL void paint_item(Surface *surface, const FrameItem *item, Ints lanes,
                       const Fragments *fragments, const Perspective *view) {
    const Material *material = &item->material;
    Paint paint = {surface->color, surface->opacity};
    if (material->pattern != PATTERN_NONE) {
        paint.color = mix_colors(paint.color, splat_color(material->pattern_color),
                                 pattern_share(material->pattern, fragments, view));
    }
    if (material->texture) {
        Paint texel = sample_texture(material->texture, fragments, view, lanes);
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
    surface->color = choose_colors(lanes, paint.color, surface->color);
    surface->opacity = choose(lanes, paint.opacity, surface->opacity);
}

static void paint_surface(Surface *surface, const Fragments *fragments, const Perspective *view) {
    for (unsigned left = (1U << LANES) - 1; left;) {
        const FrameItem *item = ((const Facet *)fragments->facets[__builtin_ctz(left)])->painted;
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

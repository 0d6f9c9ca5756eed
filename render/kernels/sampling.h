// Reading textures at the fragments.
#pragma once

#include "render/kernels/fragments.h"
#include "runtime/frame/texture.h"

enum { MAX_TEXTURE_TAPS = 4 };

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

KERNEL Perspective perspective_at(Quad inv_depth, const Fragments *fragments, bool parallel) {
    return parallel ? (Perspective){splat(1), splat(0), splat(0)}
                    : (Perspective){1 / at_least(gradient_at(inv_depth, fragments), 1e-12F),
                                    inv_depth.a, inv_depth.b};
}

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

// Sums of texels. The bytes of colours are squared, which is close to linear light and is undone
// exactly.
KERNEL void add_texels(Paint *sum, const Texture *texture, Ints places, Floats weight) {
    Ints texels = gather(texture->texels, places);
    Colors color = {to_floats(texels & 255), to_floats(texels >> 8 & 255),
                    to_floats(texels >> 16 & 255)};
    weight *= to_floats(texels >> 24 & 255);
    sum->color = add_colors(sum->color, dim(texture->is_data ? color : tint(color, color), weight));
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
                      const Ints repeats[2], Floats weight) {
    Ints width = splat_int(texture->widths[0]) >> level;
    Ints height = splat_int(texture->heights[0]) >> level;
    width -= width == 0;
    height -= height == 0;
    Ints left;
    Ints right;
    Ints top;
    Ints bottom;
    Floats across = texels_around(u, width, repeats[0], &left, &right);
    Floats down = texels_around(v, height, repeats[1], &top, &bottom);
    Ints start = gather(texture->starts, level);
    top = start + top * width;
    bottom = start + bottom * width;
    add_texels(sum, texture, top + left, weight * (1 - across) * (1 - down));
    add_texels(sum, texture, top + right, weight * across * (1 - down));
    add_texels(sum, texture, bottom + left, weight * (1 - across) * down);
    add_texels(sum, texture, bottom + right, weight * across * down);
}

// From a mean of squared bytes. The polynomial is within 0.06 of a step of the sRGB curve.
KERNEL Floats decode_srgb(Floats square) {
    Floats x = root(square) * (1.0F / 255);
    Floats curve =
        0.001046066F + x * (0.02840687F + x * (0.5603666F + x * (0.5265044F - x * 0.1167784F)));
    return choose(x > 0.04045F, curve, x * (1 / 12.92F));
}

KERNEL Floats wrapped(Floats place, Ints repeats, TextureWrap wrap) {
    place = wrap == WRAP_MIRROR ? magnitude(past_even(place)) : place;
    return within(place - only(repeats, round_down(place)), 0, 1);
}

// Where the fragments lie in a texture, with v running down it.
typedef struct {
    Varying u, v;
    Ints passes_edges; // otherwise the far edge must not bleed in
} TexturePlace;

KERNEL TexturePlace texture_place(const Fragments *fragments, bool second,
                                  const Perspective *view) {
    size_t offset = second ? offsetof(Facet, second_uv) : offsetof(Facet, uv);
    Quad u = facet_quad(fragments, offset);
    return (TexturePlace){
        varying_at(u, fragments, view),
        varying_at(facet_quad(fragments, offset + sizeof(Gradient)), fragments, view), u.d == 0};
}

KERNEL Floats texel_centre(Floats place, int size) {
    return (round_down(place * (float)size) + 0.5F) / (float)size;
}

// Blends two mip-map levels, at several points along the pixel's length where it is seen aslant.
static Paint sample_texture(const Texture *texture, TextureSampler sampler,
                            const TexturePlace *place, Ints wanted) {
    const Ints repeats[] = {place->passes_edges & -(sampler.wraps[0] == WRAP_REPEAT),
                            place->passes_edges & -(sampler.wraps[1] == WRAP_REPEAT)};
    Varying u = place->u;
    Varying v = place->v;
    float width_squared = (float)(texture->widths[0] * texture->widths[0]);
    float height_squared = (float)(texture->heights[0] * texture->heights[0]);
    Floats across = root(u.per_x * u.per_x * width_squared + v.per_x * v.per_x * height_squared);
    Floats down = root(u.per_y * u.per_y * width_squared + v.per_y * v.per_y * height_squared);
    Floats length = most(across, down);
    if (sampler.nearest) {
        u.value = choose(length < 1.01F, texel_centre(u.value, texture->widths[0]), u.value);
        v.value = choose(length < 1.01F, texel_centre(v.value, texture->heights[0]), v.value);
    }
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
        Floats at_u = wrapped(u.value + along * u_step, repeats[0], sampler.wraps[0]);
        Floats at_v = wrapped(v.value + along * v_step, repeats[1], sampler.wraps[1]);
        add_level(&sum, texture, level, at_u, at_v, repeats, weight * (1 - coarser));
        if (any(wanted & (coarser > 0))) {
            add_level(&sum, texture, level - (coarser > 0), at_u, at_v, repeats, weight * coarser);
        }
    }
    Colors mean = dim(sum.color, 1 / at_least(sum.opacity, 1e-20F));
    if (texture->is_data) {
        return (Paint){dim(mean, splat(1.0F / 255)), splat(1)};
    }
    return (Paint){{decode_srgb(mean.r), decode_srgb(mean.g), decode_srgb(mean.b)},
                   texture->has_opacity ? least(sum.opacity / 255, splat(1)) : splat(1)};
}

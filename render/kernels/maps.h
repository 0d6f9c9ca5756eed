// What maps vary besides the colour: the normal, the finish, the sky's light and the glow.
#pragma once

#include "render/kernels/sampling.h"

KERNEL Varying moved_by(const float row[3], Varying u, Varying v) {
    // Here v runs down the image, and in the row up.
    return (Varying){row[0] * u.value + row[1] * (1 - v.value) + row[2],
                     row[0] * u.per_x - row[1] * v.per_x, row[0] * u.per_y - row[1] * v.per_y};
}

static Colors sample_map(const SurfaceMap *map, const Fragments *fragments, const Perspective *view,
                         Ints lanes) {
    TexturePlace place = texture_place(fragments, map->on_second_uvs, view);
    if (map->is_moved) {
        Varying up = moved_by(map->from_uv[1], place.u, place.v);
        place = (TexturePlace){moved_by(map->from_uv[0], place.u, place.v),
                               {1 - up.value, -up.per_x, -up.per_y},
                               splat_int(-1)};
    }
    return sample_texture(map->texture, map->sampler, &place, lanes).color;
}

KERNEL Vectors across_normal(Quad direction, Vectors normal) {
    Vectors along = {direction.a, direction.b, direction.c};
    return unit(minus(along, scaled(normal, dot(along, normal))));
}

KERNEL void bend_normal(Surface *surface, Colors texel, float strength, Ints lanes,
                        const Fragments *fragments) {
    const float level = 128.0F / 255; // the byte that stands for no slope
    Vectors normal = surface->plain_normal;
    Vectors right = across_normal(FACET_QUAD(fragments, tangents[0]), normal);
    Vectors up = across_normal(FACET_QUAD(fragments, tangents[1]), normal);
    Vectors bent = unit(plus(
        plus(scaled(right, (texel.r - level) * strength), scaled(up, (texel.g - level) * strength)),
        scaled(normal, at_least(texel.b - 0.5F, 0.01F))));
    surface->normal = (Vectors){choose(lanes, bent.x, surface->normal.x),
                                choose(lanes, bent.y, surface->normal.y),
                                choose(lanes, bent.z, surface->normal.z)};
    surface->is_bent |= lanes;
}

// The other lanes get the values that change nothing, so that no lane depends on its neighbours.
KERNEL void begin_details(Surface *surface) {
    if (!surface->has_details) {
        surface->has_details = true;
        surface->plain_normal = surface->normal;
        surface->is_bent = splat_int(0);
        surface->openness = splat(1);
        surface->transmission = splat(0);
        surface->emission = (Colors){splat(0), splat(0), splat(0)};
    }
}

static OUT_OF_LINE void add_details(Surface *surface, const Material *material, Ints lanes,
                                    const Fragments *fragments, const Perspective *view) {
    begin_details(surface);
    Colors emission = splat_color(material->emission);
    Floats transmission = splat(material->transmission);
    for (int kind = 0; material->maps && kind < MAP_KINDS; kind++) {
        if (!material->maps->of[kind].texture) {
            continue;
        }
        Colors texel = sample_map(&material->maps->of[kind], fragments, view, lanes);
        if (kind == MAP_NORMAL) {
            bend_normal(surface, texel, material->bump_strength, lanes, fragments);
        } else if (kind == MAP_METAL_ROUGHNESS) {
            surface->roughness = choose(lanes & splat_int(-!material->even_roughness),
                                        within(material->roughness * texel.g, LEAST_ROUGHNESS, 1),
                                        surface->roughness);
            surface->metal = choose(lanes & splat_int(-!material->even_metal),
                                    material->metal * texel.b, surface->metal);
        } else if (kind == MAP_OCCLUSION) {
            surface->openness = choose(
                lanes, 1 + material->maps->occlusion_strength * (texel.r - 1), surface->openness);
        } else if (kind == MAP_EMISSION) {
            emission = tint(emission, texel);
        } else {
            transmission *= texel.r;
        }
    }
    surface->emission = choose_colors(lanes, emission, surface->emission);
    surface->transmission = choose(lanes, transmission, surface->transmission);
}

// The light that leaves surfaces towards the camera. Each step runs over several bundles before the
// next begins, so that the processor can overlap their square roots and divisions.
#pragma once

#include "render/kernels/ambient_occlusion.h"
#include "render/kernels/paint.h"
#include "render/kernels/shadows.h"

#define PLAIN_REFLECTANCE 0.04F // of what is not metal, seen head on
#define SHOULDER 0.8F           // brighter light is eased towards white, and not cut off
#define DAZZLING 3.0F           // a colour brighter than this spills into the others, as on film

// LANES fragments on their way through the steps.
typedef struct {
    Fragments fragments;
    Surface surface;
    Perspective view;
    Vectors to_eye;
    Floats facing_eye, ambient_occlusion;
    Ints fogged;
    bool any_lit;
    Floats strength, highlight; // of the light in hand
    Ints unshadowed;            // the lanes that it reaches, and none of its maps has seen to
    Colors scattered, mirrored; // the light that has arrived, by how it leaves again
    Floats count;               // of samples that each fragment covers
    Ints covered;               // a bit for each of them
    Ints columns;
    int used; // the lanes that hold fragments, or 0 where they are pixels side by side
} Bundle;

#define EACH_BUNDLE(bundle) for (Bundle *bundle = bundles; bundle < bundles + count; bundle++)

KERNEL void find_surface(Bundle *bundle, bool parallel, float metres_a_pixel) {
    const Fragments *fragments = &bundle->fragments;
    Surface *surface = &bundle->surface;
    Quad inv_depth = FACET_QUAD(fragments, inv_depth);
    Vectors ray = {fragments->x * metres_a_pixel, fragments->y * metres_a_pixel, splat(1)};
    if (parallel) {
        bundle->view = perspective_at(inv_depth, fragments, true);
        surface->position = (Vectors){ray.x, ray.y, -gradient_at(inv_depth, fragments)};
        bundle->to_eye = (Vectors){splat(0), splat(0), splat(-1)};
    } else {
        bundle->view = perspective_at(inv_depth, fragments, false);
        surface->position = scaled(ray, bundle->view.depth);
        bundle->to_eye = scaled(ray, -1 / root(ray.x * ray.x + ray.y * ray.y + 1));
    }
    surface->roughness = within(inv_depth.d, LEAST_ROUGHNESS, 1);
    surface->has_details = false;
    Quad finish = FACET_QUAD(fragments, finish);
    surface->metal = finish.a;
    surface->glow = finish.b;
    surface->opacity = finish.c;
    surface->lit = finish.d == (float)FACET_LIT;
    bundle->fogged = finish.d != (float)FACET_BACKDROP;
    bundle->any_lit = any(surface->lit);
    Quad x = FACET_QUAD(fragments, normal[0]);
    Quad y = FACET_QUAD(fragments, normal[1]);
    Quad z = FACET_QUAD(fragments, normal[2]);
    surface->color = (Colors){x.d, y.d, z.d};
    surface->normal = unit(
        (Vectors){gradient_at(x, fragments), gradient_at(y, fragments), gradient_at(z, fragments)});
}

// A mirror shows a bright sky over darker ground, most so at the horizon, which roughness blurs.
KERNEL Colors surroundings_of(const Bundle *bundle, const Lighting *lighting) {
    Vectors up = splat_vector(lighting->up);
    Floats upward =
        2 * bundle->facing_eye * dot(bundle->surface.normal, up) - dot(bundle->to_eye, up);
    Floats gloss = 1 - bundle->surface.roughness;
    Floats skyward = within(0.5F + upward * (0.5F + 4 * gloss * gloss * gloss), 0, 1);
    return dim(mix_colors(splat_color(lighting->ground), splat_color(lighting->sky), skyward),
               bundle->ambient_occlusion * (1 + skyward) * (1 - 0.5F * gloss * upward));
}

KERNEL void add_sky_light(Bundle *bundle, const Lighting *lighting, bool details) {
    Vectors normal = bundle->surface.normal;
    bundle->facing_eye = dot(normal, bundle->to_eye);
    Floats skyward = 0.5F + 0.5F * dot(normal, splat_vector(lighting->up));
    bundle->scattered =
        dim(mix_colors(splat_color(lighting->ground), splat_color(lighting->sky), skyward),
            bundle->ambient_occlusion);
    if (details && bundle->surface.has_details) {
        bundle->scattered = dim(bundle->scattered, bundle->surface.openness);
    }
    bundle->mirrored = (Colors){splat(0), splat(0), splat(0)};
}

// The GGX highlight, with Kelemen's term for masking.
KERNEL Floats highlight_of(const Bundle *bundle, Vectors to_light, Floats facing) {
    // The squared length of the sum of the two directions.
    Floats halfway = at_least(2 + 2 * dot(to_light, bundle->to_eye), 1e-3F);
    Floats sum = facing + bundle->facing_eye;
    Floats width = bundle->surface.roughness * bundle->surface.roughness;
    width *= width;
    Floats lobe = halfway + least(sum * sum, halfway) * (width - 1);
    return width * halfway * halfway / at_least(lobe * lobe * at_least(halfway, 0.4F), 1e-20F);
}

KERNEL void face_light(Bundle *bundle, const Light *light, bool details) {
    Vectors to_light = splat_vector(light->backward);
    // Creases lose direct light too, the more so where no shadow does that work.
    Floats strength =
        light->source.shadows ? 0.6F + 0.4F * bundle->ambient_occlusion : bundle->ambient_occlusion;
    if (light->source.kind != LIGHT_SUN) {
        Vectors offset = minus(splat_vector(light->position), bundle->surface.position);
        strength /= 1 + dot(offset, offset) * light->falloff;
        Vectors axis = to_light;
        to_light = unit(offset);
        if (light->source.kind == LIGHT_SPOT) {
            Floats inside = within((dot(to_light, axis) - light->rim) * light->rim_gain, 0, 1);
            strength *= inside * inside * (3 - 2 * inside);
        }
    }
    Floats facing = dot(bundle->surface.normal, to_light);
    if (details && bundle->surface.has_details) { // Bumps catch no light from behind their surface.
        Floats clearance = within(8 * dot(bundle->surface.plain_normal, to_light), 0, 1);
        strength = choose(bundle->surface.is_bent, strength * clearance, strength);
    }
    bundle->strength = only(bundle->surface.lit, at_least(strength * facing, 0));
    bundle->unshadowed = bundle->strength > 0;
    bundle->highlight = light->gleams ? highlight_of(bundle, to_light, facing) : splat(0);
}

KERNEL void add_light(Bundle *bundles, int count, const Light *light, bool details) {
    EACH_BUNDLE(bundle) {
        face_light(bundle, light, details);
    }
    for (int i = 0; i < light->map_count; i++) {
        EACH_BUNDLE(bundle) {
            bundle->strength *= 1 - shadow_of_map(light, &light->maps[i], &bundle->surface, details,
                                                  &bundle->unshadowed);
        }
    }
    Colors color = splat_color(light->source.color);
    EACH_BUNDLE(bundle) {
        Colors arriving = dim(color, bundle->strength);
        bundle->scattered = add_colors(bundle->scattered, arriving);
        bundle->mirrored = add_colors(bundle->mirrored, dim(arriving, bundle->highlight));
    }
}

KERNEL Floats ease_to_white(Floats light) {
    Floats excess = at_least(light - SHOULDER, 0);
    return least(light, splat(SHOULDER)) + excess * (1 - SHOULDER) / (excess + (1 - SHOULDER));
}

// Glass lets through some of what it would scatter, the less so if it is dark, frosted or seen
// aslant. What is behind cannot be tinted, so the colour shows in what is still scattered.
KERNEL Colors through_glass(Surface *surface, Colors light, Colors scattered, Floats grazing) {
    Ints is_glass = surface->lit & (surface->transmission > 0);
    Floats palest = least(surface->color.r, least(surface->color.g, surface->color.b));
    Floats through = surface->transmission * (1 - surface->metal) * (0.5F + 0.45F * palest) *
                     (1 - 0.5F * surface->roughness * surface->roughness) *
                     (1 - 0.8F * grazing * grazing * grazing);
    Colors left = add_colors(light, dim(scattered, -through));
    Floats cover = most(1 - through, within(most(left.r, most(left.g, left.b)), 0.01F, 1));
    surface->opacity = choose(is_glass, surface->opacity * cover, surface->opacity);
    return choose_colors(is_glass, dim(left, 1 / cover), light);
}

KERNEL void reflect(Bundle *bundle, const Lighting *lighting, bool details) {
    Surface *surface = &bundle->surface;
    Colors surroundings = surroundings_of(bundle, lighting);
    if (details && surface->has_details) {
        surroundings = dim(surroundings, surface->openness);
    }
    Floats gloss = 1 - surface->roughness;
    Floats grazing = within(1 - bundle->facing_eye, 1e-3F, 1);
    Floats squared = grazing * grazing;
    Floats sheen = squared * squared * (grazing * gloss * gloss);
    Colors plain = splat_color((Rgb){PLAIN_REFLECTANCE, PLAIN_REFLECTANCE, PLAIN_REFLECTANCE});
    Colors light = add_colors(dim(surroundings, sheen), dim(surface->color, surface->glow));
    Colors scattered = tint(dim(surface->color, 1 - surface->metal), bundle->scattered);
    light = add_colors(light, scattered);
    light = add_colors(light, tint(mix_colors(plain, surface->color, surface->metal),
                                   add_colors(bundle->mirrored, surroundings)));
    if (details && surface->has_details) {
        light = through_glass(surface, add_colors(light, surface->emission), scattered, grazing);
    }
    surface->color = choose_colors(surface->lit, light, surface->color);
}

KERNEL void ease_highlights(Surface *surface) {
    Colors light = surface->color;
    if (any(surface->lit &
            ~((light.r <= SHOULDER) & (light.g <= SHOULDER) & (light.b <= SHOULDER)))) {
        Floats spill = 0.1F * at_least(most(light.r, most(light.g, light.b)) - DAZZLING, 0);
        Colors eased = {ease_to_white(light.r + spill), ease_to_white(light.g + spill),
                        ease_to_white(light.b + spill)};
        surface->color = choose_colors(surface->lit, eased, light);
    }
}

// `details` is a constant, so that bundles with none pay nothing for them.
KERNEL void light_bundles(Bundle *bundles, int count, const Lighting *lighting, bool details) {
    EACH_BUNDLE(bundle) {
        bundle->ambient_occlusion =
            lighting->occlusion && bundle->any_lit
                ? ambient_occlusion_at(lighting->occlusion, &bundle->fragments,
                                       bundle->surface.position.z)
                : splat(1);
    }
    EACH_BUNDLE(bundle) {
        add_sky_light(bundle, lighting, details);
    }
    for (size_t i = 0; i < lighting->lights.count; i++) {
        add_light(bundles, count, &lighting->lights.items[i], details);
    }
    EACH_BUNDLE(bundle) {
        reflect(bundle, lighting, details);
    }
    EACH_BUNDLE(bundle) {
        ease_highlights(&bundle->surface);
    }
}

static OUT_OF_LINE void light_detailed_bundles(Bundle *bundles, int count,
                                               const Lighting *lighting) {
    light_bundles(bundles, count, lighting, true);
}

// 2 to the power of -x, for x from 0 on, to two parts in 10,000.
KERNEL Floats halved(Floats times) {
    times = within(times, 0, 100);
    Ints whole = to_ints(times);
    Floats part = times - to_floats(whole);
    return (1 + part * (-0.69160F + part * (0.23140F - part * 0.03980F))) *
           (Floats)((127 - whole) << 23);
}

KERNEL void add_fog(Bundle *bundle, const Lighting *lighting) {
    Surface *surface = &bundle->surface;
    Floats clear_air = halved(-dot(surface->position, bundle->to_eye) * lighting->fog_rate);
    Colors fogged = mix_colors(splat_color(lighting->fog_color), surface->color, clear_air);
    surface->color = choose_colors(bundle->fogged, fogged, surface->color);
}

// Leaves the light that each fragment sends in its surface's colour.
static void shade(const Band *band, Bundle *bundles, int count) {
    bool parallel = band->camera->parallel;
    float metres_a_pixel = (float)(1 / band->camera->focal);
    bool any_lit = false;
    EACH_BUNDLE(bundle) {
        find_surface(bundle, parallel, metres_a_pixel);
        any_lit |= bundle->any_lit;
    }
    bool any_details = false;
    EACH_BUNDLE(bundle) {
        if (bundle->fragments.painted) {
            paint_surface(&bundle->surface, &bundle->fragments, &bundle->view);
            any_details |= bundle->surface.has_details;
        }
    }
    if (any_lit && any_details) {
        light_detailed_bundles(bundles, count, band->lighting);
    } else if (any_lit) {
        light_bundles(bundles, count, band->lighting, false);
    }
    if (band->lighting->fog_rate > 0) {
        EACH_BUNDLE(bundle) {
            add_fog(bundle, band->lighting);
        }
    }
}

// The light that leaves a surface towards the camera.
#pragma once

#include "render/kernels/openness.h"
#include "render/kernels/paint.h"
#include "render/kernels/shadows.h"

#define PLAIN_REFLECTANCE 0.04F // of what is not metal, seen head on
#define SHOULDER 0.8F           // brighter light is eased towards white, and not cut off

// Light that has arrived, apart by how it leaves again.
typedef struct {
    Colors scattered, mirrored;
} Arrivals;

KERNEL void add_light(Arrivals *arrivals, const Light *light, const Surface *surface,
                      Vectors to_eye, Floats facing_eye, Floats openness) {
    Vectors to_light = splat_vector(light->backward);
    Floats strength = splat(1);
    if (light->source.kind != LIGHT_SUN) {
        Vectors offset = minus(splat_vector(light->position), surface->position);
        strength = 1 / (1 + dot(offset, offset) * light->falloff);
        Vectors axis = to_light;
        to_light = unit(offset);
        if (light->source.kind == LIGHT_SPOT) {
            Floats inside = within((dot(to_light, axis) - light->rim) * light->rim_gain, 0, 1);
            strength *= inside * inside * (3 - 2 * inside);
        }
    }
    Floats facing = dot(surface->normal, to_light);
    strength *= facing;
    Ints reached = surface->lit & (strength > 0);
    if (!any(reached)) {
        return;
    }
    // Creases lose direct light too, the more so where no shadow does that work.
    strength *= light->source.shadows ? 0.6F + 0.4F * openness : openness;
    if (light->map_count) {
        strength *= light_reaching(light, surface, reached);
    }
    // The GGX highlight, with Kelemen's term for masking. `halfway` is the squared length of the
    // sum of the two directions.
    Floats halfway = at_least(2 + 2 * dot(to_light, to_eye), 1e-3F);
    Floats sum = facing + facing_eye;
    Floats width = surface->roughness * surface->roughness;
    width *= width;
    Floats lobe = halfway + least(sum * sum, halfway) * (width - 1);
    Floats highlight =
        width * halfway * halfway / at_least(lobe * lobe * most(halfway, splat(0.4F)), 1e-20F);
    Colors color = splat_color(light->source.color);
    arrivals->scattered = add_colors(arrivals->scattered, dim(color, only(reached, strength)));
    arrivals->mirrored =
        add_colors(arrivals->mirrored, dim(color, only(reached, strength * highlight)));
}

KERNEL Floats ease_to_white(Floats light) {
    Floats excess = at_least(light - SHOULDER, 0);
    return least(light, splat(SHOULDER)) + excess * (1 - SHOULDER) / (excess + (1 - SHOULDER));
}

KERNEL Colors light_surface(const Lighting *lighting, const Surface *surface,
                            const Fragments *fragments, Vectors to_eye) {
    Floats openness = lighting->contact
                          ? openness_at(lighting->contact, fragments, surface->position.z)
                          : splat(1);
    Floats facing_eye = dot(surface->normal, to_eye);
    Vectors up = splat_vector(lighting->up);
    Floats upward = dot(surface->normal, up);
    Colors ground = splat_color(lighting->ground);
    Colors sky = splat_color(lighting->sky);
    Arrivals arrivals = {.scattered = dim(mix_colors(ground, sky, 0.5F + 0.5F * upward), openness)};
    for (size_t i = 0; i < lighting->lights.count; i++) {
        add_light(&arrivals, &lighting->lights.items[i], surface, to_eye, facing_eye, openness);
    }

    // A mirror shows a bright sky over darker ground, and roughness blurs the horizon.
    Floats mirrored_up = 2 * facing_eye * upward - dot(to_eye, up);
    Floats gloss = 1 - surface->roughness;
    Floats skyward = within(0.5F + mirrored_up * (0.5F + 4 * gloss * gloss * gloss), 0, 1);
    Colors surroundings = dim(mix_colors(ground, sky, skyward), openness * (0.9F + skyward));
    Floats grazing = within(1 - facing_eye, 0, 1);
    Floats sheen = grazing * grazing * grazing * grazing * grazing * gloss * gloss;

    Colors reflectance =
        mix_colors(splat_color((Rgb){PLAIN_REFLECTANCE, PLAIN_REFLECTANCE, PLAIN_REFLECTANCE}),
                   surface->color, surface->metal);
    Colors light = tint(dim(surface->color, 1 - surface->metal), arrivals.scattered);
    light = add_colors(light, tint(reflectance, add_colors(arrivals.mirrored, surroundings)));
    light =
        add_colors(light, add_colors(dim(surroundings, sheen), dim(surface->color, surface->glow)));
    if (any(most(light.r, most(light.g, light.b)) > SHOULDER)) {
        light = (Colors){ease_to_white(light.r), ease_to_white(light.g), ease_to_white(light.b)};
    }
    return light;
}

// 2 to the power of -x, for x from 0 on, to one part in 10,000.
KERNEL Floats halved(Floats times) {
    times = within(times, 0, 100);
    Ints whole = to_ints(times);
    Floats part = times - to_floats(whole);
    return (1 + part * (-0.69160F + part * (0.23140F - part * 0.03980F))) *
           (Floats)((127 - whole) << 23);
}

// The colours are from 0 to 1, and not multiplied by the opacity.
static Paint shade(const Band *band, const Fragments *fragments) {
    const View *camera = band->camera;
    const Lighting *lighting = band->lighting;
    Quad key = FACET_QUAD(fragments, key);
    Quad x = FACET_QUAD(fragments, normal[0]);
    Quad y = FACET_QUAD(fragments, normal[1]);
    Quad z = FACET_QUAD(fragments, normal[2]);
    Quad finish = FACET_QUAD(fragments, finish);
    Surface surface;
    surface.color = (Colors){x.d, y.d, z.d};
    surface.opacity = finish.c;
    surface.roughness = within(key.d, 0.1F, 1);
    surface.metal = finish.a;
    surface.glow = finish.b;
    surface.lit = finish.d == (float)FACET_LIT;
    surface.normal = unit(
        (Vectors){gradient_at(x, fragments), gradient_at(y, fragments), gradient_at(z, fragments)});

    float metres_a_pixel = (float)(1 / camera->focal);
    Vectors ray = {fragments->x * metres_a_pixel, fragments->y * metres_a_pixel, splat(1)};
    Vectors to_eye = {splat(0), splat(0), splat(-1)};
    Perspective view = {splat(1), splat(0), splat(0)};
    if (camera->parallel) {
        surface.position = (Vectors){ray.x, ray.y, -gradient_at(key, fragments)};
    } else {
        view = (Perspective){1 / at_least(gradient_at(key, fragments), 1e-12F), key.a, key.b};
        surface.position = scaled(ray, view.depth);
        to_eye = scaled(ray, -1 / root(ray.x * ray.x + ray.y * ray.y + 1));
    }
    if (fragments->painted) {
        paint_surface(&surface, fragments, &view);
    }
    Colors color = surface.color;
    if (any(surface.lit)) {
        color =
            choose_colors(surface.lit, light_surface(lighting, &surface, fragments, to_eye), color);
    }
    if (lighting->fog_rate > 0) {
        Floats clear_air = halved(-dot(surface.position, to_eye) * lighting->fog_rate);
        color = choose_colors(finish.d == (float)FACET_BACKDROP, color,
                              mix_colors(splat_color(lighting->fog_color), color, clear_air));
    }
    return (Paint){{within(color.r, 0, 1), within(color.g, 0, 1), within(color.b, 0, 1)},
                   surface.opacity};
}

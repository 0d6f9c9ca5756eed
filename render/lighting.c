#include "render/lighting.h"

#include "runtime/base/elementary.h"

// A white floor under the default sun and sky comes out just short of white.
#define SUN_STRENGTH 0.72F
#define SKY ((Rgb){0.40F, 0.43F, 0.49F})
#define GROUND ((Rgb){0.23F, 0.21F, 0.19F})
#define BACKDROP_TOP ((Rgb){0.50F, 0.62F, 0.78F})
#define BACKDROP_BOTTOM ((Rgb){0.88F, 0.89F, 0.90F})

static Rgb tinted(Rgb a, Rgb b) {
    return (Rgb){a.r * b.r, a.g * b.g, a.b * b.b};
}

static void add_light(Heap *heap, Lighting *lighting, FrameLight source, const View *camera) {
    source.direction = vec3_unit(source.direction);
    if (!(vec3_length(source.direction) > 0.5)) {
        source.direction = vec3(0, -1, 0);
    }
    source.angle = clamp(source.angle, 1e-3, PI);
    source.softness = clamp(source.softness, 0, 16);
    if (source.kind == LIGHT_SUN) {
        source.color = tinted(source.color, (Rgb){SUN_STRENGTH, SUN_STRENGTH, SUN_STRENGTH});
    }
    double core = source.angle * (1 - clamp(0.25 * source.softness, 0.02, 1));
    Light light = {
        .source = source,
        .gleams = true,
        .position = float3_of(affine_point(&camera->from_world, source.position)),
        .backward =
            float3_of(affine_direction(&camera->from_world, vec3_scale(source.direction, -1))),
        .falloff = source.range > 0 ? (float)(1 / (source.range * source.range)) : 0,
        .rim = (float)portable_cos(source.angle),
        .rim_gain = (float)(1 / (portable_cos(core) - portable_cos(source.angle))),
    };
    ARRAY_PUSH(heap, lighting->lights, light);
}

// A warm key light that stays put in the world, so that shadows do, and a faint cool one from
// beside the camera, so that no side that shows is flat.
static void add_default_lights(Heap *heap, Lighting *lighting, const Frame *frame,
                               const View *camera) {
    FrameLight key = {.kind = LIGHT_SUN,
                      .direction = {0.52, -0.78, -0.35},
                      .color = {1.0F, 0.94F, 0.84F},
                      .softness = 1,
                      .shadows = true};
    FrameLight fill = {.kind = LIGHT_SUN,
                       .direction = affine_direction(&frame->camera.to_world, vec3(-0.3, 0.1, -1)),
                       .color = {0.20F, 0.21F, 0.22F}};
    add_light(heap, lighting, key, camera);
    add_light(heap, lighting, fill, camera);
    lighting->lights.items[1].gleams = false;
}

static void choose_backdrop(Lighting *lighting, const FrameSetting *setting) {
    lighting->backdrop_top = tinted(BACKDROP_TOP, setting->sky_light);
    lighting->backdrop_bottom = tinted(BACKDROP_BOTTOM, setting->sky_light);
    if (setting->has_background || setting->fog_distance > 0) {
        lighting->backdrop_top = setting->has_background ? setting->background : setting->fog_color;
        lighting->backdrop_bottom = lighting->backdrop_top;
    }
}

void lighting_prepare(Heap *heap, Lighting *lighting, const Frame *frame, const View *camera) {
    const FrameSetting *setting = &frame->setting;
    lighting->lights.count = 0;
    ARRAY_EACH (const FrameLight, light, frame->lights) {
        add_light(heap, lighting, *light, camera);
    }
    if (!frame->lights.count) {
        add_default_lights(heap, lighting, frame, camera);
    }
    lighting->up = float3_of(camera->from_world.y);
    lighting->sky = tinted(SKY, setting->sky_light);
    lighting->ground = tinted(GROUND, setting->sky_light);
    choose_backdrop(lighting, setting);
    lighting->fog_color = setting->fog_color;
    lighting->fog_rate = setting->fog_distance > 0 ? 1 / setting->fog_distance : 0;

    bool shadows = false;
    ARRAY_EACH (const Light, light, lighting->lights) {
        shadows = shadows || light->source.shadows;
    }
    lighting->contact_strength =
        setting->contact_shading < 0 ? (float)shadows : fminf(setting->contact_shading, 1);
    lighting->occlusion = NULL;
}

Rgb lighting_backdrop(const Lighting *lighting, int row, int rows) {
    Rgb top = lighting->backdrop_top;
    Rgb bottom = lighting->backdrop_bottom;
    double down = (row + 0.5) / rows;
    double share = down * (2 - down);
    return (Rgb){(float)lerp(top.r, bottom.r, share), (float)lerp(top.g, bottom.g, share),
                 (float)lerp(top.b, bottom.b, share)};
}

#include "runtime/builtins/stage/lighting.h"

#include "runtime/builtins/stage/camera.h"
#include "runtime/builtins/stage/surface.h"

#define WHITE vec3(1, 1, 1)

static double not_negative(World *world, Actor *actor, const char *name) {
    double number = actor_number(world, actor, name);
    if (number < 0) {
        world_fail_at(world, actor->span, "the %s of %s is %g, and must not be negative", name,
                      actor->constructor->name, number);
    }
    return number;
}

static double positive(World *world, Actor *actor, const char *name) {
    double number = not_negative(world, actor, name);
    if (number == 0) {
        world_fail_at(world, actor->span, "the %s of %s must be over 0", name,
                      actor->constructor->name);
    }
    return number;
}

static Rgb light_color(World *world, Actor *actor) {
    Rgb color = rgb_from_srgb(actor_color_or(world, actor, WHITE));
    float intensity = (float)lesser(not_negative(world, actor, "intensity"), 1e6);
    return (Rgb){color.r * intensity, color.g * intensity, color.b * intensity};
}

// `direction` turns with the actor; look_at replaces it.
static FrameLight aimed_light(World *world, Actor *actor, LightKind kind) {
    Affine placed = actor_to_world(world, actor);
    Vec3 own = actor_looks_at_something(world, actor) ? vec3(0, 0, -1)
                                                      : actor_vec(world, actor, "direction");
    if (vec3_length(own) == 0) {
        world_fail_at(world, actor->span, "the direction of %s has no length",
                      actor->constructor->name);
    }
    return (FrameLight){.kind = kind,
                        .position = placed.origin,
                        .direction = vec3_unit(quat_rotate(affine_rotation(&placed), own)),
                        .color = light_color(world, actor),
                        .softness = not_negative(world, actor, "softness"),
                        .shadows = actor_bool(world, actor, "shadows")};
}

static void draw_sun(World *world, Actor *actor, Frame *frame) {
    FrameLight light = aimed_light(world, actor, LIGHT_SUN);
    frame_add_light(world->heap, frame, &light);
}

static void draw_lamp(World *world, Actor *actor, Frame *frame) {
    FrameLight light = {.kind = LIGHT_LAMP,
                        .position = actor_to_world(world, actor).origin,
                        .color = light_color(world, actor),
                        .range = positive(world, actor, "range"),
                        .softness = not_negative(world, actor, "softness"),
                        .shadows = actor_bool(world, actor, "shadows")};
    frame_add_light(world->heap, frame, &light);
}

static void draw_spot(World *world, Actor *actor, Frame *frame) {
    FrameLight light = aimed_light(world, actor, LIGHT_SPOT);
    light.range = positive(world, actor, "range");
    light.angle = radians(clamp(not_negative(world, actor, "angle"), 0.01, 180));
    frame_add_light(world->heap, frame, &light);
}

static void draw_background(World *world, Actor *actor, Frame *frame) {
    frame->setting.transparent = actor_bool(world, actor, "transparent");
    frame->setting.has_background = !value_is_none(actor_value(world, actor, "color"));
    if (frame->setting.has_background) {
        frame->setting.background = rgb_from_srgb(actor_vec(world, actor, "color"));
    }
}

static void draw_sky_light(World *world, Actor *actor, Frame *frame) {
    frame->setting.sky_light = light_color(world, actor);
}

static void draw_contact_shading(World *world, Actor *actor, Frame *frame) {
    frame->setting.contact_shading = (float)lesser(not_negative(world, actor, "amount"), 1);
}

static const char setting = 0;
static const Kind sun = {.draw = draw_sun};
static const Kind lamp = {.draw = draw_lamp};
static const Kind spot = {.draw = draw_spot};
static const Kind background = {.draw = draw_background, .detail = &setting};
static const Kind sky_light = {.draw = draw_sky_light, .detail = &setting};
static const Kind contact_shading = {.draw = draw_contact_shading, .detail = &setting};
static const Kind fog = {.detail = &setting};
static const Kind blur = {.detail = &setting};

bool kind_is_light(const Kind *kind) {
    return kind == &sun || kind == &lamp || kind == &spot;
}

bool kind_is_setting(const Kind *kind) {
    return kind && kind->detail == &setting;
}

// As with the other settings, the last one counts.
static Actor *last_shown(World *world, const Kind *kind) {
    for (Actor *actor = world->scene->last; actor; actor = actor->previous) {
        if (actor_kind(actor) == kind && actor_is_shown(world, actor)) {
            return actor;
        }
    }
    return NULL;
}

void fog_draw(World *world, Frame *frame) {
    Actor *actor = last_shown(world, &fog);
    if (!actor) {
        return;
    }
    FrameSetting *picture = &frame->setting;
    picture->fog_distance = (float)lesser(positive(world, actor, "distance"), 1e30);
    if (!value_is_none(actor_value(world, actor, "color"))) {
        picture->fog_color = rgb_from_srgb(actor_vec(world, actor, "color"));
    } else {
        picture->fog_color =
            picture->has_background ? picture->background : rgb_from_srgb(vec3(0.87, 0.9, 0.94));
    }
}

bool script_blurs(const World *world) {
    ARRAY_EACH (const Constructor, constructor, world->bytecode->constructors) {
        if (constructor->kind == &blur) {
            return true;
        }
    }
    return false;
}

MotionBlur motion_blur(World *world) {
    Actor *actor = last_shown(world, &blur);
    if (!actor) {
        return (MotionBlur){0, 1};
    }
    double shutter = actor_number(world, actor, "shutter");
    double samples = actor_number(world, actor, "samples");
    if (shutter < 0 || shutter > 1 || samples < 1 || samples > MAX_EXPOSURES) {
        world_fail_at(world, actor->span,
                      "MOTION_BLUR takes a shutter from 0 to 1 and from 1 to %d samples, not %g "
                      "and %g",
                      MAX_EXPOSURES, shutter, samples);
    }
    return (MotionBlur){shutter, shutter > 0 ? (int)samples : 1};
}

static const Builtin entries[] = {
    {"SUN(vec direction = (-0.4, -0.8, -0.5), bool shadows = TRUE, number intensity = 1, "
     "number softness = 1)",
     "Parallel light that travels along the direction.", .kind = &sun},
    {"LAMP(number intensity = 1, number range = 10, bool shadows = FALSE, number softness = 1)",
     "Light from a point, which falls to half at the range.", .kind = &lamp},
    {"SPOT(number angle = 30, number intensity = 1, number range = 10, "
     "vec direction = (0, -1, 0), bool shadows = TRUE, number softness = 1)",
     "A cone of light; the angle runs from its axis to its rim.", .kind = &spot},
    {"SKY_LIGHT(number intensity = 1)", "Sets the light that comes from all round.",
     .kind = &sky_light},
    {"BACKGROUND(color color = NONE, bool transparent = FALSE)", "What lies behind the scene.",
     .kind = &background},
    {"FOG(number distance = 40, color color = NONE)",
     "Haze that hides half of what lies at that distance.", .kind = &fog},
    {"CONTACT_SHADING(number amount = 1)", "Darkens creases and the ground under things.",
     .kind = &contact_shading},
    {"MOTION_BLUR(number shutter = 0.5, number samples = 8)",
     "Averages several pictures, over that share of the time since the last frame.", .kind = &blur},
};
const BuiltinTable lighting_builtins = {"Lights and atmosphere", entries, COUNT_OF(entries), NULL};

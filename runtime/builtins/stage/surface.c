#include "runtime/builtins/stage/surface.h"

#include "runtime/builtins/shapes/appearance.h"
#include "runtime/builtins/stage/textures.h"
#include "runtime/frame/srgb.h"

#define PLAIN_COLOR vec3(0.8, 0.8, 0.8)
// Of a pattern's colour against the surface's, in linear light.
#define PATTERN_SHADE 0.72F

Rgb rgb_from_srgb(Vec3 srgb) {
    return (Rgb){(float)srgb_to_linear(clamp(srgb.x, 0, 1)),
                 (float)srgb_to_linear(clamp(srgb.y, 0, 1)),
                 (float)srgb_to_linear(clamp(srgb.z, 0, 1))};
}

SurfaceReader surface_reader(World *world) {
    static const char *const names[SURFACE_ATTRIBUTES] = {
        "color",   "opacity", "unlit", "texture",       "roughness",  "metal",    "glow",
        "shadows", "checker", "grid",  "pattern_color", "normal_map", "bump_map", "bump_strength"};
    SurfaceReader reader = {.world = world};
    for (int which = 0; which < SURFACE_ATTRIBUTES; which++) {
        reader.ids[which] = attribute_find(world, NULL, names[which]);
    }
    return reader;
}

static bool read_own(World *world, Actor *actor, AttributeId attribute, Value out[3]) {
    if (attribute < 0 || !actor_cell(actor, attribute)) {
        return false;
    }
    actor_read(world, actor, attribute, out);
    return !value_is_none(out[0]);
}

static bool is_group(const Actor *actor) {
    const Kind *kind = actor_kind(actor);
    return !kind || !kind->build;
}

static bool read_surface(const SurfaceReader *reader, Actor *actor, SurfaceAttribute which,
                         Value out[3]) {
    World *world = reader->world;
    // The actor itself, and then each part of an imported model that it belongs to.
    Actor *whole = actor;
    for (Actor *at = actor; at; at = actor_parent(world, at)) {
        if ((at == whole || is_group(at)) && read_own(world, at, reader->ids[which], out)) {
            return true;
        }
        whole = at == whole ? shape_owner(world, at) : NULL;
    }
    return false;
}

// Returns whether the script has set it.
static bool apply_number(const SurfaceReader *reader, Actor *actor, SurfaceAttribute which,
                         double most, float *number) {
    Value value[3];
    bool is_set = read_surface(reader, actor, which, value);
    if (is_set) {
        *number = (float)clamp(value[0].number, 0, most);
    }
    return is_set;
}

static void apply_bool(const SurfaceReader *reader, Actor *actor, SurfaceAttribute which,
                       bool *truth) {
    Value value[3];
    if (read_surface(reader, actor, which, value)) {
        *truth = value[0].number != 0;
    }
}

static void apply_pattern(const SurfaceReader *reader, Actor *actor, Material *material) {
    float checker = 0;
    float grid = 0;
    apply_number(reader, actor, SURFACE_CHECKER, 1e30, &checker);
    apply_number(reader, actor, SURFACE_GRID, 1e30, &grid);
    if (checker == 0 && grid == 0) {
        return;
    }
    material->pattern = checker > 0 ? PATTERN_CHECKER : PATTERN_GRID;
    material->pattern_size = checker > 0 ? checker : grid;
    Rgb base = material->color;
    Value value[3];
    material->pattern_color =
        read_surface(reader, actor, SURFACE_PATTERN_COLOR, value)
            ? rgb_from_srgb(slots_vec(value))
            : (Rgb){base.r * PATTERN_SHADE, base.g * PATTERN_SHADE, base.b * PATTERN_SHADE};
}

static double opacity_down_to(World *world, Actor *actor, AttributeId attribute) {
    double opacity = 1;
    for (Actor *at = actor; at; at = actor_parent(world, at)) {
        Value value[3];
        if (read_own(world, at, attribute, value)) {
            opacity *= clamp(value[0].number, 0, 1);
        }
    }
    return opacity;
}

// NULL where the script names no file.
static const char *file_named(const SurfaceReader *reader, Actor *actor, SurfaceAttribute which) {
    Value value[3];
    const char *path = reader->ids[which] >= 0 && read_surface(reader, actor, which, value)
                           ? text_bytes(reader->world, value[0])
                           : "";
    return *path ? path : NULL;
}

static void apply_pictures(const SurfaceReader *reader, Actor *actor, Material *material) {
    World *world = reader->world;
    const char *path = file_named(reader, actor, SURFACE_TEXTURE);
    if (path) {
        material->texture = actor_picture(world, actor, PICTURE_TEXTURE, path);
        material->sampler = MATERIAL_DEFAULT.sampler;
        material->cutoff = 0;
        material->color = material->texture ? MATERIAL_DEFAULT.color : material->color;
    }
    const char *normals = file_named(reader, actor, SURFACE_NORMAL_MAP);
    path = normals ? normals : file_named(reader, actor, SURFACE_BUMP_MAP);
    const Texture *relief =
        path ? actor_picture(world, actor, normals ? PICTURE_NORMALS : PICTURE_BUMPS, path) : NULL;
    if (relief) {
        material->maps = maps_with_normals(world, material->maps, relief);
        material->bump_strength = 1;
    }
    if (material->maps) {
        apply_number(reader, actor, SURFACE_BUMP_STRENGTH, 1e3, &material->bump_strength);
    }
}

void surface_apply(const SurfaceReader *reader, Actor *actor, Material *material) {
    World *world = reader->world;
    Value value[3];
    if (world_module(world, &texture_module)) {
        apply_pictures(reader, actor, material);
    }
    if (read_surface(reader, actor, SURFACE_COLOR, value)) {
        material->color = rgb_from_srgb(slots_vec(value));
        if (!material->maps || !material->maps->of[MAP_EMISSION].texture) {
            // A model's lamp glows in the colour that the script gives it.
            material->glow += rgb_brightest(material->emission);
            material->emission = (Rgb){0, 0, 0};
        }
    }
    material->opacity *= (float)opacity_down_to(world, actor, reader->ids[SURFACE_OPACITY]);
    material->even_roughness =
        apply_number(reader, actor, SURFACE_ROUGHNESS, 1, &material->roughness);
    material->even_metal = apply_number(reader, actor, SURFACE_METAL, 1, &material->metal);
    if (apply_number(reader, actor, SURFACE_GLOW, 1e6, &material->glow)) {
        material->emission = (Rgb){0, 0, 0};
    }
    apply_bool(reader, actor, SURFACE_UNLIT, &material->unlit);
    apply_bool(reader, actor, SURFACE_SHADOWS, &material->casts_shadow);
    apply_pattern(reader, actor, material);
}

Material surface_material(const SurfaceReader *reader, Actor *actor) {
    const Material *brought = shape_material(reader->world, actor);
    Material material = brought ? *brought : MATERIAL_DEFAULT;
    if (!brought) {
        material.color = rgb_from_srgb(PLAIN_COLOR);
    }
    surface_apply(reader, actor, &material);
    return material;
}

Vec3 actor_color_or(World *world, Actor *actor, Vec3 otherwise) {
    Value value[3];
    return read_own(world, actor, attribute_find(world, actor, "color"), value) ? slots_vec(value)
                                                                                : otherwise;
}

double actor_opacity(World *world, Actor *actor) {
    return opacity_down_to(world, actor, attribute_find(world, NULL, "opacity"));
}

static const Builtin surface_entries[] = {
    {"color color = (0.8, 0.8, 0.8)",
     .help = "A CSS name, \"#rrggbb\" or an sRGB vec from 0 to 1."},
    {"number opacity = 1", .help = "From 0 to 1. It also fades the actor's children."},
    {"bool unlit = FALSE", .help = "Shows the colour as it is, whatever the light."},
    {"number roughness = 0.5", .help = "From 0, polished, to 1, matt."},
    {"number metal = 0", .help = "From 0, paint, to 1, bare metal."},
    {"number glow = 0", .help = "Light given off, as a multiple of the colour."},
    {"bool shadows = TRUE", .help = "Whether it casts a shadow."},
    {"number checker = 0", .help = "Over 0, the side of a checker's squares."},
    {"number grid = 0", .help = "Over 0, the distance between a grid's lines."},
    {"color pattern_color = (0.69, 0.69, 0.69)",
     .help = "The checker's or grid's second colour; until it is set, a shade of the first."},
};
const BuiltinTable surface_builtins = {"Surfaces", surface_entries, COUNT_OF(surface_entries),
                                       NULL};

static const Builtin texture_entries[] = {
    {"path texture = \"\"", .help = "A picture file, taken as sRGB, that multiplies the colour."},
    {"path normal_map = \"\"",
     .help = "A picture of the surface's slopes, with green pointing up."},
    {"path bump_map = \"\"", .help = "A picture of the surface's heights, with white the highest."},
    {"number bump_strength = 1", .help = "Multiplies the slopes of a normal map or a bump map."},
};
const BuiltinTable texture_builtins = {"Surfaces", texture_entries, COUNT_OF(texture_entries),
                                       &texture_module};

#include "runtime/builtins/stage/surface.h"

#include "runtime/base/file.h"
#include "runtime/base/map.h"
#include "runtime/builtins/shapes/appearance.h"
#include "runtime/frame/srgb.h"
#include "runtime/frame/texture.h"

#include <string.h>

#define PLAIN_COLOR vec3(0.8, 0.8, 0.8)
// Of a pattern's colour against the surface's, in linear light.
#define PATTERN_SHADE 0.72F

typedef struct {
    Heap *heap;
    const char *path;
    Texture *texture; // NULL until it is drawn, and when it cannot be read
    bool unreadable;
} TextureFile;

static void load_texture(void *context) {
    TextureFile *file = context;
    file->texture = texture_load(file->heap, file->path);
}

static TextureFile *texture_file(World *world, Map *files, const char *path) {
    TextureFile *file = map_get(files, path);
    if (!file) {
        file = HEAP_NEW(world->heap, TextureFile);
        *file = (TextureFile){.heap = world->heap, .path = heap_format(world->heap, "%s", path)};
        map_put(world->heap, files, file->path, file);
    }
    return file;
}

static const Texture *texture_of(World *world, Map *files, Actor *actor, const char *path) {
    TextureFile *file = texture_file(world, files, path);
    if (!file->texture && !file->unreadable && !heap_try(world->heap, load_texture, file)) {
        if (world->heap->error.kind == ERROR_OUT_OF_MEMORY) {
            heap_fail_again(world->heap);
        }
        file->unreadable = true;
        const Cell *cell = actor_cell(actor, attribute_named(world, NULL, "texture"));
        const SourceSpan *span = cell && cell->span ? cell->span : actor->span;
        report(&world->reporter, SEVERITY_WARNING, span ? *span : (SourceSpan){0},
               "%s; the surface keeps its plain colour", world->heap->error.message);
    }
    return file->texture;
}

// So that a run without frames tells of a missing file too, yet decodes nothing.
static void warn_of_missing_texture(World *world, void *files, Actor *actor) {
    AttributeId texture = attribute_named(world, NULL, "texture");
    if (actor_cell(actor, texture)) {
        const char *path = actor_text(world, actor, "texture");
        if (*path && !map_get(files, path)) {
            texture_file(world, files, path);
            if (!file_exists(path)) {
                texture_of(world, files, actor, path);
            }
        }
    }
}

static const Module texture_module = {.state_size = sizeof(Map),
                                      .actor_appeared = warn_of_missing_texture};

Rgb rgb_from_srgb(Vec3 srgb) {
    return (Rgb){(float)srgb_to_linear(clamp(srgb.x, 0, 1)),
                 (float)srgb_to_linear(clamp(srgb.y, 0, 1)),
                 (float)srgb_to_linear(clamp(srgb.z, 0, 1))};
}

SurfaceReader surface_reader(World *world) {
    static const char *const names[SURFACE_ATTRIBUTES] = {
        "color", "opacity", "unlit",   "texture", "roughness",    "metal",
        "glow",  "shadows", "checker", "grid",    "pattern_color"};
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

static void apply_number(const SurfaceReader *reader, Actor *actor, SurfaceAttribute which,
                         double most, float *number) {
    Value value[3];
    if (read_surface(reader, actor, which, value)) {
        *number = (float)clamp(value[0].number, 0, most);
    }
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

void surface_apply(const SurfaceReader *reader, Actor *actor, Material *material) {
    World *world = reader->world;
    Value value[3];
    Map *files = world_module(world, &texture_module);
    if (files && read_surface(reader, actor, SURFACE_TEXTURE, value) &&
        *text_bytes(world, value[0])) {
        material->texture = texture_of(world, files, actor, text_bytes(world, value[0]));
        if (material->texture) {
            material->color = MATERIAL_DEFAULT.color;
        }
    }
    if (read_surface(reader, actor, SURFACE_COLOR, value)) {
        material->color = rgb_from_srgb(slots_vec(value));
    }
    material->opacity *= (float)opacity_down_to(world, actor, reader->ids[SURFACE_OPACITY]);
    apply_number(reader, actor, SURFACE_ROUGHNESS, 1, &material->roughness);
    apply_number(reader, actor, SURFACE_METAL, 1, &material->metal);
    apply_number(reader, actor, SURFACE_GLOW, 1e6, &material->glow);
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
};
const BuiltinTable texture_builtins = {"Surfaces", texture_entries, COUNT_OF(texture_entries),
                                       &texture_module};

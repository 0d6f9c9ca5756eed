#include "runtime/geometry/import/mtl.h"

#include "runtime/base/file.h"
#include "runtime/frame/srgb.h"
#include "runtime/geometry/import/companion.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t"

enum { MAX_FILE_SIZE = 64 << 20 };

typedef struct {
    const char *file; // NULL for none
    float scale[3], offset[3], strength;
    bool clamps;
} MtlMap;

typedef enum { MTL_COLOR, MTL_OPACITY, MTL_RELIEF, MTL_EMISSION, MTL_MAPS } MtlRole;

// A number that is not given is NAN.
struct MtlEntry {
    const char *path; // of its library
    float diffuse[3], emissive[3], dissolve, transparency, shininess, roughness, metal;
    MtlMap maps[MTL_MAPS];
    const char *unread_map;
    MtlSurface surface; // made on first use, so that an unused one draws no warning
};

// Ends the first word and returns what follows it.
static char *split_word(char *text) {
    text += strcspn(text, BLANKS);
    if (*text) {
        *text++ = '\0';
    }
    return text + strspn(text, BLANKS);
}

// Returns what follows those that are there. Some programs write a decimal comma.
static char *read_numbers(char *text, float *numbers, int most) {
    for (int i = 0; i < most; i++) {
        char word[40] = {0};
        size_t size = strcspn(text, BLANKS "#");
        memcpy(word, text, size < sizeof word ? size : 0);
        word[strcspn(word, ",")] = strchr(word, ',') ? '.' : '\0';
        char *end;
        float number = strtof(word, &end);
        if (end == word || *end || !isfinite(number)) {
            break;
        }
        numbers[i] = number;
        text += size + strspn(text + size, BLANKS);
    }
    return text;
}

// One number stands for a grey.
static void read_color(char *text, float color[3]) {
    text = read_numbers(text, color, 1);
    color[1] = color[2] = color[0];
    read_numbers(text, color + 1, 2);
}

static bool is_option(const char *text) {
    static const char *const options[] = {"-s",     "-o",       "-t",     "-bm",     "-mm",
                                          "-boost", "-texres",  "-clamp", "-blendu", "-blendv",
                                          "-cc",    "-imfchan", "-type"};
    size_t size = strcspn(text, BLANKS);
    for (size_t i = 0; text[size] && i < COUNT_OF(options); i++) {
        if (size == strlen(options[i]) && !strncasecmp(text, options[i], size)) {
            return true;
        }
    }
    return false;
}

// Returns what follows them.
static char *read_options(char *text, MtlMap *map) {
    while (is_option(text)) {
        const char *option = text;
        char *values = split_word(text);
        float unused[3];
        text = !strcasecmp(option, "-s")    ? read_numbers(values, map->scale, 3)
               : !strcasecmp(option, "-o")  ? read_numbers(values, map->offset, 3)
               : !strcasecmp(option, "-bm") ? read_numbers(values, &map->strength, 1)
                                            : read_numbers(values, unused, 3);
        if (text == values) {
            text = split_word(values);
            map->clamps |= !strcasecmp(option, "-clamp") && !strcasecmp(values, "on");
        }
    }
    return text;
}

// The options come before the file's name, which may have spaces, or else after it.
static MtlMap read_map(char *text) {
    MtlMap map = {.scale = {1, 1, 1}, .strength = 1};
    text = read_options(text, &map);
    map.file = *text ? text : NULL;
    for (char *gap = strstr(text, " -"); gap; gap = strstr(gap + 1, " -")) {
        if (is_option(gap + 1)) {
            *gap = '\0';
            read_options(gap + 1, &map);
            break;
        }
    }
    return map;
}

static void read_property(MtlEntry *entry, const char *key, char *rest) {
    static const struct {
        const char *key;
        MtlRole role;
    } maps[] = {{"map_Kd", MTL_COLOR}, {"map_d", MTL_OPACITY},   {"map_Ke", MTL_EMISSION},
                {"bump", MTL_RELIEF},  {"map_bump", MTL_RELIEF}, {"norm", MTL_RELIEF},
                {"map_Kn", MTL_RELIEF}};
    const struct {
        const char *key;
        float *number;
    } numbers[] = {{"d", &entry->dissolve},
                   {"Tr", &entry->transparency},
                   {"Ns", &entry->shininess},
                   {"Pr", &entry->roughness},
                   {"Pm", &entry->metal}};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        if (!strcasecmp(key, numbers[i].key)) {
            read_numbers(strncmp(rest, "-halo", 5) ? rest : split_word(rest), numbers[i].number, 1);
        }
    }
    for (size_t i = 0; i < COUNT_OF(maps); i++) {
        if (!strcasecmp(key, maps[i].key)) {
            entry->maps[maps[i].role] = read_map(rest);
            return;
        }
    }
    if (!strcasecmp(key, "Kd")) {
        read_color(rest, entry->diffuse);
    } else if (!strcasecmp(key, "Ke")) {
        read_color(rest, entry->emissive);
    } else if (*rest && ((!strncasecmp(key, "map_", 4) && strcasecmp(key, "map_Ka") != 0) ||
                         !strcasecmp(key, "disp"))) {
        entry->unread_map = key; // An ambient map only repeats the colour's.
    }
}

void mtl_parse(MtlLibrary *library, const char *path, char *text) {
    Heap *heap = library->images->scratch;
    MtlEntry *entry = NULL;
    text += strncmp(text, "\xef\xbb\xbf", 3) ? 0 : 3;
    while (*(text += strspn(text, BLANKS "\r\n"))) {
        char *key = text;
        char *end = text + strcspn(text, "\r\n");
        text = end + (*end != '\0');
        while (strchr(BLANKS, end[-1])) {
            end--;
        }
        *end = '\0';
        char *rest = split_word(key);
        if (!strcasecmp(key, "newmtl")) {
            entry = library->last = HEAP_NEW(heap, MtlEntry);
            *entry = (MtlEntry){path, {0.6F, 0.6F, 0.6F}, .dissolve = NAN, .roughness = NAN};
            map_put(heap, &library->entries, rest, entry);
        } else if (entry) {
            read_property(entry, key, rest);
        }
    }
}

static void warn(MtlLibrary *library, bool *has_warned, const char *text) {
    const ModelImages *images = library->images;
    if (!*has_warned) {
        ARRAY_PUSH(images->heap, images->model->warnings, heap_format(images->heap, "%s", text));
    }
    *has_warned = true;
}

// False if there is no such file.
static bool read_library(MtlLibrary *library, const char *name) {
    Heap *heap = library->images->scratch;
    const char *path = companion_find(heap, library->images->path, name, true);
    if (path && file_is_lfs_pointer(path)) {
        file_note(heap, path);
        warn(library, &library->has_warned, heap_format(heap, LFS_POINTER_MESSAGE, path));
    } else if (path) {
        Buffer file = file_read(heap, path, MAX_FILE_SIZE);
        mtl_parse(library, path, file.count ? file.items : HEAP_NEW(heap, char));
    }
    return path;
}

// A name may have spaces, so the line is parted where ".mtl" ends a word; failing that, at each.
static size_t first_name_size(const char *names) {
    for (const char *at = names; *at; at++) {
        if (!strncasecmp(at, ".mtl", 4) && strchr(BLANKS "\"", at[4])) {
            return (size_t)(at - names) + 4 + (at[4] == '"');
        }
    }
    return strcspn(names, BLANKS);
}

void mtl_read_named(MtlLibrary *library, const char *names) {
    Heap *heap = library->images->scratch;
    const char *model = library->images->path;
    // Without this test, the last of several paths would be found beside the model and taken for
    // all.
    if (!names[first_name_size(names)] || !strchr(names, '.')) {
        if (read_library(library, names)) {
            return;
        }
    }
    const char *missing = NULL;
    for (size_t size; *names; names += size + strspn(names + size, BLANKS)) {
        size = first_name_size(names);
        const char *name = heap_format(heap, "%.*s", (int)size, names);
        missing = read_library(library, name) || missing ? missing : name;
    }
    if (!missing) {
        return;
    }
    // A model that was renamed with its library still names the old one.
    const char *file = strrchr(model, '/') ? strrchr(model, '/') + 1 : model;
    int stem = (int)(strlen(file) - strlen(path_extension(file)));
    if (library->last || !read_library(library, heap_format(heap, "%.*smtl", stem, file))) {
        missing = strrchr(missing, '/') ? strrchr(missing, '/') + 1 : missing;
        warn(library, &library->has_warned,
             heap_format(heap, "cannot find the materials '%s' that '%s' names", missing, model));
    }
}

static Rgb light_of(const float srgb[3]) {
    return (Rgb){(float)srgb_to_linear(clamp(srgb[0], 0, 1)),
                 (float)srgb_to_linear(clamp(srgb[1], 0, 1)),
                 (float)srgb_to_linear(clamp(srgb[2], 0, 1))};
}

// A name is taken from the library's folder, or else from the model's.
static const Texture *image_of(MtlLibrary *library, const MtlEntry *entry, MtlRole role,
                               TextureUse use) {
    ModelImages *images = library->images;
    const char *file = entry->maps[role].file;
    if (!file) {
        return NULL;
    }
    const char *model = images->path;
    images->path = companion_find(images->scratch, model, file, true) ||
                           !companion_find(images->scratch, entry->path, file, true)
                       ? model
                       : entry->path;
    const Texture *texture = model_image(images, file, use, NULL, 0);
    images->path = model;
    return texture;
}

// The mask's own opacity if it has any, and otherwise its brightness as stored.
static void mix_opacity(const void *mask, const float color[4], const float masking[4],
                        float mixed[4]) {
    memcpy(mixed, color, sizeof(float[3]));
    mixed[3] = ((const Texture *)mask)->has_opacity ? masking[3]
                                                    : (masking[0] + masking[1] + masking[2]) / 3;
}

static const Texture *masked_texture(MtlLibrary *library, const MtlEntry *entry,
                                     const Texture *color) {
    const Texture *mask = image_of(library, entry, MTL_OPACITY, TEXTURE_COLOR);
    if (!mask || mask == color) {
        return color;
    }
    mask = mask->has_opacity ? mask : image_of(library, entry, MTL_OPACITY, TEXTURE_DATA);
    return mask ? texture_mix(library->images->heap, color, mask, TEXTURE_COLOR, mix_opacity, mask)
                : color;
}

static Affine move_of(const MtlMap *map) {
    return map->file && map->scale[0] * map->scale[1] != 0
               ? (Affine){{map->scale[0], 0, 0},
                          {0, map->scale[1], 0},
                          {0, 0, 1},
                          {map->offset[0], map->offset[1], 0}}
               : AFFINE_IDENTITY;
}

static TextureSampler sampler_of(const MtlMap *map) {
    uint8_t wrap = map->clamps ? WRAP_CLAMP : WRAP_REPEAT;
    return (TextureSampler){.wraps = {wrap, wrap}};
}

static SurfaceMap map_of(MtlLibrary *library, const MtlEntry *entry, MtlRole role, TextureUse use) {
    SurfaceMap map = {image_of(library, entry, role, use),
                      .sampler = sampler_of(&entry->maps[role])};
    Affine move = move_of(&entry->maps[role]);
    Affine undo;
    if (!frame_places_equal(&move, &entry->surface.uv_move) &&
        affine_invert(&entry->surface.uv_move, &undo)) {
        move = affine_mul(&move, &undo);
        surface_map_move(&map, &move);
    }
    return map;
}

static Material plain_material(const MtlEntry *entry) {
    Material material = MATERIAL_DEFAULT;
    material.color = light_of(entry->diffuse);
    // Programs disagree on which way Tr runs, but none means a whole surface to be invisible.
    float opacity = !isnan(entry->dissolve)   ? entry->dissolve
                    : entry->transparency < 1 ? 1 - entry->transparency
                                              : 1;
    material.opacity = (float)clamp(opacity, 0, 1);
    material.roughness = !isnan(entry->roughness) ? (float)clamp(entry->roughness, 0, 1)
                         : entry->shininess > 0   ? sqrtf(sqrtf(2 / (entry->shininess + 2)))
                                                  : material.roughness;
    material.metal = (float)clamp(entry->metal, 0, 1);
    material.bump_strength = (float)clamp(entry->maps[MTL_RELIEF].strength, -1e3, 1e3);
    Rgb emitted = light_of(entry->emissive);
    if (rgb_brightest(emitted) > 0 && !entry->maps[MTL_EMISSION].file) {
        material.color =
            rgb_brightest(emitted) >= rgb_brightest(material.color) ? emitted : material.color;
        material.glow = rgb_brightest(emitted) / rgb_brightest(material.color);
    }
    return material;
}

static void make_surface(MtlLibrary *library, MtlEntry *entry) {
    const Rgb white = MATERIAL_DEFAULT.color;
    Heap *heap = library->images->heap;
    Material material = plain_material(entry);
    const MtlMap *lead = &entry->maps[entry->maps[MTL_COLOR].file ? MTL_COLOR : MTL_OPACITY];
    entry->surface.uv_move = move_of(lead);
    material.sampler = sampler_of(lead);
    const Texture *color = image_of(library, entry, MTL_COLOR, TEXTURE_COLOR);
    material.color = color ? white : material.color;
    material.texture = masked_texture(library, entry, color);
    SurfaceMaps maps = {0};
    maps.of[MAP_NORMAL] = map_of(library, entry, MTL_RELIEF, TEXTURE_RELIEF);
    maps.of[MAP_EMISSION] = map_of(library, entry, MTL_EMISSION, TEXTURE_OPAQUE);
    if (maps.of[MAP_EMISSION].texture) {
        material.emission = white;
    }
    if (maps.of[MAP_NORMAL].texture || maps.of[MAP_EMISSION].texture) {
        material.maps = surface_maps_share(heap, &maps);
    }
    if (entry->unread_map) {
        warn(library, &library->has_warned_of_maps,
             heap_format(library->images->scratch, "maps such as %s are left out of '%s'",
                         entry->unread_map, entry->path));
    }
    entry->surface.material = heap_copy(heap, &material, 1, sizeof material);
}

MtlSurface mtl_surface(MtlLibrary *library, const char *name) {
    MtlEntry *entry = name ? map_get(&library->entries, name) : library->last;
    if (entry && !entry->surface.material) {
        make_surface(library, entry);
    } else if (!entry && name) {
        warn(library, &library->has_warned,
             heap_format(library->images->scratch,
                         "'%s' uses the material '%s', which is not defined", library->images->path,
                         name));
    }
    return entry ? entry->surface : (MtlSurface){NULL, AFFINE_IDENTITY};
}

#include "runtime/builtins/stage/textures.h"

#include "runtime/base/file.h"
#include "runtime/base/map.h"
#include "runtime/frame/texture.h"

static const struct {
    const char *attribute;
    TextureUse use;
    const char *otherwise;
} roles[PICTURE_ROLES] = {{"texture", TEXTURE_COLOR, "keeps its plain colour"},
                          {"normal_map", TEXTURE_DATA, "is drawn without it"},
                          {"bump_map", TEXTURE_HEIGHTS, "is drawn without it"}};

typedef struct {
    Map files[PICTURE_ROLES];
    Map maps; // by the addresses of what they were made from
} Pictures;

typedef struct {
    Heap *heap;
    const char *path;
    TextureUse use;
    Texture *texture; // NULL until it is drawn, and when it cannot be read
    bool unreadable;
} TextureFile;

static void load_texture(void *context) {
    TextureFile *file = context;
    file->texture = texture_load_as(file->heap, file->path, file->use, true);
}

static TextureFile *texture_file(World *world, PictureRole role, const char *path) {
    Map *files = &((Pictures *)world_module(world, &texture_module))->files[role];
    TextureFile *file = map_get(files, path);
    if (!file) {
        file = HEAP_NEW(world->heap, TextureFile);
        *file = (TextureFile){world->heap, heap_format(world->heap, "%s", path),
                              .use = roles[role].use};
        map_put(world->heap, files, file->path, file);
    }
    return file;
}

const Texture *actor_picture(World *world, Actor *actor, PictureRole role, const char *path) {
    TextureFile *file = texture_file(world, role, path);
    if (!file->texture && !file->unreadable && !heap_try(world->heap, load_texture, file)) {
        if (world->heap->error.kind == ERROR_OUT_OF_MEMORY) {
            heap_fail_again(world->heap);
        }
        file->unreadable = true;
        const Cell *cell = actor_cell(actor, attribute_named(world, NULL, roles[role].attribute));
        const SourceSpan *span = cell && cell->span ? cell->span : actor->span;
        report(&world->reporter, SEVERITY_WARNING, span ? *span : (SourceSpan){0},
               "%s; the surface %s", world->heap->error.message, roles[role].otherwise);
    }
    return file->texture;
}

const SurfaceMaps *maps_with_normals(World *world, const SurfaceMaps *maps,
                                     const Texture *normals) {
    Pictures *pictures = world_module(world, &texture_module);
    char key[64];
    snprintf(key, sizeof key, "%p %p", (const void *)maps, (const void *)normals);
    const SurfaceMaps *shared = map_get(&pictures->maps, key);
    if (!shared) {
        SurfaceMaps changed = maps ? *maps : (SurfaceMaps){0};
        changed.of[MAP_NORMAL] = (SurfaceMap){.texture = normals};
        shared = surface_maps_share(world->heap, &changed);
        map_put(world->heap, &pictures->maps, heap_format(world->heap, "%s", key), (void *)shared);
    }
    return shared;
}

// So that a run without frames tells of a missing file too, yet decodes nothing.
static void warn_of_missing_files(World *world, void *state, Actor *actor) {
    const Pictures *pictures = state;
    for (PictureRole role = 0; role < PICTURE_ROLES; role++) {
        AttributeId attribute = attribute_find(world, NULL, roles[role].attribute);
        if (attribute < 0 || !actor_cell(actor, attribute)) {
            continue;
        }
        const char *path = actor_text(world, actor, roles[role].attribute);
        if (*path && !map_get(&pictures->files[role], path)) {
            texture_file(world, role, path);
            if (!file_exists(path)) {
                actor_picture(world, actor, role, path);
            }
        }
    }
}

const Module texture_module = {.state_size = sizeof(Pictures),
                               .actor_appeared = warn_of_missing_files};

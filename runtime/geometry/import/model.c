#include "runtime/geometry/import/model.h"

#include "runtime/base/map.h"
#include "runtime/frame/texture.h"
#include "runtime/geometry/import/companion.h"
#include "runtime/geometry/import/extract.h"
#include "runtime/geometry/smooth.h"

typedef struct {
    const void *bytes;
    uint64_t size;
} ModelImage;

typedef struct {
    Heap *heap, *scratch;
    const char *path;
    Extract extract;
    ImportedModel *model;
    ModelImage *images;
    Map textures; // by their names in the file; the loader itself stands for one that failed
} Loader;

typedef struct {
    Loader *loader;
    const char *name;
    const ModelImage *image; // NULL for a file of its own
    Texture *texture;
} TextureJob;

static void read_texture(void *context) {
    TextureJob *job = context;
    const Loader *loader = job->loader;
    if (job->image) {
        job->texture = texture_decode(loader->heap, job->image->bytes, job->image->size, job->name);
        return;
    }
    const char *path = companion_find(loader->scratch, loader->path, job->name, true);
    if (!path) {
        heap_fail(loader->heap, "cannot find '%s'", job->name);
    }
    job->texture = texture_load(loader->heap, path);
}

static const Texture *texture_named(Loader *loader, const char *name, int32_t image) {
    void *known = map_get(&loader->textures, name);
    if (known) {
        return known == loader ? NULL : known;
    }
    TextureJob job = {loader, name, image < 0 ? NULL : &loader->images[image], NULL};
    if (!heap_try(loader->heap, read_texture, &job)) {
        ARRAY_PUSH(loader->heap, loader->model->warnings,
                   heap_format(loader->heap, "'%s' is drawn without a texture: %s", loader->path,
                               loader->heap->error.message));
    }
    map_put(loader->scratch, &loader->textures, name, job.texture ? (void *)job.texture : loader);
    return job.texture;
}

// A material is read when a mesh first uses it, so that an unused one draws no warning.
typedef struct {
    MaterialRecord record;
    const char *texture;
    const Material *material;
} Recipe;

static const Material *material_from(Loader *loader, Recipe *recipe) {
    if (recipe->record.given && !recipe->material) {
        Material *material = heap_copy(loader->heap, &recipe->record.material, 1, sizeof *material);
        if (*recipe->texture) {
            material->texture = texture_named(loader, recipe->texture, recipe->record.image);
        }
        if (material->texture && recipe->record.texture_replaces_color) {
            material->color = (Rgb){1, 1, 1};
        }
        recipe->material = material;
    }
    return recipe->material;
}

// NULL for points and lines.
static const Mesh *read_mesh(Loader *loader, const MeshRecord *record, double crease) {
    Extract *extract = &loader->extract;
    size_t count = record->vertex_count;
    Mesh *mesh = mesh_new(loader->heap, count, record->triangle_count, record->extras);
    extract_read(extract, mesh->positions, count * sizeof *mesh->positions);
    if (record->has_normals && crease == CREASE_OF_FILE) {
        extract_read(extract, mesh->normals, count * sizeof *mesh->normals);
    } else if (record->has_normals) {
        extract_skip(extract, count * sizeof *mesh->normals);
    }
    if (mesh->uvs) {
        extract_read(extract, mesh->uvs, count * sizeof *mesh->uvs);
    }
    if (mesh->colors) {
        extract_read(extract, mesh->colors, count * sizeof *mesh->colors);
    }
    extract_read(extract, mesh->triangles, mesh->triangle_count * sizeof *mesh->triangles);
    if (!mesh->triangle_count) {
        heap_free(loader->heap, mesh);
        return NULL;
    }
    return mesh_smooth(loader->heap, mesh,
                       crease == CREASE_OF_FILE ? radians(DEFAULT_CREASE) : crease);
}

static const ModelPart *read_parts(Loader *loader, const ModelHeader *header, double crease) {
    loader->images = HEAP_ARRAY(loader->scratch, ModelImage, header->images);
    for (ModelImage *image = loader->images; image < loader->images + header->images; image++) {
        extract_read(&loader->extract, &image->size, sizeof image->size);
        image->bytes = extract_skip(&loader->extract, image->size);
    }
    Recipe *recipes = HEAP_ARRAY(loader->scratch, Recipe, header->materials);
    for (uint32_t i = 0; i < header->materials; i++) {
        extract_read(&loader->extract, &recipes[i].record, sizeof recipes[i].record);
        recipes[i].texture = extract_text(&loader->extract);
    }
    ModelPart *parts = HEAP_ARRAY(loader->heap, ModelPart, header->meshes);
    for (uint32_t i = 0; i < header->meshes; i++) {
        MeshRecord record;
        extract_read(&loader->extract, &record, sizeof record);
        parts[i].mesh = read_mesh(loader, &record, crease);
        if (parts[i].mesh && record.material < header->materials) {
            parts[i].material = material_from(loader, &recipes[record.material]);
        }
    }
    return parts;
}

static void read_nodes(Loader *loader, uint32_t count, const ModelPart *parts) {
    ImportedModel *model = loader->model;
    Affine *to_root = HEAP_ARRAY(loader->scratch, Affine, count);
    for (uint32_t i = 0; i < count; i++) {
        NodeRecord record;
        extract_read(&loader->extract, &record, sizeof record);
        to_root[i] = i ? affine_mul(&to_root[record.parent], &record.to_parent) : record.to_parent;
        ModelNode node = {.name = heap_format(loader->heap, "%s", extract_text(&loader->extract)),
                          .to_parent = record.to_parent,
                          .parent = record.parent};
        node.parts = HEAP_ARRAY(loader->heap, const ModelPart *, record.mesh_count);
        for (uint32_t k = 0; k < record.mesh_count; k++) {
            uint32_t index;
            extract_read(&loader->extract, &index, sizeof index);
            if (parts[index].mesh) {
                node.parts[node.part_count++] = &parts[index];
                model->bounds =
                    bounds_union(model->bounds, mesh_bounds(parts[index].mesh, &to_root[i]));
            }
        }
        ARRAY_PUSH(loader->heap, model->nodes, node);
    }
}

ImportedModel *model_load(Heap *heap, const char *path, double crease) {
    Loader loader = {.heap = heap, .scratch = heap_scratch(heap), .path = path};
    loader.extract.at = assimp_extract(loader.scratch, path, extract_model).items;
    ImportedModel *model = loader.model = HEAP_NEW(heap, ImportedModel);
    model->bounds = BOUNDS_EMPTY;
    ModelHeader header;
    extract_read(&loader.extract, &header, sizeof header);
    for (uint32_t i = 0; i < header.warnings; i++) {
        ARRAY_PUSH(heap, model->warnings, heap_format(heap, "%s", extract_text(&loader.extract)));
    }
    read_nodes(&loader, header.nodes, read_parts(&loader, &header, crease));
    if (bounds_is_empty(model->bounds)) {
        heap_fail(heap, "cannot read '%s': it holds no faces", path);
    }
    heap_free(heap, loader.scratch);
    return model;
}

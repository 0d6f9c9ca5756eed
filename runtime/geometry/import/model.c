#include "runtime/geometry/import/model.h"

#include "runtime/geometry/import/extract.h"
#include "runtime/geometry/import/gltf_model.h"
#include "runtime/geometry/import/mtl.h"
#include "runtime/geometry/smooth.h"

#include <string.h>

typedef struct {
    const void *bytes;
    uint64_t size;
} ModelImage;

typedef struct {
    Heap *heap, *scratch;
    Extract extract;
    ImportedModel *model;
    ModelImage *images;
    ModelImages textures;
    MtlLibrary *library; // NULL but for an OBJ file
} Loader;

// A material is read when a mesh first uses it, so that an unused one draws no warning.
typedef struct {
    MaterialRecord record;
    const char *name, *texture;
    const Material *material;
} Recipe;

static const Material *material_from(Loader *loader, Recipe *recipe) {
    if (recipe->record.given && !recipe->material) {
        Material *material = heap_copy(loader->heap, &recipe->record.material, 1, sizeof *material);
        if (*recipe->texture) {
            int32_t embedded = recipe->record.image;
            ModelImage image = embedded < 0 ? (ModelImage){NULL, 0} : loader->images[embedded];
            material->texture = model_image(&loader->textures, recipe->texture, TEXTURE_COLOR,
                                            image.bytes, image.size);
        }
        if (material->texture && recipe->record.texture_replaces_color) {
            material->color = (Rgb){1, 1, 1};
        }
        recipe->material = material;
    }
    return recipe->material;
}

static MtlSurface surface_from(Loader *loader, Recipe *recipe) {
    return loader->library
               ? mtl_surface(loader->library, recipe->record.given ? recipe->name : NULL)
               : (MtlSurface){material_from(loader, recipe), AFFINE_IDENTITY};
}

// NULL for points and lines.
static const Mesh *read_mesh(Loader *loader, const MeshRecord *record, const Affine *uv_move,
                             double crease) {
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
        move_uvs(mesh->uvs, count, uv_move);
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
        recipes[i].name = extract_text(&loader->extract);
        recipes[i].texture = extract_text(&loader->extract);
    }
    ModelPart *parts = HEAP_ARRAY(loader->heap, ModelPart, header->meshes);
    for (uint32_t i = 0; i < header->meshes; i++) {
        MeshRecord record;
        extract_read(&loader->extract, &record, sizeof record);
        MtlSurface surface = {NULL, AFFINE_IDENTITY};
        if (record.triangle_count && record.material < header->materials) {
            surface = surface_from(loader, &recipes[record.material]);
        }
        parts[i].mesh = read_mesh(loader, &record, &surface.uv_move, crease);
        parts[i].material = surface.material;
    }
    return parts;
}

static void read_nodes(Loader *loader, uint32_t count, const ModelPart *parts) {
    ImportedModel *model = loader->model;
    for (uint32_t i = 0; i < count; i++) {
        NodeRecord record;
        extract_read(&loader->extract, &record, sizeof record);
        ModelNode node = {.name = heap_format(loader->heap, "%s", extract_text(&loader->extract)),
                          .to_parent = record.to_parent,
                          .parent = record.parent,
                          .file_node = -1};
        node.parts = HEAP_ARRAY(loader->heap, const ModelPart *, record.mesh_count);
        for (uint32_t k = 0; k < record.mesh_count; k++) {
            uint32_t index;
            extract_read(&loader->extract, &index, sizeof index);
            if (parts[index].mesh) {
                node.parts[node.part_count++] = &parts[index];
            }
        }
        ARRAY_PUSH(loader->heap, model->nodes, node);
    }
}

static void read_with_assimp(Heap *heap, Heap *scratch, const char *path, double crease,
                             ImportedModel *model) {
    Loader loader = {heap, scratch, .model = model,
                     .textures = {heap, scratch, path, .model = model}};
    loader.extract.at = assimp_extract(scratch, path, extract_model).items;
    ModelHeader header;
    extract_read(&loader.extract, &header, sizeof header);
    MtlLibrary library = {.images = &loader.textures};
    loader.library = format_of(path) == FORMAT_OBJ ? &library : NULL;
    Map lines_seen = {0};
    for (const char *lines = extract_text(&loader.extract); *lines;
         lines = strchr(lines, '\n') + 1) {
        size_t size = strcspn(lines, "\n");
        while (size && strchr(" \t", lines[size - 1])) {
            size--;
        }
        char *names = heap_format(scratch, "%.*s", (int)size, lines);
        if (size && !map_get(&lines_seen, names)) {
            map_put(scratch, &lines_seen, names, names);
            mtl_read_named(&library, names);
        }
    }
    read_nodes(&loader, header.nodes, read_parts(&loader, &header, crease));
}

// A glTF file that only assimp can unpack.
typedef struct {
    Heap *heap, *scratch;
    const char *path;
    double crease;
    ImportedModel *model;
} ReducedGltf;

static void try_reduced(void *context) {
    const ReducedGltf *file = context;
    read_with_assimp(file->heap, file->scratch, file->path, file->crease, file->model);
}

static void read_reduced(ReducedGltf *file, const char *reason) {
    Heap *heap = file->heap;
    if (!heap_try(heap, try_reduced, file)) {
        Error error = heap->error;
        if (error.kind == ERROR_OUT_OF_MEMORY) {
            heap_fail_again(heap);
        }
        heap_fail(heap, "%s (it %s)", error.message, reason);
    }
    ARRAY_PUSH(heap, file->model->warnings,
               heap_format(heap,
                           "'%s' %s, so only its meshes, colours and colour textures are read",
                           file->path, reason));
}

static Bounds bounds_of_nodes(Heap *scratch, const ImportedModel *model) {
    Bounds bounds = BOUNDS_EMPTY;
    Affine *to_root = HEAP_ARRAY(scratch, Affine, model->nodes.count);
    for (size_t i = 0; i < model->nodes.count; i++) {
        const ModelNode *node = &model->nodes.items[i];
        to_root[i] = i ? affine_mul(&to_root[node->parent], &node->to_parent) : node->to_parent;
        for (uint32_t k = 0; k < node->part_count; k++) {
            bounds = bounds_union(bounds, mesh_bounds(node->parts[k]->mesh, &to_root[i]));
        }
    }
    return bounds;
}

ImportedModel *model_load(Heap *heap, const char *path, double crease) {
    Heap *scratch = heap_scratch(heap);
    ImportedModel *model = HEAP_NEW(heap, ImportedModel);
    bool is_gltf = format_of(path) == FORMAT_GLTF;
    Gltf *gltf = is_gltf ? gltf_open(scratch, path) : NULL;
    if (gltf && !gltf_check_extensions(gltf)) {
        gltf_read_model(heap, gltf, crease, model);
    } else if (is_gltf) {
        ReducedGltf reduced = {heap, scratch, path, crease, model};
        read_reduced(&reduced, gltf ? "requires " GLTF_DRACO : "is glTF 1");
    } else {
        read_with_assimp(heap, scratch, path, crease, model);
    }
    model->bounds = bounds_of_nodes(scratch, model);
    if (bounds_is_empty(model->bounds)) {
        heap_fail(heap, "cannot read '%s': it holds no faces", path);
    }
    heap_free(heap, scratch);
    return model;
}

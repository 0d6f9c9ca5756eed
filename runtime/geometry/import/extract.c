#include "runtime/geometry/import/extract.h"

#include "runtime/geometry/import/model.h"
#include "runtime/geometry/import/obj.h"

#include <string.h>

typedef struct {
    const struct aiNode *node;
    int32_t parent;
    int depth;
} Listed;

typedef ARRAY(Listed) NodeList;

static NodeList list_nodes(Heap *heap, const struct aiScene *scene) {
    NodeList list = {0};
    ARRAY_PUSH(heap, list, (Listed){scene->mRootNode, -1, 0});
    for (size_t i = 0; i < list.count; i++) {
        Listed listed = list.items[i];
        if (list.count > MAX_MODEL_NODES || listed.depth > MAX_MODEL_DEPTH) {
            heap_fail(heap, "a model may have at most %d nodes, nested %d deep", MAX_MODEL_NODES,
                      MAX_MODEL_DEPTH);
        }
        for (unsigned k = 0; k < listed.node->mNumChildren; k++) {
            ARRAY_PUSH(heap, list,
                       (Listed){listed.node->mChildren[k], (int32_t)i, listed.depth + 1});
        }
    }
    return list;
}

// Assimp makes up names for the nodes of formats that have none, and for a root of its own.
static const char *node_name(const struct aiScene *scene, Listed listed, Format format) {
    const char *name = listed.node->mName.data;
    bool is_own_root = listed.parent < 0 && (format != FORMAT_GLTF || !strcmp(name, "ROOT"));
    bool is_lone_solid = format == FORMAT_STL && scene->mNumMeshes == 1;
    bool is_numbered = format == FORMAT_GLTF && !strncmp(name, "nodes[", 6);
    return is_own_root || is_lone_solid || is_numbered || !strcmp(name, "defaultobject") ? ""
                                                                                         : name;
}

static void extract_node(Extraction *extraction, const struct aiScene *scene, Listed listed,
                         Format format) {
    const struct aiMatrix4x4 *m = &listed.node->mTransformation;
    NodeRecord record = {.to_parent = {{m->a1, m->b1, m->c1},
                                       {m->a2, m->b2, m->c2},
                                       {m->a3, m->b3, m->c3},
                                       {m->a4, m->b4, m->c4}},
                         .parent = listed.parent,
                         .mesh_count = listed.node->mNumMeshes};
    if (!vec3_is_finite(affine_point(&record.to_parent, vec3(1, 1, 1)))) {
        heap_fail(extraction->heap, "a node's transform is not finite");
    }
    for (unsigned i = 0; i < record.mesh_count; i++) {
        if (listed.node->mMeshes[i] >= scene->mNumMeshes) {
            heap_fail(extraction->heap, "a node names a mesh that is not there");
        }
    }
    extraction_write(extraction, &record, sizeof record);
    extraction_write_text(extraction, node_name(scene, listed, format));
    extraction_write(extraction, listed.node->mMeshes, record.mesh_count * sizeof(uint32_t));
}

void extract_model(Extraction *extraction, const struct aiScene *scene) {
    Format format = format_of(extraction->path);
    NodeList nodes = list_nodes(extraction->heap, scene);
    ModelHeader header = {scene->mNumTextures, scene->mNumMaterials, scene->mNumMeshes,
                          (uint32_t)nodes.count};
    extraction_write(extraction, &header, sizeof header);
    extraction_write_text(extraction, extraction->obj ? obj_libraries(extraction->obj) : "");
    for (unsigned i = 0; i < scene->mNumTextures; i++) {
        const struct aiTexture *image = scene->mTextures[i];
        uint64_t size = image->mHeight ? 0 : image->mWidth; // a height marks raw texels
        extraction_write(extraction, &size, sizeof size);
        extraction_write(extraction, image->pcData, size);
    }
    for (unsigned i = 0; i < scene->mNumMaterials; i++) {
        extract_material(extraction, scene, i, format);
    }
    for (unsigned i = 0; i < scene->mNumMeshes; i++) {
        Heap *scratch = heap_scratch(extraction->heap);
        struct aiMesh mesh = extraction->obj ? obj_mesh(scratch, extraction->obj, scene->mMeshes[i])
                                             : *scene->mMeshes[i];
        extract_mesh(extraction, scene, &mesh, format);
        heap_free(extraction->heap, scratch);
    }
    ARRAY_EACH (const Listed, listed, nodes) {
        extract_node(extraction, scene, *listed, format);
    }
}

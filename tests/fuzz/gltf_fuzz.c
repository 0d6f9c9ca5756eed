// A glTF file, from its bytes to a model.
#include "runtime/geometry/import/gltf_model.h"
#include "tests/fuzz/sandbox.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Heap heap;
    GltfBytes file;
} GltfTrial;

static bool names_a_file(const Gltf *gltf, const char *list) {
    for (size_t i = 0; i < gltf_count(gltf, list); i++) {
        const char *uri = gltf_text(json_array_get(json_object_get(gltf->root, list), i), "uri");
        if (*uri && strncmp(uri, "data:", 5) != 0) {
            return true;
        }
    }
    return false;
}

static void read_model(void *context) {
    GltfTrial *trial = context;
    Gltf *gltf = gltf_parse(&trial->heap, "/nowhere/a.gltf", trial->file);
    if (!gltf || names_a_file(gltf, "buffers") || names_a_file(gltf, "images")) {
        return;
    }
    gltf->numbers_left = 100000;
    gltf_check_extensions(gltf);
    ImportedModel model = {0};
    gltf_read_model(&trial->heap, gltf, CREASE_OF_FILE, &model);
    ARRAY_EACH (const ModelNode, node, model.nodes) {
        const Mesh *mesh = node->part_count ? node->parts[0]->mesh : NULL;
        for (uint32_t i = 0; mesh && i < 3 * mesh->triangle_count; i++) {
            if (mesh->triangles[i / 3][i % 3] >= mesh->vertex_count) {
                abort();
            }
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    GltfTrial trial = {heap_open(&system_allocator), {bytes, size}};
    heap_try(&trial.heap, read_model, &trial);
    heap_close(&trial.heap);
    return 0;
}

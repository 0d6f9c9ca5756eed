// An MTL file, from its text to its last material.
#include "runtime/geometry/import/mtl.h"
#include "tests/fuzz/sandbox.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Heap heap;
    const uint8_t *bytes;
    size_t size;
} MtlTrial;

static void read_material(void *context) {
    MtlTrial *trial = context;
    Heap *heap = &trial->heap;
    char *text = heap_format(heap, "%.*s", (int)trial->size, (const char *)trial->bytes);
    bool names_a_folder = strpbrk(text, "/\\%");
    ImportedModel model = {0};
    ModelImages images = {heap, heap, "/nowhere/a.obj", .model = &model};
    MtlLibrary library = {.images = &images};
    mtl_parse(&library, "/nowhere/a.mtl", text);
    const Material *material = names_a_folder ? NULL : mtl_surface(&library, NULL).material;
    if (material &&
        !(material->opacity >= 0 && material->opacity <= 1 && isfinite(material->glow))) {
        abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    MtlTrial trial = {heap_open(&system_allocator), bytes, size};
    heap_try(&trial.heap, read_material, &trial);
    heap_close(&trial.heap);
    return 0;
}

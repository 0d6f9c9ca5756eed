// An OBJ file, from its bytes to triangles. Assimp, which would group the runs of faces, is left
// out: each run is one mesh.
#include "runtime/geometry/import/extract.h"
#include "runtime/geometry/import/obj.h"
#include "tests/fuzz/sandbox.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Heap heap;
    FILE *input, *output;
    char *written;
    size_t written_size;
} Reading;

static void check_triangles(Reading *reading) {
    MeshRecord record;
    fflush(reading->output);
    memcpy(&record, reading->written, sizeof record);
    const char *end = reading->written + reading->written_size;
    for (size_t back = 1; back <= 3 * (size_t)record.triangle_count; back++) {
        uint32_t vertex;
        memcpy(&vertex, end - back * sizeof vertex, sizeof vertex);
        if (vertex >= record.vertex_count) {
            abort();
        }
    }
    rewind(reading->output);
}

static void read_meshes(void *context) {
    Reading *reading = context;
    Buffer skeleton = {0};
    Extraction extraction = {.heap = &reading->heap, .stream = reading->output};
    ObjFile *file = obj_read(&reading->heap, reading->input, &skeleton);
    struct aiVector3D mark = {0};
    struct aiFace face = {1, &(unsigned){0}};
    struct aiMesh marked = {.mNumFaces = 1, .mFaces = &face, .mVertices = &mark};
    for (const char *run = skeleton.items; (run = strstr(run, "\nf ")); run++) {
        struct aiMesh mesh = obj_mesh(&reading->heap, file, &marked);
        extract_mesh(&extraction, &(struct aiScene){0}, &mesh, FORMAT_OBJ);
        check_triangles(reading);
        mark.y++;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    if (!size) {
        return 0;
    }
    Reading reading = {.heap = heap_open(&system_allocator),
                       .input = fmemopen((void *)bytes, size, "r")};
    reading.output = open_memstream(&reading.written, &reading.written_size);
    heap_try(&reading.heap, read_meshes, &reading);
    heap_close(&reading.heap);
    fclose(reading.input);
    fclose(reading.output);
    free(reading.written);
    return 0;
}

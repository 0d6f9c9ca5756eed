// A BVH file, from its text to a clip.
#include "runtime/motion/clip.h"
#include "tests/fuzz/sandbox.h"

typedef struct {
    Heap heap;
    const uint8_t *bytes;
    size_t size;
} BvhTrial;

static void read_clip(void *context) {
    BvhTrial *trial = context;
    Heap *heap = &trial->heap;
    clip_parse(heap, "a.bvh",
               heap_format(heap, "%.*s", (int)trial->size, (const char *)trial->bytes));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    BvhTrial trial = {heap_open(&system_allocator), bytes, size};
    heap_try(&trial.heap, read_clip, &trial);
    heap_close(&trial.heap);
    return 0;
}

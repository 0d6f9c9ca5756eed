#include "runtime/frame/material.h"

static void release_textures(void *memory) {
    const SurfaceMaps *maps = memory;
    for (int kind = 0; kind < MAP_KINDS; kind++) {
        block_release(maps->of[kind].texture);
    }
}

const SurfaceMaps *surface_maps_share(Heap *heap, const SurfaceMaps *maps) {
    SurfaceMaps *shared = heap_alloc_finalized(heap, sizeof *shared, release_textures);
    *shared = *maps;
    for (int kind = 0; kind < MAP_KINDS; kind++) {
        block_retain(maps->of[kind].texture);
    }
    return shared;
}

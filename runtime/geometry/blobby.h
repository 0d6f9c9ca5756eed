// Soft objects (Wyvill, McPheeters and Wyvill, 1986): balls that melt together as they near.
#pragma once

#include "runtime/frame/mesh.h"

typedef struct {
    Vec3 centre;
    double radius; // of the ball that it makes when alone
    float color[3];
} Blob;

// A blob is felt `blend` times its radius beyond its own surface. A blob of middling size has about
// `segments` sides around it. With `colored`, the blobs' colours mix over the surface.
Mesh *mesh_blobby(Heap *heap, const Blob *blobs, size_t count, double blend, int segments,
                  bool colored);

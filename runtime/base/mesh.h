// A triangle mesh. It is one heap block and never changes once finished, so frames on other
// threads share it through block_retain.
#pragma once

#include "runtime/base/heap.h"
#include "runtime/base/maths.h"

#include <stdint.h>

typedef struct {
    uint32_t vertex_count, triangle_count;
    float (*positions)[3];
    float (*normals)[3];      // unit length
    float (*uvs)[2];          // (0, 0) is the image's bottom left; may be NULL
    float (*colors)[4];       // linear light and opacity; may be NULL
    uint32_t (*triangles)[3]; // anticlockwise from outside
    Bounds bounds;
    bool closed; // no back face shows from outside; an open mesh is drawn from both sides
} Mesh;

typedef enum { MESH_UVS = 1, MESH_COLORS = 2 } MeshExtras;

// `extras` is a set of MeshExtras. The caller fills the arrays and then calls mesh_finish.
Mesh *mesh_new(Heap *heap, size_t vertex_count, size_t triangle_count, unsigned extras);
void mesh_finish(Mesh *mesh, bool closed);

static inline Vec3 mesh_position(const Mesh *mesh, uint32_t vertex) {
    const float *position = mesh->positions[vertex];
    return vec3(position[0], position[1], position[2]);
}

// Exact, from the vertices as `map` places them.
Bounds mesh_bounds(const Mesh *mesh, const Affine *map);
double mesh_area(const Mesh *mesh, const Affine *map);

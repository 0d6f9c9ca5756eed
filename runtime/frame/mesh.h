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
    float (*second_uvs)[2];   // for maps that lie another way; may be NULL
    float (*colors)[4];       // linear light and opacity; may be NULL
    uint32_t (*triangles)[3]; // anticlockwise from outside
    // Over 0 for a sheet that bends: its width and height when flat. Patterns then follow its uvs.
    float sheet_size[2];
    Bounds bounds;
    bool closed; // no back face shows from outside; an open mesh is drawn from both sides
} Mesh;

typedef enum { MESH_UVS = 1, MESH_COLORS = 2, MESH_SECOND_UVS = 4 } MeshExtras;

// `extras` is a set of MeshExtras. The caller fills the arrays and then calls mesh_finish.
Mesh *mesh_new(Heap *heap, size_t vertex_count, size_t triangle_count, unsigned extras);
void mesh_finish(Mesh *mesh, bool closed);

static inline Vec3 vec3_load(const float from[3]) {
    return vec3(from[0], from[1], from[2]);
}

// Adding zero turns -0 into 0, which is what scripts should print.
static inline void vec3_store(float to[3], Vec3 v) {
    to[0] = (float)v.x + 0.0F;
    to[1] = (float)v.y + 0.0F;
    to[2] = (float)v.z + 0.0F;
}

static inline Vec3 mesh_position(const Mesh *mesh, uint32_t vertex) {
    return vec3_load(mesh->positions[vertex]);
}

// Along the triangle's normal, and as long as twice its area.
static inline Vec3 mesh_facing(const Mesh *mesh, uint32_t triangle) {
    const uint32_t *corners = mesh->triangles[triangle];
    Vec3 first = mesh_position(mesh, corners[0]);
    return vec3_cross(vec3_sub(mesh_position(mesh, corners[1]), first),
                      vec3_sub(mesh_position(mesh, corners[2]), first));
}

static inline unsigned mesh_extras(const Mesh *mesh) {
    return (mesh->uvs ? MESH_UVS : 0) | (mesh->colors ? MESH_COLORS : 0) |
           (mesh->second_uvs ? MESH_SECOND_UVS : 0);
}

// Scales the direction to unit length. One that has no length or is not finite becomes up.
void mesh_set_normal(Mesh *mesh, uint32_t vertex, Vec3 direction);

// Turns normals as `map` turns surfaces, but does not keep their length.
Affine affine_for_normals(const Affine *map);
// A finished copy. Faces keep their outsides out, even where `map` mirrors.
Mesh *mesh_placed(Heap *heap, const Mesh *mesh, const Affine *map);

// Exact, from the vertices as `map` places them.
Bounds mesh_bounds(const Mesh *mesh, const Affine *map);
double mesh_area(const Mesh *mesh, const Affine *map);

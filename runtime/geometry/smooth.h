// What can be learnt from how a mesh's triangles meet. Vertices at one place count as one.
#pragma once

#include "runtime/frame/mesh.h"

// Faces that meet at a greater angle, in degrees, keep a sharp edge unless a script says otherwise.
#define DEFAULT_CREASE 40

// Whether the triangles bound solids: no edge is open and no piece is inside out unless it is
// a cavity in another.
bool mesh_is_solid(Heap *heap, const Mesh *mesh);

// Replaces a mesh with a finished one in which equal vertices are merged. Vertices whose normal is
// 0 get one that is smooth across edges of up to `crease` radians.
Mesh *mesh_smooth(Heap *heap, Mesh *mesh, double crease);
// The same, but unless `sources` is NULL it merges no two vertices, which may yet move apart, and
// gives the old number of each new one.
Mesh *mesh_smooth_traced(Heap *heap, Mesh *mesh, double crease, uint32_t **sources);

// Constructive solid geometry on closed meshes.
#pragma once

#include "runtime/frame/mesh.h"

typedef enum { CSG_UNION, CSG_DIFFERENCE, CSG_INTERSECTION } CsgOperation;

typedef struct {
    const Mesh *mesh;
    Affine place;
} CsgOperand;

// A difference takes the others from the first. Faces keep their operand's normals and texture
// coordinates, so the edges where operands meet are sharp.
Mesh *mesh_csg(Heap *heap, CsgOperation operation, const CsgOperand *operands, size_t count);

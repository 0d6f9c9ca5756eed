// The vertices and faces of an OBJ file. Assimp takes twice as long over them, passes over
// an indented line or a spoilt vertex, and trips on a comment after a face. So it gets a skeleton:
// the file's groups and materials, with one marked triangle for each run of faces between them.
#pragma once

#include "runtime/base/array.h"

#include <assimp/mesh.h>
#include <stdio.h>

typedef struct ObjFile ObjFile;

// It lasts as long as the heap. Fails on damage.
ObjFile *obj_read(Heap *heap, FILE *stream, Buffer *skeleton);
// What follows each "mtllib", a line for each.
const char *obj_libraries(const ObjFile *file);
// The mesh that one of the skeleton's stands for. Its arrays belong to `heap`.
struct aiMesh obj_mesh(Heap *heap, ObjFile *file, const struct aiMesh *marked);

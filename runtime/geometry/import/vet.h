// A look at a file before assimp reads it. Assimp takes some damaged files for sound ones, filling
// the gaps with rubbish, and stumbles over some sound ones.
#pragma once

#include "runtime/base/array.h"

#include <assimp/types.h>
#include <stdio.h>

typedef enum { FORMAT_OTHER, FORMAT_OBJ, FORMAT_STL, FORMAT_PLY, FORMAT_OFF, FORMAT_GLTF } Format;

Format format_of(const char *path);

// What assimp is to read.
typedef struct {
    const char *name;    // whose extension picks the reader
    Buffer text;         // in place of the file's own bytes, unless it is empty
    struct ObjFile *obj; // what the text leaves out, for an OBJ file
    ARRAY(struct aiColor4D) face_colors;
} Vetted;

// Fails on damage. It leaves files open when it does, so it is for the child process alone.
Vetted vet_file(Heap *heap, const char *path);
// Its part for STL, which gives the text.
Buffer vet_stl(Heap *heap, const char *path, FILE *stream);

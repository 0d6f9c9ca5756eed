// Reading files with assimp, which is loaded only here, on first use.
//
// Assimp crashes, spins or eats memory on some broken files, and keeps global state. So it runs in
// a child process under limits, where an Extractor writes out what the caller needs of the scene.
#pragma once

#include "runtime/base/array.h"

#include <assimp/scene.h>
#include <stdio.h>

typedef struct {
    Heap *heap; // the child's own; its failures reach the caller of assimp_extract
    const char *path;
    FILE *stream;
    struct ObjFile *obj;                 // where the scene is only the skeleton of one
    const struct aiColor4D *face_colors; // that assimp does not read; may be NULL
    size_t face_color_count;
} Extraction;

typedef void Extractor(Extraction *extraction, const struct aiScene *scene);

void extraction_write(Extraction *extraction, const void *bytes, size_t size);
void extraction_write_text(Extraction *extraction, const char *text);

// Returns what `extract` wrote. Fails with "cannot read 'path': " and the cause.
Buffer assimp_extract(Heap *heap, const char *path, Extractor *extract);

// Takes back, in the same order, what an Extractor wrote.
typedef struct {
    const char *at;
} Extract;

// Returns the next bytes in place, and so not aligned.
const void *extract_skip(Extract *extract, size_t size);
void extract_read(Extract *extract, void *to, size_t size);
const char *extract_text(Extract *extract);

// The materials of an OBJ file. Assimp lets `Tr` undo `d`, drops the options of maps, and takes
// several libraries on a line for one.
#pragma once

#include "runtime/geometry/import/images.h"

typedef struct MtlEntry MtlEntry;

// Zeroed but for `images`, it is empty.
typedef struct {
    ModelImages *images;
    Map entries;
    MtlEntry *last;
    bool has_warned; // of a library or a material that is missing
    bool has_warned_of_maps;
} MtlLibrary;

typedef struct {
    const Material *material; // NULL where there is none
    Affine uv_move;           // to be worked into its meshes
} MtlSurface;

// Reads the files that follow "mtllib" on a line.
void mtl_read_named(MtlLibrary *library, const char *names);
// Adds the text of a file, which it alters and keeps. `path` is where that file lies.
void mtl_parse(MtlLibrary *library, const char *path, char *text);
// Faces that name no material, for which `name` is NULL, take the last one.
MtlSurface mtl_surface(MtlLibrary *library, const char *name);

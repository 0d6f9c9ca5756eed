// A model from a user's file: a tree of named nodes that hold meshes with their materials.
#pragma once

#include "runtime/frame/frame.h"

enum { MAX_MODEL_NODES = 200000, MAX_MODEL_DEPTH = 200 };

// The crease with which a file's own normals are used, where it has them.
#define CREASE_OF_FILE (-1.0)

typedef struct {
    const Mesh *mesh;
    const Material *material; // NULL where the file gives none
    // Where a glTF file has it. The mesh has the default weights of its morph targets worked in.
    uint32_t file_mesh, file_primitive;
    // With joints or morph targets, the file's number for each of the mesh's vertices; else NULL.
    const uint32_t *file_vertices;
} ModelPart;

typedef struct {
    const char *name; // "" for none
    Affine to_parent;
    int32_t parent;          // -1 for the root
    const ModelPart **parts; // which other nodes may hold too
    uint32_t part_count;
    int32_t file_node; // its index in a glTF file, or -1
} ModelNode;

typedef struct {
    ARRAY(ModelNode) nodes; // the root first, and each before its children
    Bounds bounds;
    bool is_rigged; // it has skins, morph targets or animations, which rig_read takes
    ARRAY(const char *) warnings;
} ImportedModel;

// `crease` is in radians. The model lasts as long as the heap.
ImportedModel *model_load(Heap *heap, const char *path, double crease);

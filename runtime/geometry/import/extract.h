// What the process that runs assimp sends back about a model, in order:
//   a ModelHeader
//   the lines that name an OBJ file's libraries, as one text
//   for each embedded image, a uint64_t size and that many bytes of an image file
//   for each material, a MaterialRecord, its name and that of its texture's file ("" for none)
//   for each mesh, a MeshRecord, then positions, normals, uvs, colours and triangles as in a Mesh
//   for each node, a NodeRecord, its name and the index of each of its meshes
#pragma once

#include "runtime/frame/frame.h"
#include "runtime/geometry/import/assimp.h"
#include "runtime/geometry/import/vet.h"

typedef struct {
    uint32_t images, materials, meshes, nodes;
} ModelHeader;

typedef struct {
    bool given; // by the file, and not made up by assimp
    bool texture_replaces_color;
    int32_t image; // the embedded one that is its texture, or -1
    Material material;
} MaterialRecord;

typedef struct {
    uint32_t vertex_count, triangle_count, material;
    unsigned extras;
    bool has_normals;
} MeshRecord;

typedef struct {
    Affine to_parent;
    int32_t parent;
    uint32_t mesh_count;
} NodeRecord;

Extractor extract_model;

// These are its parts.
void extract_material(Extraction *extraction, const struct aiScene *scene, unsigned index,
                      Format format);
void extract_mesh(Extraction *extraction, const struct aiScene *scene, const struct aiMesh *mesh,
                  Format format);
// The set of texture coordinates that a material's texture uses.
unsigned material_uv_set(const struct aiMaterial *material);

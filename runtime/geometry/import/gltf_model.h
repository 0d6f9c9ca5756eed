// From a glTF file to a model: its nodes, with their meshes and materials.
#pragma once

#include "runtime/geometry/import/gltf.h"
#include "runtime/geometry/import/images.h"

#define GLTF_DRACO "KHR_draco_mesh_compression"

// Fails for a required extension that is not read. True if the meshes are compressed with Draco.
bool gltf_check_extensions(Gltf *gltf);
// Fills an empty model, whose memory comes from `heap`.
void gltf_read_model(Heap *heap, Gltf *gltf, double crease, ImportedModel *model);

// The rest are its parts.

typedef struct {
    size_t set;  // the n of TEXCOORD_n
    Affine move; // from the file's coordinates to a Mesh's
} GltfUvs;

// A material, with what its meshes need to know.
typedef struct {
    const Material *material;
    GltfUvs uvs[2];
    bool has_second_uvs;
    bool has_opacity; // otherwise that of the vertices counts for nothing
} GltfSurface;

typedef struct {
    Heap *heap; // the model's
    Gltf *gltf;
    double crease;
    ModelImages images;
    GltfSurface *surfaces; // by index; each is read on first use
    GltfBytes *embedded;   // likewise, the files of images
    ARRAY(uint32_t) marks; // zeros, between one primitive and the next
} GltfReader;

// `index` is NULL for a primitive with no material.
GltfSurface gltf_surface(GltfReader *reader, const json_t *index);
// The part's mesh is NULL for points and lines. `weights` lists those of its morph targets.
ModelPart gltf_primitive(GltfReader *reader, const json_t *primitive, const json_t *weights);

// What an export has seen of the scene so far.
#pragma once

#include "film/export.h"
#include "film/export_file.h"
#include "runtime/builtins/shapes/skinned.h"

// From that frame on, until the next such record.
typedef struct {
    size_t frame;
    bool is_shown;
    Affine to_world;
} NodeSample;

// A mesh with one material. A shape that bends gains a morph target for each of its forms.
typedef struct {
    const Mesh *base;
    int material;
    uint64_t faces; // a hash of all but its positions and normals
    Buffer primitive, targets;
    size_t target_count;
    bool has_own_targets; // those of a model, whose weights `weights` has for each frame
    ARRAY(double) weights;
    ARRAY(uint32_t) forms; // otherwise, for each frame, the target at full weight plus 1, or 0
    size_t first_frame;    // of either
    ARRAY(int) joints;     // nodes
    int inverse_binds;     // an accessor
} NodeShape;

typedef struct {
    const char *name;
    int parent; // or -1
    bool changes_parent;
    int camera, light; // or -1
    uint64_t look;     // a hash of the camera or the light as it was first seen
    NodeShape *shape;  // may be NULL
    ARRAY(NodeSample) samples;
    size_t seen; // the last frame that showed it, plus 1
} ExportNode;

// One of the things that an actor draws, as it was last seen.
typedef struct {
    FrameItem item;
    int node;
    uint32_t form;
} ExportSlot;

struct SceneExport {
    GlbFile file;
    const char *path;
    double frames_per_second;
    int64_t first_number;
    bool is_expected;
    size_t frame, frame_count; // the present one, from 0
    ARRAY(ExportNode) nodes;   // each after its parent
    ARRAY(ExportSlot) slots;
    IndexMap node_keys, slot_keys, form_keys;
    IndexMap held_meshes;
    ARRAY(uint64_t) mesh_hashes; // two for each of those: of its faces, and of all
    double aspect;
};

// The node of that key, which is made if need be.
int export_node(SceneExport *exporter, uint64_t key, const char *name, int parent);
// Shows the node of that index in the present frame.
void export_place(SceneExport *exporter, int index, const Affine *to_world);
// The node of an actor, with all above it, in their present places.
int export_actor(SceneExport *exporter, World *world, Actor *actor);
// The item that is `which` among those of an actor, which may be NULL.
void export_item(SceneExport *exporter, World *world, Actor *actor, size_t which,
                 const FrameItem *item);

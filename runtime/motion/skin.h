// Meshes that follow bones and morph targets.
#pragma once

#include "runtime/frame/mesh.h"
#include "runtime/motion/skeleton.h"

enum { SKIN_MAX_JOINTS = 65535, SKIN_MAX_SETS = 4 };

typedef struct {
    int joint_count;
    int *bones;            // the skeleton's bone for each joint
    Affine *inverse_binds; // from the mesh's space to each joint's
} Skin;

// Four of the joints that a vertex follows.
typedef struct {
    uint16_t joints[4];
    float weights[4];
} Influences;

// What a weight of 1 adds to each vertex. Either may be NULL.
typedef struct {
    float (*positions)[3], (*normals)[3];
} MorphTarget;

typedef struct {
    const Mesh *mesh; // with no joint moved and all weights at 0
    int sets;         // of Influences for each vertex, whose weights sum to 1; 0 with no skin
    Influences *influences;
    int joints_needed; // one more than the highest that is named
    size_t target_count;
    MorphTarget *targets;
} Deformer;

// A new mesh. With a skin, `joints` takes the mesh's space to the result's for each joint.
// Without, it is one map for all vertices.
Mesh *deformer_apply(Heap *heap, const Deformer *deformer, const double *weights,
                     const Affine *joints, int joint_count);

// Scales each vertex's weights to a sum of 1. A vertex with none follows its first joint.
void deformer_normalize(Deformer *deformer);

// A stretch that a joint carries. It may be a point, and a joint may have several.
typedef struct {
    int joint;
    Vec3 from, to;
} BoneSegment;

// Ties each vertex to the nearest segment's joint, and to those that are under `blend` farther.
void deformer_bind(Heap *heap, Deformer *deformer, const BoneSegment *segments, size_t count,
                   double blend);

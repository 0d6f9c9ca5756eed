// What moves in a glTF model: its skins, its morph targets and its clips.
#pragma once

#include "runtime/geometry/import/model.h"
#include "runtime/motion/clip.h"
#include "runtime/motion/skin.h"

enum { RIG_MAX_TRACKS = 4000000 }; // nodes times clips

typedef struct {
    const Skin *skin;           // may be NULL
    const Deformer **deformers; // for each of its parts; NULL for one that keeps its shape
    size_t weight_count;
    double *weights; // of the morph targets, by default
} RigNode;

typedef struct {
    Skeleton skeleton; // a bone for each of the model's nodes
    RigNode *nodes;
    ARRAY(const Clip *) clips;
} Rig;

// Also makes the model's bounds those of its default pose, and adds to its warnings.
const Rig *rig_read(Heap *heap, const char *path, ImportedModel *model);

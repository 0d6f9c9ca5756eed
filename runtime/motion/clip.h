// A captured motion: a skeleton, and its pose at even times.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/pose.h"

enum { CLIP_MAX_BONES = 1024 };

typedef struct {
    const char *name;
    int parent; // an earlier bone; -1 for the first, which is the root
    Vec3 offset;
} Bone;

typedef struct {
    const char *path;
    int bone_count, frame_count;
    double frame_time;
    Bone *bones;
    Pose *poses; // against the parent; all frames of one bone, then all of the next
} Clip;

// Reads a BVH file. An end site is a bone too, named "EndSite_" and its parent's name.
Clip *clip_read(Heap *heap, const char *path);
// The same from its text; `path` is for messages.
Clip *clip_parse(Heap *heap, const char *path, const char *text);

static inline double clip_duration(const Clip *clip) {
    return (clip->frame_count - 1) * clip->frame_time;
}

// The bone of that name, or -1.
int clip_bone_named(const Clip *clip, const char *name);

// A stretch of a clip.
typedef struct {
    const Clip *clip;
    double from, to;
    bool loops;
} ClipRange;

// `seconds` count from the range's start. In a loop the root walks on from where each round
// ends, and what the last pose lacks of the first is made up over the round.
Pose clip_range_pose(const ClipRange *range, int bone, double seconds);

// The turn about y and the level shift that bring one pose of a root nearest to another.
Pose ground_alignment(Pose from, Pose to);

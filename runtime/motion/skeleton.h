// A tree of named bones. Captures, characters, inverse kinematics and export all work on this.
#pragma once

#include "runtime/base/pose.h"

typedef struct {
    Vec3 position;
    Quat rotation;
    Vec3 scale;
} BonePose;

typedef struct {
    const char *name;
    int parent;    // an earlier bone, or -1
    BonePose rest; // against the parent
} Bone;

typedef struct {
    const char *path; // of its file, for messages
    int bone_count;
    Bone *bones;
} Skeleton;

static inline BonePose bone_pose(Pose pose) {
    return (BonePose){pose.position, pose.rotation, {1, 1, 1}};
}
static inline Affine bone_pose_map(BonePose pose) {
    return affine_from_parts(pose.position, pose.rotation, pose.scale);
}
// Shear is lost, and a mirror goes into the scale along x.
BonePose bone_pose_of(const Affine *map);
BonePose bone_pose_between(BonePose a, BonePose b, double share);

// The bone of that name, or -1.
int skeleton_find(const Skeleton *skeleton, const char *name);
// Whether `bone` is `above` or hangs below it.
bool skeleton_holds(const Skeleton *skeleton, int above, int bone);
// The lowest bone that holds both, or -1.
int skeleton_fork(const Skeleton *skeleton, int a, int b);
// Turns each bone's map against its parent into one against `frame`'s space.
void skeleton_compose(const Skeleton *skeleton, const Affine *frame, Affine *maps);
// Fills `maps` with the rest pose, composed so.
void skeleton_rest(const Skeleton *skeleton, const Affine *frame, Affine *maps);

// The turns, in the space of the points, that bring the end of a leg or an arm as near to `goal`
// as it reaches, with the middle joint on the side of `bend`. Each is the bone's whole turn.
typedef struct {
    Quat upper, lower;
} LimbTurns;

LimbTurns limb_turns(Vec3 root, Vec3 middle, Vec3 end, Vec3 goal, Vec3 bend);

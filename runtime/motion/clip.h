// A skeleton's motion over time, from a capture or from a model's own file.
#pragma once

#include "runtime/base/array.h"
#include "runtime/motion/skeleton.h"

enum { CLIP_MAX_BONES = 1024 }; // of a capture

typedef enum { KEYS_STEP, KEYS_LINEAR, KEYS_CUBIC } KeyKind;

// It holds its first and its last value. A rotation is x, y, z and w.
typedef struct {
    KeyKind kind;
    size_t count, width;
    const double *times; // NULL for keys that are `interval` apart, from 0
    double interval;
    const double *values; // a cubic key has its slope before, its value and its slope after
} KeyCurve;

// What a clip does to one bone. A curve that it lacks is NULL.
typedef struct {
    const KeyCurve *position, *rotation, *scale, *weights;
    Vec3 shift; // added to the position
} BoneTrack;

typedef struct {
    const char *name; // a capture's path
    const Skeleton *skeleton;
    double duration;
    BoneTrack *tracks; // for each bone
    // The bone by which a capture travels over the ground, or -1 for a clip that plays as written.
    // Its keys are against the ground, and `from_ground` takes them to the space of its parent.
    int root;
    Affine from_ground;
} Clip;

// Reads a BVH file. An end site is a bone too, named "EndSite_" and its parent's name.
Clip *clip_read(Heap *heap, const char *path);
// The same from its text; `path` is for messages.
Clip *clip_parse(Heap *heap, const char *path, const char *text);
// A clip that moves nothing yet, and plays as written.
Clip *clip_new(Heap *heap, const char *name, const Skeleton *skeleton);
// Gives a bone one pose for each frame.
void clip_set_frames(Heap *heap, Clip *clip, int bone, const Pose *poses, size_t count,
                     double frame_time);

// Writes the curve's `width` numbers.
void key_curve_read(const KeyCurve *curve, double seconds, double *out);
// What the clip does not key is as in `otherwise`.
BonePose clip_pose(const Clip *clip, int bone, double seconds, BonePose otherwise);
// Fills `maps` with the whole pose, composed in `frame`'s space.
void clip_compose(const Clip *clip, double seconds, const Affine *frame, Affine *maps);
// From a pose of the root against the ground to one against its parent.
BonePose clip_from_ground(const Clip *clip, BonePose pose);

// A stretch of a clip.
typedef struct {
    const Clip *clip;
    double from, to;
    bool loops;
} ClipRange;

// Here `seconds` count from the range's start. The first gives the time in the clip.
double clip_range_time(const ClipRange *range, double seconds);
// In a capture's loop the root walks on from where each round ends, and what the last pose lacks
// of the first is made up over the round.
BonePose clip_range_pose(const ClipRange *range, int bone, double seconds, BonePose otherwise);

// The turn about y and the level shift that bring one pose of a root nearest to another.
Pose ground_alignment(Pose from, Pose to);

// How fast the planted feet of a clip that walks on the spot move over the ground, as `frame`
// places the skeleton with y up. It is 0 for a clip whose feet stand still.
double clip_ground_speed(Heap *heap, const ClipRange *range, const Affine *frame);

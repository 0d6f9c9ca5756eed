// Plays a capture on another skeleton.
#pragma once

#include "runtime/motion/clip.h"

typedef struct {
    int joint, bone; // of the capture, and of the skeleton
} BonePair;

typedef struct {
    const Clip *capture;
    const Skeleton *skeleton;
    Affine upright;        // from the skeleton's space to one with y up
    const BonePair *pairs; // these come before the matches by name
    size_t pair_count;
    // The skeleton is a capture's too. If the names agree, its joints take the keys as they are.
    bool is_captured;
} Retargeting;

// A clip for the skeleton. Fails if the two share no bones. `strays` gets the names of the joints
// whose motion is lost for want of a partner.
Clip *clip_retarget(Heap *heap, const Retargeting *job, Buffer *strays);

// The clips that one skeleton plays, each fading in over those before it.
#pragma once

#include "runtime/base/tick.h"
#include "runtime/motion/clip.h"

enum { MIXER_MAX_LAYERS = 8 };

typedef struct {
    ClipRange range;
    double speed, blend, weight;
    Tick began;     // on the mixer's clock
    Pose alignment; // of the root, against the ground
} MixerLayer;

typedef struct {
    const Skeleton *skeleton;
    MixerLayer layers[MIXER_MAX_LAYERS];
    int layer_count;
    bool starts_at_rest;  // the first layer fades in too
    Tick lost, halted_at; // the clock is the time less what pauses have lost
} Mixer;

Mixer mixer_open(const Skeleton *skeleton);
// Takes the layer's range, speed, blend and weight. A capture goes on from where the root stands.
void mixer_add(Mixer *mixer, Tick now, MixerLayer layer);
void mixer_run(Mixer *mixer, Tick now, bool runs);
// Moves the clock on to the end of the last clip, unless that loops.
void mixer_skip(Mixer *mixer, Tick now);

// Whether some clip has keys for the bone's place.
bool mixer_moves(const Mixer *mixer, int bone);
BonePose mixer_pose(const Mixer *mixer, Tick now, int bone);
// The weights of the morph targets at a bone. `spare` has room for as many.
void mixer_weights(const Mixer *mixer, Tick now, int bone, const double *rest, size_t count,
                   double *weights, double *spare);

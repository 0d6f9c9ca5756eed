// The recent samples of a trail or a plot. Which are kept depends on the script alone, so a frame
// is the same whether or not others were drawn.
#pragma once

#include "runtime/scene/actor.h"

enum { MAX_RECORDED_NUMBERS = 8 };

typedef struct {
    Tick time;
    double numbers[MAX_RECORDED_NUMBERS];
} RecordedSample;

typedef struct {
    Tick span;      // how far back it reaches
    int64_t stride; // it keeps one sample in this many
    int64_t offered;
    size_t kept, capacity;
    RecordedSample ring[];
} Recording;

// Offers the present sample. The first call makes the recording, as the actor's `data`.
void recording_add(World *world, Actor *actor, const RecordedSample *sample);
// The samples from `span` ago, oldest first, and then `present`: so at least that one.
RecordedSample *recording_unroll(Heap *heap, const Recording *recording,
                                 const RecordedSample *present, size_t *count);

// Gives the frames of a film by their numbers, in any order. The real run only ever goes forwards,
// and a silent second one shows what lies behind it.
#pragma once

#include "film/director.h"
#include "film/edit.h"

typedef struct Projector Projector;

// Like the director, it lies on the simulation's heap and fails through it.
Projector *projector_open(Simulation *simulation, Director *director);
// The edit may be that of another run, so that several designs show the same times. `shot` gives
// the size. The frame is a block of the simulation's heap.
Frame *projector_frame(Projector *projector, const Edit *edit, int64_t number, Shot shot);
// Lays the frame over what it fades in from, if it does. It takes over the heap's hold on it.
Frame *projector_fade(Projector *projector, const Edit *edit, int64_t number, Shot shot,
                      Frame *frame);

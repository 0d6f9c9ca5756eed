// Remembers what a piece of work read, so that it is done again only when that has changed.
#pragma once

#include "runtime/scene/actor.h"

typedef struct {
    Observer observer;
    bool fresh;
    bool *stirred; // set when something that it read changes
    Observer *outer;
} Inputs;

// Whether what was read may differ at `time`.
static inline bool inputs_changed(const Inputs *inputs, Tick time) {
    return !inputs->fresh || inputs->observer.continuous || time >= inputs->observer.horizon;
}

// Between these two, reads are noted.
void inputs_begin(World *world, Inputs *inputs, bool *stirred);
void inputs_end(World *world, Inputs *inputs);
void inputs_forget(World *world, Inputs *inputs);

// What the animator has done. It holds names and no handles, so it outlasts worlds and edits.
#pragma once

#include "app/api/handles.h"

typedef struct {
    Tick time;
    const char *event; // NULL for a gesture
    Gesture gesture;
} Cue;

// It owns all its texts.
typedef struct {
    Heap *heap;
    ARRAY(Cue) cues; // in order of time
    ARRAY(tk_definition) parameters;
    bool is_unsaved;
} Take;

// No cue may be later than this one.
void take_add(Take *take, Cue cue);
bool take_goes_past(const Take *take, Tick time);
void take_cut_after(Take *take, Tick time);
// Adds the cues that the simulation has been given.
void take_adopt(Take *take, const Simulation *simulation);
// Leaves out an event that the script no longer has. It fails through the simulation's heap.
void cue_schedule(const Cue *cue, Simulation *simulation);

// NULL for the script's own value.
const char *take_parameter(const Take *take, const char *name);
void take_set_parameter(Take *take, const char *name, const char *value);

// Appends an event file for that simulation's script. `end` is TICK_NEVER for the script's own.
void take_write(const Take *take, const Simulation *simulation, Tick end, Buffer *out);

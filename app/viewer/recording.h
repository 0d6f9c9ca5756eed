// What the animator has done. It holds names and no handles, so it outlasts worlds and edits.
#pragma once

#include "app/tookima.h"
#include "runtime/base/array.h"
#include "runtime/base/tick.h"

typedef struct {
    ARRAY(tk_input) inputs; // in order of time
    Tick watched;           // the furthest that the run was shown with these inputs
} Take;

typedef ARRAY(Take) Takes;

// It owns all its texts.
typedef struct {
    Heap *heap;
    Take take;
    Takes to_undo, to_redo; // the latest last
    ARRAY(tk_definition) parameters;
    bool is_unsaved;
} InputRecording;

// No input may be later than this one.
void recording_append(InputRecording *recording, tk_input input);
bool recording_goes_past(const InputRecording *recording, Tick time);
void recording_cut_after(InputRecording *recording, Tick time);
// Keeps a copy of the take for an undo, before a part of it is dropped.
void recording_back_up(InputRecording *recording);
// Brings back the last take of `from`, which must have one, and puts the present one on `to`.
void recording_restore(InputRecording *recording, Takes *from, Takes *to);
// -TICK_NEVER while it has no input.
Tick recording_last_time(const InputRecording *recording);
// Adds the inputs that the world has been given.
void recording_adopt(InputRecording *recording, tk_world *world);
// An edit may have removed the input's event, or moved the start past its time.
bool input_still_fits(const tk_input *input, tk_world *world);

// NULL for the script's own value.
const char *recording_parameter(const InputRecording *recording, const char *name);
void recording_set_parameter(InputRecording *recording, const char *name, const char *value);

// Appends an event file for that world's script. `end` is TICK_NEVER for the script's own.
void recording_write(const InputRecording *recording, tk_world *world, uint64_t seed, Tick end,
                     Buffer *out);

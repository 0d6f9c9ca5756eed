// The programs that are derived from a checked module. They lie on the heap and fail through it.
// The module must have no errors, and outlive them.
#pragma once

#include "grammar/module.h"
#include "verify/search/model.h"
#include "verify/search/replay.h"

enum {
    MODEL_THOROUGH = 1, // it also keeps whatever may end in a run-time error
    MODEL_TIMED = 2,    // it keeps each wait apart, and all that the delays rest on
};

const Model *module_model(Heap *heap, const CheckedModule *module, unsigned traits);

// The script's whole program, made to take the steps of the replay, which must outlive it. The
// reporter is as for module_emit.
const Program *module_steered(Heap *heap, const CheckedModule *module, const Replay *replay,
                              Reporter reporter, Playback **playback);

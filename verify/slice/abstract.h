// The programs that are derived from a checked module. They lie on the heap and fail through it.
// The module must have no errors, and outlive them.
#pragma once

#include "grammar/module.h"
#include "verify/search/model.h"
#include "verify/search/replay.h"

// A thorough model also keeps whatever may end in a run-time error.
const Model *module_model(Heap *heap, const CheckedModule *module, bool is_thorough);

// The script's whole program, made to take the steps of the replay, which must outlive it. The
// reporter is as for module_emit.
const Program *module_steered(Heap *heap, const CheckedModule *module, const Replay *replay,
                              Reporter reporter, Playback **playback);

// Rewrites for CompileOptions.rewrite: one makes a script's model, and one makes it play a replay.
#pragma once

#include "esm/verify/model.h"
#include "esm/verify/replay.h"
#include "grammar/compile.h"

typedef struct {
    Rewrite rewrite;
    bool is_thorough; // it also keeps whatever may end in a run-time error
    Model model;      // once it is compiled; on the program's heap
    bool keeps_terms;
    struct Slicer *slicer; // likewise, if it keeps its terms
} Abstraction;

Abstraction abstraction_new(bool is_thorough);

typedef struct {
    Rewrite rewrite;
    const Replay *replay; // must last as long as the program
    Playback *playback;   // once it is compiled; on the program's heap
} Steering;

Steering steering_new(const Replay *replay);

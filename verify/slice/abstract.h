// Rewrites for CompileOptions.rewrite: one makes a script's model, and one makes it play a replay.
#pragma once

#include "grammar/compile.h"
#include "verify/search/model.h"
#include "verify/search/replay.h"

typedef struct {
    Rewrite rewrite;
    bool is_thorough; // it also keeps whatever may end in a run-time error
    Model model;      // once it is compiled; on the program's heap
    bool keeps_ir;
    struct Slicer *slicer; // likewise, if it keeps its IR nodes
} Abstraction;

Abstraction abstraction_new(bool is_thorough);

typedef struct {
    Rewrite rewrite;
    const Replay *replay; // must last as long as the program
    Playback *playback;   // once it is compiled; on the program's heap
} Steering;

Steering steering_new(const Replay *replay);

// A model is a script with all that global control does not depend on left out, compiled to an
// ordinary Program. verify/slice/ makes it, out of the built-ins that are declared here.
#pragma once

#include "esm/program.h"

// A variable whose value is part of a state.
typedef struct {
    int owner;
    const Variable *variable;
    const Action *held_by; // it counts only while this action waits to send; or NULL
    bool is_steady;        // it counts only if it is abstract, since guesses narrow it
    uint32_t modulus;      // the model keeps only its remainder by this; or 0
} Tracked;

typedef struct {
    SourceSpan span;
    const char *text;
} Remark;

typedef ARRAY(Remark) Remarks;
typedef ARRAY(SourceSpan) SourceSpans;

typedef struct {
    const Program *program;
    ARRAY(Tracked) tracked;
    Remarks gaps;          // what the model does not cover
    SourceSpans checked;   // of what a thorough model keeps because it may fail,
    SourceSpans unchecked; // and of such operations that it leaves to motion
    // A family whose members differ in nothing but their index, or 0; see verify/slice/scalarset.c.
    int symmetric_class;
    ARRAY(uint32_t) index_holders; // the slots of the first block that may hold such an index
    bool is_network;         // its machines come from libraries, and share nothing but channels
    uint64_t digest;         // of the scripts, without their libraries
    const char **site_names; // NULL for a site that no replay can decide
} Model;

// Comes first among a model's modules. Its state is the Chooser.
extern const Module chooser_module;

// What is known of a value that the model does not follow, besides its bounds.
enum {
    ABSTRACT_WHOLE = 1,
    ABSTRACT_EXACT = 2,   // each value within the bounds can come
    ABSTRACT_MOVING = 4,  // it rests on time or the scene
    ABSTRACT_SPAWNED = 8, // an actor that is not NONE and not a declared one
};

// verify/search/abstract_builtins.c. A site numbers an IR node of the script, for replays; 0 is
// none.
extern const Builtin model_anything, model_spawned, model_draw, model_any_abstract, model_like,
    model_arithmetic, model_round, model_length, model_compare, model_index, model_pick,
    model_settle;
// verify/search/delay_builtins.c. A duration is a vec: the least and the most seconds that some
// code takes, and whether it waits: 1 surely, 0 perhaps, -1 not.
extern const Builtin model_duration, model_durations, model_repeated, model_linger, model_delay,
    model_milestone, model_clock, model_moment;

typedef enum { ROUND_DOWN, ROUND_UP, ROUND_NEAREST, ROUND_INWARDS } Rounding;
typedef enum { IS_LESS, IS_AT_MOST, IS_MORE, IS_AT_LEAST, IS_EQUAL, IS_UNEQUAL } Comparison;
// Added to a Comparison: where it cannot tell, it gives an abstract truth and makes no guess.
enum { COMPARE_QUIETLY = 8 };
typedef enum { SETTLE_TRUTH = 1, SETTLE_SURELY = 2 } Settling;
typedef enum { DURATIONS_IN_TURN, DURATIONS_SIDE_BY_SIDE, DURATIONS_EITHER } DurationJoint;

// Seconds that stand for no bound.
#define DURATION_ENDLESS (2 * MAX_SECONDS)

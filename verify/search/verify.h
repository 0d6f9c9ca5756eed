// Searches every behaviour of a model. docs/verify.md says what the answers promise.
#pragma once

#include "verify/search/model.h"
#include "verify/search/replay.h"

#define MAX_SEARCHED_STATES 1500000000

typedef enum { VERDICT_HOLDS, VERDICT_BROKEN, VERDICT_UNKNOWN } Verdict;

typedef struct {
    const Definition *definitions;
    size_t definition_count;
    const char *const *outside; // events that may be raised whenever time passes
    size_t outside_count;
    size_t max_states, max_bytes;
    size_t max_moves;   // 0 for no limit
    size_t trials;      // real runs, at most
    bool control_only;  // run-time errors that are not ruled out are notes
    bool errors_only;   // properties and deadlocks are passed over
    bool progress_only; // so is all but each LEADS_TO that has no deadline
    bool in_run_order;  // enabled actions go in the order of a run that has no phases
    bool is_timed;      // each delay keeps to its range: see verify/timed/
    // Is called now and then, and may fail through a heap of its own. May be NULL.
    void (*progress)(void *context, size_t states, size_t depth);
    // Hears of each state, with the model's world in it. May be NULL.
    void (*visit)(void *context, Simulation *simulation);
    void *context;
} VerifyOptions;

typedef struct {
    Verdict verdict;
    size_t states, moves, bytes;
    bool is_whole;      // nothing cut the search short
    size_t trials;      // that were run to their end, or to their failure
    SourceSpans unsure; // where a search for errors met values that it does not follow

    // When it is broken. Notes are for any verdict, and doubts make it unknown.
    Remark finding;
    Remarks counterexample; // a line for each step of the replay but the last
    size_t loop_start;      // the line from which the counterexample repeats for ever, or 0
    Remarks waits;          // of the machines in a deadlock
    Remarks timing;         // delays that together do not allow the counterexample
    bool needs_other_order; // of actions than a run's, in which the search finds no fault
    Replay replay;
    Remarks doubts, notes, unreached;
    Remarks responses; // the longest for each deadline
    // Where only other timings allow the counterexample: what the timed search answered.
    const char *timed;
    Verdict timed_verdict;
    const char *trusted; // the names of the files that declare TRUSTED, or NULL
} Findings;

// The findings lie on the heap. It fails for want of memory, and on an unknown outside event.
Findings *verify_model(Heap *heap, const Model *model, const VerifyOptions *options);

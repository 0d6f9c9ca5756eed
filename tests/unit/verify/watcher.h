// Checks real runs against what a search has found.
#pragma once

#include "app/api/trials.h"
#include "runtime/base/intern_table.h"

typedef struct {
    Monitor monitor;
    Heap *heap;
    const tk_program_options *scripts;
    InternTable found;
    Words words;
    Simulation *run;
    size_t steps; // that were checked
    bool awaits_receiver;
    bool is_timed; // the search is
} Watcher;

// The program lasts as long as the heap.
tk_program *compile_on(Heap *heap, const tk_program_options *scripts);
const Findings *verify_scripts(Heap *heap, const tk_program_options *scripts,
                               const VerifyOptions *options);

Watcher watcher_new(Heap *heap, const tk_program_options *scripts);
// The full search, up to so many states.
const Findings *watcher_search(Watcher *watcher, size_t max_states);
// Fails the test if a run passes through a state that the search has missed. It compares the
// machines, the buffers' counts, and the script's variables that are named v0 to v9.
void watcher_run(Watcher *watcher, uint64_t seed);
bool run_fails(Heap *heap, const tk_program_options *scripts);
// Stores the counterexample of a broken invariant, and plays it.
void expect_replay_to_break(Heap *heap, const tk_program_options *scripts,
                            const Findings *findings);
// How many systems to try: $SYSTEMS, or else the usual number.
int system_count(int usual);

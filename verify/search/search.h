// What the parts of the search share.
#pragma once

#include "verify/search/moves.h"
#include "verify/search/states.h"
#include "verify/search/verify.h"

typedef ARRAY(uint32_t) StatePath;

// One move from a state, told apart from the others by how many come before it.
typedef struct {
    uint32_t from, to;
    size_t rank;
} Hop;

// When a hop of a timed counterexample is taken, and how long the delays are that it begins.
typedef struct {
    Tick time;
    Lengths lengths;
} HopTiming;

typedef ARRAY(Hop) Hops;

#define ANY_RANK SIZE_MAX

// A state from which a ring of machines waits for ever to send.
typedef struct {
    uint32_t state;
    const bool *members; // for each machine, with those that are backed up behind; NULL for no jam
} Jam;

struct Symmetry;

typedef struct {
    MoveListener listener;
    Heap *heap;    // the simulation's
    Heap *lasting; // the findings'
    const Model *model;
    const VerifyOptions *options;
    Findings *findings;
    Simulation *simulation;
    Snapshot *snapshot;
    Explorer *explorer;
    StateSet states;
    bool is_reduced; // on the machine numbered `centre`; see verify/search/stubborn_set.h
    size_t centre;

    uint32_t state; // that is being explored; NO_STATE before the start
    Words arrivals; // not yet in the set: each a hash, a kind and a state
    size_t moves, gave_up_at;
    bool has_instant_return; // a move that takes no time led to an earlier state
    StatePath successors;    // for each state the earliest other that it leads to, or else itself
    bool **taken;            // for each class and action
    enum {
        LIMIT_NONE,
        LIMIT_STATES,
        LIMIT_VALUES,
        LIMIT_MEMORY,
        LIMIT_STORE,
        LIMIT_MOVES,
        LIMIT_PATIENCE
    } limit;

    // The first fault. For a run-time error, a move from the state fails.
    enum {
        FAULT_NONE,
        FAULT_ERROR,
        FAULT_INVARIANT,
        FAULT_DEADLOCK,
        FAULT_JAM,
        FAULT_PROGRESS,
        FAULT_DEADLINE
    } fault;
    uint32_t faulty_state;
    const Invariant *broken_invariant;
    Jam jam;

    ARRAY(const Field *) endless_stores; // the parts of each `buffer` with no capacity
    double most_stored;

    // Of a timed search.
    bool may_use_symmetry;
    void (*sort_members)(struct Symmetry *symmetry); // in the snapshot's `packed`
    struct Symmetry *symmetry; // NULL unless it keeps one state for all that mirror each other
    size_t zone_count, zone_bytes;
    Hops way;           // to the fault, and for a run-time error on to NO_STATE
    HopTiming *timings; // for each of those
} Search;

static inline bool machine_is_waiting(const Machine *machine) {
    return machine_state(machine)->action_count && !machine_state(machine)->is_rest;
}

// Of `state`. NO_STATE changes nothing.
static inline void search_note_successor(Search *search, uint32_t successor) {
    if (search->state < search->successors.count && successor != search->state &&
        successor != NO_STATE) {
        uint32_t *kept = &search->successors.items[search->state];
        *kept = *kept == search->state || successor < *kept ? successor : *kept;
    }
}

// verify/search/search.c
// A search with nothing done yet. Its caller frees `heap`.
Search search_new(Heap *lasting, const Model *model, const VerifyOptions *options,
                  Findings *findings);
// False if it cannot begin.
bool search_open(Search *search, Milestones *milestones);
// Goes through the states, until a fault or a limit.
void search_sweep(Search *search);
// A whole search, by that sweep or another, with its findings told.
Findings *search_model(Heap *heap, const Model *model, const VerifyOptions *options,
                       void (*sweep)(Search *search));
// NO_STATE is the world before the start.
void search_load(Search *search, uint32_t state);
void search_explore(Search *search, uint32_t state, MoveListener *listener);
void search_note_progress(Search *search, size_t depth);
// Counts the move at hand, and checks the limits.
void search_count_move(Search *search, bool is_taken);
// These look at `state`, which is loaded: before its moves are explored, and after.
void search_check_state(Search *search);
void search_check_standstill(Search *search);
// Whether there is no need to go on.
bool search_is_settled(const Search *search);
// A remark that is there already is not added again.
void remark(Search *search, Remarks *remarks, SourceSpan span, const char *format, ...)
    PRINTF_LIKE(4, 5);

// verify/search/reduced.c
// Tries a focused search for each machine. NULL unless they show that the model holds.
Findings *prove_reduced(Heap *heap, const Model *model, const VerifyOptions *options);

// verify/search/counterexample.c
// Appends the way from the start to the state.
void hops_to(Search *search, uint32_t state, Hops *hops);
// Fills in the counterexample, the replay and the timing. It leaves the world in the last state.
void tell_counterexample(Search *search, const Hops *hops);
// "LEG[2].count"
const char *field_name(Search *search, const Field *field);

// verify/search/cycles.c
void note_instant_loop(Search *search);
// False if the property is broken.
bool check_progress(Search *search, const Clause *clause, uint32_t self);

// verify/search/jams.c
// For a search that is complete. It sets `jam`, or else notes the machines that may never act
// again.
bool find_jam(Search *search);

// verify/search/waits.c. These speak of the state that is loaded.
void tell_waits(Search *search);
void note_endless_wait(Search *search, const Machine *machine);

// verify/search/stores.c
void list_endless_stores(Search *search);
// It may set the limit.
void check_endless_stores(Search *search);

// verify/search/coverage.c
void list_unreached(Search *search);

// Makes a model's nondeterministic choices. A step is run again for each sequence of choices, until
// all have been tried.
#pragma once

#include "esm/simulation.h"
#include "runtime/base/intern_table.h"
#include "verify/search/model.h"
#include "verify/search/replay.h"

// An abstract value stands for any within a range. Its handle holds the range's number and an
// identity, through which a guess about the value narrows every copy of it.
#define TAG_ABSTRACT ((Tag)(TAG_NONE + 1))
// Identities under this are those of variables.
#define FIRST_FRESH_IDENTITY 0x8000U

typedef struct {
    Interval bounds;
    unsigned traits; // ABSTRACT_WHOLE and its kin
} Range;

// On what a guess was made.
enum { GUESS_DRAW = 1, GUESS_MOTION = 2, GUESS_LOOSE = 4, GUESS_DELAY = 8 };

// A model's timers and waits end now, later or never.
#define DELAY_LATER (TICK_NEVER / 2)
typedef enum { DUE_NEVER, DUE_LATER, DUE_NOW } Dueness;

typedef struct {
    int taken, count;
} ChoicePoint;

typedef struct {
    unsigned identity;
    Range range;
} Narrowing;

typedef struct {
    uint32_t site;
    double value;
    bool is_open; // a run might decide otherwise
} NotedDecision;

// A wait or a timer that began in this step.
typedef struct {
    double least, most;
    const Task *task;       // NULL for a timer, and for a wait that was skipped
    const TaskGroup *group; // a timer's machine
    int action;             // a timer's, or -1
    SourceSpan span;
    unsigned identity; // of the abstract value that gave its length, or 0
    bool is_loose;     // a run may be unable to give it every length within the bounds
} Begun;

typedef ARRAY(double) Lengths;

typedef ARRAY(Tick) Milestones;

typedef struct {
    World *world;
    InternTable ranges;
    ARRAY(Narrowing) narrowings;
    unsigned fresh;
    ARRAY(ChoicePoint) choices;
    size_t made;
    unsigned guessed;
    const SourceSpan *guessed_at; // the last guess that was not on a draw or a delay
    bool gave_up;                 // the failure under way is the model's and not the script's

    // The constant times that the script names, in order. They outlast the world.
    Milestones *milestones;
    Heap *milestone_heap;
    bool found_milestone;

    bool *is_unsure; // for each instruction: it has met an abstract value. May be NULL

    struct Snapshot *snapshot;
    ARRAY(Begun) begun;
    bool is_timed;
    Value length;    // of the latest wait or timer, in seconds
    Lengths planned; // while a timed counterexample is traced: for each of `begun`, or NaN
    bool is_tracing, next_is_open;
    ARRAY(NotedDecision) decisions;
} Chooser;

static inline Chooser *chooser_of(const World *world) {
    return world->module_states[0];
}

// Before each run through a sequence of answers.
static inline void chooser_rewind(Chooser *chooser) {
    chooser->made = chooser->narrowings.count = chooser->begun.count = chooser->decisions.count = 0;
    chooser->guessed = chooser->fresh = 0;
}

// Moves to the next sequence; false, and ready for a new question, after the last.
static inline bool chooser_advance(Chooser *chooser) {
    size_t count = chooser->made;
    while (count &&
           chooser->choices.items[count - 1].taken + 1 == chooser->choices.items[count - 1].count) {
        count--;
    }
    chooser->choices.count = count;
    if (count) {
        chooser->choices.items[count - 1].taken++;
    }
    return count > 0;
}

// A number under `count`.
int chooser_choose(Chooser *chooser, int count);
// Likewise, about a value with these traits.
int chooser_guess(Chooser *chooser, int count, unsigned traits);
_Noreturn void chooser_give_up(Chooser *chooser, const char *reason);
void chooser_note(Chooser *chooser, double site, double value, bool is_open);

// The running code may fail with some of the values for which an abstract one stands.
static inline void note_unsure(const World *world) {
    bool *is_unsure = chooser_of(world)->is_unsure;
    if (is_unsure && world->span) {
        is_unsure[world->span - world->bytecode->spans.items] = true;
    }
}

static inline bool is_abstract(Value value) {
    return value_has_tag(value, TAG_ABSTRACT);
}
static inline unsigned abstract_identity(Value value) {
    return is_abstract(value) ? (unsigned)(value.bits >> 32) & 0xffffU : 0;
}
// Looks into lists too.
bool holds_abstract(World *world, Value value);
Range range_of(const Chooser *chooser, Value value);
// A plain number if the range holds just one.
Value abstract_in_range(Chooser *chooser, Range range, unsigned identity);
// With an identity of its own.
Value abstract_fresh(Chooser *chooser, Range range);
void abstract_narrow(Chooser *chooser, Value value, Range range);

static inline Dueness dueness_of(Tick due, Tick now) {
    return due <= now ? DUE_NOW : due < TICK_NEVER ? DUE_LATER : DUE_NEVER;
}
// A time that has that dueness at any milestone.
static inline Tick dueness_time(Dueness dueness) {
    return dueness == DUE_NOW ? -DELAY_LATER : dueness == DUE_LATER ? DELAY_LATER : TICK_NEVER;
}

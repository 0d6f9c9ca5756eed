// The clocks of a state, and what a move asks of them and does to them. A state has a clock only
// for what is under way in it, so there are no inactive ones.
#pragma once

#include "verify/search/search.h"
#include "verify/timed/dbm.h"

// A set of a state's clocks is a word of bits.
#define MAX_CLOCKS 63

typedef enum {
    TIMES_TIMER,     // `owner` is the machine, and `part` the action
    TIMES_WAIT,      // `owner` is the snapshot's field, and `part` the task's place in it
    TIMES_MILESTONE, // the way to the next one
    TIMES_DEADLINE,  // `owner` is the deadline; `least` is what it allows
} ClockKind;

enum {
    IS_LAZY = 1,   // see timers_are_lazy
    IS_PAUSED = 2, // nothing is asked of it; it starts again from 0 when its task goes on
    WAS_PAUSED = 4 // so `least` is 0, and `most` more than is left
};

// It has no padding, so that states compare as words.
typedef struct {
    uint32_t kind, flags, owner, part;
    Tick least, most; // what it times is over at some value between; `most` may be TICK_NEVER
} StateClock;

typedef ARRAY(StateClock) StateClocks;

// A clock after a move.
typedef struct {
    StateClock clock;
    size_t source; // its number before the move, from 1; 0 if the move starts it
    int begun;     // then its place among the chooser's `begun`, or -1
} MovedClock;

typedef ARRAY(MovedClock) MovedClocks;

// Where a move starts. In a zone, clocks.items[i] is clock i + 1.
typedef struct {
    Search *search;
    StateClocks clocks;
    Tick now; // the model's, which knows only the milestones
    TaskList tasks;
} ClockSource;

typedef struct {
    bool takes_time;
    uint64_t due; // the clocks whose timers and waits end with it
} ClockDemand;

// These two hear of a move while the world shows its result. False if no times allow it.
bool clocks_demand(ClockSource *source, ClockDemand *demand);
// Appends the clocks of the waits, and of the timers that may be running.
void clocks_draft(ClockSource *source, ClockDemand demand, MovedClocks *drafts);
// Once the move's result is loaded: makes `moved` its clocks, in an order that rests on it alone.
void clocks_settle(const ClockSource *source, const MovedClock *drafts, size_t count,
                   MovedClocks *moved);

// The bounds that a move puts on a clock's value. The lower one is on its negative.
ClockBound clock_lower_bound(const StateClock *clock, bool is_due);
ClockBound clock_upper_bound(const StateClock *clock, bool is_due, bool takes_time);

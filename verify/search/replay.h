// A counterexample as steps that a real run can be made to take. Users store these, so machines,
// actions, events and sites go by name.
#pragma once

#include "esm/simulation.h"

// A comparison or a whole draw must come out so. NaN leaves it as it comes.
typedef struct {
    const char *site;
    double value;
} Decision;

// What becomes of a stretch of waiting code. Stretches are numbered through the whole replay.
typedef enum {
    STRETCH_HELD,    // its task stops at its end until a step names it
    STRETCH_FREE,    // nothing that counts comes after it
    STRETCH_SKIPPED, // it takes no time
} Stretch;

typedef struct {
    const char *machine, *from, *to;
    int rank; // among the actions between those two states, as written
} ActionName;

// The text of the last step, which is how a stored replay tells of one.
#define FINDING_DEADLOCK "deadlock"

typedef enum { REPLAY_START, REPLAY_ACTION, REPLAY_TASK, REPLAY_TIME, REPLAY_END } ReplayKind;

typedef struct {
    ReplayKind kind;
    const char *text; // for the reader
    ActionName action;
    bool is_on_motion;              // the action waits for a condition on motion
    ARRAY(int) stretches;           // that end: a task's own, or those that come due as time passes
    ARRAY(ActionName) timers;       // that come due
    ARRAY(const char *) events;     // that are raised from outside
    double least_delay, least_time; // in seconds: since the last instant, and on the clock
    ARRAY(Stretch) begun;
    ARRAY(Decision) decisions;
} ReplayStep;

typedef struct {
    uint64_t digest;  // the model's
    bool is_thorough; // of the model in which it was found
    bool is_timed;    // decisions give the delays, and time passes to exactly each `least_time`
    const char *finding;
    ARRAY(Definition) definitions;
    ARRAY(ReplayStep) steps;
} Replay;

// What a program that plays a replay holds, as its first module.
typedef struct {
    Module module;
    const Replay *replay;
    const char *const *site_names; // the model's
    Tick end;                      // the run lasts at least until then
} Playback;

void playback_init(Playback *playback, const Replay *replay, const char *const *site_names);

typedef struct {
    const Replay *replay;
    size_t steps_taken; // all of them once the scheduler has taken over
    Tick last_step;     // when the latest was taken
    bool broke_invariant;
} ReplayProgress;

// NULL unless the simulation plays a replay.
const ReplayProgress *replay_progress(const Simulation *simulation);

// verify/search/replay_driver.c: what verify/slice/ puts into a program that plays a replay.
extern const Builtin replay_decide, replay_enter, replay_leave, replay_witness, replay_lengthen;

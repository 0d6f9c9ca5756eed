// The latest actions of a run, as far as it has ever been taken. A simulation that runs again from
// the start takes the same actions, so they are known by their numbers and logged once.
#pragma once

#include "stats/recorder.h"

typedef struct {
    Tick time;
    int machine, action, state;
    Tick blocked_at; // when the machine next became blocked, or TICK_NEVER
} LoggedAction;

typedef struct {
    Heap *heap;
    void (*on_action)(void *context); // also for an action that was logged before
    void *context;

    StateReader reader;
    ARRAY(bool) is_private; // for each machine
    ARRAY(int64_t) latest;  // likewise the number of its last action so far, or -1
    int64_t taken;          // by the simulation that it follows

    ARRAY(LoggedAction) actions;
    int64_t dropped;          // older actions
    Tick since;               // the log is complete after this time
    ARRAY(int) first_states;  // of each machine, at that time
    ARRAY(Tick) first_blocks; // likewise its `blocked_at`
} ActionLog;

// Call it for each new simulation, before that starts.
void action_log_follow(ActionLog *log, Simulation *simulation);
// Drops what comes after the present of the simulation that it follows.
void action_log_cut(ActionLog *log, const Simulation *simulation);
void action_log_clear(ActionLog *log);

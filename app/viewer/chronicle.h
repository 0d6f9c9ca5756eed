// The actions and printed lines of a run, as far as it has ever been taken. A world that runs again
// from the start does the same things, so they are known by their numbers and noted once.
#pragma once

#include "stats/figures.h"

enum { MAX_MACHINES_SHOWN = 200 };

typedef struct {
    Tick time;
    const Action *action;
    int machine;
    int lane; // -1 for a machine that has none
} Deed;

typedef struct {
    Tick time;
    char *text;
} PrintedLine;

typedef struct {
    Monitor monitor;
    Heap *heap;
    void (*on_stop)(void *context);
    void *context;

    // Of the present world. Its stops are the places that stepping goes through: its actions, or
    // while a replay steers it, the replay's steps.
    Simulation *simulation;
    ReplayDriver replay_driver, *replay_pilot;
    int64_t stops, actions, lines; // so far
    int *lanes;                    // for each machine
    const Machine *shown[MAX_MACHINES_SHOWN];
    int shown_count, public_count;

    ARRAY(Deed) deeds; // the latest
    ARRAY(PrintedLine) printed;
    int64_t deeds_dropped, lines_dropped;
    Tick since;                     // the deeds are complete from here on
    int states[MAX_MACHINES_SHOWN]; // for each lane, at that time
    Tick reached;
} Chronicle;

// For another script, or other parameters.
void chronicle_clear(Chronicle *chronicle, Tick start);
// For each new world, before it starts.
void chronicle_follow(Chronicle *chronicle, Simulation *simulation);
// False for a line that it has heard before.
bool chronicle_note_line(Chronicle *chronicle, Tick time, const char *line, size_t size);
// The run will go another way from where the simulation stands.
void chronicle_forget(Chronicle *chronicle);

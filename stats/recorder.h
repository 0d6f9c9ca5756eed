// The one recorder of machines' states. It follows every machine of a simulation and tells its
// readers of each change. A reader keeps only the summary that it needs: totals for the figures,
// slices for the page, samples for a film's timeline, and the latest actions for a history.
#pragma once

#include "esm/simulation.h"

// Twice its state, plus 1 while it is blocked.
static inline int machine_phase(const Machine *machine) {
    return 2 * machine->state + (machine->blocked >= 0);
}

typedef struct {
    const Machine *machine;
    const Action *action; // NULL when the machine has only become blocked
    int from, to;         // as machine_phase gives them; they may be equal
} StateChange;

typedef struct StateReader {
    void (*changed)(struct StateReader *reader, const StateChange *change);
    struct StateReader *next;
} StateReader;

typedef struct {
    Monitor monitor;
    int *phases; // of each machine, since its last change
    StateReader *readers;
} Recorder;

// The first call starts it, on the simulation's heap. The machines must have been built.
Recorder *recorder_of(Simulation *simulation);
void recorder_add_reader(Recorder *recorder, StateReader *reader);
// Does nothing for a reader that was never added.
void recorder_remove_reader(Recorder *recorder, const StateReader *reader);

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
    StateReader *readers, *guests;
} Recorder;

// The first call starts it, on the simulation's heap. The machines must have been built.
Recorder *recorder_of(Simulation *simulation);
void recorder_add_reader(Recorder *recorder, StateReader *reader);
// A guest removes itself before it is freed. Guests have a list of their own, since the other
// readers may have been freed by then, as the world closes.
void recorder_add_guest(Recorder *recorder, StateReader *reader);
void recorder_remove_guest(Recorder *recorder, const StateReader *reader);

#include "stats/recorder.h"

static void record_action(Monitor *monitor, const Machine *machine, const Action *action) {
    Recorder *recorder = CONTAINER_OF(monitor, Recorder, monitor);
    int *phase = &recorder->phases[machine->number];
    StateChange change = {machine, action, *phase, machine_phase(machine)};
    *phase = change.to;
    for (StateReader *reader = recorder->readers; reader; reader = reader->next) {
        reader->changed(reader, &change);
    }
    for (StateReader *reader = recorder->guests; reader; reader = reader->next) {
        reader->changed(reader, &change);
    }
}

static void record_blocking(Monitor *monitor, const Machine *machine) {
    record_action(monitor, machine, NULL);
}

Recorder *recorder_of(Simulation *simulation) {
    for (Monitor *monitor = simulation->monitors; monitor; monitor = monitor->next) {
        if (monitor->acted == record_action) {
            return CONTAINER_OF(monitor, Recorder, monitor);
        }
    }
    Heap *heap = simulation->world.heap;
    Recorder *recorder = HEAP_NEW(heap, Recorder);
    recorder->monitor = (Monitor){.acted = record_action, .blocked = record_blocking};
    recorder->phases = HEAP_ARRAY(heap, int, simulation->machines.count);
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        recorder->phases[machine->number] = machine_phase(machine);
    }
    simulation_add_monitor(simulation, &recorder->monitor);
    return recorder;
}

void recorder_add_reader(Recorder *recorder, StateReader *reader) {
    reader->next = recorder->readers;
    recorder->readers = reader;
}

void recorder_add_guest(Recorder *recorder, StateReader *reader) {
    reader->next = recorder->guests;
    recorder->guests = reader;
}

void recorder_remove_guest(Recorder *recorder, const StateReader *reader) {
    for (StateReader **link = &recorder->guests; *link; link = &(*link)->next) {
        if (*link == reader) {
            *link = reader->next;
            return;
        }
    }
}

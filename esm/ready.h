// The machines that may have an enabled action, in declaration order.
#pragma once

#include "esm/step.h"

void ready_open(Simulation *simulation);
// The first that is ready, from the machine of that number on; or NULL.
Machine *ready_from(const Simulation *simulation, size_t number);

static inline Machine *first_ready(const Simulation *simulation) {
    const ReadySet *ready = &simulation->ready;
    if (ready->first_bits) {
        return &simulation->machines.items[(unsigned)__builtin_ctzll(ready->first_bits)];
    }
    return simulation->machines.count > 64 ? ready_from(simulation, 64) : NULL;
}

// Takes a machine with nothing enabled out of the set. It is woken when something that its guards
// read changes, or at its horizon: the earliest time at which the clock alone could enable it.
static inline void put_to_sleep(Simulation *simulation, Machine *machine) {
    unsigned number = (unsigned)machine->number;
    if (number < 64) {
        simulation->ready.first_bits &= ~((uint64_t)1 << number);
    } else {
        uint64_t left = simulation->ready.bits[number / 64] &= ~((uint64_t)1 << number % 64);
        simulation->ready.summary[number / 4096] &= ~((uint64_t)(left == 0) << number / 64 % 64);
    }

    Tick horizon = machine->observer.horizon;
    if (horizon != event_queue_due(&simulation->ready.timers, &machine->event_handle)) {
        if (horizon < TICK_NEVER) {
            event_queue_set(simulation->world.heap, &simulation->ready.timers,
                            &machine->event_handle, horizon);
        } else {
            event_queue_cancel(&simulation->ready.timers, &machine->event_handle);
        }
    }
    if (machine->observer.continuous && !machine->is_continuous) {
        machine->is_continuous = true;
        ARRAY_PUSH(simulation->world.heap, simulation->listeners.continuous, machine);
    }
}

// The one definition of a step: what is enabled, and what firing it does.
#pragma once

#include "esm/simulation.h"

typedef struct {
    Machine *machine;
    const Action *action;
    Port *source;   // the trigger's
    Port *target;   // set when the step completes a send
    Port *partner;  // the other side of a rendezvous
    size_t contact; // HIT's
} Step;

// For an action of the machine's present state; a blocked machine has its committed action alone.
// It changes nothing that a script can see, and tells world->observer what the answer rests on.
bool step_is_enabled(Machine *machine, const Action *action, Step *step);
// The first enabled action as written, under the machine's own observer.
bool step_find(Machine *machine, Step *step);
void step_fire(const Step *step);
void machine_enter_initial_state(Machine *machine);
// Whether a plain action's condition holds, so that only its channel keeps it from sending.
bool port_is_offering(Port *sender);

static inline ActionState *action_state(const Machine *machine, const Action *action) {
    return &machine->actions[action - machine->class->actions.items];
}

// A loop over the actions that leave a state.
#define STATE_EACH_ACTION(action, machine, state)                                        \
    for (const Action *action = (machine)->class->actions.items + (state)->first_action, \
                      *action##_end = action + (state)->action_count;                    \
         action < action##_end; action++)

static inline const Value *thunk_value(const Machine *machine, const Thunk *thunk) {
    World *world = &machine->simulation->world;
    if (thunk->form == THUNK_CONSTANT) {
        return &thunk->constant;
    }
    if (thunk->form == THUNK_OWN && !world->observer) {
        return &world->variables.items[machine->self + thunk->slot];
    }
    return vm_run(world, thunk->entry, machine->self);
}

// The running code draws from the machine's stream, and errors name it.
static inline void machine_take_charge(Machine *machine) {
    machine->simulation->world.group = &machine->tasks;
    machine->simulation->world.random = &machine->tasks.random;
}

static inline void machine_wake(const Machine *machine) {
    MachineSet *ready = &machine->simulation->ready;
    unsigned number = (unsigned)machine->number;
    ready->bits[number / 64] |= (uint64_t)1 << number % 64;
    ready->summary[number / 4096] |= (uint64_t)1 << number / 64 % 64;
}

#define MONITORS_TELL(simulation, hook, ...)                                            \
    for (Monitor *monitor = (simulation)->monitors; monitor; monitor = monitor->next) { \
        if (monitor->hook) {                                                            \
            monitor->hook(monitor, __VA_ARGS__);                                        \
        }                                                                               \
    }

// Shared by the two halves of a step, esm/enabled.c and esm/fire.c.
Port *step_chosen_target(Machine *machine, const Action *action);
uint32_t step_received_slot(const Machine *machine, const Action *action);
ActorPair step_awaited_contact(Machine *machine, const Action *action);

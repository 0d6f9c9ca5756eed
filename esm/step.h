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
// The first enabled action of the innermost state that has one, under the machine's own observer.
bool step_find(Machine *machine, Step *step);
// The step's own machine is taken to be awake; any other that it may enable is woken.
void step_fire(const Step *step);
void machine_enter_initial_state(Machine *machine);
// Whether a plain action's condition holds, so that only its channel keeps it from sending.
bool port_is_offering(Port *sender);
// Whether a receiving action waits on this port's channel now, and whether it takes that message.
bool port_is_listening(Port *receiver);
bool port_accepts(const Port *receiver, const Value *message);

static inline ActionState *action_state(const Machine *machine, const Action *action) {
    return &machine->actions[action->number];
}

// For a parent with a history.
static inline Value *machine_history(const Machine *machine, const State *parent) {
    return &machine->simulation->world.variables.items[machine->self + parent->history_slot];
}

// A loop over the actions that apply in a state: its own, and then its parents' from the inside
// out.
#define STATE_EACH_ACTION(action, state) \
    for (const Action *action = (state)->actions; action; action = action->next)

static inline const Value *thunk_draw(World *world, const Thunk *thunk) {
    Value *slots = world->vm.top;
    for (int at = 0; at < thunk->argument_count; at++) {
        uint32_t slot = thunk->arguments[at].slot;
        slots[at] = slot ? world->variables.items[slot] : thunk->arguments[at].constant;
    }
    world->span = &thunk->span;
    thunk->distribution->call(&(Call){.world = world,
                                      .slots = slots,
                                      .next = slots,
                                      .count = thunk->argument_count,
                                      .builtin = thunk->distribution});
    return slots;
}

static inline const Value *thunk_value(const Machine *machine, const Thunk *thunk) {
    World *world = &machine->simulation->world;
    if (thunk->form == THUNK_CONSTANT) {
        return &thunk->constant;
    }
    if (thunk->form == THUNK_OWN && !world->observer) {
        return &world->variables.items[machine->self + thunk->slot];
    }
    return thunk->form == THUNK_DRAW ? thunk_draw(world, thunk)
                                     : vm_run(world, thunk->entry, machine->self);
}

// Works out AFTER's delay.
static inline Tick timer_due(const Machine *machine, const Action *action) {
    World *world = &machine->simulation->world;
    double seconds = thunk_value(machine, &action->first)->number;
    if (__builtin_expect(seconds >= 0 && seconds < MAX_SECONDS / 2, 1)) {
        return world->now + tick_from_seconds(seconds);
    }
    world->span = &action->guard_span;
    return tick_after(world->now, duration_from_seconds(world, seconds));
}

// The running code draws from the machine's stream, and errors name it.
static inline void machine_take_charge(Machine *machine) {
    machine->simulation->world.group = &machine->tasks;
    machine->simulation->world.random = &machine->tasks.random;
}

static inline void machine_wake(const Machine *machine) {
    ReadySet *ready = &machine->simulation->ready;
    unsigned number = (unsigned)machine->number;
    if (number < 64) {
        ready->first_bits |= (uint64_t)1 << number;
        return;
    }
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

// What the parts of the scheduler share.
#pragma once

#include "esm/step.h"

// esm/scheduler.c
void scheduler_open(Simulation *simulation);

// esm/samples.c: the time of the next sample, or TICK_NEVER.
Tick sample_after(const Settings *settings, Tick time, bool endless);

// esm/instant.c
void instant_raise(World *world, int number);
// Runs tasks and machines until nothing is enabled at world->now. It then goes on to the next timer
// or wait, as long as that comes before `before` and no machine must be polled.
void instants_run(Simulation *simulation, Tick before);
bool instant_is_pending(const Simulation *simulation);

// esm/invariants.c
void invariants_open(Simulation *simulation);
void invariants_check(Simulation *simulation);

// esm/deadlines.c
void deadlines_open(Simulation *simulation);
// Begins or ends the wait for the consequence.
void deadline_update(Deadline *deadline);

// esm/phases.c: the next step of the instant, where actions have phases. False if there is none.
bool phases_find_step(Simulation *simulation, Step *step);
void phases_connect(Simulation *simulation);

// esm/wiring.c: joins the machines' actions to their channels and events.
void wiring_connect(Simulation *simulation);

// esm/definitions.c: false if no -D names the parameter.
bool definition_apply(Simulation *simulation, const Setup *parameter, Value *value);
void definitions_check_names(Simulation *simulation);

// esm/standstill.c: says who waits for what, if the run has locked up.
void standstill_note(Simulation *simulation, bool is_at_standstill);
// The same, as a replay reaches the deadlock that the search found.
void standstill_note_replayed(Simulation *simulation);
// The action on which it waits to send, or NULL. An offer in a state of rest is no wait.
const Action *machine_waiting_send(const Machine *machine);

// esm/lockup.c: for each machine, whether it has locked up. NULL if none has.
const bool *lockup_find(Simulation *simulation, Heap *heap, bool is_at_standstill);

// Whether a condition on motion or a repeated report may decide when the next instant is.
static inline bool has_polled_machines(const Simulation *simulation) {
    return simulation->listeners.continuous.count | simulation->listeners.spent_reports.count;
}

static inline void simulation_take_charge(Simulation *simulation) {
    simulation->world.group = &simulation->world.own_group;
    simulation->world.random = &simulation->world.own_group.random;
    simulation->world.span = NULL;
}

// esm/polling.c
// Gives a warning, and true, if so many polls dominate the run. Some condition must be polled now.
bool polling_warn(Simulation *simulation, uint64_t polls);

// What the parts of the scheduler share.
#pragma once

#include "esm/step.h"

// esm/samples.c: the time of the next sample, or TICK_NEVER.
Tick sample_after(const Settings *settings, Tick time, bool endless);

// esm/instant.c
void instant_raise(World *world, int number);
// Runs tasks and machines until nothing is enabled at world->now.
void instant_run(Simulation *simulation);
bool instant_is_pending(const Simulation *simulation);
void invariants_check(Simulation *simulation);

// esm/wiring.c: joins the machines' actions to their channels and events.
void wiring_connect(Simulation *simulation);

// esm/definitions.c: false if no -D names the parameter.
bool definition_apply(Simulation *simulation, const Setup *parameter, Value *value);
void definitions_check_names(Simulation *simulation);

// esm/standstill.c: says who waits for what, if a machine still waits to send.
void standstill_note(Simulation *simulation);

static inline void simulation_take_charge(Simulation *simulation) {
    simulation->world.group = &simulation->world.own_group;
    simulation->world.random = &simulation->world.own_group.random;
    simulation->world.place = NULL;
}

// Writes the simulated state to the actors.
#pragma once

#include "runtime/builtins/physics/state.h"

typedef enum {
    SHOW_TRIED,    // at world->now, within the tried step
    SHOW_CUT,      // likewise, just as it would be if the step were accepted there
    SHOW_ACCEPTED, // at the start of the next step
} Showing;

RigidState body_state_at(const Physics *physics, const Body *body, Tick time);
void bodies_show(Physics *physics, Showing showing);
// Shows the tried or the accepted state, but if it can, not until something reads it. A tried state
// must be replaced by another before the clock moves on.
void bodies_show_when_read(Physics *physics, Showing showing);
void body_show(Physics *physics, Body *body, RigidState state, bool moving);
// What the simulation last wrote no longer changes by itself.
void body_leave_still(Physics *physics, Body *body);
// Gives the actor the velocity that took it from `before` to `after`.
void actor_show_velocity(Physics *physics, Actor *actor, Pose before, Pose after, Tick span);

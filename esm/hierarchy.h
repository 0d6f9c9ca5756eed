// How states lie in one another, and which of them an action leaves and enters. A machine stands
// in a leaf, and is thereby in all the parents round it.
#pragma once

#include "esm/program.h"

// A loop over a state and the parents round it, from the inside out.
#define STATE_EACH_OUTWARD(at, states, state) \
    for (int at = (state); at != NO_PARENT; at = (states)[at].parent)

// A loop over a state's ON_ENTRY and ON_EXIT lines.
#define STATE_EACH_HOOK(hook, class, state)                                 \
    for (const Action *hook = (class)->actions.items + (state)->first_hook; \
         hook < (class)->actions.items + (state)->first_hook + (state)->hook_count; hook++)

static inline bool state_is_parent(const State *state) {
    return state->first_child != NO_CHILD;
}

// Whether `inner` is `outer` or lies in it.
bool state_holds(const State *states, int outer, int inner);
// Where entering the state leads if no history says otherwise.
int state_first_leaf(const State *states, int state);
// Whether entering `target` can lead on to `leaf`, by first children or by some history.
bool state_may_lead_to(const State *states, int target, int leaf);
// Whether `hook` runs, for some leaves at the action's two ends, when the action is taken.
bool action_may_run(const State *states, const Action *action, const Action *hook);
// For each state, whether actions lead there from the first one, if all guards can hold.
bool *states_reachable(Heap *heap, const MachineClass *class);

// Whether taking the action ends the stay in this state, which the machine is in.
static inline bool action_leaves(const State *states, const Action *action, int state) {
    return action->from != action->to && states[state].depth >= action->kept_depth;
}

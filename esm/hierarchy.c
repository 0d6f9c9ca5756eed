#include "esm/hierarchy.h"

bool state_holds(const State *states, int outer, int inner) {
    STATE_EACH_OUTWARD (at, states, inner) {
        if (at == outer) {
            return true;
        }
    }
    return false;
}

int state_first_leaf(const State *states, int state) {
    while (state_is_parent(&states[state])) {
        state = states[state].first_child;
    }
    return state;
}

bool state_may_lead_to(const State *states, int target, int leaf) {
    bool is_led = true;
    int at = leaf;
    for (; at != target && states[at].parent != NO_PARENT; at = states[at].parent) {
        const State *parent = &states[states[at].parent];
        is_led = parent->history == HISTORY_DEEP ||
                 (is_led && (parent->history == HISTORY_SHALLOW || parent->first_child == at));
    }
    return at == target && is_led;
}

bool action_may_run(const State *states, const Action *action, const Action *hook) {
    int end = hook->kind == ACTION_EXIT ? action->from : action->to;
    return action_leaves(states, action, hook->from) &&
           (state_holds(states, end, hook->from) || state_holds(states, hook->from, end));
}

typedef struct {
    const State *states;
    bool *reached, *entered;
    int *queue;
    size_t queued;
} StateWalk;

static void enter(StateWalk *walk, int target) {
    STATE_EACH_OUTWARD (at, walk->states, state_first_leaf(walk->states, target)) {
        if (!walk->reached[at]) {
            walk->reached[at] = true;
            walk->queue[walk->queued++] = at;
        }
        // A shallow history enters a child afresh, even one that was only passed through.
        int parent = walk->states[at].parent;
        if (parent != NO_PARENT && walk->states[parent].history == HISTORY_SHALLOW &&
            !walk->entered[at]) {
            walk->entered[at] = true;
            enter(walk, at);
        }
    }
}

bool *states_reachable(Heap *heap, const MachineClass *class) {
    size_t count = class->states.count;
    StateWalk walk = {.states = class->states.items,
                      .reached = HEAP_ARRAY(heap, bool, count),
                      .entered = HEAP_ARRAY(heap, bool, count),
                      .queue = HEAP_ARRAY(heap, int, count)};
    enter(&walk, 0);
    for (size_t at = 0; at < walk.queued; at++) {
        const State *state = &walk.states[walk.queue[at]];
        for (int own = 0; own < state->own_count; own++) {
            enter(&walk, class->actions.items[state->first_own + own].to);
        }
    }
    heap_free(heap, walk.entered);
    heap_free(heap, walk.queue);
    return walk.reached;
}

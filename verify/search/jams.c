// Machines that can never act again, while others go on.
//
// A machine that is stuck for good in one state is so in every later one. It is therefore enough to
// look at one state in each end of the graph, that is, each bottom strongly connected component.
// The search keeps one successor of each state, and following those leads into a cycle in every
// such end. From each cycle a walk then finds out who can still act.
#include "verify/search/search.h"

#include <string.h>

enum { ON_TRAIL = 1, JUDGED = 2, QUEUED = 4 };

typedef struct {
    MoveListener listener;
    Search *search;
    uint8_t *marks; // for each state
    StatePath queue;
    uint8_t stops_at; // a walk that meets a state with this mark is over
    bool is_cut_short;
    bool *has_acted, *is_awaited, *is_in_ring; // for each machine
    size_t awaited;                            // how many of those have not acted
    Ports offers;
    bool *is_heard; // for each channel: by a machine of the ring
} JamSearch;

// A timed search has not found the states that the clocks rule out.
static uint32_t state_reached(const Search *search) {
    const Snapshot *snapshot = search->snapshot;
    if (search->symmetry) {
        search->sort_members(search->symmetry);
    }
    for (size_t at = search->states.word_count; at < snapshot->word_count; at++) {
        if (snapshot->packed[at]) {
            return NO_STATE;
        }
    }
    return states_find(&search->states, snapshot->packed);
}

static void note_actor(JamSearch *jams, const Machine *machine) {
    jams->awaited -= jams->is_awaited[machine->number] && !jams->has_acted[machine->number];
    jams->has_acted[machine->number] = true;
}

static void hear_step(MoveListener *listener, Explorer *explorer) {
    JamSearch *jams = CONTAINER_OF(listener, JamSearch, listener);
    const Move *move = &explorer->move;
    uint32_t state = state_reached(jams->search);
    if (state == NO_STATE) {
        return;
    }
    if (move->kind == MOVE_ACTION) {
        note_actor(jams, move->step.machine);
        note_actor(jams, move->step.partner ? move->step.partner->machine : move->step.machine);
    }
    jams->is_cut_short |= jams->marks[state] & jams->stops_at;
    if (!(jams->marks[state] & QUEUED)) {
        jams->marks[state] |= QUEUED;
        ARRAY_PUSH(jams->search->heap, jams->queue, state);
    }
}

// Whether some awaited machine never acts from the state on. It leaves that state loaded.
static bool some_never_act(JamSearch *jams, uint32_t state) {
    Search *search = jams->search;
    jams->awaited = jams->queue.count = 0;
    jams->is_cut_short = false;
    for (size_t at = 0; at < search->simulation->machines.count; at++) {
        jams->has_acted[at] = false;
        jams->awaited += jams->is_awaited[at];
    }
    ARRAY_PUSH(search->heap, jams->queue, state);
    jams->marks[state] |= QUEUED;
    for (size_t at = 0; at < jams->queue.count && jams->awaited && !jams->is_cut_short; at++) {
        search_explore(search, jams->queue.items[at], &jams->listener);
        if (at % 1024 == 1023) {
            search_note_progress(search, 0);
        }
    }
    ARRAY_EACH (const uint32_t, queued, jams->queue) {
        jams->marks[*queued] &= (uint8_t)~QUEUED;
    }
    search_load(search, state);
    return jams->awaited && !jams->is_cut_short;
}

static void note_hearers(JamSearch *jams) {
    const Simulation *simulation = jams->search->simulation;
    memset(jams->is_heard, 0, simulation->channels.count * sizeof(bool));
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        ARRAY_EACH (const Action, action, machine->class->actions) {
            const ActionState *state = action_state(machine, action);
            for (int at = 0; at < state->source_count && state->sources[at].channel; at++) {
                jams->is_heard[state->sources[at].channel->number] |=
                    jams->is_in_ring[machine->number];
            }
        }
    }
}

// Narrows `is_in_ring` to the machines with an offer that one of them is there to take. Those are
// the rings, and the senders that are backed up behind them. False if none is left.
static bool narrow_to_rings(JamSearch *jams) {
    size_t count = jams->search->simulation->machines.count;
    for (size_t before = 0, left = SIZE_MAX; left && left != before;) {
        note_hearers(jams);
        before = left;
        left = 0;
        ARRAY_EACH (Port *const, offer, jams->offers) {
            if (jams->is_in_ring[(*offer)->machine->number] &&
                jams->is_heard[(*offer)->channel->number]) {
                jams->offers.items[left++] = *offer;
            }
        }
        jams->offers.count = left;
        memset(jams->is_in_ring, 0, count * sizeof(bool));
        ARRAY_EACH (Port *const, offer, jams->offers) {
            jams->is_in_ring[(*offer)->machine->number] = true;
        }
    }
    return jams->offers.count;
}

// For the state that some_never_act has looked at.
static bool has_ring(JamSearch *jams) {
    for (size_t at = 0; at < jams->search->simulation->machines.count; at++) {
        jams->is_in_ring[at] = !jams->has_acted[at];
    }
    explore_offers(jams->search->explorer, &jams->offers);
    return narrow_to_rings(jams);
}

// Whether the wiring allows a ring at all.
static bool may_have_ring(JamSearch *jams) {
    Search *search = jams->search;
    ARRAY_EACH (const Machine, machine, search->simulation->machines) {
        jams->is_in_ring[machine->number] = true;
        ARRAY_EACH (const Action, action, machine->class->actions) {
            const ActionState *state = action_state(machine, action);
            for (int at = 0; at < state->target_count; at++) {
                ARRAY_PUSH(search->heap, jams->offers, &state->targets[at]);
            }
        }
    }
    return narrow_to_rings(jams);
}

// Goes back along the way to a jammed state, to the first in which a ring is closed.
static void find_onset(JamSearch *jams, uint32_t state) {
    Search *search = jams->search;
    Hops hops = {0};
    hops_to(search, state, &hops);
    jams->stops_at = 0;
    memcpy(jams->is_awaited, jams->is_in_ring, search->simulation->machines.count * sizeof(bool));
    size_t low = 0, high = hops.count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (some_never_act(jams, hops.items[middle].to) && has_ring(jams)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    search->jam = (Jam){hops.items[high].to, jams->is_in_ring};
    some_never_act(jams, search->jam.state);
    has_ring(jams);
}

// A reduced search can speak only for the machine that it attends to.
static bool is_jammed(JamSearch *jams, uint32_t state) {
    Search *search = jams->search;
    search_load(search, state);
    ARRAY_EACH (const Machine, machine, search->simulation->machines) {
        jams->is_awaited[machine->number] =
            (machine_is_waiting(machine) || machine->blocked >= 0) &&
            (!search->is_reduced || (size_t)machine->number == search->centre);
    }
    if (!some_never_act(jams, state)) {
        return false;
    }
    if (has_ring(jams) && (!search->is_reduced || jams->is_in_ring[search->centre])) {
        return true;
    }
    ARRAY_EACH (const Machine, machine, search->simulation->machines) {
        if (jams->is_awaited[machine->number] && !jams->has_acted[machine->number] &&
            !search->options->is_timed) {
            note_endless_wait(search, machine);
        }
    }
    return false;
}

static void hear_successor(MoveListener *listener, Explorer *explorer) {
    (void)explorer;
    Search *search = CONTAINER_OF(listener, JamSearch, listener)->search;
    search_note_successor(search, state_reached(search));
}

static void list_successors(JamSearch *jams) {
    Search *search = jams->search;
    jams->listener.reached = hear_successor;
    for (search->state = 0; search->state < search->states.parents.count; search->state++) {
        ARRAY_PUSH(search->heap, search->successors, search->state);
        search_explore(search, search->state, &jams->listener);
    }
    jams->listener.reached = hear_step;
}

bool find_jam(Search *search) {
    Heap *heap = search->heap;
    size_t machines = search->simulation->machines.count;
    JamSearch jams = {.listener.reached = hear_step,
                      .search = search,
                      .stops_at = JUDGED,
                      .has_acted = HEAP_ARRAY(heap, bool, machines),
                      .is_awaited = HEAP_ARRAY(heap, bool, machines),
                      .is_in_ring = HEAP_ARRAY(heap, bool, machines),
                      .is_heard = HEAP_ARRAY(heap, bool, search->simulation->channels.count + 1)};
    if (search->options->is_timed && !may_have_ring(&jams)) {
        return false;
    }
    if (search->options->is_timed) {
        list_successors(&jams);
    }
    const uint32_t *next = search->successors.items;
    jams.marks = HEAP_ARRAY(heap, uint8_t, search->successors.count);
    // Later states go first, since a walk that meets one that is judged has nothing to add.
    for (uint32_t left = (uint32_t)search->successors.count; left > 0; left--) {
        uint32_t state = left - 1;
        for (; !jams.marks[state]; state = next[state]) {
            jams.marks[state] = ON_TRAIL;
        }
        if (jams.marks[state] == ON_TRAIL && is_jammed(&jams, state)) {
            find_onset(&jams, state);
            return true;
        }
        for (state = left - 1; jams.marks[state] == ON_TRAIL; state = next[state]) {
            jams.marks[state] = JUDGED;
        }
    }
    heap_free(heap, jams.marks);
    return false;
}

// How machines spend their time, and which of them is the bottleneck.
#include "esm/step.h"
#include "stats/gathering.h"

typedef struct MachineClock {
    Tick since;
    Tick *spent;    // for each state, the time in it and then the time blocked in it
    bool is_closed; // by a condition of CLOSED
    Tick *closed;   // the part of each of `spent` for which that was so
} MachineClock;

void machines_open(Figures *figures) {
    const Simulation *simulation = figures->simulation;
    Heap *heap = figures_heap(figures);
    size_t slots = 0;
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        slots += 2 * machine->class->states.count;
    }
    Tick *spent = HEAP_ARRAY(heap, Tick, 2 * slots);
    figures->machines = HEAP_ARRAY(heap, MachineClock, simulation->machines.count);
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        figures->machines[machine->number] =
            (MachineClock){figures->from, spent, false, spent + slots};
        spent += 2 * machine->class->states.count;
    }
}

static inline void run_clock(MachineClock *clock, Tick now, int phase) {
    Tick passed = now - clock->since;
    if (passed > 0) {
        clock->spent[phase] += passed;
        clock->closed[phase] += clock->is_closed ? passed : 0;
        clock->since += passed;
    }
}

void machines_add_time(Figures *figures, const Machine *machine, int phase) {
    run_clock(&figures->machines[machine->number], figures_now(figures), phase);
}

// A copy, since a condition may read figures at a time that the run has not yet reached.
static MachineClock clock_now(const Figures *figures, const Machine *machine) {
    MachineClock clock = figures->machines[machine->number];
    size_t phases = 2 * machine->class->states.count;
    clock.spent = heap_copy(figures->list_heap, clock.spent, phases, sizeof(Tick));
    clock.closed = heap_copy(figures->list_heap, clock.closed, phases, sizeof(Tick));
    run_clock(&clock, figures_now(figures), figures->recorder->phases[machine->number]);
    return clock;
}

void machines_note_hours(Figures *figures, const Machine *machine, bool is_closed) {
    machines_add_time(figures, machine, figures->recorder->phases[machine->number]);
    figures->machines[machine->number].is_closed = is_closed;
}

static bool takes_message(const Action *action) {
    return action->trigger == TRIGGER_RECEIVE || action->trigger == TRIGGER_MATCH;
}

// Only a machine that takes in work has a utilisation: one that merely makes arrivals or keeps the
// time would always seem busy.
bool class_serves(const MachineClass *class) {
    bool receives = false;
    ARRAY_EACH (const Action, action, class->actions) {
        receives |= takes_message(action);
    }
    return receives;
}

static bool has_rests(const MachineClass *class) {
    bool rests = false;
    ARRAY_EACH (const State, state, class->states) {
        rests |= state->is_rest;
    }
    return rests;
}

// Where a machine names no places to rest, a state is work only if time or a task ends it.
static bool is_work(const State *state, bool names_rests) {
    bool is_timed = false;
    STATE_EACH_ACTION (action, state) {
        is_timed |= action->trigger == TRIGGER_AFTER || action->trigger == TRIGGER_DONE;
    }
    return state->is_busy || (!state->has_channels && !state->is_rest && !state->is_closed &&
                              (is_timed || (names_rests && state->action_count)));
}

static bool can_block(const State *state) {
    bool commits = false;
    STATE_EACH_ACTION (action, state) {
        commits |= action->trigger != TRIGGER_NONE && action->operation == OPERATION_SEND;
    }
    return commits;
}

// A library piece has states for options that its script does not use, and those get no row.
static bool *states_with_rows(Heap *heap, const Machine *machine) {
    const MachineClass *class = machine->class;
    bool *reached = states_reachable(heap, class);
    for (size_t state = 0; state < class->states.count; state++) {
        reached[state] |= !class->template_name;
    }
    return reached;
}

static double share_of(const Figures *figures, Tick spent) {
    return tick_to_seconds(spent) / figures_span(figures);
}

static void add_row(Figures *figures, const char *subject, const char *measure, double value) {
    figures_add(figures, (Figure){subject, measure, FIGURE_MACHINE, value, NAN});
}

typedef struct {
    Tick active, blocked;
    bool can_block;
} StateTotal;

// A parent's figures are the sums over the leaves that it holds.
static StateTotal *total_states(Figures *figures, const Machine *machine, const Tick *spent) {
    StateTotal *totals = HEAP_ARRAY(figures->list_heap, StateTotal, machine->class->states.count);
    for (size_t state = 0; state < machine->class->states.count; state++) {
        bool blocks = can_block(&machine->states[state]);
        STATE_EACH_OUTWARD (at, machine->states, (int)state) {
            totals[at].active += spent[2 * state];
            totals[at].blocked += spent[2 * state + 1];
            totals[at].can_block |= blocks;
        }
    }
    return totals;
}

// Each parent is followed by what it holds.
static void list_children(Figures *figures, const Machine *machine, int parent,
                          const StateTotal *totals, const bool *has_row) {
    Heap *heap = figures->list_heap;
    for (int at = 0; at < (int)machine->class->states.count; at++) {
        const State *state = &machine->states[at];
        if (state->parent != parent || !has_row[at]) {
            continue;
        }
        add_row(figures, machine_name(machine), heap_format(heap, "share:%s", state->name),
                share_of(figures, totals[at].active));
        if (totals[at].can_block) {
            add_row(figures, machine_name(machine), heap_format(heap, "blocked:%s", state->name),
                    share_of(figures, totals[at].blocked));
        }
        if (state_is_parent(state)) {
            list_children(figures, machine, at, totals, has_row);
        }
    }
}

static void list_states(Figures *figures, const Machine *machine, const MachineClock *clock) {
    Heap *heap = figures->list_heap;
    StateTotal *totals = total_states(figures, machine, clock->spent);
    bool *has_row = states_with_rows(heap, machine);
    list_children(figures, machine, NO_PARENT, totals, has_row);
    heap_free(heap, has_row);
    heap_free(heap, totals);
}

// Work after closing time counts as open time too, so the share is never over 1. It is NAN for a
// machine that never opened.
static double utilisation_of(const Machine *machine, const MachineClock *clock) {
    bool names_rests = has_rests(machine->class);
    Tick worked = 0, open = 0;
    for (size_t phase = 0; phase < 2 * machine->class->states.count; phase++) {
        const State *state = &machine->states[phase / 2];
        if (phase % 2 == 0 && is_work(state, names_rests)) {
            worked += clock->spent[phase];
            open += clock->spent[phase];
        } else if (!state->is_closed) {
            open += clock->spent[phase] - clock->closed[phase];
        }
    }
    return tick_to_seconds(worked) / tick_to_seconds(open);
}

double machines_open_seconds(const MachineClock *clock, const Machine *machine, size_t state,
                             bool with_overtime) {
    const Tick *spent = clock->spent + 2 * state, *closed = clock->closed + 2 * state;
    if (machine->states[state].is_closed) {
        return 0;
    }
    with_overtime &= is_work(&machine->states[state], has_rests(machine->class));
    return tick_to_seconds(spent[0] - (with_overtime ? 0 : closed[0]) + spent[1] - closed[1]);
}

void machines_list(Figures *figures) {
    double most = 0;
    size_t bottleneck = 0;
    ARRAY_EACH (const Machine, machine, figures->simulation->machines) {
        if (name_is_private(machine_name(machine))) {
            continue;
        }
        MachineClock clock = clock_now(figures, machine);
        if (figures_want(figures, machine_name(machine))) {
            list_states(figures, machine, &clock);
        }
        if (class_serves(machine->class)) {
            double utilisation = utilisation_of(machine, &clock);
            add_row(figures, machine_name(machine), "utilisation", utilisation);
            if (utilisation > most) {
                most = utilisation;
                bottleneck = figures->list.count;
            }
            add_row(figures, machine_name(machine), "bottleneck", 0);
        }
        effectiveness_list(figures, machine, &clock);
        heap_free(figures->list_heap, clock.spent);
        heap_free(figures->list_heap, clock.closed);
    }
    if (most > 0) {
        figures->list.items[bottleneck].value = 1;
    }
}

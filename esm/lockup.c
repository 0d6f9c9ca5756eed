// Finds the machines that have locked up. First it rules out each that may still take a step. Of
// the others it keeps those that wait for one another, since the rest have merely finished.
#include "esm/channel.h"
#include "esm/scheduler.h"

// A chain that winds to and fro through the declarations more often than this is not judged.
enum { MAX_PASSES = 200 };

typedef struct {
    Simulation *simulation;
    Heap *heap;
    bool is_quiet;           // nothing at all can happen, and no machine listens for an event
    bool has_foreign_stores; // the script sets a machine's variables from outside its block
    const Machine **owners;  // of each variable; NULL at the outer level
    bool *is_number;         // for each variable of the outer level
    bool *is_member;         // for each machine: of the set that is being worked out
    size_t members;
    size_t (*ends)[2]; // for each channel, the members' ports that receive and that send
} LockupSearch;

static void set_member(LockupSearch *search, const Machine *machine, bool is_member) {
    if (search->is_member[machine->number] == is_member) {
        return;
    }
    size_t change = is_member ? 1 : SIZE_MAX;
    search->is_member[machine->number] = is_member;
    search->members += change;
    ARRAY_EACH (const Action, action, machine->class->actions) {
        const ActionState *state = action_state(machine, action);
        for (int at = 0; at < state->source_count && state->sources[at].channel; at++) {
            search->ends[state->sources[at].channel->number][0] += change;
        }
        for (int at = 0; at < state->target_count; at++) {
            search->ends[state->targets[at].channel->number][1] += change;
        }
    }
}

// Gives `value` to each machine that passes the test, until there is none left. False if it gave
// up.
static bool settle(LockupSearch *search, bool (*test)(const LockupSearch *, const Machine *),
                   bool value) {
    size_t count = search->simulation->machines.count;
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        size_t before = search->members;
        for (size_t at = 0; at < count; at++) {
            const Machine *machine =
                &search->simulation->machines.items[pass % 2 ? count - 1 - at : at];
            if (search->is_member[machine->number] != value && test(search, machine)) {
                set_member(search, machine, value);
            }
        }
        if (search->members == before) {
            return true;
        }
    }
    return false;
}

// What the conditions of a machine have read.
typedef struct {
    bool own, member; // a variable of its own, or of another machine that is in the set
    bool flag;        // a variable of the outer level that is not a number
    bool other;       // a number of the outer level, an actor or a channel's length
} GuardReads;

static GuardReads reading_of(const LockupSearch *search, const Machine *machine) {
    const World *world = &search->simulation->world;
    GuardReads reading = {0};
    const Signal *signal;
    for (const struct Watch *watch = machine->observer.watches; (signal = watch_next(&watch));) {
        size_t slot = ((uintptr_t)signal - (uintptr_t)world->variable_signals) / sizeof(Signal);
        const Machine *owner = slot < world->variables.count ? search->owners[slot] : NULL;
        if (owner) {
            reading.own |= owner == machine;
            reading.member |= owner != machine && search->is_member[owner->number];
        } else if (slot < world->variables.count && !search->is_number[slot]) {
            reading.flag = true;
        } else {
            reading.other = true;
        }
    }
    return reading;
}

static bool awaits_member_on_channel(const LockupSearch *search, const Machine *machine) {
    STATE_EACH_ACTION (action, machine_state(machine)) {
        const ActionState *state = action_state(machine, action);
        for (int at = 0; at < state->source_count; at++) {
            const Port *port = &state->sources[at];
            if (port->channel && port_is_open(port)) {
                // Another receiver may take away a message that this one refuses.
                const size_t *ends = search->ends[port->channel->number];
                if (port->channel->count ? port->channel->shared && ends[0] : ends[1]) {
                    return true;
                }
            }
        }
        for (int at = 0; at < state->target_count; at++) {
            Port *port = &state->targets[at];
            if (search->ends[port->channel->number][0] && port_is_offering(port)) {
                return true;
            }
        }
    }
    return false;
}

static bool listens(const Machine *machine) {
    bool found = false;
    STATE_EACH_ACTION (action, machine_state(machine)) {
        found |= action->trigger == TRIGGER_EVENT;
    }
    return found && machine->blocked < 0;
}

// The members are the machines that may go on.
static bool may_go_on(const LockupSearch *search, const Machine *machine) {
    if (machine->observer.horizon < TICK_NEVER || machine->observer.continuous ||
        machine->has_spent_report || listens(machine) ||
        (machine_state(machine)->has_hits && machine->blocked < 0)) {
        return true;
    }
    GuardReads reading = reading_of(search, machine);
    bool is_exposed =
        reading.flag || reading.other ||
        (reading.own && search->has_foreign_stores && !machine->class->span.source->is_library);
    return reading.member || (is_exposed && !search->is_quiet) ||
           awaits_member_on_channel(search, machine);
}

// Back in its first state, a machine that waits for a message or a number has run out of work. So
// has one whose conditions only lead back to the same state.
static bool is_held_up(const LockupSearch *search, const Machine *machine) {
    const State *state = machine_state(machine);
    if (machine_waiting_send(machine)) {
        return true;
    }
    bool receives = false, has_condition = false;
    STATE_EACH_ACTION (action, state) {
        bool takes = action->trigger == TRIGGER_RECEIVE || action->trigger == TRIGGER_MATCH;
        receives |= takes;
        has_condition |= action->condition.form != THUNK_ABSENT && action->to != action->from;
    }
    if (state->is_rest || state->is_closed) {
        return false;
    }
    GuardReads reading = reading_of(search, machine);
    bool is_first = machine->state == state_first_leaf(machine->states, 0);
    return !is_first ? receives || has_condition
                     : (receives && !machine->steps) ||
                           (has_condition && (reading.flag || !reading.other));
}

// The members are the machines that are held up.
static bool waits_for_none(const LockupSearch *search, const Machine *machine) {
    GuardReads reading = reading_of(search, machine);
    return !reading.member && !((reading.flag || reading.other) && search->members > 1) &&
           !awaits_member_on_channel(search, machine);
}

static void note_variables(LockupSearch *search) {
    const Simulation *simulation = search->simulation;
    const World *world = &simulation->world;
    search->owners = HEAP_ARRAY(search->heap, const Machine *, world->variables.count);
    search->is_number = HEAP_ARRAY(search->heap, bool, world->variables.count);
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        for (uint32_t slot = 0; slot < machine->class->block_size; slot++) {
            search->owners[machine->self + slot] = machine;
        }
    }
    ARRAY_EACH (const Variable, variable, simulation->program->classes.items[0].variables) {
        search->is_number[variable->slot] = variable->type == TYPE_NUMBER;
    }
    for (size_t at = 0; at < world->bytecode->code.count; at++) {
        Opcode op = world->bytecode->code.items[at].op;
        const Source *source = world->bytecode->spans.items[at].source;
        search->has_foreign_stores |=
            (op == OP_STORE_MEMBER || op == OP_CALL_MEMBER) && source && !source->is_library;
    }
}

static bool find(LockupSearch *search) {
    const Simulation *simulation = search->simulation;
    size_t count = simulation->machines.count;
    search->is_member = HEAP_ARRAY(search->heap, bool, count);
    search->ends = heap_alloc(search->heap, simulation->channels.count, sizeof *search->ends);
    note_variables(search);
    for (const Task *task = simulation->world.tasks.first; task; task = task->next_alive) {
        const Machine *owner = search->owners[task->self];
        if (owner && owner->blocked < 0) {
            set_member(search, owner, true);
        }
    }
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        search->is_quiet &= !listens(machine);
        if (machine->tasks.first && machine->blocked < 0) {
            set_member(search, machine, true);
        }
    }
    if (!settle(search, may_go_on, true)) {
        return false;
    }
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        set_member(search, machine,
                   !search->is_member[machine->number] && is_held_up(search, machine));
    }
    return settle(search, waits_for_none, false) && search->members;
}

const bool *lockup_find(Simulation *simulation, Heap *heap, bool is_at_standstill) {
    LockupSearch search = {.simulation = simulation,
                           .heap = heap,
                           .is_quiet =
                               is_at_standstill && !simulation->listeners.spent_reports.count};
    // Under a replay driver the machines do not keep track of what they wait for.
    return !simulation->replay_driver && find(&search) ? search.is_member : NULL;
}

// Says what machines wait for.
#include "esm/scheduler.h"

#include <string.h>

#define MAX_MACHINES_TOLD 12

static const char *port_name(const Port *ports, int count) {
    if (count != 1) {
        return "one of several";
    }
    return ports->channel ? ports->channel->name : ports->event->name;
}

static void describe_action(Heap *heap, Buffer *out, const Machine *machine, const Action *action) {
    const ActionState *state = action_state(machine, action);
    SourceSpan guard = action->guard_span;
    bool has_condition = action->condition.form != THUNK_ABSENT;
    if (action->trigger == TRIGGER_NONE && action->operation == OPERATION_SEND) {
        buffer_printf(heap, out, "to %s on %s", action->is_report ? "report" : "send",
                      port_name(state->targets, state->target_count));
        if (has_condition) {
            buffer_printf(heap, out, " when %.*s", (int)guard.length,
                          guard.source->text + guard.offset);
        }
    } else if (action->trigger == TRIGGER_RECEIVE && !has_condition) {
        buffer_printf(heap, out, "for a message on %s",
                      port_name(state->sources, state->source_count));
    } else if (action->trigger == TRIGGER_EVENT && !has_condition) {
        buffer_printf(heap, out, "for the event %s",
                      port_name(state->sources, state->source_count));
    } else if (action->trigger == TRIGGER_DONE && !has_condition) {
        buffer_add(heap, out, "for its tasks to end");
    } else {
        size_t start = out->count;
        buffer_printf(heap, out, "for %.*s", (int)guard.length, guard.source->text + guard.offset);
        // The guard may know its channel by a parameter or an index.
        const Channel *channel = state->source_count == 1 ? state->sources->channel : NULL;
        if (channel && !strstr(buffer_text(out) + start, channel->name)) {
            buffer_printf(heap, out, " on %s", channel->name);
        }
    }
}

void machine_describe_wait(Heap *heap, Buffer *out, const Machine *machine) {
    if (machine->blocked >= 0) {
        buffer_printf(heap, out, "to send on %s", machine->blocked_on->channel->name);
        return;
    }
    const char *before = "";
    STATE_EACH_ACTION (action, machine_state(machine)) {
        buffer_add(heap, out, before);
        describe_action(heap, out, machine, action);
        before = ", or ";
    }
    buffer_add(heap, out, *before ? "" : "for nothing: the state has no actions");
}

const Action *machine_waiting_send(const Machine *machine) {
    if (machine->blocked >= 0) {
        return machine->blocked_on->action;
    }
    STATE_EACH_ACTION (action, machine_state(machine)) {
        const ActionState *state = action_state(machine, action);
        for (int at = 0; at < state->target_count && !action->is_report; at++) {
            if (!machine_state(machine)->is_rest && port_is_offering(&state->targets[at])) {
                return action;
            }
        }
    }
    return NULL;
}

SourceSpan machine_span_for_reader(const Machine *machine, SourceSpan span) {
    for (; machine && span.source && span.source->is_library; machine = machine->parent) {
        span = machine->class->span;
    }
    return span;
}

static void tell(Simulation *simulation, const Machine *machine, SourceSpan span) {
    World *world = &simulation->world;
    world->scratch_text.count = 0;
    machine_describe_wait(world->heap, &world->scratch_text, machine);
    report(&world->reporter, SEVERITY_NOTE, machine_span_for_reader(machine, span),
           "%s waits in \"%s\" %s", machine_name(machine), machine_state(machine)->name,
           buffer_text(&world->scratch_text));
}

// `chosen` picks the machines; NULL is all that have actions left. Senders come first.
static void tell_all(Simulation *simulation, const bool *chosen) {
    size_t waiting = 0;
    for (int senders = 1; senders >= 0; senders--) {
        ARRAY_EACH (const Machine, machine, simulation->machines) {
            const State *state = machine_state(machine);
            if (!state->action_count || (chosen && !chosen[machine->number])) {
                continue;
            }
            const Action *send = machine_waiting_send(machine);
            if ((send != NULL) == senders && ++waiting <= MAX_MACHINES_TOLD) {
                tell(simulation, machine, (send ? send : state->actions)->span);
            }
        }
    }
    if (waiting > MAX_MACHINES_TOLD) {
        report(&simulation->world.reporter, SEVERITY_NOTE, (SourceSpan){0},
               "%zu more machines wait", waiting - MAX_MACHINES_TOLD);
    }
}

void standstill_note_replayed(Simulation *simulation) {
    const World *world = &simulation->world;
    report(&world->reporter, SEVERITY_NOTE, (SourceSpan){0},
           "the replay reaches its deadlock at time %.10g", tick_to_seconds(world->now));
    tell_all(simulation, NULL);
    simulation->locked_up = true;
}

void standstill_note(Simulation *simulation, bool is_at_standstill) {
    if (simulation->locked_up) { // a replay has told of it
        return;
    }
    const Reporter *reporter = &simulation->world.reporter;
    bool any_sender = false;
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        any_sender |= is_at_standstill && machine_waiting_send(machine);
    }
    Heap *heap = heap_scratch(simulation->world.heap);
    const bool *locked = any_sender ? NULL : lockup_find(simulation, heap, is_at_standstill);
    simulation->locked_up = any_sender || locked;
    if (simulation->locked_up) {
        if (is_at_standstill) {
            report(reporter, SEVERITY_NOTE, (SourceSpan){0},
                   "nothing can happen after time %.10g, while %s",
                   tick_to_seconds(simulation->instant.last_step),
                   any_sender ? "a machine still waits to send" : "machines wait for one another");
        } else {
            report(reporter, SEVERITY_NOTE, (SourceSpan){0},
                   "the run has locked up: some machines wait for one another and can never go "
                   "on, though others still run");
        }
        tell_all(simulation, locked);
    }
    heap_free(simulation->world.heap, heap);
}

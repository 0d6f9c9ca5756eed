// Says what stuck machines wait for, and what their variables hold.
#include "verify/search/sentence.h"

#include <string.h>

#define MAX_SHOWN_VARIABLES 12
#define MAX_SHOWN_LENGTH 60

// A library's guards mean nothing to the script's author, so only its channels are named.
static void describe_library_wait(Search *search, Buffer *out, const Machine *machine) {
    Ports ports = {0};
    explore_offers(search->explorer, &ports);
    STATE_EACH_ACTION (action, machine_state(machine)) {
        const ActionState *state = action_state(machine, action);
        for (int at = 0; at < state->source_count && machine->blocked < 0; at++) {
            ARRAY_PUSH(search->heap, ports, &state->sources[at]);
        }
    }
    Words named = {0};
    ARRAY_EACH (Port *const, port, ports) {
        const Channel *channel = (*port)->channel;
        uint64_t key = channel ? 2 * (uint64_t)channel->number + (*port)->sends : 0;
        if ((*port)->machine == machine && channel && !words_contain(&named, key)) {
            buffer_printf(search->heap, out, "%s%s on %s", named.count ? ", or " : "",
                          (*port)->sends ? "to send" : "for a message", channel->name);
            ARRAY_PUSH(search->heap, named, key);
        }
    }
}

static const char *wait_text(Search *search, const Machine *machine) {
    Buffer wait = {0};
    if (machine_state(machine)->actions->span.source->is_library) {
        describe_library_wait(search, &wait, machine);
    }
    if (!wait.count) {
        machine_describe_wait(search->heap, &wait, machine);
    }
    return buffer_text(&wait);
}

// Those that the search follows and knows exactly. A NULL machine stands for the outer level.
static const char *variables_text(Search *search, const Machine *machine) {
    World *world = &search->simulation->world;
    Buffer text = {0};
    int shown = 0;
    ARRAY_EACH (const Field, field, search->snapshot->fields) {
        if (field->kind != FIELD_VARIABLE || field->machine != machine ||
            field->variable->is_hidden || field->variable->name[0] == '_' ||
            holds_abstract(world, world->variables.items[field->slot]) ||
            type_base(field->variable->type) >= TYPE_VEC) {
            continue;
        }
        Buffer one = {0};
        tell_variable(search, &one, field);
        if (one.count <= MAX_SHOWN_LENGTH && shown++ < MAX_SHOWN_VARIABLES) {
            buffer_printf(search->heap, &text, "%s%s", text.count ? ", " : "", buffer_text(&one));
        }
    }
    return text.count ? buffer_text(&text) : NULL;
}

static SourceSpan wait_span(const Machine *machine) {
    int action = machine->blocked >= 0 ? machine->blocked : machine_state(machine)->actions->number;
    return machine_span_for_reader(machine, machine->class->actions.items[action].span);
}

void tell_waits(Search *search) {
    Remarks *waits = &search->findings->waits;
    ARRAY_EACH (const Machine, machine, search->simulation->machines) {
        if (search->fault == FAULT_JAM ? search->jam.members[machine->number]
                                       : machine_is_waiting(machine)) {
            const char *variables = variables_text(search, machine);
            remark(search, waits, wait_span(machine), "%s waits in \"%s\" %s%s",
                   machine_name(machine), machine_state(machine)->name, wait_text(search, machine),
                   variables ? heap_format(search->heap, " [%s]", variables) : "");
        }
    }
    const char *outer = variables_text(search, NULL);
    if (outer) {
        remark(search, waits, (SourceSpan){0}, "with %s", outer);
    }
}

void note_endless_wait(Search *search, const Machine *machine) {
    const char *start =
        heap_format(search->heap, "%s may never act again, once ", machine_name(machine));
    ARRAY_EACH (const Remark, note, search->findings->notes) {
        if (strncmp(note->text, start, strlen(start)) == 0) {
            return;
        }
    }
    remark(search, &search->findings->notes, wait_span(machine), "%sit waits in \"%s\" %s", start,
           machine_state(machine)->name, wait_text(search, machine));
}

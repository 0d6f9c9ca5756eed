#include "verify/search/sentence.h"

#include <string.h>

#define MAX_QUOTED 60

const char *field_name(Search *search, const Field *field) {
    const char *machine = field->machine ? machine_name(field->machine) : NULL;
    switch (field->kind) {
    case FIELD_VARIABLE:
        return heap_format(search->heap, "%s%s%s", machine ? machine : "", machine ? "." : "",
                           field->variable->name);
    case FIELD_BUFFER:
        return heap_format(search->heap, "the buffer of %s", field->channel->name);
    case FIELD_EVENTS:
        return "the set of raised events";
    case FIELD_LONE_TASKS:
        return "the set of started tasks";
    case FIELD_CLOCK:
        return "the order of waiting on channels";
    default:
        return heap_format(search->heap, "%s, with its timers and tasks,", machine);
    }
}

static void quote(Sentence *sentence, SourceSpan span) {
    const char *text = span.source->text + span.offset;
    size_t written = 0;
    for (uint32_t at = 0; at < span.length; at++) {
        bool is_space = strchr(" \t\n", text[at]);
        if (written >= MAX_QUOTED && (text[at] & 0xc0) != 0x80) {
            buffer_add(sentence->heap, &sentence->text, "...");
            return;
        }
        if (!is_space || (at && !strchr(" \t\n", text[at - 1]))) {
            buffer_append(sentence->heap, &sentence->text, is_space ? " " : text + at, 1);
            written++;
        }
    }
}

static void tell_library_action(Sentence *sentence, const Action *action, const Port *source,
                                const Port *target, bool is_blocked) {
    if (source) {
        buffer_printf(sentence->heap, &sentence->text, " on %s%s",
                      source->channel ? "a message from " : "",
                      source->channel ? source->channel->name : source->event->name);
    } else if (action->trigger == TRIGGER_AFTER && (is_blocked || !target)) {
        buffer_add(sentence->heap, &sentence->text, " on its timer");
    }
    if (target) {
        buffer_printf(sentence->heap, &sentence->text, ", %s on %s",
                      is_blocked ? "waiting to send" : "sending", target->channel->name);
    }
}

// The ports are those that the step has used; either may be NULL.
static void tell_action(Sentence *sentence, const Machine *machine, const Action *action,
                        const Port *source, const Port *target, bool has_failed) {
    const State *states = machine->class->states.items;
    bool is_blocked = !has_failed && machine->blocked >= 0;
    buffer_printf(sentence->heap, &sentence->text, "%s ", machine_name(machine));
    if (is_blocked || action->to == action->from) {
        buffer_printf(sentence->heap, &sentence->text, "in \"%s\"", states[action->from].name);
    } else {
        buffer_printf(sentence->heap, &sentence->text, "\"%s\" -> \"%s\"",
                      states[action->from].name, states[action->to].name);
        if (!has_failed && machine->state != action->to) {
            buffer_printf(sentence->heap, &sentence->text, " (\"%s\")",
                          machine_state(machine)->name);
        }
    }
    if (action->span.source->is_library) {
        tell_library_action(sentence, action, source, is_blocked ? machine->blocked_on : target,
                            is_blocked);
        return;
    }
    // A send that follows a trigger is a step of its own, and the trigger has been told.
    if (action->trigger == TRIGGER_NONE ? action->condition.form != THUNK_ABSENT : !target) {
        buffer_add(sentence->heap, &sentence->text, " on ");
        quote(sentence, action->guard_span);
    }
    if (action->operation != OPERATION_NONE) {
        buffer_add(sentence->heap, &sentence->text, is_blocked ? ", waiting to do " : ", doing ");
        quote(sentence, action->operation_span);
    }
}

void tell_step(Sentence *sentence, const Step *step, bool has_failed) {
    const Port *sender = step->target ? step->target : step->partner;
    const Port *receiver = step->target ? step->partner : step->source;
    const Machine *machine = sender ? sender->machine : step->machine;
    const Action *first = sender ? sender->action : step->action;
    sentence->span = machine_span_for_reader(machine, first->span);
    tell_action(sentence, machine, first, sender ? NULL : step->source, sender, has_failed);
    if (step->partner) {
        buffer_add(sentence->heap, &sentence->text, "; ");
        tell_action(sentence, receiver->machine, receiver->action, receiver, NULL, has_failed);
        buffer_printf(
            sentence->heap, &sentence->text, " (line %d)",
            span_line(machine_span_for_reader(receiver->machine, receiver->action->span)));
    }
}

void tell_variable(Search *search, Buffer *out, const Field *field) {
    World *world = &search->simulation->world;
    Value value = world->variables.items[field->slot];
    buffer_add(search->heap, out, field_name(search, field));
    ARRAY_EACH (const Tracked, tracked, search->model->tracked) {
        if (tracked->variable == field->variable && tracked->modulus) {
            buffer_printf(search->heap, out, " %% %u", tracked->modulus);
            value.number -= tracked->modulus * floor(value.number / tracked->modulus);
        }
    }
    buffer_add(search->heap, out, " = ");
    slots_format(world, out, field->variable->type, &value);
}

void tell_changes(Sentence *sentence, Search *search) {
    World *world = &search->simulation->world;
    bool any = false;
    for (size_t at = 0; at < search->snapshot->touched_count; at++) {
        const Field *field = search->snapshot->touched[at];
        const Value *value = &world->variables.items[field->slot];
        if (field->kind != FIELD_VARIABLE || holds_abstract(world, *value) ||
            type_base(field->variable->type) >= TYPE_VEC || field->variable->is_hidden ||
            slots_equal(world, value, field->loaded, 1)) {
            continue;
        }
        buffer_add(sentence->heap, &sentence->text, any ? ", " : " [");
        tell_variable(search, &sentence->text, field);
        any = true;
    }
    buffer_add(sentence->heap, &sentence->text, any ? "]" : "");
}

void tell_due(Sentence *sentence, const Machine *machine, const Begun *begun) {
    SourceSpan span = machine_span_for_reader(machine, begun->span);
    Sentence clause = {.heap = sentence->heap};
    if (begun->action < 0) {
        buffer_printf(clause.heap, &clause.text, "the wait%s%s on line %d ends",
                      machine ? " of " : "", machine ? machine_name(machine) : "", span_line(span));
    } else {
        if (begun->span.source->is_library) {
            buffer_add(clause.heap, &clause.text, "a timer");
        } else {
            quote(&clause, span);
        }
        buffer_printf(clause.heap, &clause.text, " of %s is due", machine_name(machine));
    }
    if (!strstr(buffer_text(&sentence->text), buffer_text(&clause.text))) {
        buffer_printf(sentence->heap, &sentence->text, " %s %s",
                      sentence->span.source ? "and" : "until", buffer_text(&clause.text));
    }
    sentence->span = sentence->span.source ? sentence->span : span;
    heap_free(clause.heap, clause.text.items);
}

// The library's `buffer` may have no capacity. Some timing then fills it without end, unless the
// parts are few, so the search names it early and does not use up its memory first.
#include "verify/search/search.h"

#include <string.h>

// The library's count for "no end".
#define ENDLESS 1e15
#define LEAST_PARTS 40
#define STATES_A_PART 250000

// Not a number unless the machine is that piece of the library and has such a number.
static double piece_number(const Machine *machine, const char *piece, const char *name) {
    const MachineClass *class = machine->class;
    if (!class->template_name || strcmp(class->template_name, piece) != 0) {
        return NAN;
    }
    ARRAY_EACH (const Variable, variable, class->variables) {
        if (variable->span.source && variable->span.source->is_library &&
            variable->type == TYPE_NUMBER && strcmp(variable->name, name) == 0) {
            return machine->simulation->world.variables.items[machine->self + variable->slot]
                .number;
        }
    }
    return NAN;
}

void list_endless_stores(Search *search) {
    search->most_stored = greater(LEAST_PARTS, (double)search->options->max_states / STATES_A_PART);
    ARRAY_EACH (const Machine, machine, search->simulation->machines) {
        double total = piece_number(machine, "source", "total");
        search->most_stored += total < ENDLESS ? total : 0;
    }
    ARRAY_EACH (const Field, field, search->snapshot->fields) {
        if (field->kind == FIELD_VARIABLE && field->machine &&
            strcmp(field->variable->name, "parts") == 0 &&
            piece_number(field->machine, "buffer", "capacity") >= ENDLESS) {
            ARRAY_PUSH(search->heap, search->endless_stores, field);
        }
    }
}

void check_endless_stores(Search *search) {
    World *world = &search->simulation->world;
    ARRAY_EACH (const Field *const, store, search->endless_stores) {
        Value parts = world->variables.items[(*store)->slot];
        if (value_has_tag(parts, TAG_LIST) &&
            (double)list_of(world, parts)->count > search->most_stored) {
            const Machine *machine = (*store)->machine;
            search->limit = LIMIT_STORE;
            remark(search, &search->findings->doubts,
                   machine_span_for_reader(machine, machine->class->span),
                   "the buffer %s has no capacity, and can come to hold over %.0f parts; give it "
                   "one, such as capacity = 3",
                   machine_name(machine), floor(search->most_stored));
        }
    }
}

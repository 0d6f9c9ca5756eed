// States and actions that no behaviour reaches. The machines of one family or one reusable block
// count together, and those of libraries not at all.
#include "verify/search/search.h"

#include <string.h>

static const char *block_name(const MachineClass *class) {
    return class->template_name ? class->template_name : class->name;
}

// Whether entering the target puts the machine in that state, with no history.
static bool passes_through(const MachineClass *class, int target, const State *state) {
    const State *states = class->states.items;
    STATE_EACH_OUTWARD (at, states, state_first_leaf(states, target)) {
        if (states[at].label.bits == state->label.bits) {
            return true;
        }
    }
    return false;
}

// Whether a machine from the same block has taken the action, or with none, entered the state.
static bool is_reached(const Search *search, const MachineClass *class, const Action *wanted,
                       const State *state) {
    const Program *program = search->model->program;
    ARRAY_EACH (const MachineClass, other, program->classes) {
        if (other != class && (!other->actions.count || !class->actions.count ||
                               strcmp(block_name(other), block_name(class)) != 0)) {
            continue;
        }
        ARRAY_EACH (const Machine, machine, search->simulation->machines) {
            if (!wanted && machine->class == other &&
                passes_through(other, machine->state, state)) {
                return true;
            }
        }
        ARRAY_EACH (const Action, action, other->actions) {
            if (search->taken[other - program->classes.items][action->number] &&
                (wanted
                     ? action->span.source == wanted->span.source &&
                           action->span.offset == wanted->span.offset
                     : (action->from != action->to && passes_through(other, action->to, state)) ||
                           other->states.items[action->from].label.bits == state->label.bits)) {
                return true;
            }
        }
    }
    return false;
}

static void list_for_class(Search *search, const MachineClass *class) {
    Remarks *unreached = &search->findings->unreached;
    for (int at = 0; at < (int)class->states.count; at++) {
        SourceSpan span = class->span;
        for (size_t left = class->actions.count; left > 0; left--) {
            const Action *action = &class->actions.items[left - 1];
            span = action->to == at || action->from == at ? action->span : span;
        }
        if (!is_reached(search, class, NULL, &class->states.items[at])) {
            remark(search, unreached, span, "state \"%s\" of %s", class->states.items[at].name,
                   block_name(class));
        }
    }
    const bool *taken = search->taken[class - search->model->program->classes.items];
    ARRAY_EACH (const Action, action, class->actions) {
        if (action->kind == ACTION_TRANSITION && !taken[action->number] &&
            !is_reached(search, class, action, NULL)) {
            remark(search, unreached, action->span, "action of %s from \"%s\" to \"%s\"",
                   block_name(class), class->states.items[action->from].name,
                   class->states.items[action->to].name);
        }
    }
}

void list_unreached(Search *search) {
    // The machines then stand in their initial states.
    search_load(search, NO_STATE);
    const Program *program = search->model->program;
    ARRAY_EACH (const MachineClass, class, program->classes) {
        if (class->actions.count && !class->actions.items[0].span.source->is_library &&
            search->simulation->blocks[class - program->classes.items].count) {
            list_for_class(search, class);
        }
    }
}

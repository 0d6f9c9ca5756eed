// Emits the bytecode, and turns the routine numbers in the program into entries.
#include "grammar/checker.h"

static void link_entry(const Checker *checker, Entry *entry) {
    if (*entry) {
        *entry = checker->routines.items[*entry - 1]->entry;
    }
}

static const Term *routine_result(const Routine *routine) {
    return routine->body->kind == TERM_RETURN ? routine->body->a : routine->body;
}

// A reusable machine's `work(part)` that was given as `exponential(1)` is that draw.
static const Term *behind_parameter(const Term *term) {
    bool is_plain = term->kind == TERM_CALL && term->symbol && term->symbol->is_argument;
    for (size_t at = 0; is_plain && at < term->items.count; at++) {
        is_plain = term->items.items[at]->kind == TERM_VARIABLE && !term->items.items[at]->a;
    }
    return is_plain ? routine_result(term->routine) : term;
}

static bool link_draw(Thunk *thunk, const Term *term) {
    if (term->kind != TERM_NATIVE || term->builtin->effects != EFFECT_RANDOM ||
        term->type != TYPE_NUMBER || term->items.count > COUNT_OF(thunk->arguments) ||
        term->detail) {
        return false;
    }
    for (size_t at = 0; at < term->items.count; at++) {
        const Term *argument = term->items.items[at];
        bool is_global =
            argument->kind == TERM_VARIABLE && argument->owner == 0 && argument->is_fixed;
        if (argument->type != TYPE_NUMBER || (argument->kind != TERM_CONSTANT && !is_global)) {
            return false;
        }
        thunk->arguments[at].slot = is_global ? argument->slot : 0;
        thunk->arguments[at].constant = argument->value;
    }
    thunk->distribution = term->builtin;
    thunk->argument_count = (int)term->items.count;
    thunk->place = term->place;
    return true;
}

static void link_thunk(const Checker *checker, Thunk *thunk) {
    if (thunk->form == THUNK_ABSENT) {
        return;
    }
    const Routine *routine = checker->routines.items[thunk->entry - 1];
    const Term *term = routine_result(routine);
    thunk->entry = routine->entry;
    thunk->effects = routine->effects;
    if (term->kind == TERM_CONSTANT) {
        thunk->form = THUNK_CONSTANT;
        thunk->constant = term->value;
    } else if (term->kind == TERM_VARIABLE && !term->a && term->owner == routine->owner) {
        thunk->form = THUNK_OWN;
        thunk->slot = term->slot;
    } else if (link_draw(thunk, behind_parameter(term))) {
        thunk->form = THUNK_DRAW;
    }
}

static void link_action(const Checker *checker, Action *action) {
    Thunk *thunks[] = {&action->source.chosen,
                       &action->source.candidates,
                       &action->first,
                       &action->second,
                       &action->condition,
                       &action->target.chosen,
                       &action->target.candidates,
                       &action->message};
    for (size_t at = 0; at < COUNT_OF(thunks); at++) {
        link_thunk(checker, thunks[at]);
    }
    if (action->operation == OPERATION_TASK &&
        !(checker->routines.items[action->perform - 1]->effects & EFFECT_WAITS)) {
        action->operation = OPERATION_BRIEF_TASK;
    }
    link_entry(checker, &action->prepare);
    link_entry(checker, &action->perform);
}

static void link_state(const MachineClass *class, State *state) {
    state->actions = class->actions.items + state->first_action;
    state->actions_end = state->actions + state->action_count;
    state->is_simple = true;
    for (const Action *action = state->actions; action < state->actions_end; action++) {
        state->has_early_actions |= action->phase < 0;
        state->is_simple &=
            (action->trigger == TRIGGER_AFTER || action->trigger == TRIGGER_RECEIVE) &&
            action->condition.form == THUNK_ABSENT && !action->source.chosen.effects &&
            !action->target.chosen.effects;
    }
}

void link_program(Checker *checker) {
    Program *program = checker->program;
    emit_routines(checker->heap, &program->bytecode, &checker->routines,
                  &checker->options->reporter);
    ARRAY_EACH (MachineClass, class, program->classes) {
        link_entry(checker, &class->raise_listed);
        ARRAY_EACH (Entry, closing, class->closings) {
            link_entry(checker, closing);
        }
        ARRAY_EACH (Action, action, class->actions) {
            action->number = (int)(action - class->actions.items);
            link_action(checker, action);
        }
        ARRAY_EACH (State, state, class->states) {
            link_state(class, state);
        }
    }
    ARRAY_EACH (Setup, setup, program->setups) {
        link_entry(checker, &setup->count);
        link_entry(checker, &setup->entry);
        if (setup->kind == SETUP_CHANNELS) {
            Type carried = checker->cargoes.items[cargo_root(checker, setup->type)].type;
            setup->type = carried == TYPE_VOID ? TYPE_NUMBER : carried;
        }
    }
    ARRAY_EACH (Clause, clause, program->clauses) {
        link_entry(checker, &clause->entry);
        link_entry(checker, &clause->consequence);
    }
}

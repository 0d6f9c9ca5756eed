// Emits the bytecode, and turns the routine numbers in the program into entries.
#include "esm/hierarchy.h"
#include "grammar/module.h"

static void link_entry(const IrUnit *unit, Entry *entry) {
    if (*entry) {
        *entry = unit->program->routine_entries[*entry];
    }
}

static const IrNode *routine_result(const Routine *routine) {
    return routine->body->kind == IR_RETURN ? routine->body->a : routine->body;
}

// A reusable machine's `work(part)` that was given as `exponential(1)` is that draw.
static const IrNode *behind_parameter(const IrNode *ir) {
    bool is_plain = ir->kind == IR_CALL && ir->symbol && ir->symbol->is_argument;
    for (size_t at = 0; is_plain && at < ir->items.count; at++) {
        is_plain = ir->items.items[at]->kind == IR_VARIABLE && !ir->items.items[at]->a;
    }
    return is_plain ? routine_result(ir->routine) : ir;
}

static bool link_draw(Thunk *thunk, const IrNode *ir) {
    if (ir->kind != IR_NATIVE || ir->builtin->effects != EFFECT_RANDOM || ir->type != TYPE_NUMBER ||
        ir->items.count > COUNT_OF(thunk->arguments) || ir->detail) {
        return false;
    }
    for (size_t at = 0; at < ir->items.count; at++) {
        const IrNode *argument = ir->items.items[at];
        bool is_global =
            argument->kind == IR_VARIABLE && argument->owner == 0 && argument->is_fixed;
        if (argument->type != TYPE_NUMBER || (argument->kind != IR_CONSTANT && !is_global)) {
            return false;
        }
        thunk->arguments[at].slot = is_global ? argument->slot : 0;
        thunk->arguments[at].constant = argument->value;
    }
    thunk->distribution = ir->builtin;
    thunk->argument_count = (int)ir->items.count;
    thunk->span = ir->span;
    return true;
}

static void link_thunk(const IrUnit *unit, Thunk *thunk) {
    if (thunk->form == THUNK_ABSENT) {
        return;
    }
    const Routine *routine = unit->routines.items[thunk->entry - 1];
    const IrNode *ir = routine_result(routine);
    link_entry(unit, &thunk->entry);
    thunk->effects = routine->effects;
    if (ir->kind == IR_CONSTANT) {
        thunk->form = THUNK_CONSTANT;
        thunk->constant = ir->value;
    } else if (ir->kind == IR_VARIABLE && !ir->a && ir->owner == routine->owner) {
        thunk->form = THUNK_OWN;
        thunk->slot = ir->slot;
    } else if (link_draw(thunk, behind_parameter(ir))) {
        thunk->form = THUNK_DRAW;
    }
}

static void link_action(const IrUnit *unit, Action *action) {
    Thunk *thunks[] = {&action->source.chosen,
                       &action->source.candidates,
                       &action->first,
                       &action->second,
                       &action->condition,
                       &action->target.chosen,
                       &action->target.candidates,
                       &action->message};
    for (size_t at = 0; at < COUNT_OF(thunks); at++) {
        link_thunk(unit, thunks[at]);
    }
    if (action->operation == OPERATION_TASK &&
        !(unit->routines.items[action->perform - 1]->effects & EFFECT_WAITS)) {
        action->operation = OPERATION_BRIEF_TASK;
    }
    link_entry(unit, &action->prepare);
    link_entry(unit, &action->perform);
}

static const Action *first_to_try(const MachineClass *class, int state) {
    STATE_EACH_OUTWARD (at, class->states.items, state) {
        if (class->states.items[at].own_count) {
            return &class->actions.items[class->states.items[at].first_own];
        }
    }
    return NULL;
}

static void link_states(const MachineClass *class) {
    ARRAY_EACH (State, state, class->states) {
        state->actions = first_to_try(class, (int)(state - class->states.items));
        for (int own = 0; own < state->own_count; own++) {
            Action *action = &class->actions.items[state->first_own + own];
            action->next =
                own + 1 < state->own_count ? action + 1 : first_to_try(class, state->parent);
        }
    }
    ARRAY_EACH (State, state, class->states) {
        for (const Action *action = state->actions; action; action = action->next) {
            state->has_early_actions |= action->phase < 0;
        }
    }
}

const Program *link_program(const IrUnit *unit) {
    Program *program = unit->program;
    emit_routines(unit);
    ARRAY_EACH (MachineClass, class, program->classes) {
        link_entry(unit, &class->raise_listed);
        ARRAY_EACH (Entry, closing, class->closings) {
            link_entry(unit, closing);
        }
        ARRAY_EACH (Action, action, class->actions) {
            action->number = (int)(action - class->actions.items);
            link_action(unit, action);
        }
        link_states(class);
    }
    ARRAY_EACH (Setup, setup, program->setups) {
        link_entry(unit, &setup->count);
        link_entry(unit, &setup->entry);
        if (setup->kind == SETUP_CHANNELS) {
            Type carried = unit->message_types.items[message_type_root(unit, setup->type)].type;
            setup->type = carried == TYPE_VOID ? TYPE_NUMBER : carried;
        }
    }
    ARRAY_EACH (Clause, clause, program->clauses) {
        link_entry(unit, &clause->entry);
        link_entry(unit, &clause->consequence);
        link_entry(unit, &clause->within);
    }
    return program;
}

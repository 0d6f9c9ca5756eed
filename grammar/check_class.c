// A machine's lines other than its actions, and the order of the actions.
#include "esm/hierarchy.h"
#include "grammar/checker.h"

static void raise_with_stand_in(Context *context, const Node *item) {
    ClassNotes *notes = context->checker->module->classes.items[context->owner];
    const Builtin *raise =
        catalogue_intrinsic(&context->checker->module->catalogue, INTRINSIC_RAISE);
    IrNode *event = check_expression(context, item, TYPE_VOID);
    if (!notes->raise_listed) {
        Entry entry = begin_routine(context, 0, "");
        class_at(context->unit, context->owner)->raise_listed = entry;
        notes->raise_listed = context->routine->body;
    }
    if (event->type == TYPE_EVENT) {
        ir_add(context->unit, notes->raise_listed,
               ir_native(context->unit, raise, TYPE_VOID, item->span, event, NULL));
    }
}

void check_listing(Context *context, const Node *node) {
    Checker *checker = context->checker;
    bool is_event = is_word(node, "EVENT");
    NODE_EACH (item, node) {
        const Node *name = item->kind == NODE_INDEX ? item->a : item;
        if (name->kind != NODE_NAME) {
            check_error(context, item->span, "write %s(name)", node->name);
            continue;
        }
        Symbol *symbol = note_symbol(context, name, symbol_find(context->scope, name->name));
        if (!symbol || type_base(symbol->type) != (is_event ? TYPE_EVENT : TYPE_CHANNEL)) {
            Speller speller = speller_for(name->name);
            if (!has_warned_enough(checker)) {
                suggest_names(context, &speller);
            }
            check_warning(checker, name->span, "'%s' is not a declared %s%s", name->name,
                          is_event ? "event" : "channel", speller_hint(&speller));
            checker->module->classes.items[context->owner]->has_listing[is_event] = true;
            continue;
        }
        checker->module->classes.items[context->owner]->has_listing[is_event] = true;
        ARRAY_PUSH(checker->scratch, checker->module->classes.items[context->owner]->listed,
                   (Mention){symbol, item->span});
        if (is_event) {
            int uses = symbol->uses;
            raise_with_stand_in(context, item);
            symbol->uses = uses;
        }
    }
}

static void enter_named_states(IrNode *ir, void *context) {
    const Context *inside = context;
    const char *name = ir_literal_text(inside->unit, ir);
    if (name) {
        state_number(inside->checker, inside->owner, &(Node){.name = name, .span = ir->span});
    } else if (ir->kind == IR_CHOICE) {
        enter_named_states(ir->b, context);
        enter_named_states(ir->c, context);
    } else if (ir->kind == IR_ELEMENT || ir->kind == IR_LIST) {
        ir_each_part(ir, enter_named_states, context);
    }
}

static void check_initial_state(Checker *checker, int number) {
    const ClassNotes *notes = checker->module->classes.items[number];
    SourceSpan span = notes->initial->span;
    Context context = context_in(checker, notes->scope);
    Entry entry = begin_routine(&context, EFFECT_WAITS, "an initial state");
    IrNode *state = check_as(&context, notes->initial, TYPE_TEXT, "the initial state");
    enter_named_states(state, &context);
    context.routine->body =
        ir_of(context.unit, IR_ASSIGN, TYPE_VOID, span,
              ir_slot(context.unit, NULL, number, SLOT_STATE, TYPE_TEXT, span), state);
    add_setup(checker->unit, (Setup){.kind = SETUP_RUN,
                                     .owner = number,
                                     .name = "initial state",
                                     .entry = entry,
                                     .span = span});
}

// The condition may draw at random as a guard may, so that it can repeat a guard's.
static void check_closing(Context context, const Node *condition) {
    const char *purpose = "a condition of CLOSED";
    Entry entry = begin_routine(&context, EFFECTS_OF_ACTING, purpose);
    context.routine->body =
        ir_return(context.unit, check_as(&context, condition, TYPE_BOOL, purpose));
    ARRAY_PUSH(context.checker->heap, class_at(context.unit, context.owner)->closings, entry);
}

static void mark_states(Checker *checker, int number) {
    const ClassNotes *notes = checker->module->classes.items[number];
    Context context = context_in(checker, notes->scope);
    ARRAY_EACH (const Node *const, rest, notes->rests) {
        bool closes = is_word(*rest, "CLOSED"), works = is_word(*rest, "BUSY");
        NODE_EACH (item, *rest) {
            if (item->kind == NODE_TEXT) {
                int state = known_state(&context, number, item->name, item->span);
                if (state >= 0) {
                    State *marked = &class_at(checker->unit, number)->states.items[state];
                    *(closes  ? &marked->is_closed
                      : works ? &marked->is_busy
                              : &marked->is_rest) = true;
                }
            } else if (closes) {
                check_closing(context, item);
            } else {
                check_error(&context, item->span, "write %s(\"state\", ...)", (*rest)->name);
            }
        }
    }
}

static int kept_depth_of(const State *states, const Action *action) {
    STATE_EACH_OUTWARD (at, states, states[action->from].parent) {
        if (at != action->to && state_holds(states, at, action->to)) {
            return states[at].depth + 1;
        }
    }
    return 0;
}

static void count_action(MachineClass *class, Action *action) {
    State *state = &class->states.items[action->from];
    if (action->kind != ACTION_TRANSITION) {
        state->hook_count++;
        return;
    }
    action->is_inherited = state_is_parent(state);
    action->is_nested = class->is_nested && action->from != action->to;
    action->kept_depth = kept_depth_of(class->states.items, action);
    state->own_count++;
    state->action_count++;
    state->has_hits |= action->trigger == TRIGGER_HIT;
    state->has_channels |= action->trigger == TRIGGER_MATCH || action->trigger == TRIGGER_RECEIVE ||
                           (action->trigger == TRIGGER_NONE && action->operation == OPERATION_SEND);
}

static int deepest_level(const MachineClass *class) {
    int deepest = 0;
    ARRAY_EACH (const State, state, class->states) {
        deepest = state->depth > deepest ? state->depth : deepest;
    }
    return deepest;
}

// Inner states come first and each state's actions stay as written, so of two actions that apply at
// once, the one with priority always has the lower number.
static void sort_actions(Heap *heap, MachineClass *class) {
    ARRAY_EACH (Action, action, class->actions) {
        count_action(class, action);
    }
    int taken = 0;
    for (int depth = deepest_level(class); depth >= 0; depth--) {
        ARRAY_EACH (State, state, class->states) {
            if (state->depth == depth) {
                state->first_own = taken;
                taken += state->own_count;
                state->own_count = 0;
            }
        }
    }
    class->transition_count = (size_t)taken;
    ARRAY_EACH (State, state, class->states) {
        state->first_hook = taken;
        taken += state->hook_count;
        state->hook_count = 0;
    }
    Action *sorted = HEAP_ARRAY(heap, Action, class->actions.count);
    ARRAY_EACH (const Action, action, class->actions) {
        State *state = &class->states.items[action->from];
        sorted[action->kind == ACTION_TRANSITION ? state->first_own + state->own_count++
                                                 : state->first_hook + state->hook_count++] =
            *action;
    }
    heap_free(heap, class->actions.items);
    class->actions.items = sorted;
    class->actions.capacity = class->actions.count;
}

static void inherit_from_parents(const MachineClass *class) {
    for (int depth = 1, deepest = deepest_level(class); depth <= deepest; depth++) {
        ARRAY_EACH (State, state, class->states) {
            if (state->depth == depth) {
                const State *parent = &class->states.items[state->parent];
                state->action_count += parent->action_count;
                state->is_rest |= parent->is_rest;
                state->is_closed |= parent->is_closed;
                state->is_busy |= parent->is_busy;
                state->has_channels |= parent->has_channels;
                state->has_hits |= parent->has_hits;
            }
        }
    }
}

void finish_classes(Checker *checker) {
    for (int number = 1; number < (int)checker->module->classes.count; number++) {
        if (checker->module->classes.items[number]->initial) {
            check_initial_state(checker, number);
        }
        if (!checker->module->classes.items[number]->is_broken) {
            check_postponed_actions(checker, number);
            mark_states(checker, number);
            sort_actions(checker->heap, class_at(checker->unit, number));
            inherit_from_parents(class_at(checker->unit, number));
        }
    }
    check_states_asked_for(checker);
}

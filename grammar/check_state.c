// States: their names, how they nest, and IN.
#include "esm/hierarchy.h"
#include "grammar/checker.h"

#include <string.h>

#define MAX_STATE_DEPTH 32

int state_number(Checker *checker, int class, const Node *name) {
    ClassNotes *notes = checker->module->classes.items[class];
    int *number = map_get(&notes->states, name->name);
    if (!number) {
        Context context = context_in(checker, NULL);
        const IrNode *label = ir_text(context.unit, name->span, name->name);
        number = HEAP_NEW(checker->scratch, int);
        *number = (int)notes->state_spans.count;
        map_put(checker->scratch, &notes->states, name->name, number);
        ARRAY_PUSH(checker->scratch, notes->state_spans, name->span);
        ARRAY_PUSH(checker->heap, class_at(checker->unit, class)->states,
                   (State){.name = ir_literal_text(context.unit, label),
                           .label = label->value,
                           .parent = NO_PARENT,
                           .first_child = NO_CHILD});
    }
    return *number;
}

const char *check_state_name(Context *context, const Node *node) {
    IrNode *ir = node->kind == NODE_TEXT ? NULL : check_value(context, node, TYPE_TEXT);
    const char *name = ir ? ir_literal_text(context->unit, ir) : node->name;
    if (!name && !is_invalid(ir)) {
        check_error(context, node->span, "a state is a text in quotes, such as \"idle\"");
    }
    return name;
}

int check_state(Context *context, const Node *node) {
    const char *name = check_state_name(context, node);
    // A faulty name gets a state too, since the machine may have no other.
    return state_number(context->checker, context->owner,
                        &(Node){.name = name ? name : "", .span = node->span});
}

int known_state(const Context *context, int class, const char *name, SourceSpan span) {
    const ClassNotes *notes = context->checker->module->classes.items[class];
    const int *state = map_get(&notes->states, name);
    if (!state) {
        Speller speller = speller_for(name);
        suggest_keys(&notes->states, &speller);
        check_error(context, span, "%s has no state \"%s\"%s", notes->symbol->name, name,
                    speller_hint(&speller));
    }
    return state ? *state : -1;
}

static History check_history(Context *context, const Node *node) {
    static const char *const words[] = {
        [HISTORY_NONE] = "none", [HISTORY_SHALLOW] = "shallow", [HISTORY_DEEP] = "deep"};
    const IrNode *ir = check_value(context, node, TYPE_TEXT);
    const char *word = ir_literal_text(context->unit, ir);
    for (size_t at = 0; word && at < COUNT_OF(words); at++) {
        if (strcmp(word, words[at]) == 0) {
            return (History)at;
        }
    }
    if (!is_invalid(ir)) {
        check_error(context, node->span, "a history is \"none\", \"shallow\" or \"deep\"");
    }
    return HISTORY_NONE;
}

static int depth_of(const State *states, int state) {
    int depth = -1;
    STATE_EACH_OUTWARD (at, states, state) {
        depth++;
    }
    return depth;
}

static _Noreturn void refuse_depth(Checker *checker, SourceSpan span) {
    check_give_up(checker, span, "states nest over %d deep, which is the limit", MAX_STATE_DEPTH);
}

static void add_child(Context *context, int parent, const Node *node) {
    int child = check_state(context, node);
    State *states = class_at(context->unit, context->owner)->states.items;
    if (states[child].parent != NO_PARENT) {
        check_error(context, node->span,
                    "\"%s\" is a child of \"%s\" already; each state of a machine has a name of "
                    "its own",
                    states[child].name, states[states[child].parent].name);
    } else if (state_holds(states, child, parent)) {
        check_error(context, node->span, "the state \"%s\" would lie inside itself",
                    states[child].name);
    } else if (depth_of(states, parent) + 1 >= MAX_STATE_DEPTH) {
        refuse_depth(context->checker, node->span);
    } else {
        states[child].parent = parent;
        if (!state_is_parent(&states[parent])) {
            states[parent].first_child = child;
        }
    }
}

static void check_parent(Context *context, const Node *node) {
    const Node *children = node->count >= 2 ? node->first->next : NULL;
    const char *option = node->count == 3 ? argument_name(node->last) : NULL;
    if (!children || children->kind != NODE_LIST || !children->count || node->count > 3 ||
        (option && strcmp(option, "history") != 0)) {
        check_error(context, node->span,
                    "write STATE(\"parent\", [\"child\", ...], history = \"none\")");
        return;
    }
    int parent = check_state(context, node->first);
    History history = node->count == 3 ? check_history(context, option ? node->last->b : node->last)
                                       : HISTORY_NONE;
    MachineClass *class = class_at(context->unit, context->owner);
    State *state = &class->states.items[parent];
    if (state_is_parent(state)) {
        check_error(context, node->first->span, "\"%s\" has a STATE line already", state->name);
        return;
    }
    class->is_nested = true;
    state->history = history;
    if (history != HISTORY_NONE) {
        state->history_slot = add_variable(
            context->unit, context->owner,
            (Variable){.name = "", .type = TYPE_NUMBER, .is_hidden = true, .span = node->span});
    }
    NODE_EACH (child, children) {
        add_child(context, parent, child);
    }
}

void declare_parents(Checker *checker) {
    ARRAY_EACH (const Declaration, declaration, checker->declarations) {
        if (!declaration->symbol && is_word(declaration->node, "STATE") &&
            declaration->scope->owner) {
            Context context = context_in(checker, declaration->scope);
            check_parent(&context, declaration->node);
        }
    }
    for (int number = 1; number < (int)checker->module->classes.count; number++) {
        const MachineClass *class = class_at(checker->unit, number);
        for (size_t at = 0; at < class->states.count; at++) {
            class->states.items[at].depth = depth_of(class->states.items, (int)at);
            if (class->states.items[at].depth >= MAX_STATE_DEPTH) {
                refuse_depth(checker,
                             checker->module->classes.items[number]->state_spans.items[at]);
            }
        }
    }
}

// The tests form a balanced tree, so that a large parent does not make deep code.
static IrNode *is_one_of(IrUnit *unit, IrNode *state, const Value *labels, size_t count,
                         SourceSpan span) {
    if (count == 1) {
        return ir_equality(unit, OPERATOR_EQUAL, TYPE_TEXT, state,
                           ir_constant(unit, TYPE_TEXT, span, *labels), span);
    }
    IrNode *first = is_one_of(unit, state, labels, count / 2, span);
    return ir_logic(unit, OPERATOR_OR, first,
                    is_one_of(unit, state, labels + count / 2, count - count / 2, span), span);
}

static void find_call(IrNode *ir, void *found) {
    *(bool *)found |= ir->kind == IR_CALL || ir->kind == IR_NATIVE;
    ir_each_part(ir, find_call, found);
}

static IrNode *is_in_parent(Context *context, IrNode *state, int parent, SourceSpan span) {
    const MachineClass *class = class_at(context->unit, state->owner);
    ARRAY(Value) leaves = {0};
    for (int at = 0; at < (int)class->states.count; at++) {
        if (!state_is_parent(&class->states.items[at]) &&
            state_holds(class->states.items, parent, at)) {
            ARRAY_PUSH(context->checker->scratch, leaves, class->states.items[at].label);
        }
    }
    bool has_call = false;
    find_call(state, &has_call);
    if (!has_call) {
        return is_one_of(context->unit, state, leaves.items, leaves.count, span);
    }
    // A call that picks the member of a family must be made only once.
    IrNode *sequence = ir_new(context->unit, IR_SEQUENCE, TYPE_BOOL, span);
    IrNode *held = ir_hold(context->unit, sequence, state);
    return ir_add(context->unit, sequence,
                  is_one_of(context->unit, held, leaves.items, leaves.count, span));
}

IrNode *check_in(Context *context, const Node *node) {
    if (node->count != 2) {
        return check_error(context, node->span, "write IN(machine, \"state\")");
    }
    IrNode *state = check_value(context, node->first, TYPE_VOID);
    const char *name = check_state_name(context, node->last);
    if (is_invalid(state) || !name) {
        return ir_invalid(context, node->span);
    }
    if (state->kind != IR_VARIABLE || state->slot != SLOT_STATE || !state->owner) {
        return check_error(context, node->first->span, "IN takes one machine, not %s",
                           type_text(context->checker, state->type));
    }
    // The actions that name a leaf may be yet to come.
    ARRAY_PUSH(
        context->checker->scratch, context->checker->labels,
        (LabelUse){
            .use = LABEL_OF_IN, .subject = state->owner, .label = name, .span = node->last->span});
    const int *known =
        map_get(&context->checker->module->classes.items[state->owner]->states, name);
    if (known && state_is_parent(&class_at(context->unit, state->owner)->states.items[*known])) {
        return is_in_parent(context, state, *known, node->span);
    }
    return is_one_of(context->unit, state, &ir_text(context->unit, node->span, name)->value, 1,
                     node->span);
}

void check_states_asked_for(Checker *checker) {
    Context context = context_in(checker, NULL);
    ARRAY_EACH (const LabelUse, use, checker->labels) {
        if (use->use == LABEL_OF_IN && !checker->module->classes.items[use->subject]->is_broken) {
            known_state(&context, use->subject, use->label, use->span);
        }
    }
}

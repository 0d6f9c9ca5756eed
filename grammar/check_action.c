// Actions: their states, guards and operations.
#include "grammar/checker.h"
#include "runtime/vm/forms.h"
#include "runtime/vm/world.h"

#include <string.h>

static Thunk thunk_of(Context *context, IrNode *ir, unsigned forbidden, const char *purpose) {
    Thunk thunk = {.form = THUNK_CODE, .entry = begin_routine(context, forbidden, purpose)};
    context->routine->body = ir_return(context->unit, ir);
    return thunk;
}

static Thunk guard_thunk(Context *context, IrNode *ir) {
    return thunk_of(context, ir, EFFECTS_OF_ACTING, "a guard");
}

// Gives a list of every channel or event that the address could name during a run.
static IrNode *candidates_of(const Context *context, IrNode *address) {
    Type list = type_list_of(address->type);
    if (address->kind == IR_ELEMENT) {
        return address->a;
    }
    if (address->kind == IR_CHOICE) {
        return ir_native(context->unit, &form_list_join, list, address->span,
                         candidates_of(context, address->b), candidates_of(context, address->c));
    }
    return ir_add(context->unit, ir_new(context->unit, IR_LIST, list, address->span), address);
}

static Address address_of(Context *context, IrNode *ir, bool may_be_missing) {
    Address address = {.span = ir->span};
    const Symbol *symbol = root_symbol(ir);
    if (symbol) {
        ARRAY_PUSH(context->checker->scratch,
                   context->checker->module->classes.items[context->owner]->ported,
                   (Mention){symbol, ir->span});
    }
    address.candidates = guard_thunk(context, candidates_of(context, ir));
    // A condition such as `index > 0` may keep a family's first member from BELT[index - 1].
    if (may_be_missing && ir->kind == IR_ELEMENT && !ir_effects(ir)) {
        ir = ir_native(context->unit, &form_element_or_none, ir->type, ir->span, ir->a, ir->b);
    }
    address.chosen = guard_thunk(context, ir);
    return address;
}

static void note_label(const Context *context, int use, const IrNode *channel,
                       const IrNode *message) {
    const Symbol *event =
        message->symbol && message->symbol->kind == SYMBOL_EVENT ? message->symbol : NULL;
    bool is_state = message->kind == IR_VARIABLE && message->slot == SLOT_STATE;
    LabelUse label = {.use = use,
                      .subject = (int)type_detail(channel->type),
                      .span = message->span,
                      .label = event && event->scope->owner == 0
                                   ? event->name
                                   : ir_literal_text(context->unit, message),
                      .state_of = is_state ? message->owner : 0};
    ARRAY_PUSH(context->checker->scratch, context->checker->labels, label);
}

static void check_received(Context *context, Action *action, const IrNode *channel,
                           const Node *node) {
    IrNode *variable = check_expression(context, node, TYPE_VOID);
    if (is_invalid(variable)) {
        return;
    }
    if (node->kind != NODE_NAME || variable->kind != IR_VARIABLE || variable->is_fixed ||
        !variable->symbol) {
        check_error(context, node->span, "RECEIVE puts the message into a VAR, given by its name");
        return;
    }
    message_type_check(context, channel, variable);
    action->received.slot = variable->slot;
    action->received.levels_up = variable->owner == 0 ? -1 : 0;
    for (const IrNode *block = variable->a; block; block = block->a) {
        action->received.levels_up++;
    }
    action->received_width = type_width(variable->type);
}

static void use_contact_modules(Checker *checker) {
    for (const BuiltinTable *const *table = builtin_tables; *table; table++) {
        if ((*table)->module && (*table)->module->finds_contacts) {
            use_module(checker->unit, (*table)->module);
        }
    }
}

static Trigger trigger_named(const Context *context, const Node *node) {
    static const char *const words[] = {
        [TRIGGER_MATCH] = "MATCH", [TRIGGER_RECEIVE] = "RECEIVE", [TRIGGER_AFTER] = "AFTER",
        [TRIGGER_AT] = "AT",       [TRIGGER_DONE] = "DONE",       [TRIGGER_HIT] = "HIT"};
    const Node *name = node->kind == NODE_CALL ? node->a : node;
    for (Trigger trigger = TRIGGER_MATCH; trigger <= TRIGGER_HIT && form_named(context, name);
         trigger++) {
        if (is_word(name, words[trigger])) {
            return trigger;
        }
    }
    return TRIGGER_NONE;
}

static void check_trigger(Context *context, Action *action, const Node *node, bool has_condition) {
    Trigger trigger = action->trigger;
    int wanted = trigger == TRIGGER_DONE                             ? 0
                 : trigger == TRIGGER_AFTER || trigger == TRIGGER_AT ? 1
                                                                     : 2;
    if (node->count != wanted) {
        const CatalogueEntry *entry = map_get(&context->checker->module->catalogue.names,
                                              (node->kind == NODE_CALL ? node->a : node)->name);
        check_error(context, node->span, "write %s", entry->builtin->signature);
    } else if (trigger == TRIGGER_AFTER) {
        action->first = thunk_of(context, check_as(context, node->first, TYPE_NUMBER, "a delay"),
                                 EFFECT_WAITS, "a delay");
    } else if (trigger == TRIGGER_AT) {
        action->first = guard_thunk(context, check_as(context, node->first, TYPE_NUMBER, "a time"));
    } else if (trigger == TRIGGER_HIT) {
        action->first =
            guard_thunk(context, check_as(context, node->first, TYPE_ACTOR, "what hits"));
        action->second =
            guard_thunk(context, check_as(context, node->last, TYPE_ACTOR, "what is hit"));
        use_contact_modules(context->checker);
    } else if (trigger != TRIGGER_DONE) {
        IrNode *channel = check_as(context, node->first, TYPE_CHANNEL, "the first argument");
        action->source = address_of(context, channel, has_condition);
        if (trigger == TRIGGER_RECEIVE) {
            check_received(context, action, channel, node->last);
            return;
        }
        IrNode *value =
            message_type_check(context, channel, check_value(context, node->last, TYPE_VOID));
        note_label(context, LABEL_MATCHED, channel, value);
        action->first = guard_thunk(context, value);
    }
}

static void check_conjunct(Context *context, Action *action, const Node *node, IrNode **condition,
                           bool is_alone) {
    if (node->kind == NODE_BINARY && node->op == OPERATOR_AND) {
        check_conjunct(context, action, node->a, condition, false);
        check_conjunct(context, action, node->b, condition, false);
        return;
    }
    Trigger trigger = trigger_named(context, node);
    IrNode *ir = trigger == TRIGGER_NONE ? check_value(context, node, TYPE_VOID) : NULL;
    if (ir && ir->type != TYPE_EVENT) {
        ir = convert(context, ir, TYPE_BOOL, "a guard");
        if (ir->kind != IR_CONSTANT || ir->value.number == 0) {
            *condition = *condition ? apply_operator(context, OPERATOR_AND, *condition, ir,
                                                     action->guard_span)
                                    : ir;
        }
    } else if (action->trigger != TRIGGER_NONE) {
        check_error(context, node->span,
                    "a guard has one trigger at most; wait for this one in a state of its own");
    } else if (ir) {
        action->trigger = TRIGGER_EVENT;
        action->source = address_of(context, ir, !is_alone);
    } else {
        action->trigger = trigger;
        check_trigger(context, action, node, !is_alone);
    }
}

static void check_send(Context *context, Action *action, const Node *node, IrNode *channel) {
    if (node->op != OPERATOR_NONE) {
        check_error(context, node->span, "a send is written with a plain '='");
    }
    IrNode *message =
        message_type_check(context, channel, check_value(context, node->b, TYPE_VOID));
    note_label(context, LABEL_SENT, channel, message);
    action->operation = OPERATION_SEND;
    action->target = address_of(context, channel, action->condition.form != THUNK_ABSENT);
    action->message_type = message->type;
    action->message_width = type_width(message->type);
    action->message = thunk_of(context, kept(context, message), EFFECT_WAITS, "a message");
    action->message_slot = add_variable(
        context->unit, context->owner,
        (Variable){.name = "", .type = message->type, .is_hidden = true, .span = message->span});
    action->is_report = action->trigger == TRIGGER_NONE && action->from == action->to &&
                        message->kind == IR_VARIABLE && !message->a &&
                        message->owner == context->owner && message->slot == SLOT_STATE;
}

static Entry routine_of(Context *context, IrNode *body, unsigned forbidden) {
    Entry entry = begin_routine(context, forbidden,
                                "an assignment in an ACTION (a call or a block can wait)");
    context->routine->body = body;
    return entry;
}

static void check_assignments(Context *context, Action *action, const Node *first, int count) {
    IrNode **targets = HEAP_ARRAY(context->checker->scratch, IrNode *, (size_t)count);
    const Node *node = first;
    action->operation = OPERATION_PLAIN;
    for (int at = 0; at < count; at++, node = node->next) {
        if (node->kind != NODE_ASSIGN) {
            check_error(
                context, node->span,
                "a list holds assignments and one send at most; calls go in a block { ... }");
            continue;
        }
        targets[at] = check_expression(context, node->a, TYPE_VOID);
        if (type_base(targets[at]->type) != TYPE_CHANNEL) {
            continue;
        }
        if (action->operation == OPERATION_SEND) {
            check_error(context, node->span, "an action sends one message at most");
        }
        check_send(context, action, node,
                   convert(context, targets[at], TYPE_CHANNEL, "what is sent on"));
        targets[at] = NULL;
    }
    bool sends = action->operation == OPERATION_SEND;
    IrNode *prepare = ir_new(context->unit, IR_SEQUENCE, TYPE_VOID, action->operation_span);
    IrNode *land = ir_new(context->unit, IR_SEQUENCE, TYPE_VOID, action->operation_span);
    Landing landing = sends ? LANDS_WITH_SEND : count > 1 ? LANDS_WITH_OTHERS : LANDS_ALONE;
    node = first;
    for (int at = 0; at < count; at++, node = node->next) {
        ir_add(context->unit, land,
               targets[at] ? check_assignment(context, node, targets[at], prepare, landing) : NULL);
    }
    if (!sends) {
        action->perform = routine_of(context, ir_add(context->unit, prepare, land), EFFECT_WAITS);
        return;
    }
    action->prepare = prepare->items.count ? routine_of(context, prepare, EFFECT_WAITS) : 0;
    action->perform = land->items.count ? routine_of(context, land, EFFECT_WAITS) : 0;
}

static bool only_steers(const IrNode *ir) {
    if (ir->kind != IR_SEQUENCE) {
        return ir->builtin && (ir->builtin->effects & EFFECT_STEERS);
    }
    ARRAY_EACH (IrNode *const, item, ir->items) {
        if (!only_steers(*item)) {
            return false;
        }
    }
    return ir->items.count > 0;
}

static void check_operation(Context *context, Action *action, const Node *node) {
    if (is_word(node, "NO_TASK") && form_named(context, node)) {
        return;
    }
    if (node->kind == NODE_ASSIGN) {
        check_assignments(context, action, node, 1);
    } else if (node->kind == NODE_LIST) {
        check_assignments(context, action, node->first, node->count);
    } else if (node->kind == NODE_CALL || node->kind >= NODE_BLOCK) {
        IrNode *body = check_statement(context, node);
        action->perform = routine_of(context, body, 0);
        action->operation = only_steers(body) ? OPERATION_PLAIN : OPERATION_TASK;
    } else if (!is_invalid(check_expression(context, node, TYPE_VOID))) {
        check_error(
            context, node->span,
            "an operation is NO_TASK, an assignment, a send, a list of those, a call or a block%s",
            node->op == OPERATOR_EQUAL ? "; did you mean '='?" : "");
    }
}

static void check_machine_name(const Context *context, const Node *node) {
    const MachineClass *class = class_at(context->unit, context->owner);
    const char *own = class->template_name ? class->template_name : class->name;
    const Node *name = node->kind == NODE_INDEX && is_word(node->b, "index") ? node->a : node;
    if (is_word(name, own)) {
        note_symbol(context, name, symbol_find(context->scope->outer, own));
    } else {
        check_error(context, node->span, "this action stands in the block of %s, and must name it",
                    own);
    }
}

static bool is_never(const IrNode *condition) {
    if (condition && condition->kind == IR_LOGIC && condition->op == OPERATOR_AND) {
        return is_never(condition->a) || is_never(condition->b);
    }
    return condition && condition->kind == IR_CONSTANT && condition->value.number == 0;
}

static int check_phase(Context *context, const Node *node) {
    const IrNode *ir = check_as(context, node, TYPE_NUMBER, "a phase");
    double phase = ir->kind == IR_CONSTANT ? ir->value.number : INFINITY;
    if (fabs(phase) > MAX_PHASE || phase != floor(phase)) {
        if (!is_invalid(ir)) {
            check_error(context, node->span,
                        "a phase is a whole number from -%d to %d, written out or a CONST",
                        MAX_PHASE, MAX_PHASE);
        }
        return 0;
    }
    context->checker->module->classes.items[context->owner]->has_phases = true;
    return (int)phase;
}

// Each source gets code of its own, so that a list stands for just what its members would.
static void add_action(Context context, const Node *node, int from) {
    const Node *guard = node->first->next->next;
    Action action = {.from = from,
                     .span = node->span,
                     .guard_span = guard->span,
                     .operation_span = guard->next->span};
    action.to = check_state(&context, guard->next->next);
    action.phase = node->count == 6 ? check_phase(&context, node->last->b) : 0;
    context.is_in_action = true;
    IrNode *condition = NULL;
    check_conjunct(&context, &action, guard, &condition, true);
    if (condition) {
        action.condition = guard_thunk(&context, condition);
    }
    // An editor need not check what a built-in machine's arguments rule out.
    if (!is_for_editor(context.checker) || !node->span.source->is_embedded ||
        !is_never(condition)) {
        check_operation(&context, &action, guard->next);
    }
    if (is_never(condition) && class_at(context.unit, context.owner)->template_name) {
        context.checker->module->classes.items[context.owner]->has_dropped_actions = true;
        return;
    }
    count_part(context.unit, node->span);
    ARRAY_PUSH(context.checker->heap, class_at(context.unit, context.owner)->actions, action);
}

void check_action(Context *context, const Node *node) {
    const char *option = node->count == 6 ? argument_name(node->last) : NULL;
    bool has_phase = option && strcmp(option, "phase") == 0;
    if (node->count != 5 + has_phase) {
        check_error(context, node->span,
                    "write ACTION(machine, \"from\", guard, operation, \"to\"); this has %d parts",
                    node->count);
        return;
    }
    check_machine_name(context, node->first);
    const Node *from = node->first->next;
    if (is_word(from, "ANY") && form_named(context, from)) {
        check_state(context, from->next->next->next);
        ARRAY_PUSH(context->checker->scratch,
                   context->checker->module->classes.items[context->owner]->from_any,
                   (PostponedAction){node, class_at(context->unit, context->owner)->actions.count});
    } else if (from->kind != NODE_LIST) {
        add_action(*context, node, check_state(context, from));
    } else if (from->count == 0) {
        check_error(context, from->span, "this list of states is empty");
    } else {
        NODE_EACH (member, from) {
            add_action(*context, node, check_state(context, member));
        }
    }
}

// Puts the actions that ANY stands for where it is written.
static void expand_any(Context context) {
    const ClassNotes *notes = context.checker->module->classes.items[context.owner];
    MachineClass *class = class_at(context.unit, context.owner);
    const MachineClass written = *class;
    size_t copied = 0;
    memset(&class->actions, 0, sizeof class->actions);
    ARRAY_EACH (const PostponedAction, postponed, notes->from_any) {
        for (; copied < postponed->position; copied++) {
            ARRAY_PUSH(context.checker->heap, class->actions, written.actions.items[copied]);
        }
        for (int state = 0; state < (int)class->states.count; state++) {
            if (class->states.items[state].parent == NO_PARENT) {
                add_action(context, postponed->node, state);
            }
        }
    }
    for (; copied < written.actions.count; copied++) {
        ARRAY_PUSH(context.checker->heap, class->actions, written.actions.items[copied]);
    }
    heap_free(context.checker->heap, written.actions.items);
}

static void check_hook(Context context, const Node *node) {
    if (node->count != 2) {
        check_error(&context, node->span, "write %s(\"state\", operation)", node->name);
        return;
    }
    const char *name = check_state_name(&context, node->first);
    int state = name ? known_state(&context, context.owner, name, node->first->span) : -1;
    Action hook = {.kind = is_word(node, "ON_ENTRY") ? ACTION_ENTRY : ACTION_EXIT,
                   .from = state,
                   .to = state,
                   .span = node->span,
                   .guard_span = node->first->span,
                   .operation_span = node->last->span};
    context.is_in_action = true;
    check_operation(&context, &hook, node->last);
    if (hook.operation == OPERATION_SEND) {
        check_error(&context, node->last->span,
                    "%s cannot send, since a send may have to wait; send in an ACTION", node->name);
    } else if (state >= 0) {
        class_at(context.unit, context.owner)->is_nested = true;
        ARRAY_PUSH(context.checker->heap, class_at(context.unit, context.owner)->actions, hook);
    }
}

void check_postponed_actions(Checker *checker, int class) {
    const ClassNotes *notes = checker->module->classes.items[class];
    if (notes->from_any.count) {
        expand_any(context_in(checker, notes->scope));
    }
    ARRAY_EACH (const Node *const, hook, notes->hooks) {
        check_hook(context_in(checker, notes->scope), *hook);
    }
}

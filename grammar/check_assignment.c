#include "grammar/checker.h"
#include "runtime/vm/forms.h"

typedef struct {
    Context *context;
    IrNode *prepare;
    bool outlasts;
} Holder;

static IrNode *hold(const Holder *holder, IrNode *value) {
    Context *context = holder->context;
    if (value->kind == IR_CONSTANT || is_invalid(value)) {
        return value;
    }
    if (!holder->outlasts) {
        return ir_hold(context->unit, holder->prepare, value);
    }
    uint32_t slot = add_variable(
        context->unit, context->owner,
        (Variable){.name = "", .type = value->type, .is_hidden = true, .span = value->span});
    IrNode *held = ir_slot(context->unit, NULL, context->owner, slot, value->type, value->span);
    ir_add(context->unit, holder->prepare,
           ir_of(context->unit, IR_ASSIGN, TYPE_VOID, value->span, held, value));
    return held;
}

static bool refuse(const Context *context, const IrNode *target) {
    const Symbol *symbol = target->symbol;
    if (is_invalid(target)) {
        return false;
    }
    if (target->kind == IR_LOCAL) {
        check_error(
            context, target->span,
            target->local->is_fixed
                ? "'%s' is set by its loop or family, and cannot be assigned"
                : "'%s' cannot be assigned here, since this part has only a copy of it; use a VAR",
            target->local->name);
    } else if (type_is(target->type, TYPE_CHANNEL)) {
        check_error(context, target->span,
                    "only an ACTION's operation sends, as 'C = value' or in a list "
                    "[C = value, ...]; functions and blocks never touch channels");
    } else if (symbol && symbol->kind != SYMBOL_FUNCTION) {
        check_error(context, target->span, "'%s' is not a VAR, so it cannot be assigned",
                    symbol->name);
        check_note(context->checker, symbol->span, "it is declared here");
    } else {
        check_error(context, target->span, "this cannot be assigned");
    }
    return false;
}

// Works out the indices and actors on the way to the target, so that it can be read and written.
static bool pin_down(const Holder *holder, IrNode *target) {
    Context *context = holder->context;
    if (is_invalid(target) || type_is(target->type, TYPE_CHANNEL)) {
        return refuse(context, target);
    }
    switch (target->kind) {
    case IR_LOCAL:
        return (!target->local->is_fixed && target->local->task_depth == context->task_depth) ||
               refuse(context, target);
    case IR_VARIABLE:
        if (!target->symbol || target->is_fixed) {
            return refuse(context, target);
        }
        target->a = target->a ? hold(holder, target->a) : NULL;
        return true;
    case IR_COMPONENT:
        return pin_down(holder, target->a);
    case IR_ELEMENT: {
        bool is_assignable = pin_down(holder, target->a);
        target->b = hold(holder, target->b);
        return is_assignable;
    }
    default:
        if (target->builtin != &form_get) {
            return refuse(context, target);
        }
        check_writable(context, target->detail, target->span);
        target->actor = root_symbol(target->items.items[0]);
        target->items.items[0] = hold(holder, target->items.items[0]);
        return true;
    }
}

static IrNode *store(const Context *context, IrNode *target, IrNode *value, bool is_live) {
    if (target->kind == IR_ELEMENT) {
        IrNode *changed = ir_native(context->unit, &form_list_with, target->a->type, target->span,
                                    target->a, target->b);
        return store(context, target->a, ir_add(context->unit, changed, value), false);
    }
    if (target->kind == IR_COMPONENT && target->a->kind != IR_LOCAL &&
        target->a->kind != IR_VARIABLE) {
        IrNode *vec = ir_new(context->unit, IR_PACK, TYPE_VEC, target->span);
        for (int part = 0; part < 3; part++) {
            IrNode *old = ir_retyped(context->unit, target, TYPE_NUMBER);
            old->detail = part;
            ir_add(context->unit, vec, part == target->detail ? value : old);
        }
        return store(context, target->a, vec, false);
    }
    if (target->kind != IR_NATIVE) {
        return ir_of(context->unit, IR_ASSIGN, TYPE_VOID, target->span, target, value);
    }
    IrNode *set = ir_set_attribute(context, target->items.items[0], target->detail, value, is_live);
    set->effects = EFFECT_CHANGES;
    set->actor = target->actor;
    set->actor_kind = known_kind(context->checker, target->actor);
    return set;
}

static IrNode *updated(const Context *context, Operator op, IrNode *target, IrNode *change,
                       SourceSpan span) {
    if (op != OPERATOR_ADD || type_depth(target->type) == 0) {
        return convert(context, apply_operator(context, op, target, change, span),
                       type_held(target->type), "the result");
    }
    if (change->kind != IR_LIST) {
        return ir_native(context->unit, &form_list_add, target->type, span, target, change);
    }
    IrNode *longer = ir_native(context->unit, &form_list_extend, target->type, span, target, NULL);
    longer->detail = type_width(type_element(target->type));
    ARRAY_EACH (IrNode *, item, change->items) {
        ir_add(context->unit, longer, *item);
    }
    return longer;
}

// Appending a short list builds no list: its elements are held one by one.
static IrNode *hold_change(const Holder *holder, IrNode *change) {
    if (change->kind != IR_LIST || change->items.count > 8) {
        return hold(holder, kept(holder->context, change));
    }
    ARRAY_EACH (IrNode *, item, change->items) {
        *item = hold(holder, kept(holder->context, *item));
    }
    return change;
}

// What a value for the target is converted to.
static Type type_assigned(const IrNode *target) {
    switch (target->kind) {
    case IR_NATIVE:
        return target->declared;
    case IR_VARIABLE:
        return target->symbol->declared;
    case IR_LOCAL:
        return target->local->declared;
    case IR_ELEMENT:
        return type_base(target->type) == TYPE_VEC ? type_element(type_assigned(target->a))
                                                   : target->type;
    default:
        return target->type;
    }
}

// `x = without(x, 0)` and its kin need no copy, as long as nothing reads x before it is set.
static bool can_reuse_list(const IrNode *target, const IrNode *value) {
    if (value->kind != IR_NATIVE || !can_work_in_place(value->builtin)) {
        return false;
    }
    const IrNode *list = value->items.items[0];
    return list->kind == target->kind &&
           (target->kind == IR_LOCAL ? list->local == target->local
                                     : target->kind == IR_VARIABLE && !target->a && !list->a &&
                                           list->symbol == target->symbol);
}

IrNode *check_assignment(Context *context, const Node *node, IrNode *target, IrNode *prepare,
                         Landing landing) {
    Holder holder = {context, prepare, landing == LANDS_WITH_SEND};
    // Constants fold `TRUE ? a : b` to a variable, which is still no place to store.
    if ((node->a->kind == NODE_CHOICE || node->a->kind == NODE_BINARY) && !is_invalid(target) &&
        !type_is(target->type, TYPE_CHANNEL)) {
        return check_error(context, node->a->span, "this cannot be assigned");
    }
    if (!pin_down(&holder, target)) {
        return check_value(context, without_live(context, node->b), TYPE_VOID);
    }
    bool is_attribute = target->kind == IR_NATIVE;
    const Symbol *symbol = target->symbol;
    Type type = type_assigned(target);
    // No other task can change a local, so a lone assignment to one needs no temporaries.
    bool is_direct = !prepare;
    if (node->op != OPERATOR_NONE) {
        IrNode *change = type_depth(type) && node->op == OPERATOR_ADD
                             ? check_as(context, node->b, type, "what is added to this list")
                             : check_value(context, node->b, TYPE_VOID);
        change = is_direct ? change : hold_change(&holder, change);
        return store(context, target, updated(context, node->op, target, change, node->span),
                     false);
    }
    if (is_attribute) {
        IrNode *value = check_attribute_value(context, node->b, type, node->a->name);
        bool is_live = is_live_value(context, node->b, value, type);
        return store(context, target, is_live ? value : hold(&holder, value), is_live);
    }
    const char *name = symbol                     ? symbol->name
                       : target->kind == IR_LOCAL ? target->local->name
                                                  : NULL;
    const char *what = name ? heap_format(context->checker->scratch, "'%s'", name) : "the value";
    IrNode *value = check_as(context, node->b, type, what);
    if (landing == LANDS_ALONE && can_reuse_list(target, value)) {
        value->detail = LIST_IN_PLACE;
    } else {
        value = kept(context, value);
    }
    return store(context, target, is_direct ? value : hold(&holder, value), false);
}

IrNode *check_lone_assignment(Context *context, const Node *node, IrNode *target) {
    bool is_short = node->b->kind != NODE_LIST || node->b->count <= 8;
    if (target->kind == IR_LOCAL && is_short) {
        return check_assignment(context, node, target, NULL, LANDS_ALONE);
    }
    IrNode *steps = ir_new(context->unit, IR_SEQUENCE, TYPE_VOID, node->span);
    return ir_add(context->unit, steps,
                  check_assignment(context, node, target, steps, LANDS_ALONE));
}

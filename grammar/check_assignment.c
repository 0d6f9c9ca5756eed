#include "grammar/checker.h"
#include "runtime/vm/forms.h"

typedef struct {
    Context *context;
    Term *prepare;
    bool outlasts;
} Holder;

static Term *hold(const Holder *holder, Term *value) {
    Context *context = holder->context;
    if (value->kind == TERM_CONSTANT || is_invalid(value)) {
        return value;
    }
    if (!holder->outlasts) {
        return term_hold(context, holder->prepare, value);
    }
    uint32_t slot = add_variable(
        context->checker, context->owner,
        (Variable){.name = "", .type = value->type, .is_hidden = true, .place = value->place});
    Term *held = term_slot(context, NULL, context->owner, slot, value->type, value->place);
    term_add(context, holder->prepare,
             term_of(context, TERM_ASSIGN, TYPE_VOID, value->place, held, value));
    return held;
}

static bool refuse(const Context *context, const Term *target) {
    const Symbol *symbol = target->symbol;
    if (is_invalid(target)) {
        return false;
    }
    if (target->kind == TERM_LOCAL) {
        check_error(
            context, target->place,
            target->local->is_fixed
                ? "'%s' is set by its loop or family, and cannot be assigned"
                : "'%s' cannot be assigned here, since this part has only a copy of it; use a VAR",
            target->local->name);
    } else if (type_is(target->type, TYPE_CHANNEL)) {
        check_error(context, target->place,
                    "only an ACTION's operation sends, as 'C = value' or in a list "
                    "[C = value, ...]; functions and blocks never touch channels");
    } else if (symbol && symbol->kind != SYMBOL_FUNCTION) {
        check_error(context, target->place, "'%s' is not a VAR, so it cannot be assigned",
                    symbol->name);
        check_note(context->checker, symbol->place, "it is declared here");
    } else {
        check_error(context, target->place, "this cannot be assigned");
    }
    return false;
}

// Works out the indices and actors on the way to the target, so that it can be read and written.
static bool pin_down(const Holder *holder, Term *target) {
    Context *context = holder->context;
    if (is_invalid(target) || type_is(target->type, TYPE_CHANNEL)) {
        return refuse(context, target);
    }
    switch (target->kind) {
    case TERM_LOCAL:
        return (!target->local->is_fixed && target->local->task_depth == context->task_depth) ||
               refuse(context, target);
    case TERM_VARIABLE:
        if (!target->symbol || target->is_fixed) {
            return refuse(context, target);
        }
        target->a = target->a ? hold(holder, target->a) : NULL;
        return true;
    case TERM_COMPONENT:
        return pin_down(holder, target->a);
    case TERM_ELEMENT: {
        bool is_assignable = pin_down(holder, target->a);
        target->b = hold(holder, target->b);
        return is_assignable;
    }
    default:
        if (target->builtin != &form_get) {
            return refuse(context, target);
        }
        check_writable(context, target->detail, target->place);
        target->items.items[0] = hold(holder, target->items.items[0]);
        return true;
    }
}

static Term *store(const Context *context, Term *target, Term *value, bool is_live) {
    if (target->kind == TERM_ELEMENT) {
        Term *changed = term_native(context, &form_list_with, target->a->type, target->place,
                                    target->a, target->b);
        return store(context, target->a, term_add(context, changed, value), false);
    }
    if (target->kind == TERM_COMPONENT && target->a->kind != TERM_LOCAL &&
        target->a->kind != TERM_VARIABLE) {
        Term *vec = term_new(context, TERM_PACK, TYPE_VEC, target->place);
        for (int part = 0; part < 3; part++) {
            Term *old = term_retyped(context, target, TYPE_NUMBER);
            old->detail = part;
            term_add(context, vec, part == target->detail ? value : old);
        }
        return store(context, target->a, vec, false);
    }
    if (target->kind != TERM_NATIVE) {
        return term_of(context, TERM_ASSIGN, TYPE_VOID, target->place, target, value);
    }
    Term *set = term_set_attribute(context, target->items.items[0], target->detail, value, is_live);
    set->effects = EFFECT_CHANGES;
    return set;
}

static Term *updated(const Context *context, Operator op, Term *target, Term *change, Place place) {
    if (op != OPERATOR_ADD || type_depth(target->type) == 0) {
        return convert(context, apply_operator(context, op, target, change, place),
                       type_held(target->type), "the result");
    }
    if (change->kind != TERM_LIST) {
        return term_native(context, &form_list_add, target->type, place, target, change);
    }
    Term *longer = term_native(context, &form_list_extend, target->type, place, target, NULL);
    longer->detail = type_width(type_element(target->type));
    ARRAY_EACH (Term *, item, change->items) {
        term_add(context, longer, *item);
    }
    return longer;
}

// A short list that is added is not made: its elements are held one by one.
static Term *hold_change(const Holder *holder, Term *change) {
    if (change->kind != TERM_LIST || change->items.count > 8) {
        return hold(holder, kept(holder->context, change));
    }
    ARRAY_EACH (Term *, item, change->items) {
        *item = hold(holder, kept(holder->context, *item));
    }
    return change;
}

// What a value for the target is converted to.
static Type type_assigned(const Term *target) {
    switch (target->kind) {
    case TERM_NATIVE:
        return target->declared;
    case TERM_VARIABLE:
        return target->symbol->declared;
    case TERM_LOCAL:
        return target->local->declared;
    case TERM_ELEMENT:
        return type_base(target->type) == TYPE_VEC ? type_element(type_assigned(target->a))
                                                   : target->type;
    default:
        return target->type;
    }
}

// `x = without(x, 0)` and its kin need no copy, as long as nothing reads x before it is set.
static bool can_reuse_list(const Term *target, const Term *value) {
    if (value->kind != TERM_NATIVE || !can_work_in_place(value->builtin)) {
        return false;
    }
    const Term *list = value->items.items[0];
    return list->kind == target->kind &&
           (target->kind == TERM_LOCAL ? list->local == target->local
                                       : target->kind == TERM_VARIABLE && !target->a && !list->a &&
                                             list->symbol == target->symbol);
}

Term *check_assignment(Context *context, const Node *node, Term *target, Term *prepare,
                       Landing landing) {
    Holder holder = {context, prepare, landing == LANDS_WITH_SEND};
    // Constants fold `TRUE ? a : b` to a variable, which is still no place to store.
    if ((node->a->kind == NODE_CHOICE || node->a->kind == NODE_BINARY) && !is_invalid(target) &&
        !type_is(target->type, TYPE_CHANNEL)) {
        return check_error(context, node->a->place, "this cannot be assigned");
    }
    if (!pin_down(&holder, target)) {
        return check_value(context, without_live(context, node->b), TYPE_VOID);
    }
    bool is_attribute = target->kind == TERM_NATIVE;
    const Symbol *symbol = target->symbol;
    Type type = type_assigned(target);
    // One local alone is safe from other tasks, and needs nothing held.
    bool is_direct = !prepare;
    if (node->op != OPERATOR_NONE) {
        Term *change = type_depth(type) && node->op == OPERATOR_ADD
                           ? check_as(context, node->b, type, "what is added to this list")
                           : check_value(context, node->b, TYPE_VOID);
        change = is_direct ? change : hold_change(&holder, change);
        return store(context, target, updated(context, node->op, target, change, node->place),
                     false);
    }
    if (is_attribute) {
        Term *value = check_attribute_value(context, node->b, type, node->a->name);
        bool is_live = is_live_value(context, node->b, value, type);
        return store(context, target, is_live ? value : hold(&holder, value), is_live);
    }
    const char *name = symbol                       ? symbol->name
                       : target->kind == TERM_LOCAL ? target->local->name
                                                    : NULL;
    const char *what = name ? heap_format(context->checker->scratch, "'%s'", name) : "the value";
    Term *value = check_as(context, node->b, type, what);
    if (landing == LANDS_ALONE && can_reuse_list(target, value)) {
        value->detail = LIST_IN_PLACE;
    } else {
        value = kept(context, value);
    }
    return store(context, target, is_direct ? value : hold(&holder, value), false);
}

Term *check_lone_assignment(Context *context, const Node *node, Term *target) {
    bool is_short = node->b->kind != NODE_LIST || node->b->count <= 8;
    if (target->kind == TERM_LOCAL && is_short) {
        return check_assignment(context, node, target, NULL, LANDS_ALONE);
    }
    Term *steps = term_new(context, TERM_SEQUENCE, TYPE_VOID, node->place);
    return term_add(context, steps, check_assignment(context, node, target, steps, LANDS_ALONE));
}

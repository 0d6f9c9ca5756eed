#include "grammar/checker.h"
#include "grammar/habits.h"
#include "runtime/frame/color.h"

#include <string.h>

const char *form_named(const Context *context, const Node *name) {
    if (name->kind != NODE_NAME || local_find(context, name->name) ||
        symbol_find(context->scope, name->name)) {
        return NULL;
    }
    const CatalogueEntry *entry = map_get(&context->checker->module->catalogue.names, name->name);
    return entry && entry->role == ROLE_FORM ? entry->name : NULL;
}

static IrNode *own_machine(const Context *context, int class, SourceSpan span) {
    IrNode *block = ir_block_of(context, class, span);
    Type type = TYPE_MACHINE | (Type) class << TYPE_DETAIL_SHIFT;
    return block ? ir_retyped(context->unit, block, type)
                 : ir_new(context->unit, IR_SELF, type, span);
}

IrNode *ir_variable(const Context *context, Symbol *symbol, IrNode *block, SourceSpan span) {
    Checker *checker = context->checker;
    if (symbol->kind == SYMBOL_FUNCTION) {
        return check_error(context, span, "'%s' is a function; call it as %s(...)", symbol->name,
                           symbol->name);
    }
    if (symbol->kind == SYMBOL_TEMPLATE) {
        return check_error(context, span,
                           "'%s' is a reusable machine; make one with DEF_ESM(name, %s(...))",
                           symbol->name, symbol->name);
    }
    int owner = symbol->scope->owner;
    if (symbol->kind == SYMBOL_OWN_STATE) {
        return block ? block : own_machine(context, owner, span);
    }
    if (!block && symbol->kind == SYMBOL_MACHINE && !symbol->count &&
        symbol->detail == context->owner) {
        return own_machine(context, symbol->detail, span);
    }
    symbol_resolve(checker, symbol);
    if (symbol->progress != RESOLVED) {
        return check_error(context, span, "the value of '%s' depends on itself", symbol->name);
    }
    if (context->is_in_action && (symbol->kind == SYMBOL_EVENT || symbol->kind == SYMBOL_CHANNEL)) {
        ARRAY_PUSH(checker->scratch, checker->module->classes.items[context->owner]->named,
                   (Mention){symbol, span});
    }
    symbol->uses++;
    if (symbol->literal && !block) {
        IrNode *literal = ir_retyped(context->unit, symbol->literal, symbol->literal->type);
        literal->span = span;
        literal->symbol = symbol;
        return literal;
    }
    IrNode *ir = ir_slot(context->unit, block ? block : ir_block_of(context, owner, span), owner,
                         symbol->slot, symbol->type, span);
    ir->symbol = symbol;
    ir->is_fixed = symbol->kind != SYMBOL_VARIABLE;
    return ir;
}

static IrNode *check_form_name(const Context *context, const Node *node) {
    if (is_word(node, "TRUE") || is_word(node, "FALSE")) {
        return ir_constant(context->unit, TYPE_BOOL, node->span,
                           value_number(is_word(node, "TRUE")));
    }
    if (is_word(node, "NONE")) {
        return ir_constant(context->unit, TYPE_NONE, node->span, VALUE_NONE);
    }
    if (is_word(node, "NAME") && context->owner != 0) {
        return ir_native(context->unit, &form_machine_name, TYPE_TEXT, node->span,
                         ir_number(context->unit, node->span, context->owner),
                         ir_new(context->unit, IR_SELF, TYPE_NUMBER, node->span));
    }
    if (is_word(node, "time")) {
        return ir_new(context->unit, IR_TIME, TYPE_NUMBER, node->span);
    }
    return misplaced_form(context, node);
}

IrNode *misplaced_form(const Context *context, const Node *name) {
    const CatalogueEntry *entry = map_get(&context->checker->module->catalogue.names, name->name);
    if (entry->builtin->traits & TRAIT_TRIGGER) {
        return check_error(
            context, name->span,
            "%s is a trigger: it stands as an ACTION's guard, alone or with && condition",
            name->name);
    }
    return check_error(context, name->span, "%s cannot stand here; its form is %s", name->name,
                       entry->builtin->signature);
}

IrNode *unknown_name(const Context *context, const Node *name) {
    Checker *checker = context->checker;
    if (context->doubts) { // nobody hears the message, and its hint is costly
        return check_error(context, name->span, "'%s' is not declared", name->name);
    }
    if (is_word(name, "index")) {
        return check_error(context, name->span,
                           "'index' stands only inside a family's declaration or block");
    }
    for (size_t at = 1; at < checker->module->classes.count; at++) {
        const ClassNotes *class = checker->module->classes.items[at];
        if (map_get(&class->scope->names, name->name) &&
            !class_at(checker->unit, (int)at)->template_name) {
            return check_error(context, name->span,
                               "'%s' is not declared here; did you mean '%s%s.%s'?", name->name,
                               class->symbol->name, class->symbol->count ? "[i]" : "", name->name);
        }
    }
    Speller speller = speller_for(name->name);
    suggest_names(context, &speller);
    const char *own = own_attribute_hint(context, name->name);
    const char *habit = own ? own : habit_of_name(name->name);
    const char *after = name->span.source->text + name->span.offset + name->span.length;
    after += strspn(after, " ");
    if (!speller.best && after[0] == '=' && after[1] != '=') {
        habit = "; 'var' before its first assignment declares it";
    } else if (*after != '(' && color_parse(name->name, &(Vec3){0})) {
        habit = "; a colour stands in quotes";
    }
    return check_error(context, name->span, "'%s' is not declared%s", name->name,
                       habit ? habit : speller_hint(&speller));
}

static IrNode *check_name(Context *context, const Node *node) {
    Local *local = local_find(context, node->name);
    if (local && local->signature) {
        return check_error(context, node->span, "'%s' is a function; call it as %s(...)",
                           node->name, node->name);
    }
    if (local) {
        note_use(context, node, (Use){.local = local});
        return ir_local(context->unit, local, node->span);
    }
    Symbol *symbol = note_symbol(context, node, symbol_find(context->scope, node->name));
    if (symbol) {
        return ir_variable(context, symbol, NULL, node->span);
    }
    CatalogueEntry *entry = map_get(&context->checker->module->catalogue.names, node->name);
    if (!entry) {
        return unknown_name(context, node);
    }
    note_use(context, node, (Use){.builtin = entry});
    if (entry->role == ROLE_FORM) {
        return check_form_name(context, node);
    }
    if (entry->role != ROLE_VALUE) {
        return check_error(context, node->span,
                           "'%s' is not declared as a value; the built-in is called as %s(...)",
                           node->name, node->name);
    }
    if (entry->builtin->constant != 0) {
        return ir_number(context->unit, node->span, entry->builtin->constant);
    }
    use_entry(context->checker, entry);
    return ir_native(context->unit, entry->builtin,
                     type_held(entry_signature(context->checker, entry)->result), node->span, NULL,
                     NULL);
}

static IrNode *check_vec(Context *context, const Node *node) {
    if (node->count != 3) {
        return check_error(context, node->span, "a vec has three numbers, not %d", node->count);
    }
    IrNode *vec = ir_new(context->unit, IR_PACK, TYPE_VEC, node->span);
    NODE_EACH (item, node) {
        ir_add(context->unit, vec, check_as(context, item, TYPE_NUMBER, "a vec's component"));
    }
    return vec;
}

// A hint settles the type only if every part can take it, and leaves a channel's message type to
// the parts.
Type type_of_parts(const Context *context, IrNode *const *parts, size_t count, Type hint) {
    bool takes_hint = hint != TYPE_VOID && type_base(hint) != TYPE_ITEM &&
                      type_base(hint) != TYPE_ANY && type_base(hint) != TYPE_CHANNEL;
    for (size_t at = 0; at < count; at++) {
        if (is_invalid(parts[at])) {
            return TYPE_INVALID;
        }
        takes_hint = takes_hint && is_convertible(context, parts[at], hint);
    }
    if (takes_hint) {
        return hint;
    }
    Type type = count ? type_held(parts[0]->type) : TYPE_VOID;
    for (size_t at = 1; at < count; at++) {
        Type common = type == TYPE_COLOR && parts[at]->type == TYPE_VEC
                          ? type
                          : common_type(context, type, parts[at]->type);
        if (common == TYPE_INVALID) {
            bool are_channels =
                type_base(type) == TYPE_CHANNEL && type_base(parts[at]->type) == TYPE_CHANNEL;
            return check_error(context, parts[at]->span,
                               are_channels
                                   ? "this is %s that carries another type than %s before it"
                                   : "this is %s, but what comes before it is %s",
                               type_text(context->checker, parts[at]->type),
                               type_text(context->checker, type))
                ->type;
        }
        type = common;
    }
    return type;
}

static IrNode *check_list(Context *context, const Node *node, Type hint) {
    Type element_hint = type_depth(hint) ? type_element(hint) : TYPE_VOID;
    IrNode *list = ir_new(context->unit, IR_LIST, TYPE_INVALID, node->span);
    NODE_EACH (item, node) {
        ir_add(context->unit, list, check_value(context, item, element_hint));
    }
    Type element = type_of_parts(context, list->items.items, list->items.count, element_hint);
    if (type_depth(element) + 1 >= TYPE_MAX_DEPTH) {
        return check_error(context, node->span, "lists nest %d deep at most", TYPE_MAX_DEPTH - 1);
    }
    ARRAY_EACH (IrNode *, item, list->items) {
        *item = convert(context, *item, element, "the element");
    }
    list->type = element == TYPE_INVALID ? element : type_list_of(type_held(element));
    return list;
}

static IrNode *check_choice(Context *context, const Node *node, Type hint) {
    IrNode *condition = check_as(context, node->a, TYPE_BOOL, "the condition");
    IrNode *sides[2];
    for (int side = 0; side < 2; side++) {
        const Node *value = side ? node->c : node->b;
        sides[side] = hint == TYPE_POINT ? check_optional(context, value, hint)
                                         : check_value(context, value, hint);
    }
    Type type = type_of_parts(context, sides, 2, hint);
    IrNode *choice = ir_of(context->unit, IR_CHOICE, type == TYPE_PATH ? type : type_held(type),
                           node->span, condition, convert(context, sides[0], type, "this side"));
    choice->c = convert(context, sides[1], type, "this side");
    if (condition->kind == IR_CONSTANT && !is_invalid(condition)) {
        return ir_retyped(context->unit, condition->value.number != 0 ? choice->b : choice->c,
                          choice->type);
    }
    return choice;
}

static IrNode *check_index(Context *context, const Node *node) {
    IrNode *list = check_expression(context, node->a, TYPE_VOID);
    IrNode *index = check_as(context, node->b, TYPE_NUMBER, "an index");
    if (is_invalid(list)) {
        return list;
    }
    if (type_depth(list->type) == 0 || list->type == type_list_of(TYPE_VOID)) {
        return check_error(context, node->a->span,
                           "only a list or a family has elements, and this is %s",
                           type_text(context->checker, list->type));
    }
    bool is_own = list->symbol && list->symbol->kind == SYMBOL_MACHINE &&
                  node->a->kind == NODE_NAME && list->symbol->detail == context->owner &&
                  index->kind == IR_VARIABLE && !index->a && index->owner == context->owner &&
                  index->slot == SLOT_INDEX;
    if (is_own) {
        return own_machine(context, context->owner, node->span);
    }
    return ir_of(context->unit, IR_ELEMENT, type_element(list->type), node->span, list, index);
}

static Symbol *member_of(const Context *context, const IrNode *machine, const Node *node) {
    const ClassNotes *class = context->checker->module->classes.items[type_detail(machine->type)];
    Symbol *member = note_symbol(context, node, map_get(&class->scope->names, node->name));
    if (!member && !class->is_broken) {
        Speller speller = speller_for(node->name);
        suggest_keys(&class->scope->names, &speller);
        check_error(context, node->name_span, "the machine %s has no '%s'%s", class->symbol->name,
                    node->name, speller_hint(&speller));
    }
    return member;
}

static IrNode *no_members(const Context *context, const Node *node, IrNode *whole) {
    if (is_invalid(whole)) {
        return whole;
    }
    const char *habit = habit_of_list_member(node->name);
    return check_error(context, node->name_span, "%s has no '%s'%s",
                       type_text(context->checker, whole->type), node->name,
                       type_depth(whole->type)   ? (habit ? habit : "; pick one with [i]")
                       : whole->type == TYPE_VEC ? "; it has x, y and z"
                                                 : "");
}

Symbol *check_machine_member(Context *context, const Node *node, IrNode **block) {
    *block = check_expression(context, node->a, TYPE_VOID);
    if (!type_is((*block)->type, TYPE_MACHINE)) {
        no_members(context, node, *block);
        return NULL;
    }
    return member_of(context, *block, node);
}

static IrNode *check_member(Context *context, const Node *node) {
    IrNode *whole = check_expression(context, node->a, TYPE_VOID);
    if (type_is(whole->type, TYPE_MACHINE)) {
        Symbol *member = member_of(context, whole, node);
        return member ? ir_variable(context, member, whole, node->span)
                      : ir_invalid(context, node->span);
    }
    if (whole->type == TYPE_ACTOR) {
        return check_attribute(context, whole, node);
    }
    if (type_held(whole->type) != TYPE_VEC || !strchr("xyz", *node->name) || node->name[1]) {
        return no_members(context, node, whole);
    }
    IrNode *component = ir_of(context->unit, IR_COMPONENT, TYPE_NUMBER, node->span, whole, NULL);
    component->detail = *node->name - 'x';
    return component;
}

IrNode *check_expression(Context *context, const Node *node, Type hint) {
    switch (node->kind) {
    case NODE_NUMBER:
        return ir_number(context->unit, node->span, node->number);
    case NODE_TEXT:
        if (context->is_in_action) {
            map_put(context->checker->scratch, &context->checker->action_texts, node->name,
                    context->checker);
        }
        return ir_text(context->unit, node->span, node->name);
    case NODE_NAME:
        return check_name(context, node);
    case NODE_VEC:
        return check_vec(context, node);
    case NODE_LIST:
        return check_list(context, node, hint);
    case NODE_UNARY:
        return check_unary(context, node);
    case NODE_BINARY: {
        IrNode *left = check_value(context, node->a, TYPE_VOID);
        return apply_operator(context, node->op, left, check_value(context, node->b, TYPE_VOID),
                              node->span);
    }
    case NODE_CHOICE:
        return check_choice(context, node, hint);
    case NODE_INDEX:
        return check_index(context, node);
    case NODE_MEMBER:
        return check_member(context, node);
    case NODE_CALL:
        return check_call(context, node, hint);
    case NODE_ASSIGN:
        return check_error(context, node->span, "expected a value, not an assignment%s",
                           node->op == OPERATOR_NONE ? "; did you mean '=='?" : "");
    case NODE_TYPED:
        return check_error(context, node->name_span, "expected ',' or an operator before '%s'",
                           node->name);
    default:
        return check_error(context, node->span, "expected a value");
    }
}

IrNode *check_value(Context *context, const Node *node, Type hint) {
    IrNode *ir = check_expression(context, node, hint);
    if (ir->type == TYPE_VOID) {
        return check_error(context, node->span, "this call gives no value");
    }
    return type_base(hint) == TYPE_ITEM && type_depth(hint) ? ir : as_value(context, ir);
}

IrNode *check_optional(Context *context, const Node *node, Type type) {
    IrNode *ir = check_value(context, node, type);
    if (ir->type != TYPE_NONE || type == TYPE_ACTOR) {
        return ir;
    }
    IrNode *none =
        ir_add(context->unit, ir_new(context->unit, IR_PACK, type_held(type), node->span), ir);
    none->is_none = true;
    return none;
}

IrNode *check_as(Context *context, const Node *node, Type type, const char *what) {
    return convert(context, check_value(context, node, type), type, what);
}

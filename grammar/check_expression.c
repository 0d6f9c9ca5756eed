#include "grammar/checker.h"
#include "grammar/habits.h"
#include "runtime/scene/color.h"

#include <string.h>

const char *form_named(const Context *context, const Node *name) {
    if (name->kind != NODE_NAME || local_find(context, name->name) ||
        symbol_find(context->scope, name->name)) {
        return NULL;
    }
    const CatalogueEntry *entry = map_get(&context->checker->catalogue.names, name->name);
    return entry && entry->role == ROLE_FORM ? entry->name : NULL;
}

static Term *own_machine(const Context *context, int class, Place place) {
    Term *block = term_block_of(context, class, place);
    Type type = TYPE_MACHINE | (Type) class << TYPE_DETAIL_SHIFT;
    return block ? term_retyped(context, block, type) : term_new(context, TERM_SELF, type, place);
}

Term *term_variable(const Context *context, Symbol *symbol, Term *block, Place place) {
    Checker *checker = context->checker;
    if (symbol->kind == SYMBOL_FUNCTION) {
        return check_error(context, place, "'%s' is a function; call it as %s(...)", symbol->name,
                           symbol->name);
    }
    if (symbol->kind == SYMBOL_TEMPLATE) {
        return check_error(context, place,
                           "'%s' is a reusable machine; make one with DEF_ESM(name, %s(...))",
                           symbol->name, symbol->name);
    }
    int owner = symbol->scope->owner;
    if (symbol->kind == SYMBOL_OWN_STATE) {
        return block ? block : own_machine(context, owner, place);
    }
    if (!block && symbol->kind == SYMBOL_MACHINE && !symbol->count &&
        symbol->detail == context->owner) {
        return own_machine(context, symbol->detail, place);
    }
    symbol_resolve(checker, symbol);
    if (symbol->progress != RESOLVED) {
        return check_error(context, place, "the value of '%s' depends on itself", symbol->name);
    }
    if (context->is_in_action && (symbol->kind == SYMBOL_EVENT || symbol->kind == SYMBOL_CHANNEL)) {
        ARRAY_PUSH(checker->scratch, checker->classes.items[context->owner]->named,
                   (Mention){symbol, place});
    }
    symbol->uses++;
    if (symbol->literal && !block) {
        Term *literal = term_retyped(context, symbol->literal, symbol->literal->type);
        literal->place = place;
        literal->symbol = symbol;
        return literal;
    }
    Term *term = term_slot(context, block ? block : term_block_of(context, owner, place), owner,
                           symbol->slot, symbol->type, place);
    term->symbol = symbol;
    term->is_fixed = symbol->kind != SYMBOL_VARIABLE;
    return term;
}

static Term *check_form_name(const Context *context, const Node *node) {
    if (is_word(node, "TRUE") || is_word(node, "FALSE")) {
        return term_constant(context, TYPE_BOOL, node->place, value_number(is_word(node, "TRUE")));
    }
    if (is_word(node, "NONE")) {
        return term_constant(context, TYPE_NONE, node->place, VALUE_NONE);
    }
    if (is_word(node, "NAME") && context->owner != 0) {
        return term_native(context, &form_machine_name, TYPE_TEXT, node->place,
                           term_number(context, node->place, context->owner),
                           term_new(context, TERM_SELF, TYPE_NUMBER, node->place));
    }
    if (is_word(node, "time")) {
        return term_new(context, TERM_TIME, TYPE_NUMBER, node->place);
    }
    return misplaced_form(context, node);
}

Term *misplaced_form(const Context *context, const Node *name) {
    const CatalogueEntry *entry = map_get(&context->checker->catalogue.names, name->name);
    if (strncmp(entry->builtin->help, "Trigger", strlen("Trigger")) == 0) {
        return check_error(
            context, name->place,
            "%s is a trigger: it stands as an ACTION's guard, alone or with && condition",
            name->name);
    }
    return check_error(context, name->place, "%s cannot stand here; its form is %s", name->name,
                       entry->builtin->signature);
}

Term *unknown_name(const Context *context, const Node *name) {
    Checker *checker = context->checker;
    if (context->doubts) { // nobody hears the message, and its hint is costly
        return check_error(context, name->place, "'%s' is not declared", name->name);
    }
    if (is_word(name, "index")) {
        return check_error(context, name->place,
                           "'index' stands only inside a family's declaration or block");
    }
    for (size_t at = 1; at < checker->classes.count; at++) {
        const ClassNotes *class = checker->classes.items[at];
        if (map_get(&class->scope->names, name->name) &&
            !class_at(checker, (int)at)->template_name) {
            return check_error(context, name->place,
                               "'%s' is not declared here; did you mean '%s%s.%s'?", name->name,
                               class->symbol->name, class->symbol->count ? "[i]" : "", name->name);
        }
    }
    Speller speller = speller_for(name->name);
    suggest_names(context, &speller);
    const char *own = own_attribute_hint(context, name->name);
    const char *habit = own ? own : habit_of_name(name->name);
    const char *after = name->place.source->text + name->place.offset + name->place.length;
    after += strspn(after, " ");
    if (!speller.best && after[0] == '=' && after[1] != '=') {
        habit = "; 'var' before its first assignment declares it";
    } else if (*after != '(' && color_parse(name->name, &(Vec3){0})) {
        habit = "; a colour stands in quotes";
    }
    return check_error(context, name->place, "'%s' is not declared%s", name->name,
                       habit ? habit : speller_hint(&speller));
}

static Term *check_name(Context *context, const Node *node) {
    Local *local = local_find(context, node->name);
    if (local && local->signature) {
        return check_error(context, node->place, "'%s' is a function; call it as %s(...)",
                           node->name, node->name);
    }
    if (local) {
        return term_local(context, local, node->place);
    }
    Symbol *symbol = symbol_find(context->scope, node->name);
    if (symbol) {
        return term_variable(context, symbol, NULL, node->place);
    }
    CatalogueEntry *entry = map_get(&context->checker->catalogue.names, node->name);
    if (!entry) {
        return unknown_name(context, node);
    }
    if (entry->role == ROLE_FORM) {
        return check_form_name(context, node);
    }
    if (entry->role != ROLE_VALUE) {
        return check_error(context, node->place,
                           "'%s' is not declared as a value; the built-in is called as %s(...)",
                           node->name, node->name);
    }
    if (entry->builtin->constant != 0) {
        return term_number(context, node->place, entry->builtin->constant);
    }
    use_entry(context->checker, entry);
    return term_native(context, entry->builtin,
                       type_held(entry_signature(context->checker, entry)->result), node->place,
                       NULL, NULL);
}

static Term *check_vec(Context *context, const Node *node) {
    if (node->count != 3) {
        return check_error(context, node->place, "a vec has three numbers, not %d", node->count);
    }
    Term *vec = term_new(context, TERM_PACK, TYPE_VEC, node->place);
    NODE_EACH (item, node) {
        term_add(context, vec, check_as(context, item, TYPE_NUMBER, "a vec's component"));
    }
    return vec;
}

// A hint settles the type only if every part can take it, and leaves a channel's cargo to the
// parts.
Type type_of_parts(const Context *context, Term *const *parts, size_t count, Type hint) {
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
            return check_error(context, parts[at]->place,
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

static Term *check_list(Context *context, const Node *node, Type hint) {
    Type element_hint = type_depth(hint) ? type_element(hint) : TYPE_VOID;
    Term *list = term_new(context, TERM_LIST, TYPE_INVALID, node->place);
    NODE_EACH (item, node) {
        term_add(context, list, check_value(context, item, element_hint));
    }
    Type element = type_of_parts(context, list->items.items, list->items.count, element_hint);
    if (type_depth(element) + 1 >= TYPE_MAX_DEPTH) {
        return check_error(context, node->place, "lists nest %d deep at most", TYPE_MAX_DEPTH - 1);
    }
    ARRAY_EACH (Term *, item, list->items) {
        *item = convert(context, *item, element, "the element");
    }
    list->type = element == TYPE_INVALID ? element : type_list_of(type_held(element));
    return list;
}

static Term *check_choice(Context *context, const Node *node, Type hint) {
    Term *condition = check_as(context, node->a, TYPE_BOOL, "the condition");
    Term *sides[2];
    for (int side = 0; side < 2; side++) {
        const Node *value = side ? node->c : node->b;
        sides[side] = hint == TYPE_POINT ? check_optional(context, value, hint)
                                         : check_value(context, value, hint);
    }
    Type type = type_of_parts(context, sides, 2, hint);
    Term *choice = term_of(context, TERM_CHOICE, type == TYPE_PATH ? type : type_held(type),
                           node->place, condition, convert(context, sides[0], type, "this side"));
    choice->c = convert(context, sides[1], type, "this side");
    if (condition->kind == TERM_CONSTANT && !is_invalid(condition)) {
        return term_retyped(context, condition->value.number != 0 ? choice->b : choice->c,
                            choice->type);
    }
    return choice;
}

static Term *check_index(Context *context, const Node *node) {
    Term *list = check_expression(context, node->a, TYPE_VOID);
    Term *index = check_as(context, node->b, TYPE_NUMBER, "an index");
    if (is_invalid(list)) {
        return list;
    }
    if (type_depth(list->type) == 0 || list->type == type_list_of(TYPE_VOID)) {
        return check_error(context, node->a->place,
                           "only a list or a family has elements, and this is %s",
                           type_text(context->checker, list->type));
    }
    bool is_own = list->symbol && list->symbol->kind == SYMBOL_MACHINE &&
                  node->a->kind == NODE_NAME && list->symbol->detail == context->owner &&
                  index->kind == TERM_VARIABLE && !index->a && index->owner == context->owner &&
                  index->slot == SLOT_INDEX;
    if (is_own) {
        return own_machine(context, context->owner, node->place);
    }
    return term_of(context, TERM_ELEMENT, type_element(list->type), node->place, list, index);
}

static Symbol *member_of(const Context *context, const Term *machine, const Node *node) {
    const ClassNotes *class = context->checker->classes.items[type_detail(machine->type)];
    Symbol *member = map_get(&class->scope->names, node->name);
    if (!member && !class->is_broken) {
        Speller speller = speller_for(node->name);
        suggest_keys(&class->scope->names, &speller);
        check_error(context, node->name_place, "the machine %s has no '%s'%s", class->symbol->name,
                    node->name, speller_hint(&speller));
    }
    return member;
}

static Term *no_members(const Context *context, const Node *node, Term *whole) {
    if (is_invalid(whole)) {
        return whole;
    }
    const char *habit = habit_of_list_member(node->name);
    return check_error(context, node->name_place, "%s has no '%s'%s",
                       type_text(context->checker, whole->type), node->name,
                       type_depth(whole->type)   ? (habit ? habit : "; pick one with [i]")
                       : whole->type == TYPE_VEC ? "; it has x, y and z"
                                                 : "");
}

Symbol *check_machine_member(Context *context, const Node *node, Term **block) {
    *block = check_expression(context, node->a, TYPE_VOID);
    if (!type_is((*block)->type, TYPE_MACHINE)) {
        no_members(context, node, *block);
        return NULL;
    }
    return member_of(context, *block, node);
}

static Term *check_member(Context *context, const Node *node) {
    Term *whole = check_expression(context, node->a, TYPE_VOID);
    if (type_is(whole->type, TYPE_MACHINE)) {
        Symbol *member = member_of(context, whole, node);
        return member ? term_variable(context, member, whole, node->place)
                      : term_invalid(context, node->place);
    }
    if (whole->type == TYPE_ACTOR) {
        return check_attribute(context, whole, node);
    }
    if (type_held(whole->type) != TYPE_VEC || !strchr("xyz", *node->name) || node->name[1]) {
        return no_members(context, node, whole);
    }
    Term *component = term_of(context, TERM_COMPONENT, TYPE_NUMBER, node->place, whole, NULL);
    component->detail = *node->name - 'x';
    return component;
}

Term *check_expression(Context *context, const Node *node, Type hint) {
    switch (node->kind) {
    case NODE_NUMBER:
        return term_number(context, node->place, node->number);
    case NODE_TEXT:
        if (context->is_in_action) {
            map_put(context->checker->scratch, &context->checker->action_texts, node->name,
                    context->checker);
        }
        return term_text(context, node->place, node->name);
    case NODE_NAME:
        return check_name(context, node);
    case NODE_VEC:
        return check_vec(context, node);
    case NODE_LIST:
        return check_list(context, node, hint);
    case NODE_UNARY:
        return check_unary(context, node);
    case NODE_BINARY: {
        Term *left = check_value(context, node->a, TYPE_VOID);
        return apply_operator(context, node->op, left, check_value(context, node->b, TYPE_VOID),
                              node->place);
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
        return check_error(context, node->place, "expected a value, not an assignment%s",
                           node->op == OPERATOR_NONE ? "; did you mean '=='?" : "");
    case NODE_TYPED:
        return check_error(context, node->name_place, "expected ',' or an operator before '%s'",
                           node->name);
    default:
        return check_error(context, node->place, "expected a value");
    }
}

Term *check_value(Context *context, const Node *node, Type hint) {
    Term *term = check_expression(context, node, hint);
    if (term->type == TYPE_VOID) {
        return check_error(context, node->place, "this call gives no value");
    }
    return type_base(hint) == TYPE_ITEM && type_depth(hint) ? term : as_value(context, term);
}

Term *check_optional(Context *context, const Node *node, Type type) {
    Term *term = check_value(context, node, type);
    if (term->type != TYPE_NONE || type == TYPE_ACTOR) {
        return term;
    }
    Term *none =
        term_add(context, term_new(context, TERM_PACK, type_held(type), node->place), term);
    none->is_none = true;
    return none;
}

Term *check_as(Context *context, const Node *node, Type type, const char *what) {
    return convert(context, check_value(context, node, type), type, what);
}

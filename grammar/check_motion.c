// move and KEYS.
#include "grammar/checker.h"
#include "runtime/motion/ease.h"
#include "runtime/motion/keys.h"
#include "runtime/motion/motion.h"
#include "runtime/vm/forms.h"

#include <string.h>

static Term *checked_ease(const Context *context, Term *ease, bool may_be_spline) {
    const char *name = term_literal_text(context, ease);
    if (name && !ease_find(name) && !(may_be_spline && strcmp(name, "spline") == 0)) {
        return check_error(context, ease->place, UNKNOWN_EASE, name);
    }
    return ease;
}

// As a vec, whatever the attribute is.
static Term *check_goal(Context *context, const Node *node, const Term *target, bool is_relative) {
    Type type = target->kind == TERM_COMPONENT ? TYPE_NUMBER : target->declared;
    Term *goal = check_as(context, node, is_relative && type != TYPE_SIZE ? type_held(type) : type,
                          is_relative ? "'by'" : "'to'");
    if (type != TYPE_NUMBER) {
        return goal;
    }
    Term *vec = term_new(context, TERM_PACK, TYPE_VEC, node->place);
    for (int part = 0; target->kind == TERM_COMPONENT && part < target->detail; part++) {
        term_add(context, vec, term_number(context, node->place, 0));
    }
    return term_add(context, vec, goal);
}

Term *check_move(Context *context, const Node *node) {
    enum { TARGET, TO, OVER, EASE, BY };
    Checker *checker = context->checker;
    if (!checker->move_signature) {
        checker->move_signature =
            signature_from_text(checker, "move(vec attribute, vec to = NONE, number over, text "
                                         "ease = \"linear\", vec by = NONE)");
    }
    Arguments arguments = {.call = node, .first = node->first};
    if (!bind_arguments(context, checker->move_signature, &arguments)) {
        return term_invalid(context, node->place);
    }
    const Node *to = arguments.bound[TO].node;
    const Node *by = arguments.bound[BY].node;
    if (!to == !by) {
        return check_error(context, node->place, "move takes either 'to' or 'by'");
    }
    Term *target = check_value(context, arguments.bound[TARGET].node, TYPE_VOID);
    Term *attribute = target->kind == TERM_COMPONENT ? target->a : target;
    if (is_invalid(target)) {
        return target;
    }
    if (attribute->builtin != &form_get ||
        (target->type != TYPE_NUMBER && target->type != TYPE_VEC)) {
        return check_error(
            context, target->place,
            "move changes an actor's attribute that is a number or a vec, such as a.position%s",
            target->kind == TERM_VARIABLE || target->kind == TERM_LOCAL
                ? "; for a value of your own, declare a FIELD"
                : "");
    }
    check_writable(context, attribute->detail, target->place);
    Term *move = term_native(context, &form_move, TYPE_VOID, node->place, attribute->items.items[0],
                             check_goal(context, to ? to : by, target, by != NULL));
    term_add(context, move, check_argument(context, checker->move_signature, &arguments, OVER));
    term_add(context, move,
             checked_ease(context,
                          check_argument(context, checker->move_signature, &arguments, EASE),
                          false));
    move->detail = attribute->detail << MOVE_ATTRIBUTE_SHIFT | (by ? MOVE_IS_RELATIVE : 0) |
                   (int)(target == attribute ? ALL_COMPONENTS : 1U << target->detail);
    return move;
}

// The items of the term for KEYS. Each key is its time and then its value.
enum { KEYS_EASE, KEYS_LOOP, FIRST_KEY };

static void check_keys_option(Context *context, const Node *item, Term *keys) {
    const char *name = argument_name(item);
    if (name && strcmp(name, "ease") == 0) {
        keys->items.items[KEYS_EASE] =
            checked_ease(context, check_as(context, item->b, TYPE_TEXT, "'ease'"), true);
    } else if (name && strcmp(name, "loop") == 0) {
        keys->items.items[KEYS_LOOP] = check_as(context, item->b, TYPE_BOOL, "'loop'");
    } else {
        check_error(context, item->place, "KEYS takes 'time: value' pairs, 'ease =' and 'loop ='");
    }
}

typedef ARRAY(Value) Values;

// False unless the term is written out in numbers or texts.
static bool add_literal(Heap *heap, Values *slots, const Term *term) {
    if (term->kind == TERM_CONSTANT) {
        ARRAY_PUSH(heap, *slots, term->value);
        return !is_invalid(term);
    }
    bool is_literal = term->kind == TERM_PACK && term->items.count == 3;
    ARRAY_EACH (Term *const, part, term->items) {
        is_literal = is_literal && add_literal(heap, slots, *part);
    }
    return is_literal;
}

static void tabulate_keys(Checker *checker, Term *keys) {
    Values slots = {0};
    bool are_literal = true;
    for (size_t at = FIRST_KEY; at < keys->items.count && are_literal; at++) {
        are_literal = add_literal(checker->scratch, &slots, keys->items.items[at]);
    }
    int count = (int)(keys->items.count - FIRST_KEY) / 2;
    const Builtin *table =
        are_literal ? keys_table_new(checker->heap, slots.items, count, type_width(keys->type))
                    : NULL;
    if (table) {
        keys->builtin = table;
        keys->items.count = FIRST_KEY;
    }
    heap_free(checker->scratch, slots.items);
}

Term *check_keys(Context *context, const Node *node, Type hint) {
    Term *keys = term_native(context, &form_keys, TYPE_INVALID, node->place,
                             term_text(context, node->place, "linear"),
                             term_constant(context, TYPE_BOOL, node->place, value_number(0)));
    ARRAY(Term *) values = {0};
    NODE_EACH (item, node) {
        if (item->kind != NODE_KEY) {
            check_keys_option(context, item, keys);
            continue;
        }
        term_add(context, keys, check_as(context, item->a, TYPE_NUMBER, "a key's time"));
        Term *value = check_value(context, item->b, hint);
        term_add(context, keys, value);
        ARRAY_PUSH(context->checker->scratch, values, value);
    }
    if (values.count == 0) {
        return check_error(context, node->place, "KEYS needs at least one 'time: value'");
    }
    Type type = type_of_parts(context, values.items, values.count, hint);
    for (size_t at = FIRST_KEY + 1; at < keys->items.count; at += 2) {
        keys->items.items[at] = convert(context, keys->items.items[at], type, "a key's value");
    }
    keys->type = type_stored(type);
    bool blends = keys->type == TYPE_NUMBER || keys->type == TYPE_VEC;
    keys->detail = type_width(type) | (blends ? 0 : KEYS_ARE_STEPS);
    tabulate_keys(context->checker, keys);
    return keys;
}

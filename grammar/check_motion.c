// move and KEYS.
#include "grammar/checker.h"
#include "runtime/builtins/motion/keys.h"
#include "runtime/motion/ease.h"
#include "runtime/scene/motion.h"
#include "runtime/vm/forms.h"

#include <string.h>

static IrNode *checked_ease(const Context *context, IrNode *ease, bool may_be_spline) {
    const char *name = ir_literal_text(context->unit, ease);
    if (name && !ease_find(name) && !(may_be_spline && strcmp(name, "spline") == 0)) {
        return check_error(context, ease->span, UNKNOWN_EASE, name);
    }
    return ease;
}

// As a vec, whatever the attribute is.
static IrNode *check_goal(Context *context, const Node *node, const IrNode *target,
                          bool is_relative) {
    Type type = target->kind == IR_COMPONENT ? TYPE_NUMBER : target->declared;
    IrNode *goal =
        check_as(context, node, is_relative && type != TYPE_SIZE ? type_held(type) : type,
                 is_relative ? "'by'" : "'to'");
    if (type != TYPE_NUMBER) {
        return goal;
    }
    IrNode *vec = ir_new(context->unit, IR_PACK, TYPE_VEC, node->span);
    for (int part = 0; target->kind == IR_COMPONENT && part < target->detail; part++) {
        ir_add(context->unit, vec, ir_number(context->unit, node->span, 0));
    }
    return ir_add(context->unit, vec, goal);
}

IrNode *check_move(Context *context, const Node *node) {
    enum { TARGET, TO, OVER, EASE, BY };
    Checker *checker = context->checker;
    if (!checker->move_signature) {
        checker->move_signature =
            signature_from_text(checker, "move(vec attribute, vec to = NONE, number over, text "
                                         "ease = \"linear\", vec by = NONE)");
    }
    Arguments arguments = {.call = node, .first = node->first};
    if (!bind_arguments(context, checker->move_signature, &arguments)) {
        return ir_invalid(context, node->span);
    }
    const Node *to = arguments.bound[TO].node;
    const Node *by = arguments.bound[BY].node;
    if (!to == !by) {
        return check_error(context, node->span, "move takes either 'to' or 'by'");
    }
    IrNode *target = check_value(context, arguments.bound[TARGET].node, TYPE_VOID);
    IrNode *attribute = target->kind == IR_COMPONENT ? target->a : target;
    if (is_invalid(target)) {
        return target;
    }
    if (attribute->builtin != &form_get ||
        (target->type != TYPE_NUMBER && target->type != TYPE_VEC)) {
        return check_error(
            context, target->span,
            "move changes an actor's attribute that is a number or a vec, such as a.position%s",
            target->kind == IR_VARIABLE || target->kind == IR_LOCAL
                ? "; for a value of your own, declare a FIELD"
                : "");
    }
    check_writable(context, attribute->detail, target->span);
    IrNode *move =
        ir_native(context->unit, &form_move, TYPE_VOID, node->span, attribute->items.items[0],
                  check_goal(context, to ? to : by, target, by != NULL));
    ir_add(context->unit, move, check_argument(context, checker->move_signature, &arguments, OVER));
    ir_add(context->unit, move,
           checked_ease(context, check_argument(context, checker->move_signature, &arguments, EASE),
                        false));
    move->detail = attribute->detail << MOVE_ATTRIBUTE_SHIFT | (by ? MOVE_IS_RELATIVE : 0) |
                   (int)(target == attribute ? ALL_COMPONENTS : 1U << target->detail);
    return move;
}

// The items of the IR node for KEYS. Each key is its time and then its value.
enum { KEYS_EASE, KEYS_LOOP, FIRST_KEY };

static void check_keys_option(Context *context, const Node *item, IrNode *keys) {
    const char *name = argument_name(item);
    if (name && strcmp(name, "ease") == 0) {
        keys->items.items[KEYS_EASE] =
            checked_ease(context, check_as(context, item->b, TYPE_TEXT, "'ease'"), true);
    } else if (name && strcmp(name, "loop") == 0) {
        keys->items.items[KEYS_LOOP] = check_as(context, item->b, TYPE_BOOL, "'loop'");
    } else {
        check_error(context, item->span, "KEYS takes 'time: value' pairs, 'ease =' and 'loop ='");
    }
}

typedef ARRAY(Value) Values;

// False unless the IR node is written out in numbers or texts.
static bool add_literal(Heap *heap, Values *slots, const IrNode *ir) {
    if (ir->kind == IR_CONSTANT) {
        ARRAY_PUSH(heap, *slots, ir->value);
        return !is_invalid(ir);
    }
    bool is_literal = ir->kind == IR_PACK && ir->items.count == 3;
    ARRAY_EACH (IrNode *const, part, ir->items) {
        is_literal = is_literal && add_literal(heap, slots, *part);
    }
    return is_literal;
}

static void tabulate_keys(Checker *checker, IrNode *keys) {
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

IrNode *check_keys(Context *context, const Node *node, Type hint) {
    IrNode *keys = ir_native(context->unit, &form_keys, TYPE_INVALID, node->span,
                             ir_text(context->unit, node->span, "linear"),
                             ir_constant(context->unit, TYPE_BOOL, node->span, value_number(0)));
    ARRAY(IrNode *) values = {0};
    NODE_EACH (item, node) {
        if (item->kind != NODE_KEY) {
            check_keys_option(context, item, keys);
            continue;
        }
        ir_add(context->unit, keys, check_as(context, item->a, TYPE_NUMBER, "a key's time"));
        IrNode *value = check_value(context, item->b, hint);
        ir_add(context->unit, keys, value);
        ARRAY_PUSH(context->checker->scratch, values, value);
    }
    if (values.count == 0) {
        return check_error(context, node->span, "KEYS needs at least one 'time: value'");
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

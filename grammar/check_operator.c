#include "grammar/checker.h"
#include "runtime/vm/forms.h"

static IrNode *mismatch(const Context *context, Operator op, const IrNode *a, const IrNode *b,
                        SourceSpan span) {
    Checker *checker = context->checker;
    bool has_event = (op == OPERATOR_AND || op == OPERATOR_OR) &&
                     (a->type == TYPE_EVENT || b->type == TYPE_EVENT);
    return check_error(
        context, span, "'%s' does not apply to %s and %s%s", operator_text(op),
        type_text(checker, a->type), type_text(checker, b->type),
        has_event ? "; a guard has one trigger at most, so write an ACTION for each event" : "");
}

// As in x^2, with no space before the sign and a digit right after it.
static bool looks_like_exponent(SourceSpan span) {
    const char *text = span.source && span.offset >= 2 ? span.source->text + span.offset : NULL;
    return text && *text >= '0' && *text <= '9' && text[-1] == '^' && text[-2] != ' ';
}

static IrNode *on_numbers(const Context *context, Operator op, IrNode *a, IrNode *b,
                          SourceSpan span) {
    if (op == OPERATOR_BIT_XOR && looks_like_exponent(b->span)) {
        check_warning(
            context->checker, span,
            "'^' is the exclusive or of bits; a power is pow(x, y). If the first is meant, "
            "put spaces round it");
    }
    if (op >= OPERATOR_BIT_AND) {
        IrNode *bits = ir_native(context->unit, &form_bits, TYPE_NUMBER, span, a, b);
        bits->detail = (int)(BITS_AND + op - OPERATOR_BIT_AND);
        return bits;
    }
    if (a->kind == IR_CONSTANT && b->kind == IR_CONSTANT && op != OPERATOR_MODULO) {
        double x = a->value.number;
        double y = b->value.number;
        double results[] = {x + y, x - y, x * y, y == 0 ? NAN : x / y};
        if (isfinite(results[op - OPERATOR_ADD])) {
            return ir_number(context->unit, span, results[op - OPERATOR_ADD]);
        }
    }
    bool swaps = a->kind == IR_CONSTANT && (op == OPERATOR_ADD || op == OPERATOR_MULTIPLY);
    return ir_operation(context->unit, IR_ARITHMETIC, TYPE_NUMBER, op, swaps ? b : a, swaps ? a : b,
                        span);
}

static IrNode *as_text(const Context *context, IrNode *ir) {
    if (type_held(ir->type) == TYPE_TEXT || ir->type == TYPE_EVENT) {
        return ir;
    }
    return ir_native(context->unit, &form_text, TYPE_TEXT, ir->span,
                     convert(context, ir, TYPE_ANY, "it"), NULL);
}

static IrNode *arithmetic(const Context *context, Operator op, IrNode *a, IrNode *b,
                          SourceSpan span) {
    Type left = type_held(a->type);
    Type right = type_held(b->type);
    if (left == TYPE_NUMBER && right == TYPE_NUMBER) {
        return on_numbers(context, op, a, b, span);
    }
    bool by_vec = right == TYPE_VEC && op <= OPERATOR_MULTIPLY;
    bool by_number = right == TYPE_NUMBER && (op == OPERATOR_MULTIPLY || op == OPERATOR_DIVIDE);
    if (left == TYPE_VEC && (by_vec || by_number)) {
        return ir_operation(context->unit, IR_ARITHMETIC, TYPE_VEC, op, a, b, span);
    }
    if (left == TYPE_NUMBER && right == TYPE_VEC && op == OPERATOR_MULTIPLY) {
        // The number is worked out first, as it is written.
        IrNode *sequence = ir_new(context->unit, IR_SEQUENCE, TYPE_VEC, span);
        IrNode *factor = ir_hold(context->unit, sequence, a);
        return ir_add(context->unit, sequence,
                      ir_operation(context->unit, IR_ARITHMETIC, TYPE_VEC, op, b, factor, span));
    }
    if (op == OPERATOR_ADD && (left == TYPE_TEXT || right == TYPE_TEXT)) {
        return ir_native(context->unit, &form_text_join, TYPE_TEXT, span, as_text(context, a),
                         as_text(context, b));
    }
    Type list =
        op == OPERATOR_ADD && type_depth(left) ? common_type(context, left, right) : TYPE_INVALID;
    if (list != TYPE_INVALID) {
        return ir_native(context->unit, &form_list_join, list, span,
                         convert(context, a, list, "it"), convert(context, b, list, "it"));
    }
    return mismatch(context, op, a, b, span);
}

static void note_state_label(const Context *context, const IrNode *state, const IrNode *label) {
    const char *text = ir_literal_text(context->unit, label);
    if (text && state->kind == IR_VARIABLE && state->slot == SLOT_STATE) {
        ARRAY_PUSH(context->checker->scratch, context->checker->labels,
                   (LabelUse){.use = LABEL_OF_STATE,
                              .subject = state->owner,
                              .label = text,
                              .span = label->span});
    }
}

static IrNode *equality(const Context *context, Operator op, IrNode *a, IrNode *b,
                        SourceSpan span) {
    bool are_channels = type_is(a->type, TYPE_CHANNEL) && type_is(b->type, TYPE_CHANNEL);
    Type type = are_channels ? TYPE_CHANNEL : common_type(context, a->type, b->type);
    if (type == TYPE_INVALID) {
        return mismatch(context, op, a, b, span);
    }
    note_state_label(context, a, b);
    note_state_label(context, b, a);
    a = convert(context, a, type, "it");
    b = convert(context, b, type, "it");
    return ir_equality(context->unit, op, type, a, b, span);
}

static IrNode *ordering(const Context *context, Operator op, IrNode *a, IrNode *b,
                        SourceSpan span) {
    if (type_held(a->type) == TYPE_TEXT && type_held(b->type) == TYPE_TEXT) {
        a = ir_native(context->unit, &form_text_order, TYPE_NUMBER, span, a, b);
        b = ir_number(context->unit, span, 0);
    }
    if (a->type != TYPE_NUMBER || b->type != TYPE_NUMBER) {
        return mismatch(context, op, a, b, span);
    }
    return ir_operation(context->unit, IR_COMPARE, TYPE_BOOL, op, a, b, span);
}

IrNode *apply_operator(const Context *context, Operator op, IrNode *a, IrNode *b, SourceSpan span) {
    if (is_invalid(a) || is_invalid(b)) {
        return is_invalid(a) ? a : b;
    }
    if (op < OPERATOR_LESS) {
        return arithmetic(context, op, a, b, span);
    }
    if (op < OPERATOR_EQUAL) {
        return ordering(context, op, a, b, span);
    }
    if (op < OPERATOR_AND) {
        return equality(context, op, a, b, span);
    }
    if (a->type != TYPE_BOOL || b->type != TYPE_BOOL) {
        return mismatch(context, op, a, b, span);
    }
    return ir_logic(context->unit, op, a, b, span);
}

IrNode *check_unary(Context *context, const Node *node) {
    if (node->op == OPERATOR_NOT) {
        IrNode *truth = check_as(context, node->a, TYPE_BOOL, "what follows '!'");
        return ir_logic(context->unit, OPERATOR_NOT, truth, NULL, node->span);
    }
    IrNode *value = check_value(context, node->a, TYPE_VOID);
    if (type_held(value->type) != TYPE_VEC || node->op == OPERATOR_BIT_NOT) {
        value = convert(context, value, TYPE_NUMBER, "what follows the sign");
    }
    return apply_operator(
        context, node->op == OPERATOR_BIT_NOT ? OPERATOR_BIT_XOR : OPERATOR_MULTIPLY, value,
        ir_number(context->unit, node->span, node->op == OPERATOR_ADD ? 1 : -1), node->span);
}

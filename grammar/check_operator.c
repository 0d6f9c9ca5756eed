#include "grammar/checker.h"
#include "runtime/vm/forms.h"

static Term *operation(const Context *context, TermKind kind, Type type, Operator op, Term *a,
                       Term *b, Place place) {
    Term *term = term_of(context, kind, type, place, a, b);
    term->op = op;
    return term;
}

// Constants drop out, so that a reusable machine pays nothing for what it was not given.
static Term *logic(const Context *context, Operator op, Term *a, Term *b, Place place) {
    bool is_constant = a->kind == TERM_CONSTANT && !is_invalid(a);
    if (op == OPERATOR_NOT) {
        return is_constant
                   ? term_constant(context, TYPE_BOOL, place, value_number(a->value.number == 0))
                   : operation(context, TERM_LOGIC, TYPE_BOOL, op, a, NULL, place);
    }
    bool settling = op == OPERATOR_OR;
    if (is_constant) {
        return (a->value.number != 0) == settling ? a : b;
    }
    if (b->kind == TERM_CONSTANT && (b->value.number != 0) != settling) {
        return a;
    }
    return operation(context, TERM_LOGIC, TYPE_BOOL, op, a, b, place);
}

static Term *mismatch(const Context *context, Operator op, const Term *a, const Term *b,
                      Place place) {
    Checker *checker = context->checker;
    bool has_event = (op == OPERATOR_AND || op == OPERATOR_OR) &&
                     (a->type == TYPE_EVENT || b->type == TYPE_EVENT);
    return check_error(
        context, place, "'%s' does not apply to %s and %s%s", operator_text(op),
        type_text(checker, a->type), type_text(checker, b->type),
        has_event ? "; a guard has one trigger at most, so write an ACTION for each event" : "");
}

// As in x^2, with no space before the sign and a digit right after it.
static bool looks_like_exponent(Place place) {
    const char *text = place.source && place.offset >= 2 ? place.source->text + place.offset : NULL;
    return text && *text >= '0' && *text <= '9' && text[-1] == '^' && text[-2] != ' ';
}

static Term *on_numbers(const Context *context, Operator op, Term *a, Term *b, Place place) {
    if (op == OPERATOR_BIT_XOR && looks_like_exponent(b->place)) {
        check_warning(
            context->checker, place,
            "'^' is the exclusive or of bits; a power is pow(x, y). If the first is meant, "
            "put spaces round it");
    }
    if (op >= OPERATOR_BIT_AND) {
        Term *bits = term_native(context, &form_bits, TYPE_NUMBER, place, a, b);
        bits->detail = (int)(BITS_AND + op - OPERATOR_BIT_AND);
        return bits;
    }
    if (a->kind == TERM_CONSTANT && b->kind == TERM_CONSTANT && op != OPERATOR_MODULO) {
        double x = a->value.number;
        double y = b->value.number;
        double results[] = {x + y, x - y, x * y, y == 0 ? NAN : x / y};
        if (isfinite(results[op - OPERATOR_ADD])) {
            return term_number(context, place, results[op - OPERATOR_ADD]);
        }
    }
    bool swaps = a->kind == TERM_CONSTANT && (op == OPERATOR_ADD || op == OPERATOR_MULTIPLY);
    return operation(context, TERM_ARITHMETIC, TYPE_NUMBER, op, swaps ? b : a, swaps ? a : b,
                     place);
}

static Term *as_text(const Context *context, Term *term) {
    if (type_held(term->type) == TYPE_TEXT || term->type == TYPE_EVENT) {
        return term;
    }
    return term_native(context, &form_text, TYPE_TEXT, term->place,
                       convert(context, term, TYPE_ANY, "it"), NULL);
}

static Term *arithmetic(const Context *context, Operator op, Term *a, Term *b, Place place) {
    Type left = type_held(a->type);
    Type right = type_held(b->type);
    if (left == TYPE_NUMBER && right == TYPE_NUMBER) {
        return on_numbers(context, op, a, b, place);
    }
    bool by_vec = right == TYPE_VEC && op <= OPERATOR_MULTIPLY;
    bool by_number = right == TYPE_NUMBER && (op == OPERATOR_MULTIPLY || op == OPERATOR_DIVIDE);
    if (left == TYPE_VEC && (by_vec || by_number)) {
        return operation(context, TERM_ARITHMETIC, TYPE_VEC, op, a, b, place);
    }
    if (left == TYPE_NUMBER && right == TYPE_VEC && op == OPERATOR_MULTIPLY) {
        // The number is worked out first, as it is written.
        Term *sequence = term_new(context, TERM_SEQUENCE, TYPE_VEC, place);
        Term *factor = term_hold(context, sequence, a);
        return term_add(context, sequence,
                        operation(context, TERM_ARITHMETIC, TYPE_VEC, op, b, factor, place));
    }
    if (op == OPERATOR_ADD && (left == TYPE_TEXT || right == TYPE_TEXT)) {
        return term_native(context, &form_text_join, TYPE_TEXT, place, as_text(context, a),
                           as_text(context, b));
    }
    Type list =
        op == OPERATOR_ADD && type_depth(left) ? common_type(context, left, right) : TYPE_INVALID;
    if (list != TYPE_INVALID) {
        return term_native(context, &form_list_join, list, place, convert(context, a, list, "it"),
                           convert(context, b, list, "it"));
    }
    return mismatch(context, op, a, b, place);
}

static void note_state_label(const Context *context, const Term *state, const Term *label) {
    const char *text = term_literal_text(context, label);
    if (text && state->kind == TERM_VARIABLE && state->slot == SLOT_STATE) {
        ARRAY_PUSH(context->checker->scratch, context->checker->labels,
                   (LabelUse){.use = LABEL_OF_STATE,
                              .subject = state->owner,
                              .label = text,
                              .place = label->place});
    }
}

static Term *equality(const Context *context, Operator op, Term *a, Term *b, Place place) {
    bool are_channels = type_is(a->type, TYPE_CHANNEL) && type_is(b->type, TYPE_CHANNEL);
    Type type = are_channels ? TYPE_CHANNEL : common_type(context, a->type, b->type);
    if (type == TYPE_INVALID) {
        return mismatch(context, op, a, b, place);
    }
    note_state_label(context, a, b);
    note_state_label(context, b, a);
    a = convert(context, a, type, "it");
    b = convert(context, b, type, "it");
    if (type_width(type) == 1 && type_depth(type) == 0) {
        return operation(context, TERM_COMPARE, TYPE_BOOL, op, a, b, place);
    }
    Term *equal = term_native(context, &form_equal, TYPE_BOOL, place, a, b);
    return op == OPERATOR_EQUAL
               ? equal
               : operation(context, TERM_LOGIC, TYPE_BOOL, OPERATOR_NOT, equal, NULL, place);
}

static Term *ordering(const Context *context, Operator op, Term *a, Term *b, Place place) {
    if (type_held(a->type) == TYPE_TEXT && type_held(b->type) == TYPE_TEXT) {
        a = term_native(context, &form_text_order, TYPE_NUMBER, place, a, b);
        b = term_number(context, place, 0);
    }
    if (a->type != TYPE_NUMBER || b->type != TYPE_NUMBER) {
        return mismatch(context, op, a, b, place);
    }
    return operation(context, TERM_COMPARE, TYPE_BOOL, op, a, b, place);
}

Term *apply_operator(const Context *context, Operator op, Term *a, Term *b, Place place) {
    if (is_invalid(a) || is_invalid(b)) {
        return is_invalid(a) ? a : b;
    }
    if (op < OPERATOR_LESS) {
        return arithmetic(context, op, a, b, place);
    }
    if (op < OPERATOR_EQUAL) {
        return ordering(context, op, a, b, place);
    }
    if (op < OPERATOR_AND) {
        return equality(context, op, a, b, place);
    }
    if (a->type != TYPE_BOOL || b->type != TYPE_BOOL) {
        return mismatch(context, op, a, b, place);
    }
    return logic(context, op, a, b, place);
}

Term *check_unary(Context *context, const Node *node) {
    if (node->op == OPERATOR_NOT) {
        Term *truth = check_as(context, node->a, TYPE_BOOL, "what follows '!'");
        return logic(context, OPERATOR_NOT, truth, NULL, node->place);
    }
    Term *value = check_value(context, node->a, TYPE_VOID);
    if (type_held(value->type) != TYPE_VEC || node->op == OPERATOR_BIT_NOT) {
        value = convert(context, value, TYPE_NUMBER, "what follows the sign");
    }
    return apply_operator(
        context, node->op == OPERATOR_BIT_NOT ? OPERATOR_BIT_XOR : OPERATOR_MULTIPLY, value,
        term_number(context, node->place, node->op == OPERATOR_ADD ? 1 : -1), node->place);
}

// What a condition tells about the values in it, on each of its two sides.
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

#define MAX_STOPS 60

AbstractValue narrowed(const Prover *prover, const IrNode *ir, AbstractValue value) {
    Key key = key_of(prover, ir);
    const Known *known = key.hash && value.is_some ? known_find(&prover->now, key) : NULL;
    if (!known) {
        return value;
    }
    value.number = interval_meet(value.number, known->value.number);
    value.length[0] = interval_meet(value.length[0], known->value.length[0]);
    value.is_nonzero |= known->value.is_nonzero;
    value.may_be_none &= known->value.may_be_none;
    value.is_present |= known->value.is_present;
    if (known->value.list.hash) {
        value.list = known->value.list;
        value.margin = known->value.margin;
    }
    return value;
}

static void learn(Prover *prover, const IrNode *ir, AbstractValue value) {
    Key key = key_of(prover, ir);
    if (!key.hash || ir->kind == IR_CONSTANT || !prover->now.is_reached) {
        return;
    }
    known_set(prover, key, ir->kind == IR_LOCAL ? LIFE_LOCAL : LIFE_PASSING, value);
    bool is_length = is_intrinsic(ir, INTRINSIC_LENGTH);
    const IrNode *list = is_length ? ir->items.items[0] : NULL;
    if (list && type_depth(list->type)) {
        AbstractValue longer = evaluate(prover, ir->items.items[0]);
        longer.length[0] = interval_meet(longer.length[0], value.number);
        learn(prover, list, longer);
    }
}

// Bounds that the script compares with are likely to be those of its variables.
static void add_stop(Prover *prover, double stop) {
    ARRAY_EACH (const double, known, prover->stops) {
        if (*known == stop) {
            return;
        }
    }
    if (prover->stops.count < MAX_STOPS) {
        ARRAY_PUSH(prover->heap, prover->stops, stop);
    }
}

static double step_down(double bound) {
    return bound == 0 ? -SLIGHT : nextafter(bound, -DBL_MAX);
}

// Keeps the values for which a < b, or a <= b, can hold.
static void order(AbstractValue *a, AbstractValue *b, bool is_strict) {
    double high = is_strict ? step_down(b->number.high) : b->number.high;
    double low = is_strict ? -step_down(-a->number.low) : a->number.low;
    a->number.high = lesser(a->number.high, a->is_whole ? floor(high) : high);
    b->number.low = greater(b->number.low, b->is_whole ? ceil(low) : low);
    double margin = b->margin - (is_strict && a->is_whole && b->is_whole);
    if (b->list.hash && (a->list.hash != b->list.hash || margin < a->margin)) {
        a->list = b->list;
        a->margin = margin;
    }
}

static void exclude(AbstractValue *value, Interval other) {
    if (other.low != other.high) {
        return;
    }
    Interval *number = &value->number;
    value->is_nonzero |= other.low == 0;
    if (number->low == other.low) {
        number->low = value->is_whole ? number->low + 1 : -step_down(-number->low);
    } else if (number->high == other.low) {
        number->high = value->is_whole ? number->high - 1 : step_down(number->high);
    }
}

// False if no values are left.
static bool restrict_to(Operator op, AbstractValue *a, AbstractValue *b) {
    if (op == OPERATOR_NOT_EQUAL) {
        Interval first = a->number;
        exclude(a, b->number);
        exclude(b, first);
    }
    if (op == OPERATOR_LESS || op == OPERATOR_LESS_OR_EQUAL || op == OPERATOR_EQUAL) {
        order(a, b, op == OPERATOR_LESS);
    }
    if (op == OPERATOR_MORE || op == OPERATOR_MORE_OR_EQUAL || op == OPERATOR_EQUAL) {
        order(b, a, op == OPERATOR_MORE);
    }
    return !interval_is_empty(a->number) && !interval_is_empty(b->number);
}

static Operator opposite(Operator op) {
    static const Operator opposites[] = {
        [OPERATOR_LESS] = OPERATOR_MORE_OR_EQUAL, [OPERATOR_LESS_OR_EQUAL] = OPERATOR_MORE,
        [OPERATOR_MORE] = OPERATOR_LESS_OR_EQUAL, [OPERATOR_MORE_OR_EQUAL] = OPERATOR_LESS,
        [OPERATOR_EQUAL] = OPERATOR_NOT_EQUAL,    [OPERATOR_NOT_EQUAL] = OPERATOR_EQUAL};
    return opposites[op];
}

// After `a < b`, both `b - a` and `a - b` have a known sign.
static void learn_differences(Prover *prover, const IrNode *ir, Operator op) {
    Key a = key_of(prover, ir->a), b = key_of(prover, ir->b);
    if (!a.hash || !b.hash || ir->a->kind == IR_CONSTANT || ir->b->kind == IR_CONSTANT) {
        return;
    }
    AbstractValue difference = abstract_between(-DBL_MAX, DBL_MAX, false), zero = abstract_exact(0);
    restrict_to(op, &difference, &zero);
    known_set(prover, key_of_difference(a, b), LIFE_PASSING, difference);
    difference.number = (Interval){-difference.number.high, -difference.number.low};
    known_set(prover, key_of_difference(b, a), LIFE_PASSING, difference);
}

static void assume_comparison(Prover *prover, IrNode *ir, Operator op, AbstractValue a,
                              AbstractValue b) {
    bool is_steady = !(ir_effects(ir) & (EFFECT_CHANGES | EFFECT_WAITS));
    if (ir->a->type != TYPE_NUMBER && ir->a->type != TYPE_BOOL) {
        bool is_against_none = ir->b->kind == IR_CONSTANT && b.may_be_none;
        if (is_against_none && op == OPERATOR_NOT_EQUAL && is_steady) {
            a.may_be_none = false;
            learn(prover, ir->a, a);
        }
    } else if (!restrict_to(op, &a, &b)) {
        state_free(prover, &prover->now);
    } else if (is_steady) {
        learn(prover, ir->a, a);
        learn(prover, ir->b, b);
        learn_differences(prover, ir, op);
    }
}

static void swap_sides(Prover *prover, AbstractState *other) {
    AbstractState now = prover->now;
    prover->now = *other;
    *other = now;
}

static AbstractState branch_on_comparison(Prover *prover, IrNode *ir, const IrNode **given) {
    AbstractValue a = evaluate(prover, ir->a);
    AbstractValue b = evaluate(prover, ir->b);
    if (!prover->now.is_reached) {
        return (AbstractState){0};
    }
    *given = a.is_as_given ? a.given : b.is_as_given ? b.given : NULL;
    if (b.number.low == b.number.high && !is_trusted(ir->span)) {
        add_stop(prover, b.number.low);
        add_stop(prover, b.number.low - 1);
    }
    AbstractState other = state_copy(prover, &prover->now);
    assume_comparison(prover, ir, opposite(ir->op), a, b);
    swap_sides(prover, &other);
    assume_comparison(prover, ir, ir->op, a, b);
    return other;
}

static AbstractState branch_on_logic(Prover *prover, IrNode *ir, const IrNode **given) {
    AbstractState other = branch(prover, ir->a, given);
    if (ir->op != OPERATOR_AND) {
        swap_sides(prover, &other);
    }
    if (ir->op == OPERATOR_NOT) {
        return other;
    }
    const IrNode *second = NULL;
    AbstractState fails = branch(prover, ir->b, &second);
    *given = *given ? *given : second;
    if (ir->op == OPERATOR_OR) {
        state_merge(prover, &other);
    } else {
        state_absorb(prover, &fails, &other, NULL);
        state_free(prover, &other);
    }
    return fails;
}

static void assume_truth(Prover *prover, IrNode *ir, AbstractValue value, bool holds) {
    value.number = interval_meet(value.number, (Interval){holds, holds});
    if (interval_is_empty(value.number)) {
        state_free(prover, &prover->now);
        return;
    }
    learn(prover, ir, value);
    if (holds && is_intrinsic(ir, INTRINSIC_EXISTS) && key_of(prover, ir->items.items[0]).hash) {
        AbstractValue actor = evaluate(prover, ir->items.items[0]);
        actor.is_present = true;
        actor.may_be_none = false;
        learn(prover, ir->items.items[0], actor);
    }
}

AbstractState branch(Prover *prover, IrNode *condition, const IrNode **given) {
    const IrNode *unheard = NULL;
    given = given ? given : &unheard;
    if (condition->kind == IR_LOGIC) {
        return branch_on_logic(prover, condition, given);
    }
    if (condition->kind == IR_COMPARE) {
        return branch_on_comparison(prover, condition, given);
    }
    AbstractValue value = evaluate(prover, condition);
    if (!prover->now.is_reached) {
        return (AbstractState){0};
    }
    *given = value.given;
    AbstractState other = state_copy(prover, &prover->now);
    assume_truth(prover, condition, value, false);
    swap_sides(prover, &other);
    assume_truth(prover, condition, value, true);
    return other;
}

AbstractState branch_on_counter(Prover *prover, Key counter, Key end) {
    AbstractState other = state_copy(prover, &prover->now);
    Known *turn = known_find(&prover->now, counter);
    const Known *last = known_find(&prover->now, end);
    if (!turn || !last) {
        return other;
    }
    AbstractValue at = turn->value, bound = last->value;
    if (!restrict_to(OPERATOR_MORE_OR_EQUAL, &at, &bound)) {
        state_free(prover, &other);
    }
    bound = last->value;
    if (!restrict_to(OPERATOR_LESS, &turn->value, &bound)) {
        state_free(prover, &prover->now);
    }
    return other;
}

// Bounds on the results of the built-ins that give numbers.
#include "runtime/base/elementary.h"
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

static AbstractValue extreme(const AbstractValue *a, const AbstractValue *b, bool is_least) {
    AbstractValue result = abstract_join(*a, *b);
    result.number = interval_apply(is_least ? LEAST : GREATEST, a->number, b->number);
    if (is_least && !result.list.hash) {
        const AbstractValue *bound = b->list.hash ? b : a;
        result.list = bound->list;
        result.margin = bound->margin;
    }
    return result;
}

static AbstractValue bits(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    if (!arguments[0].is_whole || !arguments[1].is_whole) {
        add_alarm(prover, ir->span, "an operand may not be whole", NULL, false);
    }
    bool is_masked = ir->detail == BITS_AND && arguments[1].number.low >= 0;
    return abstract_between(is_masked ? 0 : -VAST, is_masked ? arguments[1].number.high : VAST,
                            true);
}

// What the entry states, and what an interval cannot hold: wholeness and ties to a list's length.
static AbstractValue stated_result(const IrNode *ir, const AbstractValue *arguments) {
    Interval intervals[MAX_CONTRACT_ARGUMENTS] = {0}, bounds = ANY_NUMBER;
    for (size_t at = 0; at < ir->items.count && at < MAX_CONTRACT_ARGUMENTS; at++) {
        intervals[at] = arguments[at].number;
    }
    if (!builtin_bounds(ir->builtin, intervals, &bounds)) {
        return (AbstractValue){0};
    }
    AbstractValue result = abstract_between(bounds.low, bounds.high, has_trait(ir, TRAIT_WHOLE));
    if (is_intrinsic(ir, INTRINSIC_ABS)) {
        result.is_whole = arguments[0].is_whole;
        result.is_nonzero |= arguments[0].is_nonzero;
    } else if (is_intrinsic(ir, INTRINSIC_POWER)) {
        result.is_whole = arguments[0].is_whole && arguments[1].is_whole && intervals[1].low >= 0;
    } else if (ir->builtin->support.kind == DRAW_WHOLE_BETWEEN) {
        result.list = arguments[ir->builtin->support.second].list;
        result.margin = arguments[ir->builtin->support.second].margin;
    }
    return result;
}

AbstractValue number_result(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    AbstractValue result = arguments[0];
    if (is_intrinsic(ir, INTRINSIC_MIN) || is_intrinsic(ir, INTRINSIC_MAX)) {
        for (size_t at = 1; at < ir->items.count; at++) {
            result = extreme(&result, &arguments[at], is_intrinsic(ir, INTRINSIC_MIN));
        }
    } else if (is_intrinsic(ir, INTRINSIC_CLAMP)) {
        result = extreme(&result, &arguments[1], false);
        result = extreme(&result, &arguments[2], true);
    } else {
        result =
            ir->builtin == &form_bits ? bits(prover, ir, arguments) : stated_result(ir, arguments);
    }
    return result.is_some ? checked_size(prover, ir, result) : result;
}

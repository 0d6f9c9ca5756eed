// The built-ins that give numbers: what their arguments must be, and what their results can.
#include "runtime/base/elementary.h"
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

// The most that the generators give: standard deviations of a normal draw, and means of an
// exponential one.
#define NORMAL_REACH 8.6
#define EXPONENTIAL_REACH 1000

typedef struct {
    const char *name;
    size_t argument;
    Interval allowed;
    const char *text;
} Demand;

#define FROM_ZERO \
    { 0, DBL_MAX }
#define OVER_ZERO \
    { DBL_MIN, DBL_MAX }

static const Demand demands[] = {
    {"sqrt", 0, FROM_ZERO, "this may be the root of a negative number"},
    {"log", 0, OVER_ZERO, "the logarithm's argument may be 0 or less"},
    {"log2", 0, OVER_ZERO, "the logarithm's argument may be 0 or less"},
    {"log10", 0, OVER_ZERO, "the logarithm's argument may be 0 or less"},
    {"asin", 0, {-1, 1}, "the argument may lie outside -1 to 1"},
    {"acos", 0, {-1, 1}, "the argument may lie outside -1 to 1"},
    {"exponential", 0, FROM_ZERO, "the mean may be negative"},
    {"normal", 1, FROM_ZERO, "the standard deviation may be negative"},
    {"lognormal", 0, OVER_ZERO, "the mean may be 0 or less"},
    {"lognormal", 1, FROM_ZERO, "the standard deviation may be negative"},
    {"weibull", 0, OVER_ZERO, "the shape may be 0 or less"},
    {"weibull", 1, FROM_ZERO, "the scale may be negative"},
    {"gamma", 0, OVER_ZERO, "the shape may be 0 or less"},
    {"gamma", 1, FROM_ZERO, "the scale may be negative"},
    {"erlang", 0, {1, DBL_MAX}, "there may be no stage"},
    {"erlang", 1, FROM_ZERO, "the mean may be negative"},
    {"poisson", 0, FROM_ZERO, "the mean may be negative"},
    {"bernoulli", 0, {0, 1}, "the chance may lie outside 0 to 1"},
};

static const struct {
    const char *name;
    Interval result;
    bool is_whole;
} bounded[] = {
    {"PI", {PI, PI}, false},           {"sin", {-1, 1}, false},
    {"cos", {-1, 1}, false},           {"tanh", {-1, 1}, false},
    {"noise", {-1, 1}, false},         {"normalize", {-1, 1}, false},
    {"asin", {-PI, PI}, false},        {"acos", {0, PI}, false},
    {"atan", {-PI, PI}, false},        {"atan2", {-PI, PI}, false},
    {"sign", {-1, 1}, true},           {"fract", {0, 1 - DBL_EPSILON / 2}, false},
    {"smoothstep", {0, 1}, false},     {"hypot", {0, VAST}, false},
    {"length", {0, VAST}, false},      {"distance", {0, VAST}, false},
    {"path_length", {0, VAST}, false}, {"clip_length", {0, VAST}, false},
    {"time_left", {0, VAST}, false},   {"capacity", {0, VAST}, true},
    {"listeners", {0, VAST}, true},    {"poisson", {0, VAST}, true},
    {"len", {0, VAST}, true},
};

static double to_degrees(double x) {
    return x * (180 / PI);
}

static double to_radians(double x) {
    return x * (PI / 180);
}

// None of these ever falls as its argument rises from `least`.
static const struct {
    const char *name;
    double (*apply)(double);
    double least;
    bool is_whole;
} rising[] = {
    {"floor", floor, -DBL_MAX, true},
    {"ceil", ceil, -DBL_MAX, true},
    {"round", round, -DBL_MAX, true},
    {"trunc", trunc, -DBL_MAX, true},
    {"sqrt", sqrt, 0, false},
    {"exp", portable_exp, -DBL_MAX, false},
    {"log", portable_log, DBL_MIN, false},
    {"log2", portable_log2, DBL_MIN, false},
    {"log10", portable_log10, DBL_MIN, false},
    {"sinh", portable_sinh, -DBL_MAX, false},
    {"degrees", to_degrees, -DBL_MAX, false},
    {"radians", to_radians, -DBL_MAX, false},
};

static void check_demands(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    for (const Demand *demand = demands; demand < demands + COUNT_OF(demands); demand++) {
        if (is_native(ir, demand->name) &&
            !interval_within(arguments[demand->argument].number, demand->allowed.low,
                             demand->allowed.high)) {
            add_alarm(prover, ir->span, demand->text, &arguments[demand->argument], true);
        }
    }
}

static void demand_order(Prover *prover, const IrNode *ir, const AbstractValue *low,
                         const AbstractValue *high) {
    Key gap =
        key_of_difference(key_of(prover, ir->items.items[1]), key_of(prover, ir->items.items[0]));
    const Known *known = gap.hash ? known_find(&prover->now, gap) : NULL;
    if (low->number.high > high->number.low &&
        !(known && known->value.number.low >= 0 && ir->items.count == 2)) {
        add_alarm(prover, ir->span, "the ends of the draw may be the wrong way round", NULL, true);
    }
}

static AbstractValue between_ends(const AbstractValue *a, const AbstractValue *b) {
    Interval ends = interval_join(a->number, b->number);
    // A draw never reaches its upper end, which keeps floor(uniform(0, n)) under n.
    bool is_open = a->number.high < b->number.low;
    return abstract_between(ends.low, is_open ? nextafter(ends.high, ends.low) : ends.high, false);
}

static AbstractValue draw(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    const AbstractValue *a = &arguments[0], *b = &arguments[1];
    if (is_native(ir, "uniform")) {
        return between_ends(a, b);
    }
    if (is_native(ir, "uniform_whole")) {
        demand_order(prover, ir, a, b);
        AbstractValue whole = abstract_between(ceil(a->number.low), floor(b->number.high), true);
        whole.list = b->list;
        whole.margin = b->margin;
        return whole;
    }
    if (is_native(ir, "triangular")) {
        demand_order(prover, ir, a, b);
        demand_order(prover, ir, b, &arguments[2]);
        return between_ends(a, &arguments[2]);
    }
    if (is_native(ir, "normal")) {
        double reach = NORMAL_REACH * b->number.high;
        return abstract_between(a->number.low - reach, a->number.high + reach, false);
    }
    if (is_native(ir, "exponential")) {
        return abstract_between(a->number.low > 0 ? SLIGHT : 0,
                                greater(EXPONENTIAL_REACH * a->number.high, 0), false);
    }
    if (is_native(ir, "lognormal") || is_native(ir, "weibull") || is_native(ir, "gamma") ||
        is_native(ir, "erlang")) {
        return abstract_between(a->number.low > 0 && b->number.low > 0 ? SLIGHT : 0, VAST, false);
    }
    return (AbstractValue){0};
}

static AbstractValue extreme(const AbstractValue *a, const AbstractValue *b, bool is_least) {
    double (*pick)(double, double) = is_least ? lesser : greater;
    AbstractValue result = abstract_join(*a, *b);
    result.number =
        (Interval){pick(a->number.low, b->number.low), pick(a->number.high, b->number.high)};
    if (is_least && !result.list.hash) {
        const AbstractValue *bound = b->list.hash ? b : a;
        result.list = bound->list;
        result.margin = bound->margin;
    }
    return result;
}

static AbstractValue power(Prover *prover, const IrNode *ir, const AbstractValue *base,
                           const AbstractValue *exponent) {
    if ((base->number.low < 0 && !exponent->is_whole) ||
        (abstract_may_be_zero(base) && exponent->number.low < 0)) {
        add_alarm(prover, ir->span, "this power may have no value", NULL, true);
    }
    double least = greater(greater(base->number.low, -base->number.high), 0);
    double sizes[] = {least > 0 || exponent->number.low >= 0 ? least : SLIGHT,
                      greater(interval_size(base->number), SLIGHT)};
    Interval result = NO_NUMBER;
    for (int corner = 0; corner < 4; corner++) {
        double value = portable_pow(sizes[corner & 1],
                                    corner & 2 ? exponent->number.low : exponent->number.high);
        result = interval_join(result, (Interval){value, value});
    }
    bool is_even =
        exponent->number.low == exponent->number.high && fmod(exponent->number.low, 2) == 0;
    return abstract_between(base->number.low < 0 && !is_even ? -result.high : result.low,
                            result.high,
                            base->is_whole && exponent->is_whole && exponent->number.low >= 0);
}

static AbstractValue blend(const AbstractValue *arguments) {
    AbstractValue ends = abstract_join(arguments[0], arguments[1]);
    double beyond = greater(greater(-arguments[2].number.low, arguments[2].number.high - 1), 0);
    double reach = beyond > 0 ? beyond * (ends.number.high - ends.number.low) : 0;
    return abstract_between(ends.number.low - reach, ends.number.high + reach, false);
}

static AbstractValue bits(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    if (!arguments[0].is_whole || !arguments[1].is_whole) {
        add_alarm(prover, ir->span, "an operand may not be whole", NULL, false);
    }
    bool is_masked = ir->detail == BITS_AND && arguments[1].number.low >= 0;
    return abstract_between(is_masked ? 0 : -VAST, is_masked ? arguments[1].number.high : VAST,
                            true);
}

static AbstractValue from_tables(const IrNode *ir, const AbstractValue *first) {
    for (size_t at = 0; at < COUNT_OF(bounded); at++) {
        if (is_native(ir, bounded[at].name)) {
            return abstract_between(bounded[at].result.low, bounded[at].result.high,
                                    bounded[at].is_whole);
        }
    }
    for (size_t at = 0; at < COUNT_OF(rising); at++) {
        if (is_native(ir, rising[at].name)) {
            return abstract_between(rising[at].apply(greater(first->number.low, rising[at].least)),
                                    rising[at].apply(greater(first->number.high, rising[at].least)),
                                    rising[at].is_whole);
        }
    }
    return (AbstractValue){0};
}

static AbstractValue worked_out(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    const AbstractValue *a = &arguments[0];
    bool is_least = is_native(ir, "min");
    if (is_least || is_native(ir, "max")) {
        AbstractValue result = *a;
        for (size_t at = 1; at < ir->items.count; at++) {
            result = extreme(&result, &arguments[at], is_least);
        }
        return result;
    }
    if (is_native(ir, "clamp")) {
        AbstractValue raised = extreme(a, &arguments[1], false);
        return extreme(&raised, &arguments[2], true);
    }
    if (is_native(ir, "abs")) {
        AbstractValue size = abstract_between(greater(greater(a->number.low, -a->number.high), 0),
                                              interval_size(a->number), a->is_whole);
        size.is_nonzero |= a->is_nonzero;
        return size;
    }
    return is_native(ir, "pow")        ? power(prover, ir, a, &arguments[1])
           : is_native(ir, "lerp")     ? blend(arguments)
           : ir->builtin == &form_bits ? bits(prover, ir, arguments)
           : ir->builtin->effects & EFFECT_RANDOM && !is_native(ir, "poisson")
               ? draw(prover, ir, arguments)
               : from_tables(ir, a);
}

AbstractValue number_result(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    if (ir->items.count && type_depth(ir->items.items[0]->type) && !is_native(ir, "path_length")) {
        return (AbstractValue){0};
    }
    check_demands(prover, ir, arguments);
    AbstractValue result = worked_out(prover, ir, arguments);
    return result.is_some ? checked_size(prover, ir, result) : result;
}

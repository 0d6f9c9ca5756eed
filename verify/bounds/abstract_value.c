#include "verify/bounds/abstract_value.h"

AbstractValue abstract_blank(void) {
    return (AbstractValue){.is_some = true,
                           .is_whole = true,
                           .is_nonzero = true,
                           .number = NO_NUMBER,
                           .length = {NO_NUMBER, NO_NUMBER}};
}

AbstractValue abstract_between(double low, double high, bool is_whole) {
    AbstractValue value = abstract_blank();
    value.number = (Interval){low, high};
    value.is_whole = is_whole;
    value.is_nonzero = low > 0 || high < 0;
    return value;
}

AbstractValue abstract_exact(double number) {
    return abstract_between(number, number, number == floor(number));
}

AbstractValue abstract_of_type(Type type) {
    AbstractValue value = abstract_between(-VAST, VAST, false);
    if (type_base(type) == TYPE_BOOL) {
        value = abstract_between(0, 1, true);
    } else if (type_base(type) == TYPE_ACTOR) {
        value = abstract_blank();
        value.origins = (Origins){UINT64_MAX, UINT64_MAX};
        value.hold = HOLD_SHARED;
    }
    for (unsigned level = 0; level < type_depth(type) && level < COUNT_OF(value.length); level++) {
        value.length[level] = (Interval){0, VAST};
    }
    return value;
}

bool abstract_may_be_zero(const AbstractValue *value) {
    return !value->is_nonzero && value->number.low <= 0 && value->number.high >= 0;
}

static void inherit_given(AbstractValue *to, const AbstractValue *from) {
    if (from->given && (!to->given || from->was_given_negative > to->was_given_negative)) {
        to->given = from->given;
        to->was_given_negative = from->was_given_negative;
        to->is_as_given = from->is_as_given;
    }
}

AbstractValue abstract_join(AbstractValue a, AbstractValue b) {
    if (!a.is_some || !b.is_some) {
        return a.is_some ? a : b;
    }
    a.is_whole &= b.is_whole;
    a.has_positive &= b.has_positive;
    a.is_nonzero = !abstract_may_be_zero(&a) && !abstract_may_be_zero(&b);
    a.number = interval_join(a.number, b.number);
    for (size_t level = 0; level < COUNT_OF(a.length); level++) {
        a.length[level] = interval_join(a.length[level], b.length[level]);
    }
    a.list = a.list.hash == b.list.hash ? a.list : (Key){0};
    a.margin = a.list.hash ? greater(a.margin, b.margin) : 0;
    a.origins = origins_join(a.origins, b.origins);
    a.hold |= b.hold;
    a.may_be_none |= b.may_be_none;
    a.is_present &= b.is_present;
    a.holder = a.holder == b.holder ? a.holder : NULL;
    inherit_given(&a, &b);
    return a;
}

static double stop_above(double bound, const Stops *stops) {
    static const double sizes[] = {-1, -SLIGHT, 0, 1, VAST, 1e60, 1e120, 1e240};
    double stop = DBL_MAX;
    for (size_t at = 0; at < COUNT_OF(sizes); at++) {
        stop = sizes[at] >= bound ? lesser(stop, sizes[at]) : stop;
    }
    ARRAY_EACH (const double, other, *stops) {
        stop = *other >= bound ? lesser(stop, *other) : stop;
    }
    return stop;
}

static bool absorb_interval(Interval old, Interval *joined, const Stops *stops) {
    bool has_grown = joined->low < old.low || joined->high > old.high;
    if (stops && !interval_is_empty(old)) {
        joined->low = joined->low < old.low ? -stop_above(-joined->low, stops) : old.low;
        joined->high = joined->high > old.high ? stop_above(joined->high, stops) : old.high;
    }
    return has_grown;
}

bool abstract_absorb(AbstractValue *into, AbstractValue more, const Stops *stops) {
    AbstractValue old = *into;
    *into = abstract_join(old, more);
    if (!old.is_some) {
        return into->is_some;
    }
    bool has_grown = absorb_interval(old.number, &into->number, stops);
    for (size_t level = 0; level < COUNT_OF(old.length); level++) {
        has_grown |= absorb_interval(old.length[level], &into->length[level], stops);
    }
    if (stops && into->margin > old.margin) {
        into->list = (Key){0};
    }
    return has_grown || into->is_whole != old.is_whole || into->has_positive != old.has_positive ||
           abstract_may_be_zero(into) != abstract_may_be_zero(&old) ||
           into->list.hash != old.list.hash || into->margin > old.margin ||
           into->origins.spawned != old.origins.spawned ||
           into->origins.declared != old.origins.declared || into->hold != old.hold ||
           into->may_be_none != old.may_be_none || into->is_present != old.is_present ||
           into->given != old.given;
}

AbstractValue abstract_stored(AbstractValue value) {
    value.list = (Key){0};
    value.margin = 0;
    value.hold = value.is_some ? HOLD_SHARED : 0;
    value.is_present = false;
    value.holder = NULL;
    return value;
}

AbstractValue abstract_element(AbstractValue list) {
    list.length[0] = list.length[1];
    list.length[1] = (Interval){0, VAST};
    AbstractValue element = abstract_stored(list);
    element.is_present = list.is_present;
    return element;
}

AbstractValue abstract_gather(AbstractValue elements, AbstractValue element, bool is_row) {
    AbstractValue all = abstract_join(elements, element);
    if (!is_row) {
        all.has_positive = elements.has_positive || element.number.low > 0;
    } else if (interval_is_empty(elements.length[0])) {
        all.has_positive = element.has_positive; // it is the first row
    }
    return all;
}

AbstractValue abstract_list_of(AbstractValue element, Interval length) {
    element.length[1] = element.length[0];
    element.length[0] = length;
    return abstract_stored(element);
}

static Interval quotient(const AbstractValue *a, const AbstractValue *b) {
    double least = b->is_whole ? 1 : b->number.low > 0 || b->number.high < 0 ? DBL_MIN : SLIGHT;
    Interval above = interval_meet(b->number, (Interval){least, DBL_MAX});
    Interval below = interval_meet(b->number, (Interval){-DBL_MAX, -least});
    return interval_join(interval_apply(QUOTIENT, a->number, above),
                         interval_apply(QUOTIENT, a->number, below));
}

static AbstractValue remainder_of(const AbstractValue *a, const AbstractValue *b) {
    bool is_whole = a->is_whole && b->is_whole;
    double high = is_whole ? b->number.high - 1 : nextafter(b->number.high, 0);
    AbstractValue rest = abstract_between(lesser(b->number.low, 0), greater(high, 0), is_whole);
    if (is_whole && b->number.low >= 0) {
        rest.list = b->list;
        rest.margin = b->list.hash ? b->margin - 1 : 0;
    }
    return rest;
}

AbstractValue abstract_arithmetic(Operator op, const AbstractValue *a, const AbstractValue *b) {
    AbstractValue result = abstract_blank();
    if (op == OPERATOR_MODULO) {
        result = remainder_of(a, b);
    } else {
        Arithmetic operation = op == OPERATOR_ADD        ? SUM
                               : op == OPERATOR_SUBTRACT ? DIFFERENCE
                                                         : PRODUCT;
        result.number = op == OPERATOR_DIVIDE ? quotient(a, b)
                                              : interval_apply(operation, a->number, b->number);
        result.is_whole = op != OPERATOR_DIVIDE && a->is_whole && b->is_whole;
        result.is_nonzero = false;
    }
    if (result.number.low == result.number.high) {
        result = abstract_exact(result.number.low);
    }
    if (a->list.hash && (op == OPERATOR_ADD || op == OPERATOR_SUBTRACT)) {
        result.list = a->list;
        result.margin = a->margin + (op == OPERATOR_ADD ? b->number.high : -b->number.low);
    }
    inherit_given(&result, a);
    inherit_given(&result, b);
    result.is_as_given = false;
    return result;
}

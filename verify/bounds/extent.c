#include "verify/bounds/extent.h"

Extent extent_blank(void) {
    return (Extent){.is_some = true,
                    .is_whole = true,
                    .is_nonzero = true,
                    .number = NO_NUMBER,
                    .length = {NO_NUMBER, NO_NUMBER}};
}

Extent extent_between(double low, double high, bool is_whole) {
    Extent extent = extent_blank();
    extent.number = (Interval){low, high};
    extent.is_whole = is_whole;
    extent.is_nonzero = low > 0 || high < 0;
    return extent;
}

Extent extent_exact(double number) {
    return extent_between(number, number, number == floor(number));
}

Extent extent_of_type(Type type) {
    Extent extent = extent_between(-VAST, VAST, false);
    if (type_base(type) == TYPE_BOOL) {
        extent = extent_between(0, 1, true);
    } else if (type_base(type) == TYPE_ACTOR) {
        extent = extent_blank();
        extent.origins = (Origins){UINT64_MAX, UINT64_MAX};
        extent.hold = HOLD_SHARED;
    }
    for (unsigned level = 0; level < type_depth(type) && level < COUNT_OF(extent.length); level++) {
        extent.length[level] = (Interval){0, VAST};
    }
    return extent;
}

bool extent_may_be_zero(const Extent *extent) {
    return !extent->is_nonzero && extent->number.low <= 0 && extent->number.high >= 0;
}

static void inherit_given(Extent *to, const Extent *from) {
    if (from->given && (!to->given || from->was_given_negative > to->was_given_negative)) {
        to->given = from->given;
        to->was_given_negative = from->was_given_negative;
        to->is_as_given = from->is_as_given;
    }
}

Extent extent_join(Extent a, Extent b) {
    if (!a.is_some || !b.is_some) {
        return a.is_some ? a : b;
    }
    a.is_whole &= b.is_whole;
    a.is_nonzero = !extent_may_be_zero(&a) && !extent_may_be_zero(&b);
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

bool extent_absorb(Extent *into, Extent more, const Stops *stops) {
    Extent old = *into;
    *into = extent_join(old, more);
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
    return has_grown || into->is_whole != old.is_whole ||
           extent_may_be_zero(into) != extent_may_be_zero(&old) ||
           into->list.hash != old.list.hash || into->margin > old.margin ||
           into->origins.spawned != old.origins.spawned ||
           into->origins.declared != old.origins.declared || into->hold != old.hold ||
           into->may_be_none != old.may_be_none || into->is_present != old.is_present ||
           into->given != old.given;
}

Extent extent_stored(Extent extent) {
    extent.list = (Key){0};
    extent.margin = 0;
    extent.hold = extent.is_some ? HOLD_SHARED : 0;
    extent.is_present = false;
    extent.holder = NULL;
    return extent;
}

Extent extent_element(Extent list) {
    list.length[0] = list.length[1];
    list.length[1] = (Interval){0, VAST};
    Extent element = extent_stored(list);
    element.is_present = list.is_present;
    return element;
}

Extent extent_list_of(Extent element, Interval length) {
    element.length[1] = element.length[0];
    element.length[0] = length;
    return extent_stored(element);
}

static Interval corners(Operator op, Interval a, Interval b) {
    Interval result = NO_NUMBER;
    for (int corner = 0; corner < 4 && !interval_is_empty(a) && !interval_is_empty(b); corner++) {
        double x = corner & 1 ? a.low : a.high;
        double y = corner & 2 ? b.low : b.high;
        double z = op == OPERATOR_ADD        ? x + y
                   : op == OPERATOR_SUBTRACT ? x - y
                   : op == OPERATOR_MULTIPLY ? x * y
                                             : x / y;
        result = interval_join(result, (Interval){z, z});
    }
    return result;
}

static Interval quotient(const Extent *a, const Extent *b) {
    double least = b->is_whole ? 1 : b->number.low > 0 || b->number.high < 0 ? DBL_MIN : SLIGHT;
    Interval above = interval_meet(b->number, (Interval){least, DBL_MAX});
    Interval below = interval_meet(b->number, (Interval){-DBL_MAX, -least});
    return interval_join(corners(OPERATOR_DIVIDE, a->number, above),
                         corners(OPERATOR_DIVIDE, a->number, below));
}

static Extent remainder_of(const Extent *a, const Extent *b) {
    bool is_whole = a->is_whole && b->is_whole;
    double high = is_whole ? b->number.high - 1 : nextafter(b->number.high, 0);
    Extent rest = extent_between(lesser(b->number.low, 0), greater(high, 0), is_whole);
    if (is_whole && b->number.low >= 0) {
        rest.list = b->list;
        rest.margin = b->list.hash ? b->margin - 1 : 0;
    }
    return rest;
}

Extent extent_arithmetic(Operator op, const Extent *a, const Extent *b) {
    Extent result = extent_blank();
    if (op == OPERATOR_MODULO) {
        result = remainder_of(a, b);
    } else {
        result.number = op == OPERATOR_DIVIDE ? quotient(a, b) : corners(op, a->number, b->number);
        result.is_whole = op != OPERATOR_DIVIDE && a->is_whole && b->is_whole;
        result.is_nonzero = false;
    }
    if (result.number.low == result.number.high) {
        result = extent_exact(result.number.low);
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

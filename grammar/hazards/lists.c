// The built-ins on lists: what their arguments must be, and what their results can.
#include "grammar/hazards/prover.h"
#include "runtime/vm/forms.h"

static Extent with_length(Extent list, double least, double most) {
    list.length[0] = (Interval){greater(least, 0), clamp(most, 0, VAST)};
    return extent_stored(list);
}

static Extent with_elements(Extent list, const Extent *elements, size_t count, double added) {
    Interval length = list.length[0];
    for (size_t at = 0; at < count; at++) {
        list = extent_join(list, extent_list_of(elements[at], length));
    }
    return with_length(list, length.low + added, length.high + added);
}

static Extent position_in(Prover *prover, const Term *term, const Extent *list, bool is_length) {
    Extent number = extent_between(is_length ? list->length[0].low : -1,
                                   list->length[0].high - !is_length, true);
    number.list = key_of(prover, term->items.items[0]);
    number.margin = number.list.hash && !is_length ? -1 : 0;
    return number;
}

static Extent from_list(Prover *prover, const Term *term, const Extent *list) {
    if (is_native(term, "sum")) {
        Extent count = extent_between(list->length[0].low, list->length[0].high, true);
        Extent total = extent_arithmetic(OPERATOR_MULTIPLY, list, &count);
        return checked_size(prover, term,
                            list->length[0].low > 0 ? total : extent_join(total, extent_exact(0)));
    }
    bool is_drawn = is_native(term, "empirical");
    if (!is_drawn && !is_native(term, "min") && !is_native(term, "max") &&
        !is_native(term, "discrete")) {
        return (Extent){0};
    }
    if (list->length[0].low < 1) {
        add_hazard(prover, term->place, "the list may be empty", NULL, true);
    }
    Extent element = extent_element(*list);
    element.is_whole &= !is_drawn;
    element.is_nonzero &= !is_drawn;
    return element;
}

static Extent changed_list(Prover *prover, const Term *term, const Extent *arguments) {
    const Extent *list = &arguments[0];
    const Builtin *form = term->builtin;
    bool inserts = is_native(term, "inserted");
    if (form == &form_list_with || inserts || is_native(term, "without")) {
        demand_index(prover, term, term->items.items[0], list, &arguments[1], inserts);
        bool takes = term->items.count > 2;
        return with_elements(*list, &arguments[2], takes, takes ? inserts : -1);
    }
    if (form == &form_list_extend) {
        return with_elements(*list, &arguments[1], term->items.count - 1,
                             (double)term->items.count - 1);
    }
    if (form == &form_list_join || form == &form_list_add) {
        return with_length(extent_join(*list, arguments[1]),
                           list->length[0].low + arguments[1].length[0].low,
                           list->length[0].high + arguments[1].length[0].high);
    }
    if (is_native(term, "slice")) {
        return with_length(*list, 0, list->length[0].high);
    }
    bool keeps = form == &form_share || is_native(term, "reversed") || is_native(term, "sorted");
    return keeps ? *list : from_list(prover, term, list);
}

static Extent new_list(Prover *prover, const Term *term, const Extent *arguments) {
    if (is_native(term, "repeat")) {
        if (arguments[1].number.low < 0) {
            add_hazard(prover, term->place, "the count may be negative", NULL, true);
        }
        return with_length(extent_list_of(arguments[0], NO_NUMBER), floor(arguments[1].number.low),
                           floor(arguments[1].number.high));
    }
    if (is_native(term, "range")) {
        if (extent_may_be_zero(&arguments[2])) {
            add_hazard(prover, term->place, "the step may be 0", NULL, true);
        }
        Interval ends = interval_join(arguments[0].number, arguments[1].number);
        bool is_whole = arguments[0].is_whole && arguments[2].is_whole;
        double high = is_whole && arguments[2].number.low > 0 ? ceil(ends.high) - 1 : ends.high;
        return with_length(extent_between(ends.low, high, is_whole), 0, VAST);
    }
    return (Extent){0};
}

Extent list_result(Prover *prover, const Term *term, const Extent *arguments) {
    Extent made = new_list(prover, term, arguments);
    if (made.is_some || !term->items.count || !type_depth(term->items.items[0]->type)) {
        return made;
    }
    bool is_length = term->builtin == &form_length || is_native(term, "len");
    if (is_length || is_native(term, "index_of")) {
        return position_in(prover, term, &arguments[0], is_length);
    }
    return changed_list(prover, term, arguments);
}

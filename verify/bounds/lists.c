// The built-ins on lists: what their arguments must be, and what their results can.
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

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

static Extent position_in(Prover *prover, const IrNode *ir, const Extent *list, bool is_length) {
    Extent number = extent_between(is_length ? list->length[0].low : -1,
                                   list->length[0].high - !is_length, true);
    number.list = key_of(prover, ir->items.items[0]);
    number.margin = number.list.hash && !is_length ? -1 : 0;
    return number;
}

static Extent from_list(Prover *prover, const IrNode *ir, const Extent *list) {
    if (is_native(ir, "sum")) {
        Extent count = extent_between(list->length[0].low, list->length[0].high, true);
        Extent total = extent_arithmetic(OPERATOR_MULTIPLY, list, &count);
        return checked_size(prover, ir,
                            list->length[0].low > 0 ? total : extent_join(total, extent_exact(0)));
    }
    bool is_drawn = is_native(ir, "empirical");
    if (!is_drawn && !is_native(ir, "min") && !is_native(ir, "max") && !is_native(ir, "discrete")) {
        return (Extent){0};
    }
    if (list->length[0].low < 1) {
        add_hazard(prover, ir->span, "the list may be empty", NULL, true);
    }
    Extent element = extent_element(*list);
    element.is_whole &= !is_drawn;
    element.is_nonzero &= !is_drawn;
    return element;
}

static Extent changed_list(Prover *prover, const IrNode *ir, const Extent *arguments) {
    const Extent *list = &arguments[0];
    const Builtin *form = ir->builtin;
    bool inserts = is_native(ir, "inserted");
    if (form == &form_list_with || inserts || is_native(ir, "without")) {
        demand_index(prover, ir, ir->items.items[0], list, &arguments[1], inserts);
        bool takes = ir->items.count > 2;
        return with_elements(*list, &arguments[2], takes, takes ? inserts : -1);
    }
    if (form == &form_list_extend) {
        return with_elements(*list, &arguments[1], ir->items.count - 1,
                             (double)ir->items.count - 1);
    }
    if (form == &form_list_join || form == &form_list_add) {
        return with_length(extent_join(*list, arguments[1]),
                           list->length[0].low + arguments[1].length[0].low,
                           list->length[0].high + arguments[1].length[0].high);
    }
    if (is_native(ir, "slice")) {
        return with_length(*list, 0, list->length[0].high);
    }
    bool keeps = form == &form_share || is_native(ir, "reversed") || is_native(ir, "sorted");
    return keeps ? *list : from_list(prover, ir, list);
}

static Extent new_list(Prover *prover, const IrNode *ir, const Extent *arguments) {
    if (is_native(ir, "repeat")) {
        if (arguments[1].number.low < 0) {
            add_hazard(prover, ir->span, "the count may be negative", NULL, true);
        }
        return with_length(extent_list_of(arguments[0], NO_NUMBER), floor(arguments[1].number.low),
                           floor(arguments[1].number.high));
    }
    if (is_native(ir, "range")) {
        if (extent_may_be_zero(&arguments[2])) {
            add_hazard(prover, ir->span, "the step may be 0", NULL, true);
        }
        Interval ends = interval_join(arguments[0].number, arguments[1].number);
        bool is_whole = arguments[0].is_whole && arguments[2].is_whole;
        double high = is_whole && arguments[2].number.low > 0 ? ceil(ends.high) - 1 : ends.high;
        return with_length(extent_between(ends.low, high, is_whole), 0, VAST);
    }
    return (Extent){0};
}

Extent list_result(Prover *prover, const IrNode *ir, const Extent *arguments) {
    Extent made = new_list(prover, ir, arguments);
    if (made.is_some || !ir->items.count || !type_depth(ir->items.items[0]->type)) {
        return made;
    }
    bool is_length = ir->builtin == &form_length || is_native(ir, "len");
    if (is_length || is_native(ir, "index_of")) {
        return position_in(prover, ir, &arguments[0], is_length);
    }
    return changed_list(prover, ir, arguments);
}

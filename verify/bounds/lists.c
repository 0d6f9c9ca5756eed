// The built-ins on lists: what their arguments must be, and what their results can.
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

static AbstractValue with_length(AbstractValue list, double least, double most) {
    list.length[0] = (Interval){greater(least, 0), clamp(most, 0, VAST)};
    return abstract_stored(list);
}

static AbstractValue with_elements(AbstractValue list, const AbstractValue *elements, size_t count,
                                   double added) {
    Interval length = list.length[0];
    for (size_t at = 0; at < count; at++) {
        list = abstract_join(list, abstract_list_of(elements[at], length));
    }
    return with_length(list, length.low + added, length.high + added);
}

static AbstractValue position_in(Prover *prover, const IrNode *ir, const AbstractValue *list,
                                 bool is_length) {
    AbstractValue number = abstract_between(is_length ? list->length[0].low : -1,
                                            list->length[0].high - !is_length, true);
    number.list = key_of(prover, ir->items.items[0]);
    number.margin = number.list.hash && !is_length ? -1 : 0;
    return number;
}

static AbstractValue from_list(Prover *prover, const IrNode *ir, const AbstractValue *list) {
    if (is_native(ir, "sum")) {
        AbstractValue count = abstract_between(list->length[0].low, list->length[0].high, true);
        AbstractValue total = abstract_arithmetic(OPERATOR_MULTIPLY, list, &count);
        return checked_size(
            prover, ir, list->length[0].low > 0 ? total : abstract_join(total, abstract_exact(0)));
    }
    bool is_drawn = is_native(ir, "empirical");
    if (!is_drawn && !is_native(ir, "min") && !is_native(ir, "max") && !is_native(ir, "discrete")) {
        return (AbstractValue){0};
    }
    if (list->length[0].low < 1) {
        add_alarm(prover, ir->span, "the list may be empty", NULL, true);
    }
    AbstractValue element = abstract_element(*list);
    element.is_whole &= !is_drawn;
    element.is_nonzero &= !is_drawn;
    return element;
}

static AbstractValue changed_list(Prover *prover, const IrNode *ir,
                                  const AbstractValue *arguments) {
    const AbstractValue *list = &arguments[0];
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
        return with_length(abstract_join(*list, arguments[1]),
                           list->length[0].low + arguments[1].length[0].low,
                           list->length[0].high + arguments[1].length[0].high);
    }
    if (is_native(ir, "slice")) {
        return with_length(*list, 0, list->length[0].high);
    }
    bool keeps = form == &form_share || is_native(ir, "reversed") || is_native(ir, "sorted");
    return keeps ? *list : from_list(prover, ir, list);
}

static AbstractValue new_list(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    if (is_native(ir, "repeat")) {
        if (arguments[1].number.low < 0) {
            add_alarm(prover, ir->span, "the count may be negative", NULL, true);
        }
        return with_length(abstract_list_of(arguments[0], NO_NUMBER),
                           floor(arguments[1].number.low), floor(arguments[1].number.high));
    }
    if (is_native(ir, "range")) {
        if (abstract_may_be_zero(&arguments[2])) {
            add_alarm(prover, ir->span, "the step may be 0", NULL, true);
        }
        Interval ends = interval_join(arguments[0].number, arguments[1].number);
        bool is_whole = arguments[0].is_whole && arguments[2].is_whole;
        double high = is_whole && arguments[2].number.low > 0 ? ceil(ends.high) - 1 : ends.high;
        return with_length(abstract_between(ends.low, high, is_whole), 0, VAST);
    }
    return (AbstractValue){0};
}

AbstractValue list_result(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    AbstractValue made = new_list(prover, ir, arguments);
    if (made.is_some || !ir->items.count || !type_depth(ir->items.items[0]->type)) {
        return made;
    }
    bool is_length = ir->builtin == &form_length || is_native(ir, "len");
    if (is_length || is_native(ir, "index_of")) {
        return position_in(prover, ir, &arguments[0], is_length);
    }
    return changed_list(prover, ir, arguments);
}

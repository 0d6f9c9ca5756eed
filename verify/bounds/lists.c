// Bounds on the results of the built-ins on lists.
#include "runtime/vm/forms.h"
#include "verify/bounds/prover.h"

static AbstractValue with_length(AbstractValue list, double least, double most) {
    list.length[0] = (Interval){greater(least, 0), clamp(most, 0, VAST)};
    list.has_positive = false;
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

static AbstractValue total_of(Prover *prover, const IrNode *ir, const AbstractValue *list) {
    AbstractValue count = abstract_between(list->length[0].low, list->length[0].high, true);
    AbstractValue total = abstract_arithmetic(OPERATOR_MULTIPLY, list, &count);
    return checked_size(prover, ir,
                        list->length[0].low > 0 ? total : abstract_join(total, abstract_exact(0)));
}

static AbstractValue progression(const AbstractValue *from, const AbstractValue *to,
                                 const AbstractValue *step) {
    Interval ends = interval_join(from->number, to->number);
    bool is_whole = from->is_whole && step->is_whole;
    double high = is_whole && step->number.low > 0 ? ceil(ends.high) - 1 : ends.high;
    return with_length(abstract_between(ends.low, high, is_whole), 0, VAST);
}

static AbstractValue list_form(const IrNode *ir, const AbstractValue *arguments) {
    const AbstractValue *list = &arguments[0];
    if (ir->builtin == &form_list_with) {
        return with_elements(*list, &arguments[2], 1, 0);
    }
    if (ir->builtin == &form_list_extend) {
        return with_elements(*list, &arguments[1], ir->items.count - 1,
                             (double)ir->items.count - 1);
    }
    if (ir->builtin == &form_list_join || ir->builtin == &form_list_add) {
        Interval length = interval_apply(SUM, list->length[0], arguments[1].length[0]);
        return with_length(abstract_join(*list, arguments[1]), length.low, length.high);
    }
    return (AbstractValue){0};
}

AbstractValue list_result(Prover *prover, const IrNode *ir, const AbstractValue *arguments) {
    const AbstractValue *list = &arguments[0];
    switch (ir->builtin->intrinsic) {
    case INTRINSIC_LENGTH:
        // Texts and channels have lengths too.
        return type_depth(ir->items.items[0]->type) ? position_in(prover, ir, list, true)
                                                    : (AbstractValue){0};
    case INTRINSIC_INDEX_OF:
        return position_in(prover, ir, list, false);
    case INTRINSIC_SLICE:
        return with_length(*list, 0, list->length[0].high);
    case INTRINSIC_WITHOUT:
        return with_elements(*list, NULL, 0, -1);
    case INTRINSIC_INSERTED:
        return with_elements(*list, &arguments[2], 1, 1);
    case INTRINSIC_REPEAT:
        return with_length(abstract_list_of(arguments[0], NO_NUMBER),
                           floor(arguments[1].number.low), floor(arguments[1].number.high));
    case INTRINSIC_RANGE:
        return progression(&arguments[0], &arguments[1], &arguments[2]);
    case INTRINSIC_SUM:
        return total_of(prover, ir, list);
    case INTRINSIC_PERMUTE:
        return *list;
    case INTRINSIC_PICK:
        return abstract_element(*list);
    default:
        return list_form(ir, arguments);
    }
}

// Working with values that a model does not follow.
#include "verify/search/chooser.h"

#include <float.h>

// So many whole values are tried one by one.
#define MAX_SETTLED_VALUES 256
// The least positive draw: far enough from 0 that scaling it leaves it positive.
#define TINY 1e-100

static Range anything(unsigned traits) {
    return (Range){{-DBL_MAX, DBL_MAX}, traits};
}

static void give_range(Call *call, Range range) {
    give_value(call, abstract_fresh(chooser_of(call->world), range));
}

static void give_anything(Call *call, unsigned traits) {
    Value value = abstract_in_range(chooser_of(call->world), anything(traits), 0);
    call->slots[0] = call->slots[1] = call->slots[2] = value;
}

static void make_anything(Call *call) {
    give_anything(call, (unsigned)call->detail);
}

static void make_spawned(Call *call) {
    give_anything(call, ABSTRACT_SPAWNED);
}

static void make_like(Call *call) {
    note_unsure(call->world);
    unsigned traits = 0;
    for (int at = 0; at < call->count; at++) {
        traits |= range_of(chooser_of(call->world), call->slots[at]).traits;
    }
    give_anything(call, traits & ABSTRACT_MOVING);
}

static void any_abstract(Call *call) {
    bool found = false;
    for (int at = 0; at < call->count; at++) {
        found |= call->detail ? holds_abstract(call->world, call->slots[at])
                              : is_abstract(call->slots[at]);
    }
    give_bool(call, found);
}

static double above(double x) {
    return x == 0 ? TINY : nextafter(x, DBL_MAX);
}

static double below(double x) {
    return -above(-x);
}

static void draw(Call *call) {
    Range a = range_of(chooser_of(call->world), call->slots[0]);
    Range b = range_of(chooser_of(call->world), call->slots[1]);
    unsigned exact =
        a.bounds.low == a.bounds.high && b.bounds.low == b.bounds.high ? ABSTRACT_EXACT : 0;
    Range range = {interval_join(a.bounds, b.bounds), exact};
    switch ((Draw)call->detail) {
    case DRAW_BETWEEN:
        if (above(range.bounds.low) < below(range.bounds.high) && exact) {
            range = (Range){{above(range.bounds.low), below(range.bounds.high)}, exact};
        }
        break;
    case DRAW_WHOLE_BETWEEN:
        range = (Range){{floor(range.bounds.low), ceil(range.bounds.high)}, exact | ABSTRACT_WHOLE};
        break;
    case DRAW_POSITIVE:
        range = (Range){{a.bounds.low > 0 ? TINY : 0, DBL_MAX}, a.bounds.low > 0 ? exact : 0};
        break;
    case DRAW_COUNT:
        range = (Range){{0, DBL_MAX}, ABSTRACT_WHOLE};
        break;
    case DRAW_CHANCE:
        range = (Range){{a.bounds.low >= 1, a.bounds.high > 0}, ABSTRACT_EXACT | ABSTRACT_WHOLE};
        break;
    case DRAW_ANY:
        range = anything(0);
        break;
    }
    give_range(call, range);
}

static Range range_of_result(Arithmetic operation, Range a, Range b) {
    unsigned whole = a.traits & b.traits & ABSTRACT_WHOLE;
    if (operation == REMAINDER) {
        return b.bounds.low > 0
                   ? (Range){{0, whole ? b.bounds.high - 1 : below(b.bounds.high)}, whole}
                   : anything(0);
    }
    if (operation == QUOTIENT && b.bounds.low <= 0 && b.bounds.high >= 0) {
        return anything(0);
    }
    Range range = {interval_finite(interval_apply(operation, a.bounds, b.bounds)),
                   operation == QUOTIENT ? 0 : whole};
    // What had no bound keeps none, or halving it again and again would never come to an end.
    bool is_unbounded = interval_abs(interval_join(a.bounds, b.bounds)).high == DBL_MAX;
    range.bounds.low = is_unbounded && range.bounds.low < -1e200 ? -DBL_MAX : range.bounds.low;
    range.bounds.high = is_unbounded && range.bounds.high > 1e200 ? DBL_MAX : range.bounds.high;
    return range;
}

// Two draws of this step, whose sum may be a delay.
static bool are_new_and_apart(Value a, Value b) {
    return abstract_identity(a) >= FIRST_FRESH_IDENTITY &&
           abstract_identity(b) >= FIRST_FRESH_IDENTITY &&
           abstract_identity(a) != abstract_identity(b);
}

static void arithmetic(Call *call) {
    const Chooser *chooser = chooser_of(call->world);
    Arithmetic operation = (Arithmetic)call->detail;
    Range a = range_of(chooser, call->slots[0]);
    Range b = range_of(chooser, call->slots[1]);
    if ((operation == QUOTIENT || operation == REMAINDER) && b.bounds.low == 0 &&
        b.bounds.high == 0) {
        world_fail(call->world, "division by zero");
    }
    if (b.bounds.low <= 0 && b.bounds.high >= 0) {
        note_unsure(call->world);
    }
    Range range = range_of_result(operation, a, b);
    Value abstract = call->slots[is_abstract(call->slots[0]) ? 0 : 1];
    bool is_fresh = abstract_identity(abstract) >= FIRST_FRESH_IDENTITY;
    if (chooser->is_timed && are_new_and_apart(call->slots[0], call->slots[1]) &&
        operation != REMAINDER) {
        bool is_whole = (a.traits | b.traits) & ABSTRACT_WHOLE;
        range.traits |= is_whole ? 0 : a.traits & b.traits & ABSTRACT_EXACT;
    } else if (is_abstract(call->slots[0]) && is_abstract(call->slots[1])) {
        // Only the sign is kept, so that a running total takes few values.
        range.bounds.low = range.bounds.low >= TINY ? TINY : range.bounds.low >= 0 ? 0 : -DBL_MAX;
        range.bounds.high = range.bounds.high <= -TINY ? -TINY
                            : range.bounds.high <= 0   ? 0
                                                       : DBL_MAX;
    } else if (is_fresh && operation != REMAINDER &&
               (operation <= DIFFERENCE ||
                !(range_of(chooser, abstract).traits & ABSTRACT_WHOLE))) {
        range.traits |= a.traits & b.traits & ABSTRACT_EXACT;
    }
    range.traits |= (a.traits | b.traits) & ABSTRACT_MOVING;
    give_range(call, range);
}

static void round_range(Call *call) {
    static double (*const roundings[])(double) = {floor, ceil, round, trunc};
    Range range = range_of(chooser_of(call->world), call->slots[0]);
    give_range(call, (Range){{roundings[call->detail](range.bounds.low) + 0.0,
                              roundings[call->detail](range.bounds.high) + 0.0},
                             range.traits | ABSTRACT_WHOLE});
}

static void length_of_abstract(Call *call) {
    unsigned traits = range_of(chooser_of(call->world), call->slots[0]).traits;
    give_range(call, (Range){{0, DBL_MAX}, (traits & ABSTRACT_MOVING) | ABSTRACT_WHOLE});
}

static void index_within(Call *call) {
    Range range = range_of(chooser_of(call->world), call->slots[1]);
    if (is_abstract(call->slots[0]) || !is_abstract(call->slots[1])) {
        give_value(call, call->slots[1]);
        return;
    }
    double last = (double)take_list(call)->count - 1;
    if (range.bounds.low < 0 || range.bounds.high > last || !(range.traits & ABSTRACT_WHOLE)) {
        note_unsure(call->world);
    }
    Range within = {{greater(0, ceil(range.bounds.low)), lesser(last, floor(range.bounds.high))},
                    range.traits | ABSTRACT_WHOLE};
    if (within.bounds.low > within.bounds.high) {
        world_fail(call->world, "the index is out of range, whatever its value");
    }
    // An index that surely can be out of range stays so, and fails where it is used.
    bool is_sure = (range.traits & ABSTRACT_EXACT) && (range.traits & ABSTRACT_WHOLE) &&
                   range.bounds.high - range.bounds.low < MAX_SETTLED_VALUES;
    chooser_of(call->world)->next_is_open = true;
    give_range(call, is_sure ? range : within);
}

static void pick(Call *call) {
    Chooser *chooser = chooser_of(call->world);
    const List *list = take_list(call);
    if (list->count == 0) {
        world_fail(call->world, "the list is empty");
    }
    if (call->detail && call->world->simulation->built) {
        size_t taken = (size_t)chooser_guess(chooser, (int)list->count, ABSTRACT_EXACT);
        chooser->next_is_open = true;
        slots_copy(call->slots, list->slots + taken * list->width, list->width);
        return;
    }
    Range all = range_of(chooser, list->slots[0]);
    for (size_t at = 0; at < list->count; at++) {
        Range range = range_of(chooser, list->slots[at]);
        if (list->width > 1 || isnan(range.bounds.low)) {
            give_anything(call, 0);
            return;
        }
        all = (Range){interval_join(all.bounds, range.bounds), 0};
    }
    give_range(call, all);
}

static void settle(Call *call) {
    Chooser *chooser = chooser_of(call->world);
    Value value = call->slots[0];
    if (!is_abstract(value)) {
        chooser_note(chooser, call->slots[1].number, value.number, false);
        return;
    }
    Range range = range_of(chooser, value);
    if (call->detail & SETTLE_TRUTH) {
        range =
            (Range){interval_meet(range.bounds, (Interval){0, 1}), range.traits | ABSTRACT_WHOLE};
    }
    if (call->world->simulation->built && (range.traits & ABSTRACT_WHOLE) &&
        range.bounds.high - range.bounds.low < MAX_SETTLED_VALUES) {
        range.bounds.low +=
            chooser_guess(chooser, (int)(range.bounds.high - range.bounds.low) + 1, range.traits);
        range.bounds.high = range.bounds.low;
        abstract_narrow(chooser, value, range);
        chooser_note(chooser, call->slots[1].number, range.bounds.low, true);
        give_number(call, range.bounds.low);
    } else if (call->detail & SETTLE_SURELY) {
        chooser_give_up(chooser, "this rests on a draw, on time or on the scene, and the search "
                                 "cannot try all its values");
    } else {
        chooser_note(chooser, call->slots[1].number, NAN, false);
    }
}

// The part of `range` that is under the bound, or else the rest. The bound itself is under it if
// `with_bound`.
static Range cut(Range range, double bound, bool with_bound, bool is_under) {
    bool is_whole = range.traits & ABSTRACT_WHOLE;
    if (is_under) {
        double high = with_bound ? bound : nextafter(bound, -DBL_MAX);
        range.bounds.high = lesser(range.bounds.high, is_whole ? floor(high) : high);
    } else {
        double low = with_bound ? nextafter(bound, DBL_MAX) : bound;
        range.bounds.low = greater(range.bounds.low, is_whole ? ceil(low) : low);
    }
    return range;
}

typedef struct {
    bool can_fail, can_hold;
} Outlook;

static Outlook equality_outlook(const Chooser *chooser, Value a, Value b) {
    Value abstract = is_abstract(a) ? a : b;
    Value other = is_abstract(a) ? b : a;
    Range range = range_of(chooser, abstract);
    Range against = range_of(chooser, other);
    if (!is_abstract(other) && isnan(other.number)) {
        return (Outlook){true, !(range.traits & ABSTRACT_SPAWNED)};
    }
    return (Outlook){
        range.bounds.low != range.bounds.high || against.bounds.low != against.bounds.high ||
            range.bounds.low != against.bounds.low,
        range.bounds.low <= against.bounds.high && against.bounds.low <= range.bounds.high};
}

static void narrow_to_outcome(Chooser *chooser, Value a, Value b, Comparison comparison,
                              bool holds) {
    Value abstract = is_abstract(a) ? a : b;
    double bound = (is_abstract(a) ? b : a).number;
    Range range = range_of(chooser, abstract);
    if (isnan(bound)) {
        return;
    }
    if (comparison != IS_EQUAL) {
        bool with_bound = (comparison == IS_AT_MOST) == is_abstract(a);
        abstract_narrow(chooser, abstract, cut(range, bound, with_bound, holds == is_abstract(a)));
    } else if (holds) {
        abstract_narrow(chooser, abstract, (Range){{bound, bound}, range.traits});
    } else if (bound == range.bounds.low || bound == range.bounds.high) {
        abstract_narrow(chooser, abstract,
                        cut(range, bound, bound == range.bounds.low, bound != range.bounds.low));
    }
}

// For IS_LESS, IS_AT_MOST and IS_EQUAL. Gives -1 where it may not guess.
static int compare_abstract(Chooser *chooser, Value a, Value b, Comparison comparison,
                            bool may_guess) {
    Range left = range_of(chooser, a);
    Range right = range_of(chooser, b);
    Outlook outlook =
        comparison == IS_EQUAL ? equality_outlook(chooser, a, b)
        : comparison == IS_LESS
            ? (Outlook){left.bounds.high >= right.bounds.low, left.bounds.low < right.bounds.high}
            : (Outlook){left.bounds.high > right.bounds.low, left.bounds.low <= right.bounds.high};
    if (!outlook.can_fail || !outlook.can_hold) {
        return outlook.can_hold;
    }
    if (!may_guess) {
        return -1;
    }
    // Without an identity, two guesses about one value could disagree.
    bool is_exact =
        is_abstract(a) != is_abstract(b) && (abstract_identity(a) || abstract_identity(b));
    unsigned traits = ((left.traits | right.traits) & ABSTRACT_MOVING) |
                      (is_exact ? left.traits & right.traits & ABSTRACT_EXACT : 0);
    bool holds = chooser_guess(chooser, 2, traits);
    narrow_to_outcome(chooser, a, b, comparison, holds);
    return holds;
}

static void compare(Call *call) {
    Chooser *chooser = chooser_of(call->world);
    Comparison asked = (Comparison)(call->detail & ~COMPARE_QUIETLY);
    Value a = call->slots[0];
    Value b = call->slots[1];
    bool is_denial = asked == IS_MORE || asked == IS_AT_LEAST || asked == IS_UNEQUAL;
    Comparison comparison = asked >= IS_EQUAL                          ? IS_EQUAL
                            : asked == IS_LESS || asked == IS_AT_LEAST ? IS_LESS
                                                                       : IS_AT_MOST;
    bool is_open = is_abstract(a) || is_abstract(b);
    int holds = comparison == IS_EQUAL  ? a.bits == b.bits || a.number == b.number
                : comparison == IS_LESS ? a.number < b.number
                                        : a.number <= b.number;
    if (is_open) {
        holds =
            compare_abstract(chooser, a, b, comparison,
                             call->world->simulation->built && !(call->detail & COMPARE_QUIETLY));
    }
    if (holds < 0) {
        make_like(call);
        return;
    }
    chooser_note(chooser, call->slots[2].number, holds != is_denial, is_open);
    give_bool(call, holds != is_denial);
}

const Builtin model_anything = {"detail: its traits", .call = make_anything};
const Builtin model_spawned = {"()", .call = make_spawned, .effects = EFFECT_RANDOM};
const Builtin model_draw = {"(a, b); detail: a Draw", .call = draw, .effects = EFFECT_RANDOM};
const Builtin model_any_abstract = {"(values); detail: whether to look into lists",
                                    .call = any_abstract};
const Builtin model_like = {"(values): anything that rests on them", .call = make_like};
const Builtin model_arithmetic = {"(a, b); detail: an Arithmetic", .call = arithmetic};
const Builtin model_round = {"(x); detail: a Rounding", .call = round_range};
const Builtin model_length = {"(list)", .call = length_of_abstract};
const Builtin model_compare = {"(a, b, site); detail: a Comparison", .call = compare};
const Builtin model_index = {"(list, index)", .call = index_within};
const Builtin model_pick = {"(list); detail: whether it may guess", .call = pick,
                            .effects = EFFECT_RANDOM};
const Builtin model_settle = {"(value, site); detail: a Settling", .call = settle};

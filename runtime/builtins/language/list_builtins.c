#include "runtime/vm/forms.h"
#include "runtime/vm/world.h"

#include <stdlib.h>
#include <string.h>

// `spare` more indices than there are elements are allowed.
static size_t take_index(Call *call, const List *list, size_t spare) {
    double index = take_number(call);
    if (index != floor(index)) {
        world_fail(call->world, "the index %.10g is not a whole number", index);
    }
    if (index < 0 || index >= (double)(list->count + spare)) {
        world_fail(call->world, "the index %.10g is out of range: the list has %zu elements", index,
                   list->count);
    }
    return (size_t)index;
}

static void append_range(World *world, Value to, const List *from, size_t first, size_t end) {
    for (size_t at = first; at < end; at++) {
        value_share(world, from->slots[at * from->width]);
    }
    list_append_all(world, to, from->slots + first * from->width, end - first);
}

static Value copy_range(World *world, const List *from, size_t first, size_t end) {
    Value copy = list_new(world, 0, from->width);
    append_range(world, copy, from, first, end);
    return copy;
}

// A list inside a list counts as shared, since the outer one may be.
static void share_arguments(const Call *call, int first) {
    for (int at = first; at < call->count; at++) {
        value_share(call->world, call->slots[at]);
    }
}

static void make_list(Call *call) {
    share_arguments(call, 0);
    Value list = list_new(call->world, (size_t)(call->count / call->detail), call->detail);
    slots_copy(list_of(call->world, list)->slots, call->slots, call->count);
    give_value(call, list);
}

static void extend_list(Call *call) {
    share_arguments(call, 1);
    Value list = list_to_change(call->world, take_value(call));
    for (int at = 1; at < call->count; at += call->detail) {
        list_append(call->world, list, call->slots + at);
    }
    give_value(call, list);
}

static void join_lists(Call *call) {
    const List *first = take_list(call);
    const List *second = take_list(call);
    Value joined = copy_range(call->world, first, 0, first->count);
    append_range(call->world, joined, second, 0, second->count);
    give_value(call, joined);
}

static void add_to_list(Call *call) {
    if (call->slots[0].bits == call->slots[1].bits) {
        join_lists(call);
        return;
    }
    Value list = list_to_change(call->world, take_value(call));
    const List *more = take_list(call);
    append_range(call->world, list, more, 0, more->count);
    give_value(call, list);
}

static void list_with_element(Call *call) {
    share_arguments(call, 2);
    Value changed = list_to_change(call->world, take_value(call));
    List *list = list_of(call->world, changed);
    size_t index = take_index(call, list, 0);
    slots_copy(list->slots + index * list->width, call->next, list->width);
    give_value(call, changed);
}

static void element_or_none(Call *call) {
    const List *list = take_list(call);
    double index = call->next->number;
    bool is_there = index >= 0 && index < (double)list->count;
    give_value(call, is_there ? list->slots[take_index(call, list, 0)] : VALUE_NONE);
}

static void share(Call *call) {
    value_share(call->world, call->slots[0]);
}

static void equal(Call *call) {
    int width = call->count / 2;
    give_bool(call, slots_equal(call->world, call->slots, call->slots + width, width));
}

static void list_length(Call *call) {
    give_number(call, (double)take_list(call)->count);
}

const Builtin form_list = {"[elements]; detail: their width", .call = make_list, SAFE,
                           .traits = TRAIT_GENERIC};
const Builtin form_list_extend = {"list += [elements]; detail: their width", .call = extend_list,
                                  SAFE, .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL};
const Builtin form_list_join = {"list + list", .call = join_lists, SAFE,
                                .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL};
const Builtin form_list_add = {"list += list", .call = add_to_list, SAFE,
                               .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL};
const Builtin form_list_with = {"list[index] = element", .call = list_with_element, SAFE,
                                .domain = {NULL, AN_INDEX(DOMAIN_INDEX)},
                                .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL};
const Builtin form_element_or_none = {"family[index]", .call = element_or_none, SAFE,
                                      .traits = TRAIT_GENERIC};
const Builtin form_share = {"list", .call = share, SAFE, .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL,
                            .intrinsic = INTRINSIC_PERMUTE};
const Builtin form_equal = {"value == value", .call = equal, SAFE, .traits = TRAIT_GENERIC};
const Builtin form_length = {"len(list)", .call = list_length, SAFE,
                             .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL,
                             .intrinsic = INTRINSIC_LENGTH};

static double position_of(Call *call) {
    const List *list = take_list(call);
    call->world->fuel -= (int64_t)list->count;
    for (size_t at = 0; at < list->count; at++) {
        if (slots_equal(call->world, list->slots + at * list->width, call->next, list->width)) {
            return (double)at;
        }
    }
    return -1;
}

static void index_of(Call *call) {
    give_number(call, position_of(call));
}

static void contains(Call *call) {
    give_bool(call, position_of(call) >= 0);
}

static size_t held_index(double index, size_t count) {
    return (size_t)clamp(floor(index), 0, (double)count);
}

static bool may_reuse(const Call *call, const List *list) {
    return call->detail == LIST_IN_PLACE && !list->shared;
}

// The first argument, or a copy of it.
static Value take_list_to_change(Call *call) {
    Value given = take_value(call);
    const List *list = list_of(call->world, given);
    return may_reuse(call, list) ? given : copy_range(call->world, list, 0, list->count);
}

static void slice(Call *call) {
    List *list = list_of(call->world, take_value(call));
    size_t first = held_index(take_number(call), list->count);
    size_t end = skip_none(call, 1) ? list->count : held_index(take_number(call), list->count);
    end = end < first ? first : end;
    if (may_reuse(call, list)) {
        list_remove(call->world, list, end, list->count);
        list_remove(call->world, list, 0, first);
    } else {
        give_value(call, copy_range(call->world, list, first, end));
    }
}

static void without(Call *call) {
    Value rest = take_list_to_change(call);
    List *list = list_of(call->world, rest);
    size_t index = take_index(call, list, 0);
    list_remove(call->world, list, index, index + 1);
    give_value(call, rest);
}

static void inserted(Call *call) {
    share_arguments(call, 2);
    Value longer = take_list_to_change(call);
    List *list = list_of(call->world, longer);
    size_t index = take_index(call, list, 1), after = list->count - index;
    list_append(call->world, longer, call->next);
    Value *place = list->slots + index * list->width;
    memmove(place + list->width, place, after * list->width * sizeof(Value));
    slots_copy(place, call->next, list->width);
    call->world->fuel -= (int64_t)after / 8;
    give_value(call, longer);
}

bool can_work_in_place(const Builtin *builtin) {
    return builtin->call == slice || builtin->call == without || builtin->call == inserted;
}

static void reversed(Call *call) {
    const List *list = take_list(call);
    Value result = list_new(call->world, 0, list->width);
    for (size_t at = list->count; at > 0; at--) {
        append_range(call->world, result, list, at - 1, at);
    }
    give_value(call, result);
}

static size_t checked_count(World *world, double count) {
    if (count < 0 || count > MAX_LIST_LENGTH) {
        world_fail(world, "a list holds from 0 to %d elements, not %.10g", MAX_LIST_LENGTH, count);
    }
    return (size_t)count;
}

// The compiler passes the width of `item` as the detail.
static void repeat(Call *call) {
    const Value *element = take_slots(call, 3);
    Value result =
        list_new(call->world, checked_count(call->world, take_number(call)), call->detail);
    List *list = list_of(call->world, result);
    value_share(call->world, *element);
    for (size_t at = 0; at < list->count; at++) {
        slots_copy(list->slots + at * list->width, element, list->width);
    }
    give_value(call, result);
}

static void range(Call *call) {
    double first = take_number(call);
    double end = take_number(call);
    double step = take_number(call);
    if (step == 0) {
        world_fail(call->world, "the step is 0");
    }
    // The margin keeps range(0, 0.3 + 0.6, 0.3) from gaining an element by rounding.
    double count = greater(0, ceil((end - first) / step - 1e-9));
    Value result = list_new(call->world, checked_count(call->world, count), 1);
    List *list = list_of(call->world, result);
    for (size_t at = 0; at < list->count; at++) {
        list->slots[at].number = first + (double)at * step;
    }
    give_value(call, result);
}

static int compare_numbers(const void *a, const void *b) {
    double first = ((const Value *)a)->number;
    double second = ((const Value *)b)->number;
    return (first > second) - (first < second);
}

static void sorted(Call *call) {
    const List *list = take_list(call);
    Value result = copy_range(call->world, list, 0, list->count);
    qsort(list_of(call->world, result)->slots, list->count, sizeof(Value), compare_numbers);
    call->world->fuel -= (int64_t)list->count * 20;
    give_value(call, result);
}

static double add(double a, double b) {
    return a + b;
}

static double fold(Call *call, double (*combine)(double, double)) {
    const List *list = take_list(call);
    if (list->count == 0 && combine != add) {
        world_fail(call->world, "the list is empty");
    }
    double result = list->count ? list->slots[0].number : 0;
    for (size_t at = 1; at < list->count; at++) {
        result = combine(result, list->slots[at].number);
    }
    call->world->fuel -= (int64_t)list->count;
    return result;
}

static void sum(Call *call) {
    give_number(call, fold(call, add));
}

static void least(Call *call) {
    give_number(call, fold(call, lesser));
}

static void greatest(Call *call) {
    give_number(call, fold(call, greater));
}

static const Builtin entries[] = {
    {"number len(item[] list)", "How many elements a list or a family has.", .call = list_length,
     SAFE, .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL, .intrinsic = INTRINSIC_LENGTH},
    {"bool contains(item[] list, item value)", "Whether it is there.", .call = contains, SAFE,
     .traits = TRAIT_GENERIC},
    {"number index_of(item[] list, item value)", "Where it first stands, or -1.", .call = index_of,
     SAFE, .traits = TRAIT_GENERIC, .intrinsic = INTRINSIC_INDEX_OF},
    {"item[] slice(item[] list, number from, number to = NONE)",
     "The elements from `from` up to, but without, `to`.", .call = slice, SAFE,
     .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL, .intrinsic = INTRINSIC_SLICE},
    {"item[] without(item[] list, number index)", "The list less one element.", .call = without,
     SAFE, .domain = {NULL, AN_INDEX(DOMAIN_INDEX)}, .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL,
     .intrinsic = INTRINSIC_WITHOUT},
    {"item[] inserted(item[] list, number index, item value)", "The list with one more element.",
     .call = inserted, SAFE, .domain = {NULL, AN_INDEX(DOMAIN_GAP)},
     .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL, .intrinsic = INTRINSIC_INSERTED},
    {"item[] reversed(item[] list)", "The list backwards.", .call = reversed, SAFE,
     .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL, .intrinsic = INTRINSIC_PERMUTE},
    {"item[] repeat(item value, number count)", "A list of one value.", .call = repeat, SAFE,
     .domain = {NULL, FROM_ZERO("the count")}, .traits = TRAIT_GENERIC | TRAIT_STRUCTURAL,
     .intrinsic = INTRINSIC_REPEAT},
    {"number[] range(number from, number to, number step = 1)", "Numbers up to, but without, `to`.",
     .call = range, SAFE, .domain = {NULL, NULL, NEEDS(DOMAIN_NONZERO, "the step may be 0")},
     .intrinsic = INTRINSIC_RANGE},
    {"number[] sorted(number[] list)", "The list in rising order.", .call = sorted, SAFE,
     .intrinsic = INTRINSIC_PERMUTE},
    {"number sum(number[] list)", "The total.", .call = sum, SAFE, .intrinsic = INTRINSIC_SUM},
    {"number min(number[] list)", "The least element.", .call = least, SAFE, .domain = {FILLED},
     .intrinsic = INTRINSIC_PICK},
    {"number max(number[] list)", "The greatest element.", .call = greatest, SAFE,
     .domain = {FILLED}, .intrinsic = INTRINSIC_PICK},
};
const BuiltinTable list_builtins = {"Lists", entries, COUNT_OF(entries), NULL};

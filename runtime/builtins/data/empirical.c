// Draws that follow measured data. The sorted data are kept, so a draw's cost is not their length.
#include "runtime/vm/world.h"

#include <stdlib.h>

enum { KEPT_LISTS = 256, TRIES = 16 };

typedef struct {
    Value data[KEPT_LISTS], sorted[KEPT_LISTS];
} SortedLists;

static void mark_lists(World *world, void *state) {
    const SortedLists *kept = state;
    store_mark(world, kept->data, KEPT_LISTS);
    store_mark(world, kept->sorted, KEPT_LISTS);
}

static const Module sorted_lists = {.state_size = sizeof(SortedLists), .mark = mark_lists};

static int compare_numbers(const void *a, const void *b) {
    double first = ((const Value *)a)->number, second = ((const Value *)b)->number;
    return (first > second) - (first < second);
}

// Lists whose handles clash take neighbouring places, or each would drive the other out.
static size_t place_for(const SortedLists *kept, Value data) {
    for (size_t step = 0; step < TRIES; step++) {
        size_t at = (data.bits + step) % KEPT_LISTS;
        if (kept->data[at].bits == data.bits || !kept->data[at].bits) {
            return at;
        }
    }
    return data.bits % KEPT_LISTS;
}

static const List *sorted_copy(World *world, Value data) {
    SortedLists *kept = world_module(world, &sorted_lists);
    size_t at = place_for(kept, data);
    if (kept->data[at].bits != data.bits) {
        // A shared list is copied before any change, so its handle stands for its content.
        value_share(world, data);
        Value copy = list_to_change(world, data);
        List *list = list_of(world, copy);
        qsort(list->slots, list->count, sizeof(Value), compare_numbers);
        world->fuel -= 20 * (int64_t)list->count;
        kept->data[at] = data;
        kept->sorted[at] = copy;
    }
    return list_of(world, kept->sorted[at]);
}

static void draw_empirical(Call *call) {
    Value data = take_value(call);
    if (!list_of(call->world, data)->count) {
        world_fail(call->world, "there are no data to draw from: the list is empty");
    }
    const List *sorted = sorted_copy(call->world, data);
    double place = (double)(sorted->count - 1) * random_unit(call->world->random);
    const Value *low = &sorted->slots[(size_t)place];
    const Value *high = low + (low + 1 < sorted->slots + sorted->count);
    give_number(call, low->number + (place - floor(place)) * (high->number - low->number));
}

static Interval empirical_image(const Interval *data) {
    return *data;
}

static const Builtin entries[] = {
    {"number empirical(number[] data)",
     "Like the data: each gap between two neighbouring values is as likely as another.",
     .call = draw_empirical, .effects = EFFECT_RANDOM, SAFE, .domain = {FILLED},
     .image = empirical_image},
};
const BuiltinTable empirical_builtins = {"Random draws", entries, COUNT_OF(entries), &sorted_lists};

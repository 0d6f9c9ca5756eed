#include "verify/search/chooser.h"

#define MAX_CHOICES 1000
#define MAX_IDENTITY 0xffffU

static void open_chooser(World *world, void *state) {
    ((Chooser *)state)->world = world;
}

const Module chooser_module = {.state_size = sizeof(Chooser), .open = open_chooser};

void chooser_give_up(Chooser *chooser, const char *reason) {
    chooser->gave_up = true;
    world_fail(chooser->world, "%s", reason);
}

int chooser_choose(Chooser *chooser, int count) {
    if (count == 1) {
        return 0;
    }
    if (chooser->made == MAX_CHOICES) {
        chooser_give_up(chooser, "one step may take this turn any number of times");
    }
    if (chooser->made == chooser->choices.count) {
        ARRAY_PUSH(chooser->world->heap, chooser->choices, (ChoicePoint){0, count});
    }
    return chooser->choices.items[chooser->made++].taken;
}

int chooser_guess(Chooser *chooser, int count, unsigned traits) {
    unsigned kind = traits & ABSTRACT_MOVING  ? GUESS_MOTION
                    : traits & ABSTRACT_EXACT ? GUESS_DRAW
                                              : GUESS_LOOSE;
    chooser->guessed |= kind;
    if (kind != GUESS_DRAW) {
        chooser->guessed_at = chooser->world->span;
    }
    return chooser_choose(chooser, count);
}

void chooser_note(Chooser *chooser, double site, double value, bool is_open) {
    if (chooser->is_tracing && site > 0) {
        ARRAY_PUSH(chooser->world->heap, chooser->decisions,
                   (NotedDecision){(uint32_t)site, value, is_open || chooser->next_is_open});
    }
    chooser->next_is_open &= site == 0;
}

bool holds_abstract(World *world, Value value) {
    if (!value_has_tag(value, TAG_LIST)) {
        return is_abstract(value);
    }
    const List *list = list_of(world, value);
    for (size_t at = 0; at < list->count * list->width; at++) {
        if (holds_abstract(world, list->slots[at])) {
            return true;
        }
    }
    return false;
}

Range range_of(const Chooser *chooser, Value value) {
    if (!is_abstract(value)) {
        bool is_whole = value.number == floor(value.number);
        return (Range){{value.number, value.number},
                       ABSTRACT_EXACT | (is_whole ? ABSTRACT_WHOLE : 0)};
    }
    for (size_t left = chooser->narrowings.count; left > 0; left--) {
        if (chooser->narrowings.items[left - 1].identity == abstract_identity(value)) {
            return chooser->narrowings.items[left - 1].range;
        }
    }
    const uint64_t *run = intern_table_run(&chooser->ranges, (uint32_t)value.bits);
    return (Range){{(Value){.bits = run[0]}.number, (Value){.bits = run[1]}.number},
                   (unsigned)run[2]};
}

Value abstract_in_range(Chooser *chooser, Range range, unsigned identity) {
    if (range.bounds.low == range.bounds.high) {
        return value_number(range.bounds.low);
    }
    uint64_t run[] = {value_number(range.bounds.low).bits, value_number(range.bounds.high).bits,
                      range.traits};
    uint32_t number =
        intern_table_number(chooser->world->heap, &chooser->ranges, run, COUNT_OF(run));
    return value_handle(TAG_ABSTRACT, (uint64_t)identity << 32 | number);
}

Value abstract_fresh(Chooser *chooser, Range range) {
    unsigned identity = FIRST_FRESH_IDENTITY + chooser->fresh;
    // A declaration's value outlasts the step, and so would its identity.
    if (identity > MAX_IDENTITY || !chooser->world->simulation->built) {
        return abstract_in_range(chooser, range, 0);
    }
    chooser->fresh++;
    return abstract_in_range(chooser, range, identity);
}

void abstract_narrow(Chooser *chooser, Value value, Range range) {
    if (abstract_identity(value)) {
        ARRAY_PUSH(chooser->world->heap, chooser->narrowings,
                   (Narrowing){abstract_identity(value), range});
    }
}

#include "verify/search/oracle.h"

#define MAX_CHOICES 1000
#define MAX_IDENTITY 0xffffU

static void open_oracle(World *world, void *state) {
    ((Oracle *)state)->world = world;
}

const Module oracle_module = {.state_size = sizeof(Oracle), .open = open_oracle};

void oracle_give_up(Oracle *oracle, const char *reason) {
    oracle->gave_up = true;
    world_fail(oracle->world, "%s", reason);
}

int oracle_choose(Oracle *oracle, int count) {
    if (count == 1) {
        return 0;
    }
    if (oracle->made == MAX_CHOICES) {
        oracle_give_up(oracle, "one step may take this turn any number of times");
    }
    if (oracle->made == oracle->choices.count) {
        ARRAY_PUSH(oracle->world->heap, oracle->choices, (Choice){0, count});
    }
    return oracle->choices.items[oracle->made++].taken;
}

int oracle_guess(Oracle *oracle, int count, unsigned traits) {
    unsigned kind = traits & VAGUE_MOVING  ? GUESS_MOTION
                    : traits & VAGUE_EXACT ? GUESS_DRAW
                                           : GUESS_LOOSE;
    oracle->guessed |= kind;
    if (kind != GUESS_DRAW) {
        oracle->guessed_at = oracle->world->span;
    }
    return oracle_choose(oracle, count);
}

void oracle_note(Oracle *oracle, double site, double value, bool is_open) {
    if (oracle->is_tracing && site > 0) {
        ARRAY_PUSH(oracle->world->heap, oracle->decisions,
                   (NotedDecision){(uint32_t)site, value, is_open || oracle->next_is_open});
    }
    oracle->next_is_open &= site == 0;
}

bool holds_vague(World *world, Value value) {
    if (!value_has_tag(value, TAG_LIST)) {
        return is_vague(value);
    }
    const List *list = list_of(world, value);
    for (size_t at = 0; at < list->count * list->width; at++) {
        if (holds_vague(world, list->slots[at])) {
            return true;
        }
    }
    return false;
}

Range range_of(const Oracle *oracle, Value value) {
    if (!is_vague(value)) {
        bool is_whole = value.number == floor(value.number);
        return (Range){value.number, value.number, VAGUE_EXACT | (is_whole ? VAGUE_WHOLE : 0)};
    }
    for (size_t left = oracle->narrowings.count; left > 0; left--) {
        if (oracle->narrowings.items[left - 1].identity == vague_identity(value)) {
            return oracle->narrowings.items[left - 1].range;
        }
    }
    const uint64_t *run = intern_table_run(&oracle->ranges, (uint32_t)value.bits);
    return (Range){(Value){.bits = run[0]}.number, (Value){.bits = run[1]}.number,
                   (unsigned)run[2]};
}

Value vague_value(Oracle *oracle, Range range, unsigned identity) {
    if (range.low == range.high) {
        return value_number(range.low);
    }
    uint64_t run[] = {value_number(range.low).bits, value_number(range.high).bits, range.traits};
    uint32_t number = intern_table_number(oracle->world->heap, &oracle->ranges, run, COUNT_OF(run));
    return value_handle(TAG_VAGUE, (uint64_t)identity << 32 | number);
}

Value vague_fresh(Oracle *oracle, Range range) {
    unsigned identity = FIRST_FRESH_IDENTITY + oracle->fresh;
    // A declaration's value outlasts the step, and so would its identity.
    if (identity > MAX_IDENTITY || !oracle->world->simulation->built) {
        return vague_value(oracle, range, 0);
    }
    oracle->fresh++;
    return vague_value(oracle, range, identity);
}

void vague_narrow(Oracle *oracle, Value value, Range range) {
    if (vague_identity(value)) {
        ARRAY_PUSH(oracle->world->heap, oracle->narrowings,
                   (Narrowing){vague_identity(value), range});
    }
}

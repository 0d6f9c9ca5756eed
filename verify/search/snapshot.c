#include "verify/search/snapshot.h"

#include "esm/channel.h"

#include <string.h>

// Every event counts as raised so often, and a listener as having used all but the pending.
#define RAISED_BEFORE ((uint64_t)1 << 40)

static inline uint32_t read_code(const Field *field, const uint64_t *state) {
    uint64_t code = 0;
    for (int at = field->piece_count - 1; at >= 0; at--) {
        PackedPiece piece = field->pieces[at];
        uint64_t mask = ((uint64_t)1 << piece.width) - 1;
        code = code << piece.width | (state[piece.word] >> piece.shift & mask);
    }
    return (uint32_t)code;
}

static inline void write_code(const Field *field, uint64_t *state, uint64_t code) {
    for (int at = 0; at < field->piece_count; at++) {
        PackedPiece piece = field->pieces[at];
        uint64_t mask = ((uint64_t)1 << piece.width) - 1;
        state[piece.word] = (state[piece.word] & ~(mask << piece.shift)) | (code & mask)
                                                                               << piece.shift;
        code >>= piece.width;
    }
}

void snapshot_widen(Snapshot *snapshot, Field *field, int width) {
    size_t bit = snapshot->bits_taken;
    bit += bit % 64 + width > 64 ? 64 - bit % 64 : 0;
    field->pieces[field->piece_count++] =
        (PackedPiece){(uint32_t)(bit / 64), (uint8_t)(bit % 64), (uint8_t)width};
    field->width += width;
    snapshot->bits_taken = bit + width;
    snapshot->word_count = (snapshot->bits_taken + 63) / 64;
    while (snapshot->owners.count < snapshot->bits_taken) {
        ARRAY_PUSH(snapshot->heap, snapshot->owners, field);
    }
}

static bool is_kept(const Snapshot *snapshot, uint32_t list) {
    return list < snapshot->is_kept.count && snapshot->is_kept.items[list];
}

static uint64_t word_for_list(Snapshot *snapshot, Value handle) {
    World *world = &snapshot->simulation->world;
    if (is_kept(snapshot, (uint32_t)handle.bits)) {
        return handle.bits;
    }
    const List *list = list_of(world, handle);
    size_t first = snapshot->words.count;
    snapshot_put(snapshot, (uint64_t)list->width);
    for (size_t at = 0; at < list->count * list->width; at++) {
        Value slot = list->slots[at];
        uint64_t word = isnan(slot.number) ? snapshot_word_for(snapshot, slot) : slot.bits;
        snapshot_put(snapshot, word);
    }
    uint32_t number =
        intern_table_number(snapshot->heap, &snapshot->lists, snapshot->words.items + first,
                            snapshot->words.count - first);
    if (number == snapshot->kept_lists.count) {
        Value kept = list_new(world, list->count, list->width);
        for (size_t at = first + 1; at < snapshot->words.count; at++) {
            list_of(world, kept)->slots[at - first - 1].bits = snapshot->words.items[at];
        }
        value_share(world, kept);
        ARRAY_PUSH(snapshot->heap, snapshot->kept_lists, kept);
        while (snapshot->is_kept.count <= (uint32_t)kept.bits) {
            ARRAY_PUSH(snapshot->heap, snapshot->is_kept, false);
        }
        snapshot->is_kept.items[(uint32_t)kept.bits] = true;
    }
    snapshot->words.count = first;
    return snapshot->kept_lists.items[number].bits;
}

uint64_t snapshot_word_for(Snapshot *snapshot, Value value) {
    if (value_has_tag(value, TAG_LIST)) {
        return word_for_list(snapshot, value);
    }
    if (abstract_identity(value)) {
        return abstract_in_range(snapshot->chooser, range_of(snapshot->chooser, value), 0).bits;
    }
    return value.bits;
}

static void put_values(Snapshot *snapshot, const Value *values, int width) {
    for (int part = 0; part < width; part++) {
        snapshot_put(snapshot, snapshot_word_for(snapshot, values[part]));
    }
}

static const uint64_t *get_values(Value *values, int width, const uint64_t *run) {
    for (int part = 0; part < width; part++) {
        values[part].bits = *run++;
    }
    return run;
}

static const Variable *const *held_by(const Field *field, int action) {
    const Variable *const *held = field->held.items;
    for (; action > 0; held++) {
        action -= !*held;
    }
    return held;
}

// While a machine is blocked, only the timers that outlast its action count.
static bool timer_counts(const Field *field, const Action *action) {
    const Machine *machine = field->machine;
    const Action *blocked = machine->blocked_on ? machine->blocked_on->action : NULL;
    return !field->idle_timers[action->number] &&
           (!blocked ||
            (blocked != action && !action_leaves(machine->states, blocked, action->from)));
}

static void encode_machine(Snapshot *snapshot, const Field *field) {
    const Machine *machine = field->machine;
    const World *world = &snapshot->simulation->world;
    const Value *block = &world->variables.items[machine->self];
    snapshot_put(snapshot, (uint64_t)machine->state << 1 | (machine->done && field->hears_done));
    snapshot_put(snapshot, (uint64_t)machine->blocked + 1);
    if (machine->blocked >= 0) {
        const Action *action = machine->blocked_on->action;
        snapshot_put(snapshot,
                     (uint64_t)(machine->blocked_on - action_state(machine, action)->targets));
        put_values(snapshot, block + action->message_slot, type_width(action->message_type));
        for (const Variable *const *held = held_by(field, machine->blocked); *held; held++) {
            put_values(snapshot, block + (*held)->slot, type_width((*held)->type));
        }
    }
    STATE_EACH_ACTION (action, machine_state(machine)) {
        if (action->trigger == TRIGGER_AFTER) {
            snapshot_put(snapshot, timer_counts(field, action)
                                       ? dueness_of(action_state(machine, action)->due, world->now)
                                       : DUE_NEVER);
        }
    }
    for (size_t at = 0; field->has_history && at < machine->class->states.count; at++) {
        if (machine->states[at].history != HISTORY_NONE) {
            snapshot_put(snapshot,
                         (uint64_t)machine_history(machine, &machine->states[at])->number);
        }
    }
    tasks_encode(snapshot, field);
}

static inline void set_state(Snapshot *snapshot, Machine *machine, int state) {
    machine->state = state;
    snapshot->simulation->world.variables.items[machine->self + SLOT_STATE] =
        machine_state(machine)->label;
}

static void decode_machine(Snapshot *snapshot, const Field *field, const uint64_t *run,
                           const uint64_t *end) {
    Machine *machine = field->machine;
    Value *block = &snapshot->simulation->world.variables.items[machine->self];
    set_state(snapshot, machine, (int)(*run >> 1));
    machine->done = *run++ & 1;
    machine->blocked = (int)*run++ - 1;
    machine->blocked_on = NULL;
    if (machine->blocked >= 0) {
        const Action *action = &machine->class->actions.items[machine->blocked];
        machine->blocked_on = &action_state(machine, action)->targets[*run++];
        run = get_values(block + action->message_slot, type_width(action->message_type), run);
        for (const Variable *const *held = held_by(field, machine->blocked); *held; held++) {
            run = get_values(block + (*held)->slot, type_width((*held)->type), run);
        }
    }
    STATE_EACH_ACTION (action, machine_state(machine)) {
        ActionState *state = action_state(machine, action);
        state->prepared = machine->blocked_on && machine->blocked_on->action == action;
        if (action->trigger == TRIGGER_AFTER) {
            state->due = dueness_time((Dueness)*run++);
        }
    }
    for (size_t at = 0; field->has_history && at < machine->class->states.count; at++) {
        if (machine->states[at].history != HISTORY_NONE) {
            machine_history(machine, &machine->states[at])->number = (double)*run++;
        }
    }
    tasks_decode(snapshot, machine, run, end);
}

static void decode_variable(Snapshot *snapshot, Field *field, const uint64_t *run) {
    int width = type_width(field->variable->type);
    size_t identity = (size_t)(field - snapshot->fields.items) - snapshot->first_variable + 1;
    get_values(field->loaded, width, run);
    if (width == 1 && is_abstract(field->loaded[0]) && identity < FIRST_FRESH_IDENTITY) {
        field->loaded[0].bits |= (uint64_t)identity << 32;
    }
    slots_copy(&snapshot->simulation->world.variables.items[field->slot], field->loaded, width);
}

static void decode_buffer(Snapshot *snapshot, Channel *channel, const uint64_t *run,
                          const uint64_t *end) {
    channel->count = channel->head = 0;
    while (run < end) {
        Value message[3];
        run = get_values(message, channel->width, run);
        channel_push(snapshot->heap, channel, message, channel->width);
    }
}

static void encode_events(Snapshot *snapshot) {
    for (size_t at = 0; at < snapshot->counters.count; at++) {
        const Port *counter = snapshot->counters.items[at];
        if (counter->used < counter->event->raised) {
            snapshot_put(snapshot, at);
            snapshot_put(snapshot, counter->event->raised - counter->used);
        }
    }
}

static void decode_events(Snapshot *snapshot, const uint64_t *run, const uint64_t *end) {
    ARRAY_EACH (Port *, counter, snapshot->counters) {
        (*counter)->used = (*counter)->event->raised = RAISED_BEFORE;
    }
    for (; run < end; run += 2) {
        snapshot->counters.items[run[0]]->used -= run[1];
    }
}

static inline uint32_t code_for(Snapshot *snapshot, Field *field, const uint64_t *run,
                                size_t count) {
    uint32_t code = intern_table_number(snapshot->heap, &field->values, run, count);
    while ((uint64_t)code >> field->width) {
        snapshot_widen(snapshot, field, field->width < 2 ? 1 : field->width / 2);
    }
    return code;
}

void snapshot_get_packed(Snapshot *snapshot, const Field *field, Heap *heap, Words *run) {
    uint32_t code = read_code(field, snapshot->packed);
    if (field->kind == FIELD_STATE) {
        ARRAY_PUSH(heap, *run, code ^ field->initial_state);
        return;
    }
    for (const uint64_t *word = intern_table_run(&field->values, code);
         word < intern_table_run_end(&field->values, code); word++) {
        ARRAY_PUSH(heap, *run, *word);
    }
}

void snapshot_set_packed(Snapshot *snapshot, Field *field, const uint64_t *run, size_t count) {
    uint64_t code = field->kind == FIELD_STATE ? *run ^ field->initial_state
                                               : code_for(snapshot, field, run, count);
    write_code(field, snapshot->packed, code);
}

static uint32_t encode(Snapshot *snapshot, Field *field) {
    snapshot->words.count = 0;
    if (field->kind == FIELD_MACHINE) {
        encode_machine(snapshot, field);
    } else if (field->kind == FIELD_VARIABLE) {
        put_values(snapshot, &snapshot->simulation->world.variables.items[field->slot],
                   type_width(field->variable->type));
    } else if (field->kind == FIELD_BUFFER) {
        for (size_t at = 0; at < field->channel->count; at++) {
            put_values(snapshot, channel_message(field->channel, at), field->channel->width);
        }
    } else if (field->kind == FIELD_EVENTS) {
        encode_events(snapshot);
    } else if (field->kind == FIELD_LONE_TASKS) {
        tasks_encode(snapshot, field);
    } else {
        clock_encode(snapshot);
    }
    uint32_t code = code_for(snapshot, field, snapshot->words.items, snapshot->words.count);
    snapshot->words.count = 0;
    return code;
}

static void decode_value(Snapshot *snapshot, Field *field, uint32_t code) {
    const uint64_t *run = intern_table_run(&field->values, code);
    const uint64_t *end = intern_table_run_end(&field->values, code);
    if (field->kind == FIELD_MACHINE) {
        decode_machine(snapshot, field, run, end);
    } else if (field->kind == FIELD_VARIABLE) {
        decode_variable(snapshot, field, run);
    } else if (field->kind == FIELD_BUFFER) {
        decode_buffer(snapshot, field->channel, run, end);
    } else if (field->kind == FIELD_EVENTS) {
        decode_events(snapshot, run, end);
    } else if (field->kind == FIELD_LONE_TASKS) {
        tasks_decode(snapshot, NULL, run, end);
    } else {
        clock_decode(snapshot, run);
    }
}

void snapshot_pack(Snapshot *snapshot) {
    for (size_t at = 0; at < snapshot->word_count; at++) {
        snapshot->packed[at] = snapshot->base[at];
    }
    for (size_t at = 0; at < snapshot->touched_count; at++) {
        Field *field = snapshot->touched[at];
        uint32_t code = field->kind == FIELD_STATE
                            ? (uint32_t)field->machine->state ^ field->initial_state
                            : encode(snapshot, field);
        write_code(field, snapshot->packed, code);
    }
}

// The lists that a step has made end with it. A shared one may have an owner that outlasts the
// step, such as a state or a module's cache, so it is left to the collector.
static void free_young_lists(Snapshot *snapshot) {
    World *world = &snapshot->simulation->world;
    ARRAY_EACH (const uint32_t, list, world->store.young_lists) {
        const List *young = world->store.lists.items[*list];
        if (young && !young->shared) {
            list_free(world, *list);
        }
    }
    world->store.young_lists.count = 0;
}

void snapshot_undo(Snapshot *snapshot) {
    for (size_t at = 0; at < snapshot->touched_count; at++) {
        Field *field = snapshot->touched[at];
        uint32_t code = read_code(field, snapshot->base);
        field->is_touched = false;
        if (field->kind == FIELD_STATE) {
            set_state(snapshot, field->machine, (int)(code ^ field->initial_state));
        } else {
            decode_value(snapshot, field, code);
        }
    }
    snapshot->touched_count = 0;
    if (snapshot->simulation->world.store.young_lists.count) {
        free_young_lists(snapshot);
    }
}

void snapshot_load(Snapshot *snapshot, const uint64_t *state, size_t word_count) {
    for (size_t at = 0; at < snapshot->word_count; at++) {
        uint64_t word = at < word_count ? state[at] : 0;
        for (uint64_t changed = word ^ snapshot->base[at]; changed; changed &= changed - 1) {
            snapshot_touch(snapshot, snapshot->owners.items[at * 64 + __builtin_ctzll(changed)]);
        }
        snapshot->base[at] = word;
    }
    snapshot_undo(snapshot);
}

void snapshot_touch_shared(Snapshot *snapshot) {
    const Value *variables = snapshot->simulation->world.variables.items;
    bool has_narrowed = snapshot->chooser->narrowings.count;
    for (size_t at = snapshot->first_variable; at < snapshot->end_of_variables; at++) {
        Field *field = &snapshot->fields.items[at];
        const Value *value = &variables[field->slot];
        if (value->bits != field->loaded[0].bits || (has_narrowed && is_abstract(*value)) ||
            type_width(field->variable->type) > 1) {
            snapshot_touch(snapshot, field);
        }
    }
    snapshot_touch(snapshot, snapshot->events);
    snapshot_touch(snapshot, snapshot->lone_tasks);
}

void snapshot_touch_all(Snapshot *snapshot) {
    ARRAY_EACH (Field, field, snapshot->fields) {
        snapshot_touch(snapshot, field);
    }
}

size_t snapshot_bytes(const Snapshot *snapshot) {
    size_t bytes = intern_table_bytes(&snapshot->lists) + intern_table_bytes(&snapshot->tasks) +
                   intern_table_bytes(&snapshot->chooser->ranges) +
                   snapshot->simulation->world.store.bytes;
    ARRAY_EACH (const Field, field, snapshot->fields) {
        bytes += intern_table_bytes(&field->values);
    }
    return bytes;
}

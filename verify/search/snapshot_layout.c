// Which fields a model's states have.
#include "esm/step.h"
#include "verify/search/snapshot.h"

static size_t mark_table(World *world, const InternTable *table) {
    ARRAY_EACH (const uint64_t, word, table->words) {
        store_mark(world, &(Value){.bits = *word}, 1);
    }
    return table->words.count;
}

// The values of all states stay alive. A collection may come while a step has put others into
// buffers.
static size_t mark_states(World *world) {
    const Snapshot *snapshot = chooser_of(world)->snapshot;
    size_t marked = mark_table(world, &snapshot->tasks) + snapshot->lists.words.count;
    store_mark(world, snapshot->kept_lists.items, snapshot->kept_lists.count);
    ARRAY_EACH (const Field, field, snapshot->fields) {
        marked += mark_table(world, &field->values);
        if (field->kind == FIELD_BUFFER) {
            store_mark(world, field->channel->messages,
                       field->channel->room * field->channel->width);
        }
    }
    return scene_mark(world) + marked;
}

static Field *add_field(Snapshot *snapshot, Field field) {
    snapshot->fields.items[snapshot->fields.count] = field;
    return &snapshot->fields.items[snapshot->fields.count++];
}

static bool never_holds(Snapshot *snapshot, Machine *machine, const Thunk *condition) {
    if (condition->form == THUNK_ABSENT || condition->effects) {
        return false;
    }
    chooser_rewind(snapshot->chooser);
    bool holds = thunk_value(machine, condition)->number != 0;
    snapshot->chooser->choices.count = 0;
    return !holds && !snapshot->chooser->made;
}

static void add_machine(Snapshot *snapshot, const Model *model, Machine *machine) {
    const MachineClass *class = machine->class;
    Field *field = add_field(snapshot, (Field){.kind = FIELD_STATE, .machine = machine});
    field->initial_state = (uint32_t)machine->state;
    field->idle_timers = HEAP_ARRAY(snapshot->heap, bool, class->actions.count);
    ARRAY_EACH (const Action, action, class->actions) {
        bool may_block = action->operation == OPERATION_SEND && action->trigger != TRIGGER_NONE;
        field->task_actions += action->operation == OPERATION_TASK;
        field->hears_done |= action->trigger == TRIGGER_DONE;
        if (may_block || field->hears_done || action->trigger == TRIGGER_AFTER ||
            action->operation == OPERATION_TASK || (action->message.effects & ~EFFECT_READS)) {
            field->kind = FIELD_MACHINE;
        }
        field->idle_timers[action->number] =
            action->trigger == TRIGGER_AFTER && never_holds(snapshot, machine, &action->condition);
        ARRAY_EACH (const Tracked, tracked, model->tracked) {
            if (tracked->held_by == action) {
                ARRAY_PUSH(snapshot->heap, field->held, tracked->variable);
            }
        }
        ARRAY_PUSH(snapshot->heap, field->held, NULL);
    }
    ARRAY_EACH (const State, state, class->states) {
        field->has_history |= state->history != HISTORY_NONE;
    }
    field->kind = field->has_history ? FIELD_MACHINE : field->kind;
    if (field->kind == FIELD_STATE && class->states.count > 1) {
        snapshot_widen(snapshot, field, 64 - __builtin_clzll(class->states.count - 1));
    }
}

static void add_variable(Snapshot *snapshot, const Tracked *tracked, Machine *machine) {
    uint32_t slot = (machine ? machine->self : 0) + tracked->variable->slot;
    if (!tracked->is_steady || is_abstract(snapshot->simulation->world.variables.items[slot])) {
        add_field(snapshot, (Field){.kind = FIELD_VARIABLE,
                                    .machine = machine,
                                    .variable = tracked->variable,
                                    .slot = slot});
    }
}

static void add_variables(Snapshot *snapshot, const Tracked *tracked) {
    Simulation *simulation = snapshot->simulation;
    if (tracked->owner == 0) {
        add_variable(snapshot, tracked, NULL);
        return;
    }
    ARRAY_EACH (Machine, machine, simulation->machines) {
        if (machine->class == &simulation->program->classes.items[tracked->owner]) {
            add_variable(snapshot, tracked, machine);
        }
    }
}

static bool find_counters(Snapshot *snapshot) {
    Simulation *simulation = snapshot->simulation;
    ARRAY_EACH (Event, event, simulation->events) {
        event->instant = simulation->instant.number;
        for (Port *port = event->listeners.first; port; port = port->next) {
            port->used_instant = simulation->instant.number;
            if (port->use_counter == port) {
                ARRAY_PUSH(snapshot->heap, snapshot->counters, port);
            }
        }
    }
    return snapshot->counters.count;
}

static bool has_waits(const Program *program) {
    ARRAY_EACH (const Instruction, instruction, program->bytecode.code) {
        if (instruction->op == OP_NATIVE && instruction->builtin == &model_linger) {
            return true;
        }
    }
    return false;
}

static void add_fields(Snapshot *snapshot, const Model *model) {
    Simulation *simulation = snapshot->simulation;
    ARRAY_EACH (Machine, machine, simulation->machines) {
        add_machine(snapshot, model, machine);
    }
    snapshot->first_variable = snapshot->fields.count;
    ARRAY_EACH (const Tracked, tracked, model->tracked) {
        if (!tracked->held_by) {
            add_variables(snapshot, tracked);
        }
    }
    snapshot->end_of_variables = snapshot->fields.count;
    ARRAY_EACH (Channel, channel, simulation->channels) {
        if (channel->capacity) {
            snapshot->buffers[channel->number] =
                add_field(snapshot, (Field){.kind = FIELD_BUFFER, .channel = channel});
        }
    }
    if (find_counters(snapshot)) {
        snapshot->events = add_field(snapshot, (Field){.kind = FIELD_EVENTS});
    }
    if (has_waits(simulation->program)) {
        snapshot->lone_tasks = add_field(snapshot, (Field){.kind = FIELD_LONE_TASKS});
    }
    if (clock_survey(snapshot)) {
        snapshot->clock = add_field(snapshot, (Field){.kind = FIELD_CLOCK});
    }
}

Snapshot *snapshot_new(Simulation *simulation, const Model *model) {
    World *world = &simulation->world;
    Heap *heap = world->heap;
    Snapshot *snapshot = HEAP_NEW(heap, Snapshot);
    *snapshot = (Snapshot){
        .heap = heap, .simulation = simulation, .chooser = chooser_of(world), .word_count = 1};
    size_t most = simulation->machines.count + simulation->channels.count + 3;
    ARRAY_EACH (const Tracked, tracked, model->tracked) {
        most += simulation->blocks[tracked->owner].count;
    }
    ARRAY_RESERVE(heap, snapshot->fields, most);
    snapshot->touched = HEAP_ARRAY(heap, Field *, most);
    snapshot->buffers = HEAP_ARRAY(heap, Field *, simulation->channels.count);
    // A field has under 48 bits, and leaves under 16 of a word unused.
    snapshot->base = HEAP_ARRAY(heap, uint64_t, most);
    snapshot->packed = HEAP_ARRAY(heap, uint64_t, most);
    world->now = world->settings.start;
    add_fields(snapshot, model);
    snapshot->chooser->snapshot = snapshot;
    world->hooks.mark_roots = mark_states;
    world->store.notes_young = true;
    snapshot_touch_all(snapshot);
    snapshot_pack(snapshot);
    snapshot_undo(snapshot);
    return snapshot;
}

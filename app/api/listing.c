// Lists the machines, channels, parameters and actors of a world.
#include "app/api/inspecting.h"
#include "app/api/values.h"
#include "esm/channel.h"
#include "runtime/builtins/input/controls.h"
#include "stats/figures.h"
#include "stats/state_colors.h"

#include <string.h>

enum { MAX_ITEMS_SHOWN = 16 };

tk_status check_number(tk_world *world, const char *what, size_t number, size_t count) {
    return number < count ? TK_OK
                          : world_refuse(world, "there is no %s %zu; there are %zu, from 0", what,
                                         number, count);
}

tk_status check_actor(tk_world *world, tk_actor handle, Actor **actor) {
    *actor = find_actor(world_runtime(world), handle);
    return *actor ? TK_OK : world_refuse(world, "there is no such actor; has it been removed?");
}

Heap *brief_heap(tk_world *world) {
    heap_free(&world->handle.heap, world->brief);
    world->brief = NULL;
    return world->brief = heap_scratch(&world->handle.heap);
}

// ---- The world as a whole

static const Setup *parameter_named(const Program *program, const char *name) {
    ARRAY_EACH (const Setup, setup, program->setups) {
        if (setup->kind == SETUP_PARAMETER && !strcmp(setup->name, name)) {
            return setup;
        }
    }
    return NULL;
}

bool tk_program_has_parameter(const tk_program *program, const char *name) {
    return parameter_named(program->compiled, name) != NULL;
}

bool tk_program_has_end(const tk_program *program) {
    ARRAY_EACH (const Instruction, instruction, program->compiled->bytecode.code) {
        if (instruction->op == OP_NATIVE && (instruction->builtin->traits & TRAIT_FIXES_LENGTH)) {
            return true;
        }
    }
    return program->playback != NULL;
}

// The find functions give the thing with that number, or else NULL and how many there are.
static const Setup *find_parameter(const Simulation *simulation, size_t number, size_t *count) {
    *count = 0;
    ARRAY_EACH (const Setup, setup, simulation->program->setups) {
        if (setup->kind == SETUP_PARAMETER && simulation->blocks[setup->owner].count &&
            parameter_named(simulation->program, setup->name) == setup && (*count)++ == number) {
            return setup;
        }
    }
    return NULL;
}

static const Variable *find_variable(const MachineClass *class, size_t number, size_t *count) {
    *count = 0;
    ARRAY_EACH (const Variable, variable, class->variables) {
        if (!variable->is_hidden && !variable->is_constant && !name_is_private(variable->name) &&
            (*count)++ == number) {
            return variable;
        }
    }
    return NULL;
}

static const ReplayStep *find_replay_step(const Simulation *simulation, size_t number,
                                          size_t *count) {
    *count = 0;
    const ReplayProgress *progress = replay_progress(simulation);
    for (size_t at = 0; progress && at < progress->replay->steps.count; at++) {
        const ReplayStep *step = &progress->replay->steps.items[at];
        if (step->kind != REPLAY_END && (*count)++ == number) {
            return step;
        }
    }
    return NULL;
}

size_t tk_count(const tk_world *world, tk_countable what) {
    const Simulation *simulation = world->simulation;
    size_t count = 0;
    switch (what) {
    case TK_COUNT_MACHINES:
        return simulation->machines.count;
    case TK_COUNT_CLASSES:
        return simulation->program->classes.count;
    case TK_COUNT_CHANNELS:
        return simulation->channels.count;
    case TK_COUNT_EVENTS:
        return simulation->events.count;
    case TK_COUNT_KEYS:
        return key_bindings(world_runtime(world)).count;
    case TK_COUNT_DEFINITIONS:
        return simulation->options.definition_count;
    case TK_COUNT_PARAMETERS:
        find_parameter(simulation, SIZE_MAX, &count);
        break;
    case TK_COUNT_REPLAY_STEPS:
        find_replay_step(simulation, SIZE_MAX, &count);
        break;
    case TK_COUNT_INPUTS:
        while (simulation_outside_event(simulation, count)) {
            count++;
        }
        break;
    }
    return count;
}

// Late in a long run one double stands for several ticks, and advancing to it must reach this one.
static double seconds_reaching(Tick now, Tick time) {
    double seconds = time < TICK_NEVER ? tick_to_seconds(time) : INFINITY;
    while (time < TICK_NEVER && tick_seen_from(now, seconds) < time) {
        seconds = nextafter(seconds, INFINITY);
    }
    return seconds;
}

tk_world_info tk_inspect_world(const tk_world *world) {
    const Simulation *simulation = world->simulation;
    const ReplayProgress *progress = replay_progress(simulation);
    tk_world_info info = {.started = simulation->started,
                          .finished = simulation->finished,
                          .next_instant = seconds_reaching(simulation->world.now,
                                                           simulation_next_instant(simulation)),
                          .solver_step = tick_to_seconds(simulation->world.solver_step),
                          .is_replay = progress != NULL,
                          .finding = progress ? progress->replay->finding : NULL};
    ARRAY_EACH (const Constructor, constructor, simulation->program->bytecode.constructors) {
        info.has_pointer |= kind_is_pointer(constructor->kind);
    }
    return info;
}

tk_status tk_event_at(tk_world *world, size_t event, tk_event_info *info) {
    tk_status status = check_number(world, "event", event, world->simulation->events.count);
    if (status == TK_OK) {
        const char *name = world->simulation->events.items[event].name;
        *info = (tk_event_info){.name = name, .is_private = name_is_private(name)};
    }
    return status;
}

tk_status tk_key_at(tk_world *world, size_t key, tk_key_info *info) {
    KeyBindings bindings = key_bindings(world_runtime(world));
    tk_status status = check_number(world, "key", key, bindings.count);
    if (status == TK_OK) {
        const KeyBinding *binding = &bindings.items[key];
        *info = (tk_key_info){
            .key = binding->key, .press = binding->press, .release = binding->release};
    }
    return status;
}

tk_status tk_definition_at(tk_world *world, size_t number, tk_definition *definition) {
    const RunOptions *options = &world->simulation->options;
    tk_status status = check_number(world, "definition", number, options->definition_count);
    if (status == TK_OK) {
        *definition =
            (tk_definition){options->definitions[number].name, options->definitions[number].value};
    }
    return status;
}

tk_status tk_replay_step_at(tk_world *world, size_t step, const char **text) {
    size_t count = 0;
    const ReplayStep *found = find_replay_step(world->simulation, step, &count);
    *text = found ? found->text : NULL;
    return check_number(world, "step", step, count);
}

// ---- Values

typedef struct {
    tk_world *world;
    const char *name;
    Type type;
    const Value *slots;
    tk_value_info *info;
} ValueQuery;

static void describe_value(void *context) {
    const ValueQuery *query = context;
    World *runtime = world_runtime(query->world);
    Type type = type_held(query->type);
    Heap *heap = brief_heap(query->world);
    tk_value_info info = {.name = query->name,
                          .value = value_from_slots(runtime, type, query->slots)};
    if (value_is_none(*query->slots)) {
        info.text = "NONE";
    } else if (info.value.type == TK_LIST && info.value.list.length > MAX_ITEMS_SHOWN) {
        info.text = heap_format(heap, "[%zu items]", info.value.list.length);
    } else {
        Buffer text = {0};
        slots_format(runtime, &text, type, query->slots);
        info.text = heap_format(heap, "%s", buffer_text(&text));
        heap_free(runtime->heap, text.items);
    }
    *query->info = info;
}

tk_status tk_parameter_at(tk_world *world, size_t parameter, tk_value_info *info) {
    const Simulation *simulation = world->simulation;
    size_t count = 0;
    const Setup *setup = find_parameter(simulation, parameter, &count);
    if (!setup) {
        return check_number(world, "parameter", parameter, count);
    }
    uint32_t slot = simulation->blocks[setup->owner].items[0].self + setup->slot;
    return world_try(world, describe_value,
                     &(ValueQuery){world, setup->name, setup->type,
                                   &simulation->world.variables.items[slot], info});
}

tk_status tk_variable_at(tk_world *world, size_t machine, size_t variable, tk_value_info *info) {
    const Simulation *simulation = world->simulation;
    const MachineClass *class = simulation->program->classes.items;
    uint32_t self = 0;
    if (machine != TK_TOP_LEVEL) {
        if (check_number(world, "machine", machine, simulation->machines.count) != TK_OK) {
            return TK_BAD_CALL;
        }
        class = simulation->machines.items[machine].class;
        self = simulation->machines.items[machine].self;
    }
    size_t count = 0;
    const Variable *found = find_variable(class, variable, &count);
    if (!found) {
        return check_number(world, "variable", variable, count);
    }
    const Value *slots = &simulation->world.variables.items[self + found->slot];
    return world_try(world, describe_value,
                     &(ValueQuery){world, found->name, found->type, slots, info});
}

tk_status tk_channel_at(tk_world *world, size_t channel, tk_channel_info *info) {
    tk_status status = check_number(world, "channel", channel, world->simulation->channels.count);
    if (status == TK_OK) {
        const Channel *found = &world->simulation->channels.items[channel];
        *info = (tk_channel_info){.name = found->name,
                                  .is_private = name_is_private(found->name),
                                  .count = found->count,
                                  .capacity = found->capacity};
    }
    return status;
}

tk_status tk_message_at(tk_world *world, size_t channel, size_t message, tk_value_info *info) {
    tk_channel_info held = {0};
    if (tk_channel_at(world, channel, &held) != TK_OK ||
        check_number(world, "message", message, held.count) != TK_OK) {
        return TK_BAD_CALL;
    }
    const Channel *found = &world->simulation->channels.items[channel];
    return world_try(
        world, describe_value,
        &(ValueQuery){world, NULL, found->type, channel_message(found, message), info});
}

// ---- Classes and machines

const MachineClass *class_numbered(tk_world *world, size_t number) {
    const Program *program = world->simulation->program;
    return check_number(world, "class", number, program->classes.count) == TK_OK
               ? &program->classes.items[number]
               : NULL;
}

tk_status tk_class_at(tk_world *world, size_t class_number, tk_class_info *info) {
    const MachineClass *class = class_numbered(world, class_number);
    if (!class) {
        return TK_BAD_CALL;
    }
    *info = (tk_class_info){.state_count = class->states.count,
                            .action_count = class->transition_count};
    find_variable(class, SIZE_MAX, &info->variable_count);
    return TK_OK;
}

typedef struct {
    tk_world *world;
    const MachineClass *class;
    size_t number;
    void *answer;
} PartQuery;

// A state's colour depends on all the others, so those of the last class are kept.
static void describe_state(void *context) {
    const PartQuery *query = context;
    tk_world *world = query->world;
    if (world->colored_class != query->class) {
        Srgba *colors = colors_of_states(&world->handle.heap, query->class);
        heap_free(&world->handle.heap, world->state_colors);
        world->state_colors = colors;
        world->colored_class = query->class;
    }
    *(tk_state_info *)query->answer =
        (tk_state_info){.name = query->class->states.items[query->number].name,
                        .color = vec3_to_public(srgba_vec(world->state_colors[query->number]))};
}

tk_status tk_state_at(tk_world *world, size_t class_number, size_t state, tk_state_info *info) {
    const MachineClass *class = class_numbered(world, class_number);
    if (!class || check_number(world, "state", state, class->states.count) != TK_OK) {
        return TK_BAD_CALL;
    }
    return world_try(world, describe_state, &(PartQuery){world, class, state, info});
}

static const char *excerpt(Heap *heap, SourceSpan span) {
    return span.source
               ? heap_format(heap, "%.*s", (int)span.length, span.source->text + span.offset)
               : "";
}

static void describe_action(void *context) {
    const PartQuery *query = context;
    const Action *action = &query->class->actions.items[query->number];
    Heap *heap = brief_heap(query->world);
    *(tk_action_info *)query->answer =
        (tk_action_info){.from = (size_t)action->from,
                         .to = (size_t)action->to,
                         .guard = excerpt(heap, action->guard_span),
                         .operation = excerpt(heap, action->operation_span),
                         .line = span_line(action->span)};
}

tk_status tk_action_at(tk_world *world, size_t class_number, size_t action, tk_action_info *info) {
    const MachineClass *class = class_numbered(world, class_number);
    if (!class || check_number(world, "action", action, class->transition_count) != TK_OK) {
        return TK_BAD_CALL;
    }
    return world_try(world, describe_action, &(PartQuery){world, class, action, info});
}

tk_status tk_machine_at(tk_world *world, size_t machine, tk_machine_info *info) {
    const Simulation *simulation = world->simulation;
    if (check_number(world, "machine", machine, simulation->machines.count) != TK_OK) {
        return TK_BAD_CALL;
    }
    const Machine *found = &simulation->machines.items[machine];
    Tick timer = TICK_NEVER;
    STATE_EACH_ACTION (action, machine_state(found)) {
        Tick due = action_state(found, action)->due;
        if (action->trigger == TRIGGER_AFTER && found->blocked < 0 && due > simulation->world.now) {
            timer = tick_min(timer, due);
        }
    }
    *info = (tk_machine_info){.name = machine_name(found),
                              .is_private = name_is_private(machine_name(found)),
                              .class_number =
                                  (size_t)(found->class - simulation->program->classes.items),
                              .state = (size_t)found->state,
                              .is_blocked = found->blocked >= 0,
                              .timer = timer < TICK_NEVER ? tick_to_seconds(timer) : INFINITY};
    return TK_OK;
}

// A library's guards would mean nothing to its user, who knows the channels.
static void describe_library_wait(Heap *heap, Buffer *text, const Machine *machine) {
    const Channel *input = NULL;
    bool is_timed = false;
    STATE_EACH_ACTION (action, machine_state(machine)) {
        const ActionState *state = action_state(machine, action);
        const Channel *channel = state->source_count ? state->sources->channel : NULL;
        input = !input && channel && !name_is_private(channel->name) ? channel : input;
        is_timed |= action->trigger == TRIGGER_AFTER && state->due < TICK_NEVER &&
                    state->due > machine->simulation->world.now;
    }
    if (input) {
        buffer_printf(heap, text, "for a message on %s", input->name);
    } else {
        buffer_add(heap, text, is_timed ? "for its timer" : "until it can go on");
    }
}

static void describe_wait(void *context) {
    const PartQuery *query = context;
    const Machine *machine = &query->world->simulation->machines.items[query->number];
    Buffer text = {0};
    if (machine->blocked < 0 && class_is_library(machine->class)) {
        describe_library_wait(brief_heap(query->world), &text, machine);
    } else {
        machine_describe_wait(brief_heap(query->world), &text, machine);
    }
    *(const char **)query->answer = buffer_text(&text);
}

tk_status tk_waits_for(tk_world *world, size_t machine, const char **text) {
    tk_status status = check_number(world, "machine", machine, world->simulation->machines.count);
    return status == TK_OK
               ? world_try(world, describe_wait, &(PartQuery){world, NULL, machine, (void *)text})
               : status;
}

// ---- Actors

size_t tk_list_actors(const tk_world *world, tk_actor *actors, size_t room) {
    size_t count = 0;
    for (const Actor *actor = world_runtime(world)->scene->first; actor; actor = actor->next) {
        if (!actor->is_prototype && count++ < room) {
            actors[count - 1].id = actor->handle.bits;
        }
    }
    return count;
}

tk_actor tk_actor_with_serial(const tk_world *world, uint64_t serial) {
    for (const Actor *actor = world_runtime(world)->scene->first; actor; actor = actor->next) {
        if (actor->serial == serial && !actor->is_prototype) {
            return (tk_actor){actor->handle.bits};
        }
    }
    return (tk_actor){0};
}

// Of the many attributes that any actor may have, only its pose and those that were set are listed.
static bool is_listed(World *runtime, const Actor *actor, AttributeId id) {
    const AttributeInfo *info = &runtime->bytecode->attributes.items[id];
    bool is_for_users = !info->builtin || info->builtin->help;
    return is_for_users && !type_is(info->type, TYPE_FUNCTION) &&
           attribute_find(runtime, actor, info->name) == id &&
           (id <= ATTRIBUTE_SCALE || !info->general || actor_cell(actor, id) ||
            (id == ATTRIBUTE_WORLD_POSITION && actor->parent));
}

// -1 past the last.
static AttributeId find_attribute(World *runtime, const Actor *actor, size_t number,
                                  size_t *count) {
    *count = 0;
    for (AttributeId id = 0; id < (AttributeId)runtime->bytecode->attributes.count; id++) {
        if (is_listed(runtime, actor, id) && (*count)++ == number) {
            return id;
        }
    }
    return -1;
}

typedef struct {
    tk_world *world;
    Actor *actor;
    AttributeId attribute;
    void *answer;
} ActorQuery;

static void describe_actor(void *context) {
    const ActorQuery *query = context;
    World *runtime = world_runtime(query->world);
    Actor *actor = query->actor;
    const Source *source = actor->span ? actor->span->source : NULL;
    tk_actor_info *info = query->answer;
    *info = (tk_actor_info){.name = actor->name,
                            .kind = actor->constructor ? actor->constructor->name : "part",
                            .file = source ? source->path : NULL,
                            .line = source ? span_line(*actor->span) : 0,
                            .serial = actor->serial,
                            .is_movable = body_to_grab(runtime, actor) != NULL};
    find_attribute(runtime, actor, SIZE_MAX, &info->attribute_count);
}

tk_status tk_inspect_actor(tk_world *world, tk_actor actor, tk_actor_info *info) {
    ActorQuery query = {.world = world, .answer = info};
    tk_status status = check_actor(world, actor, &query.actor);
    return status == TK_OK ? world_run(world, describe_actor, &query) : status;
}

static void describe_attribute(void *context) {
    const ActorQuery *query = context;
    World *runtime = world_runtime(query->world);
    const AttributeInfo *info = &runtime->bytecode->attributes.items[query->attribute];
    Value slots[3];
    actor_read(runtime, query->actor, query->attribute, slots);
    describe_value(&(ValueQuery){query->world, info->name, info->type, slots, query->answer});
}

tk_status tk_attribute_at(tk_world *world, tk_actor actor, size_t attribute, tk_value_info *info) {
    ActorQuery query = {.world = world, .answer = info};
    if (check_actor(world, actor, &query.actor) != TK_OK) {
        return TK_BAD_CALL;
    }
    size_t count = 0;
    query.attribute = find_attribute(world_runtime(world), query.actor, attribute, &count);
    return query.attribute < 0 ? check_number(world, "attribute", attribute, count)
                               : world_run(world, describe_attribute, &query);
}

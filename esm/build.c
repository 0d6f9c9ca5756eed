// Carries out a program's declarations, and so makes its machines, channels, events and actors.
#include "esm/ready.h"
#include "esm/scheduler.h"

#define MAX_FAMILY 1000000
#define MAX_MACHINES 1000000
#define MAX_VARIABLE_SLOTS 100000000
#define MAX_CHANNELS_OR_EVENTS 4000000

typedef struct {
    Simulation *simulation;
    World *world;
    const Setup *setup;
    Block block;      // in which the setup is carried out
    const char *name; // the setup's, as seen from outside that block
    size_t machines;
} SimulationBuilder;

static Value *variable(const SimulationBuilder *builder, uint32_t slot) {
    return &builder->world->variables.items[builder->block.self + slot];
}

static void check_room_for_blocks(const SimulationBuilder *builder, int class_number,
                                  size_t count) {
    size_t size = builder->simulation->program->classes.items[class_number].block_size;
    if (builder->world->variables.count + count * size > MAX_VARIABLE_SLOTS) {
        world_fail(builder->world, "the machines have over %d variables, which is the limit",
                   MAX_VARIABLE_SLOTS);
    }
}

static uint32_t add_block(SimulationBuilder *builder, int class_number, const char *name,
                          int index) {
    World *world = builder->world;
    const MachineClass *class = &builder->simulation->program->classes.items[class_number];
    size_t self = world->variables.count;
    size_t capacity = world->variables.capacity;
    check_room_for_blocks(builder, class_number, 1);
    ARRAY_RESERVE(world->heap, world->variables, self + class->block_size);
    if (world->variables.capacity != capacity) {
        // Nothing watches yet, so the signals may still move.
        world->variable_signals = heap_resize(world->heap, world->variable_signals,
                                              world->variables.capacity, sizeof(Signal));
    }
    world->variables.count += class->block_size;
    for (size_t slot = self; slot < world->variables.count; slot++) {
        world->variables.items[slot].number = 0;
        world->variable_signals[slot].first = NULL;
    }
    Value *block = &world->variables.items[self];
    block[SLOT_STATE] = class->states.count
                            ? class->states.items[state_first_leaf(class->states.items, 0)].label
                            : VALUE_NONE;
    block[SLOT_PARENT].number = builder->block.self;
    block[SLOT_INDEX].number = index;
    ARRAY_PUSH(world->heap, builder->simulation->blocks[class_number],
               (Block){(uint32_t)self, name});
    return (uint32_t)self;
}

static Value make_machine(SimulationBuilder *builder, const char *name, int index) {
    if (++builder->machines > MAX_MACHINES) {
        world_fail(builder->world, "there are over %d machines, which is the limit", MAX_MACHINES);
    }
    return value_number(add_block(builder, builder->setup->detail, name, index));
}

static void check_room(const SimulationBuilder *builder, size_t count, const char *what) {
    if (count == MAX_CHANNELS_OR_EVENTS) {
        world_fail(builder->world, "there are over %d %s, which is the limit",
                   MAX_CHANNELS_OR_EVENTS, what);
    }
}

static Value make_channel(SimulationBuilder *builder, const char *name, int index) {
    Simulation *simulation = builder->simulation;
    const Setup *setup = builder->setup;
    Vec3 given = slots_vec(
        vm_run_with(builder->world, setup->entry, builder->block.self, value_number(index)));
    if (given.x < 0 || given.x != floor(given.x)) {
        world_fail(builder->world, "the capacity of %s must be a whole number from 0, not %.10g",
                   name, given.x);
    }
    check_room(builder, simulation->channels.count, "channels");
    int number = (int)simulation->channels.count;
    ARRAY_PUSH(builder->world->heap, simulation->channels,
               (Channel){.capacity = (size_t)lesser(given.x, 1e15),
                         .shared = given.y != 0,
                         .queued = given.y != 0,
                         .type = setup->type,
                         .width = type_width(setup->type),
                         .number = number,
                         .name = name,
                         .span = &setup->span});
    return value_number(number);
}

static Value make_event(SimulationBuilder *builder, const char *name) {
    Simulation *simulation = builder->simulation;
    check_room(builder, simulation->events.count, "events");
    Event event = {.name = name,
                   .label = text_from(builder->world, name),
                   .number = (int)simulation->events.count,
                   .span = &builder->setup->span};
    Text *label = text_of(builder->world, event.label);
    if (label->event < 0) {
        label->event = event.number;
        ARRAY_PUSH(builder->world->heap, simulation->events, event);
    }
    return event.label;
}

static Value make_member(SimulationBuilder *builder, const char *name, int index) {
    switch (builder->setup->kind) {
    case SETUP_MACHINES:
        return make_machine(builder, name, index);
    case SETUP_CHANNELS:
        return make_channel(builder, name, index);
    case SETUP_EVENTS:
        return make_event(builder, name);
    default: {
        Actor *actor = actor_new(builder->world, name);
        actor->is_prototype = builder->setup->detail;
        actor->seed = random_stream(builder->world->seed, name).state;
        return actor->handle;
    }
    }
}

static void make_members(SimulationBuilder *builder) {
    World *world = builder->world;
    const Setup *setup = builder->setup;
    if (!setup->count) {
        Value member = make_member(builder, builder->name, 0);
        *variable(builder, setup->slot) = member;
        return;
    }
    double count = vm_run(world, setup->count, builder->block.self)->number;
    if (count < 0 || count > MAX_FAMILY || count != floor(count)) {
        world_fail(world,
                   "the size of %s must be a whole number from 0 to the limit of %d, not %.10g",
                   builder->name, MAX_FAMILY, count);
    }
    if (setup->kind == SETUP_MACHINES) {
        check_room_for_blocks(builder, setup->detail, (size_t)count);
    }
    Value family = list_new(world, 0, 1);
    *variable(builder, setup->slot) = family;
    for (int index = 0; index < (int)count; index++) {
        Value member =
            make_member(builder, heap_format(world->heap, "%s[%d]", builder->name, index), index);
        list_append(world, family, &member);
    }
    value_share(world, family);
}

static void complete_actors(SimulationBuilder *builder) {
    World *world = builder->world;
    const Setup *setup = builder->setup;
    size_t count = setup->count ? list_of(world, *variable(builder, setup->slot))->count : 1;
    for (size_t index = 0; index < count; index++) {
        vm_run_with(world, setup->entry, builder->block.self, value_number((double)index));
    }
}

static void set_parameter(SimulationBuilder *builder) {
    const Setup *setup = builder->setup;
    Value value[3];
    if (!definition_apply(builder->simulation, setup, value)) {
        slots_copy(value, vm_run(builder->world, setup->entry, builder->block.self),
                   type_width(setup->type));
    }
    slots_copy(variable(builder, setup->slot), value, type_width(setup->type));
    builder->world->epoch++;
}

static void carry_out(SimulationBuilder *builder) {
    World *world = builder->world;
    const Setup *setup = builder->setup;
    builder->name = *builder->block.name
                        ? heap_format(world->heap, "%s.%s", builder->block.name, setup->name)
                        : setup->name;
    world->span = &setup->span;
    world->own_group.random.state =
        hash_combine(random_stream(world->seed, builder->name).state, setup->kind);
    world->own_group.started = 0;
    if (setup->kind == SETUP_RUN) {
        vm_run(world, setup->entry, builder->block.self);
    } else if (setup->kind == SETUP_PARAMETER) {
        set_parameter(builder);
    } else if (setup->kind == SETUP_ACTOR_PARTS) {
        complete_actors(builder);
    } else {
        make_members(builder);
        return;
    }
    if (*builder->block.name) {
        heap_free(world->heap, (void *)builder->name);
    }
}

static void wake_machine(Observer *observer) {
    machine_wake(CONTAINER_OF(observer, Machine, observer));
}

static void tasks_done(TaskGroup *group) {
    Machine *machine = CONTAINER_OF(group, Machine, tasks);
    machine->done = true;
    machine_wake(machine);
}

static int initial_state(World *world, const MachineClass *class, Block block) {
    Value label = world->variables.items[block.self + SLOT_STATE];
    ARRAY_EACH (const State, state, class->states) {
        if (state->label.bits == label.bits) {
            int leaf = state_first_leaf(class->states.items, (int)(state - class->states.items));
            world->variables.items[block.self + SLOT_STATE] = class->states.items[leaf].label;
            return leaf;
        }
    }
    world_fail_at(world, &class->span, "%s has no state \"%.200s\" to start in", block.name,
                  text_bytes(world, label));
}

// Numbers each machine before those declared in its block. `placed` counts, for each class, the
// blocks that have their machine; blocks were made in the order in which this meets them.
static void place_machines(Simulation *simulation, int owner, Machine *parent, size_t *placed) {
    const Program *program = simulation->program;
    const Value *variables = simulation->world.variables.items;
    ARRAY_EACH (const int, inner, program->classes.items[owner].inner_classes) {
        const BlockList *blocks = &simulation->blocks[*inner];
        while (placed[*inner] < blocks->count) {
            Block block = blocks->items[placed[*inner]];
            if (variables[block.self + SLOT_PARENT].number != (parent ? parent->self : 0)) {
                break;
            }
            placed[*inner]++;
            Random stream = random_stream(simulation->world.seed, block.name);
            Machine *machine = &simulation->machines.items[simulation->machines.count];
            *machine = (Machine){
                .class = &program->classes.items[*inner],
                .states = program->classes.items[*inner].states.items,
                .self = block.self,
                .state = initial_state(&simulation->world, &program->classes.items[*inner], block),
                .blocked = -1,
                .number = (int)simulation->machines.count++,
                .seed = hash_mix(stream.state),
                .observer.wake = wake_machine,
                .tasks = {.name = block.name, .random = stream, .on_done = tasks_done},
                .simulation = simulation,
                .parent = parent};
            place_machines(simulation, *inner, machine, placed);
        }
    }
}

static size_t mark_roots(World *world) {
    size_t marked = scene_mark(world);
    ARRAY_EACH (const Channel, channel, world->simulation->channels) {
        store_mark(world, channel->messages, channel->room * channel->width);
        marked += channel->room * channel->width + 1;
    }
    return marked;
}

static void apply_options(Simulation *simulation) {
    Settings *settings = &simulation->world.settings;
    const RunOptions *options = &simulation->options;
    if (options->fps > 0) {
        settings->fps = options->fps;
        settings->samples = 0;
    }
    if (options->width > 0 && options->height > 0) {
        settings->width = options->width;
        settings->height = options->height;
    }
}

static void add_machines(Simulation *simulation, size_t count) {
    Heap *heap = simulation->world.heap;
    simulation->machines.items = HEAP_ARRAY(heap, Machine, count);
    simulation->machines.capacity = count;
    size_t *placed = HEAP_ARRAY(heap, size_t, simulation->program->classes.count);
    place_machines(simulation, 0, NULL, placed);
    heap_free(heap, placed);
    ready_open(simulation);
}

void simulation_build(Simulation *simulation) {
    World *world = &simulation->world;
    const Program *program = simulation->program;
    world_open(world, world->heap, &program->bytecode, simulation->options.seed);
    world->hooks.mark_roots = mark_roots;
    definitions_check_names(simulation);
    simulation->blocks = HEAP_ARRAY(world->heap, BlockList, program->classes.count);

    SimulationBuilder builder = {.simulation = simulation, .world = world};
    add_block(&builder, 0, "", 0);
    ARRAY_EACH (const Setup, setup, program->setups) {
        simulation->building = builder.setup = setup;
        if (setup->reads_scene) {
            scene_start(world);
        }
        ARRAY_EACH (const Block, block, simulation->blocks[setup->owner]) {
            builder.block = *block;
            carry_out(&builder);
        }
    }
    simulation->building = NULL;
    apply_options(simulation);
    add_machines(simulation, builder.machines);
    wiring_connect(simulation);
    invariants_open(simulation);
    simulation_take_charge(simulation);
    world->scene->started = true;
    scene_start(world);
    simulation_take_charge(simulation);
    simulation->built = true;
}

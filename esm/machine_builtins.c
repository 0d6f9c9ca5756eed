#include "esm/channel.h"

Channel *take_channel(Call *call) {
    if (value_is_none(*call->next)) {
        world_fail(call->world, "there is no channel here: the value is NONE");
    }
    return &call->world->simulation->channels.items[(size_t)take_number(call)];
}

static void channel_length(Call *call) {
    Channel *channel = take_channel(call);
    world_depend_on(call->world, &channel->count_changed);
    give_number(call, (double)channel->count);
}

static void channel_capacity(Call *call) {
    give_number(call, (double)take_channel(call)->capacity);
}

static void raise_listed(Call *call) {
    World *world = call->world;
    if (world->group->on_done) {
        const Machine *machine = CONTAINER_OF(world->group, Machine, tasks);
        if (machine->class->raise_listed) {
            vm_run(world, machine->class->raise_listed, machine->self);
        }
    }
}

// NAME is read while declarations run, before there are machines. The blocks of a class lie evenly
// spaced among the variables, so the position of a block gives its number.
static void name_of_block(Call *call) {
    const BlockList *blocks = &call->world->simulation->blocks[(size_t)take_number(call)];
    uint32_t self = (uint32_t)take_number(call);
    uint32_t stride = blocks->count > 1 ? blocks->items[1].self - blocks->items[0].self : 1;
    give_text(call, blocks->items[(self - blocks->items[0].self) / stride].name);
}

const Builtin form_machine_name = {"(class, self)", .call = name_of_block, SAFE};
const Builtin form_raise_listed = {"()", .call = raise_listed, .effects = EFFECT_CHANGES, SAFE};

static const Builtin entries[] = {
    {"number len(channel channel)", "How many messages are in its buffer.", .call = channel_length,
     .effects = EFFECT_READS, TRIED, RANGE(0, VAST), .traits = TRAIT_WHOLE,
     .intrinsic = INTRINSIC_LENGTH},
    {"number capacity(channel channel)", "How many its buffer can hold.", .call = channel_capacity,
     TRIED, RANGE(0, VAST), .traits = TRAIT_WHOLE},
};
const BuiltinTable channel_builtins = {"Channels", entries, COUNT_OF(entries), NULL};

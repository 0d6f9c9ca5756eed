// Looking into channels and timers without touching them.
#include "esm/channel.h"

static void queued(Call *call) {
    World *world = call->world;
    Channel *channel = take_channel(call);
    if (channel->count && channel->type != TYPE_ACTOR) {
        world_fail(world, "%s does not carry actors", channel->name);
    }
    double most = skip_none(call, 1) ? INFINITY : take_number(call);
    world_depend_on(world, &channel->count_changed);
    Value list = list_new(world, 0, 1);
    for (size_t at = 0; at < channel->count && (double)at < most; at++) {
        list_append(world, list, channel_message(channel, at));
        world->fuel--;
    }
    give_value(call, list);
}

static void listeners(Call *call) {
    const Channel *channel = take_channel(call);
    // No signal tells of a change to this, so a condition on it is tested at every step.
    world_depend_on_time(call->world);
    const Machine *counted = NULL;
    double count = 0;
    for (const Port *port = channel->receivers.first; port; port = port->next) {
        if (port_is_open(port) && port->machine != counted) {
            counted = port->machine;
            count++;
        }
    }
    give_number(call, count);
}

static void channel_name(Call *call) {
    give_text(call, take_channel(call)->name);
}

static void time_left(Call *call) {
    World *world = call->world;
    const char *name = take_text(call);
    const Machine *machine = machine_named(world->simulation, name);
    if (!machine || !world->simulation->started) {
        world_fail(world, "no machine named \"%.200s\" is running", name);
    }
    world_depend_on_time(world);
    Tick due = TICK_NEVER;
    STATE_EACH_ACTION (action, machine_state(machine)) {
        if (action->trigger == TRIGGER_AFTER) {
            due = tick_min(due, action_state(machine, action)->due);
        }
    }
    give_number(call, due == TICK_NEVER ? 0 : tick_to_seconds(tick_max(due - world->now, 0)));
}

static const Builtin entries[] = {
    {"number time_left(text machine)",
     "Seconds until the first AFTER of that machine's state is due; 0 if it has none.",
     .call = time_left, .effects = EFFECT_READS, TRIED, RANGE(0, VAST)},
    {"text channel_name(channel channel)", "Its name, such as \"BELT[1]\".", .call = channel_name,
     TRIED},
    {"actor[] queued(channel channel, number most = NONE)",
     "The actors in its buffer, the next one first.", .call = queued, .effects = EFFECT_READS,
     TRIED, .intrinsic = INTRINSIC_QUEUED},
    {"number listeners(channel channel)", "How many machines are in a state that receives on it.",
     .call = listeners, .effects = EFFECT_READS, TRIED, RANGE(0, VAST), .traits = TRAIT_WHOLE},
};
const BuiltinTable peek_builtins = {"Looking at machines and channels", entries, COUNT_OF(entries),
                                    NULL};

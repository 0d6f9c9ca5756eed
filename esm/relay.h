// A short cut for the commonest machine of a line: each state has one action, which takes any
// message from a private buffer, or waits out a timer and may then send. All that such an action
// needs is looked up once. It takes the very steps of esm/step.h, and stands aside while a monitor,
// an invariant or a pilot follows them, so a run with --trace checks it.
#pragma once

#include "esm/channel.h"

// One state of one machine.
struct Relay {
    bool receives;
    bool runs_code; // which may leave work for the scheduler
    const Relay *next;
    Tick *due;        // NULL unless it waits for a timer
    Channel *channel; // NULL for a timer that sends nothing
    Port *port;
    uint32_t slot;        // RECEIVE's variable, or where the message waits
    const Value *message; // to send
    const Action *action;
    Value label;
};

// Gives the machine its relays, if all the states that it can reach are of that kind.
void relays_connect(Machine *machine);

static inline void relay_enter_next(World *world, Machine *machine, const Relay *relay) {
    const Relay *next = relay->next;
    if (next != relay) {
        machine->state = relay->action->to;
        world_store(world, machine->self + SLOT_STATE, &next->label, 1);
    }
    if (next->due) {
        *next->due = timer_due(machine, next->action);
    }
}

static inline void relay_receive(World *world, const Relay *relay) {
    Channel *channel = relay->channel;
    Value message;
    channel_pop(channel, &message, 1);
    world_store(world, relay->slot, &message, 1);
    signal_notify(&channel->count_changed);
    if (channel->count == channel->capacity - 1) {
        ports_wake(channel, &channel->senders);
    }
}

// False if the machine is blocked now.
static inline bool relay_send(World *world, Machine *machine, const Relay *relay) {
    Channel *channel = relay->channel;
    Value *waiting = &world->variables.items[relay->slot];
    bool was_blocked = machine->blocked >= 0;
    *waiting = *(was_blocked ? waiting : relay->message);
    bool fits = channel->count < channel->capacity;
    if (was_blocked == fits) {
        machine->blocked = fits ? -1 : relay->action->number;
        machine->blocked_on = fits ? NULL : relay->port;
        action_state(machine, relay->action)->prepared = !fits;
    }
    if (!fits) {
        return false;
    }
    channel_push(world->heap, channel, waiting, 1);
    channel_note_change(world, channel);
    if (channel->count == 1) {
        ports_wake(channel, &channel->receivers);
    }
    return true;
}

// Otherwise it sets the machine's horizon.
static inline bool relay_is_enabled(const World *world, Machine *machine, const Relay *relay) {
    machine->observer.horizon = TICK_NEVER;
    if (relay->receives) {
        return relay->channel->count > 0;
    }
    if (*relay->due > world->now) {
        machine->observer.horizon = *relay->due;
        return false;
    }
    return machine->blocked < 0 || has_room(relay->channel);
}

// Gives the relay of the state that the machine is then in.
static inline const Relay *relay_fire(World *world, Machine *machine, const Relay *relay) {
    machine_take_charge(machine);
    if (relay->receives) {
        relay_receive(world, relay);
    } else if (relay->channel && !relay_send(world, machine, relay)) {
        return relay;
    }
    if (relay->action->perform) {
        vm_run(world, relay->action->perform, machine->self);
    }
    relay_enter_next(world, machine, relay);
    return relay->next;
}

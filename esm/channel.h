// Channels' buffers and waiting lists.
#pragma once

#include "esm/step.h"

// Keeps the list in order of `since`, then of declaration.
void port_link(PortList *list, Port *port);
void port_unlink(PortList *list, Port *port);
// Indexes a long list by state, to find the open ports without a walk. No port may join the list
// afterwards, so it must not be that of a shared channel.
void ports_index(Heap *heap, PortList *list);
// The first port of the state in which the list's machine stands, or NULL.
Port *ports_look_up(const struct PortIndex *index);
void channel_grow(Heap *heap, Channel *channel);
// A built-in's argument. Fails on NONE.
Channel *take_channel(Call *call);

static inline PortList *port_list(const Port *port) {
    return port->sends ? &port->channel->senders : &port->channel->receivers;
}

// Goes through those of a list's ports that may be open.
#define PORTS_EACH_CANDIDATE(port, list)                                            \
    for (Port *port = (list)->index ? ports_look_up((list)->index) : (list)->first; \
         port && (!(list)->index || port->action->from == port->machine->state);    \
         port = port->next)

// The message that stands `position` behind the head.
static inline Value *channel_message(const Channel *channel, size_t position) {
    size_t at = channel->head + position;
    return channel->messages + (at < channel->room ? at : at - channel->room) * channel->width;
}

// These take the channel's width, so that a caller who knows it gets shorter code.
static inline void channel_push(Heap *heap, Channel *channel, const Value *message, int width) {
    if (channel->count == channel->room) {
        channel_grow(heap, channel);
    }
    slots_copy(channel_message(channel, channel->count++), message, width);
}

static inline void channel_pop(Channel *channel, Value *message, int width) {
    slots_copy(message, channel->messages + channel->head * width, width);
    channel->head = channel->head + 1 == channel->room ? 0 : channel->head + 1;
    channel->count--;
}

// Whether the port's machine stands where it could use the port, conditions aside.
static inline bool port_is_open(const Port *port) {
    const Machine *machine = port->machine;
    if (machine->blocked >= 0) {
        return machine->blocked_on == port;
    }
    return machine_is_at_source(machine, port->action) &&
           (!port->sends || port->action->trigger == TRIGGER_NONE);
}

// Whether an open port goes ahead whatever the message and the variables are.
static inline bool port_is_certain(const Port *port) {
    const Action *action = port->action;
    if (port->sends && port->machine->blocked >= 0) {
        return true;
    }
    bool is_free = action->condition.form == THUNK_ABSENT;
    return port->sends
               ? is_free && !action->is_report && !action->target.chosen.effects
               : is_free && action->trigger == TRIGGER_RECEIVE && !action->source.chosen.effects;
}

// Whether this port is sure to be served before those behind it on a shared channel, so that they
// need not be woken. In a rendezvous that is not sure: the far end may refuse its message, or
// belong to the same machine.
static inline bool port_holds_up_line(const Port *port) {
    const Channel *channel = port->channel;
    const Port *far = port->sends ? channel->receivers.first : channel->senders.first;
    return port_is_certain(port) &&
           (channel->capacity || !far ||
            (far->machine != port->machine && (!port->sends || port_is_certain(far))));
}

static inline void ports_wake(const Channel *channel, const PortList *list) {
    PORTS_EACH_CANDIDATE (port, list) {
        if (port_is_open(port)) {
            machine_wake(port->machine);
            if (channel->queued && port_holds_up_line(port)) {
                return;
            }
        }
    }
}

// Wakes the machines that a change to the channel may have enabled.
static inline void channel_stir(const Channel *channel) {
    if (channel->count > 0 || channel->capacity == 0) {
        ports_wake(channel, &channel->receivers);
    }
    if (channel->count < channel->capacity || channel->capacity == 0) {
        ports_wake(channel, &channel->senders);
    }
}

// Wakes the machines that a send or a receive on a buffer may have enabled. With one machine at
// each end, that is only the far end, and only if the buffer has just ceased to be empty or full.
static inline void channel_stir_after(const Port *port) {
    const Channel *channel = port->channel;
    if (channel->crowded) {
        channel_stir(channel);
    } else if (port->sends ? channel->count == 1 : channel->count == channel->capacity - 1) {
        ports_wake(channel, port->sends ? &channel->receivers : &channel->senders);
    }
}

// Wakes the conditions that have read `len` of the channel.
static inline void channel_note_change(World *world, Channel *channel) {
    signal_notify(&channel->count_changed);
    world->epoch++;
}

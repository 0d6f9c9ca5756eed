// Joins actions to their channels and events, and checks that each channel has its two ends.
#include "esm/channel.h"
#include "esm/scheduler.h"

#define MAX_PORTS 20000000

typedef struct {
    Simulation *simulation;
    size_t ports;
    Port **counters; // for each event, the port that last counted its uses
    bool failed;
} Wiring;

static void attach(Wiring *wiring, Port *port, Value named) {
    Simulation *simulation = wiring->simulation;
    if (port->sends || port->action->trigger != TRIGGER_EVENT) {
        port->channel = &simulation->channels.items[(size_t)named.number];
        port->channel->has_reports |= port->sends && port->action->is_report;
        const Port *other = port_list(port)->first;
        port->channel->crowded |=
            port->channel->shared || (other && other->machine != port->machine);
        port_link(port_list(port), port);
        return;
    }
    const Text *label = text_of(&simulation->world, named);
    if (label->event < 0) {
        world_fail(&simulation->world, "\"%s\" is not the label of an event", label->bytes);
    }
    port->event = &simulation->events.items[label->event];
    Port **counter = &wiring->counters[label->event];
    if (!*counter || (*counter)->machine != port->machine) {
        *counter = port;
    }
    port->use_counter = *counter;
    port_link(&port->event->listeners, port);
}

static Port *make_ports(Wiring *wiring, Machine *machine, const Action *action, bool sends,
                        int *count) {
    Simulation *simulation = wiring->simulation;
    World *world = &simulation->world;
    const Address *address = sends ? &action->target : &action->source;
    world->span = &address->span;
    Value only;
    const Value *named = NULL;
    if (!address->chosen.effects) {
        only = *thunk_value(machine, &address->chosen);
        named = &only;
        *count = 1;
    } else if (address->candidates.form != THUNK_ABSENT) {
        const List *list = list_of(world, *thunk_value(machine, &address->candidates));
        named = list->slots;
        *count = (int)list->count;
    } else {
        *count = (int)simulation->events.count;
    }
    wiring->ports += (size_t)*count;
    if (wiring->ports > MAX_PORTS) {
        world_fail(world,
                   "actions are joined to channels and events over %d times, which is the "
                   "limit",
                   MAX_PORTS);
    }
    Port *ports = HEAP_ARRAY(world->heap, Port, (size_t)*count);
    int candidates = *count;
    *count = 0;
    for (int at = 0; at < candidates; at++) {
        Value value = named ? named[at] : simulation->events.items[at].label;
        if (!value_is_none(value)) {
            ports[*count] = (Port){.machine = machine, .action = action, .sends = sends};
            attach(wiring, &ports[(*count)++], value);
        }
    }
    return *count ? ports : NULL;
}

static void connect_machine(Wiring *wiring, Machine *machine) {
    machine_take_charge(machine);
    machine->actions =
        HEAP_ARRAY(wiring->simulation->world.heap, ActionState, machine->class->actions.count);
    ARRAY_EACH (const Action, action, machine->class->actions) {
        ActionState *state = action_state(machine, action);
        state->due = state->taken_at = TICK_NEVER;
        if (action->source.chosen.form != THUNK_ABSENT) {
            state->sources = make_ports(wiring, machine, action, false, &state->source_count);
        }
        if (action->operation == OPERATION_SEND) {
            state->targets = make_ports(wiring, machine, action, true, &state->target_count);
        }
    }
}

static const Address *address_of(const Port *port) {
    return port->sends ? &port->action->target : &port->action->source;
}

// The script's channel, where the action stands in the library.
static SourceSpan blamed_span(const Port *port) {
    SourceSpan span = address_of(port)->span;
    return span.source->is_library ? *port->channel->span : span;
}

// The first port from `port` on that surely uses the channel, and is not `other`'s. One whose
// channel is chosen while running may never use this one.
static const Port *next_sure_port(const Port *port, const Machine *other) {
    while (port && (address_of(port)->chosen.effects || port->machine == other)) {
        port = port->next;
    }
    return port;
}

static bool check_single_end(const Reporter *reporter, const Channel *channel, const Port *first) {
    const Port *second = first ? next_sure_port(first, first->machine) : NULL;
    if (second) {
        report(reporter, SEVERITY_ERROR, blamed_span(second),
               "both %s and %s %s on %s; declare it with shared = TRUE",
               machine_name(first->machine), machine_name(second->machine),
               first->sends ? "send" : "receive", channel->name);
    }
    return !second;
}

static bool check_unshared(const Reporter *reporter, const Channel *channel) {
    const Port *sender = next_sure_port(channel->senders.first, NULL);
    const Port *receiver = next_sure_port(channel->receivers.first, NULL);
    if (!check_single_end(reporter, channel, sender) ||
        !check_single_end(reporter, channel, receiver)) {
        return false;
    }
    if (sender && receiver && sender->machine == receiver->machine) {
        report(reporter, SEVERITY_ERROR, blamed_span(receiver),
               "%s both sends and receives on %s; a channel leads to another machine",
               machine_name(sender->machine), channel->name);
        return false;
    }
    return true;
}

static bool check_ends(const Simulation *simulation, const Channel *channel) {
    if ((channel->senders.first && channel->receivers.first) || channel->span->source->is_library) {
        return true;
    }
    if (simulation->options.check_wiring) {
        report(&simulation->world.reporter, SEVERITY_WARNING, *channel->span,
               "no machine %s on the channel %s",
               channel->senders.first     ? "receives"
               : channel->receivers.first ? "sends"
                                          : "sends or receives",
               channel->name);
    }
    return false;
}

// A family draws one error and one warning at most.
static void check_channels(Wiring *wiring) {
    const Simulation *simulation = wiring->simulation;
    const SourceSpan *refused = NULL;
    const SourceSpan *warned = NULL;
    ARRAY_EACH (const Channel, channel, simulation->channels) {
        if (!channel->shared && channel->span != refused &&
            !check_unshared(&simulation->world.reporter, channel)) {
            refused = channel->span;
            wiring->failed = true;
        }
        if (channel->span != warned && !check_ends(simulation, channel)) {
            warned = channel->span;
        }
    }
}

static bool are_private_buffers(const Port *ports, int count) {
    for (int at = 0; at < count; at++) {
        const Channel *channel = ports[at].channel;
        if (channel && (channel->crowded || channel->capacity == 0 || channel->has_reports)) {
            return false;
        }
    }
    return true;
}

static void note_private_buffers(Machine *machine) {
    machine->has_private_buffers = true;
    for (size_t at = 0; at < machine->class->actions.count; at++) {
        ActionState *state = &machine->actions[at];
        machine->has_private_buffers &= are_private_buffers(state->sources, state->source_count) &&
                                        are_private_buffers(state->targets, state->target_count);
    }
}

static void empty_list(PortList *list) {
    while (list->first) {
        port_unlink(list, list->first);
    }
}

void wiring_connect(Simulation *simulation) {
    Heap *heap = simulation->world.heap;
    Wiring wiring = {.simulation = simulation,
                     .counters = HEAP_ARRAY(heap, Port *, simulation->events.count)};
    ARRAY_EACH (Machine, machine, simulation->machines) {
        connect_machine(&wiring, machine);
    }
    heap_free(heap, wiring.counters);
    ARRAY_EACH (Machine, machine, simulation->machines) {
        note_private_buffers(machine);
    }
    phases_connect(simulation);
    check_channels(&wiring);
    if (wiring.failed) {
        simulation->already_reported = true;
        heap_fail(heap, "the channels are wrongly joined");
    }
    ARRAY_EACH (Channel, channel, simulation->channels) {
        if (channel->queued) {
            empty_list(&channel->senders);
            empty_list(&channel->receivers);
        } else {
            ports_index(heap, &channel->senders);
            ports_index(heap, &channel->receivers);
        }
    }
}

// What taking an action does.
#include "esm/channel.h"

typedef enum { OFFERS_WITHDRAW, OFFERS_MAKE, OFFERS_RENEW } OfferChange;

OUT_OF_LINE static void change_ports(Port *ports, int count, OfferChange change, Tick now) {
    for (int at = 0; at < count; at++) {
        Port *port = &ports[at];
        Channel *channel = port->channel;
        if (channel->queued) {
            if (port->linked) {
                port_unlink(port_list(port), port);
            }
            port->since = change == OFFERS_MAKE ? now : port->since;
            if (change != OFFERS_WITHDRAW) {
                port_link(port_list(port), port);
            }
            channel_stir(channel);
        } else if (change != OFFERS_WITHDRAW && (channel->capacity == 0 || channel->has_reports)) {
            ports_wake(channel, port->sends ? &channel->receivers : &channel->senders);
        }
    }
}

static inline void change_action_offers(Machine *machine, const Action *action,
                                        OfferChange change) {
    if (machine->has_private_buffers) {
        return;
    }
    const ActionState *state = action_state(machine, action);
    Tick now = machine->simulation->world.now;
    if (action->trigger == TRIGGER_MATCH || action->trigger == TRIGGER_RECEIVE) {
        change_ports(state->sources, state->source_count, change, now);
    } else if (action->trigger == TRIGGER_NONE && action->operation == OPERATION_SEND) {
        change_ports(state->targets, state->target_count, change, now);
    }
}

static inline void change_offers(Machine *machine, const State *state, OfferChange change) {
    if (!machine->has_private_buffers && state->has_channels) {
        STATE_EACH_ACTION (action, state) {
            change_action_offers(machine, action, change);
        }
    }
}

static bool has_channel(const Port *ports, int count, const Port *like) {
    for (const Port *port = ports; port < ports + count; port++) {
        if (port->channel == like->channel) {
            return true;
        }
    }
    return false;
}

// After a self-loop on a shared channel, the other actions of the state on that channel go to the
// back of its queue too. If they stayed ahead, they would be served before an action that is
// written earlier.
OUT_OF_LINE static void requeue_rivals(Machine *machine, const Action *taken) {
    bool sends = taken->trigger == TRIGGER_NONE;
    const ActionState *own = action_state(machine, taken);
    const Port *ports = sends ? own->targets : own->sources;
    int count = sends ? own->target_count : own->source_count;
    if (taken->trigger == TRIGGER_EVENT || count == 0 || !ports->channel->queued) {
        return;
    }
    STATE_EACH_ACTION (action, machine_state(machine)) {
        const ActionState *state = action_state(machine, action);
        const Port *others = sends ? state->targets : state->sources;
        int other_count = sends ? state->target_count : state->source_count;
        if (action != taken && other_count && (action->trigger == TRIGGER_NONE) == sends &&
            (has_channel(ports, count, others) || has_channel(others, other_count, ports))) {
            change_action_offers(machine, action, OFFERS_MAKE);
        }
    }
}

static inline void start_timer(Machine *machine, const Action *action) {
    action_state(machine, action)->due = timer_due(machine, action);
}

static inline void begin_stay(Machine *machine) {
    Simulation *simulation = machine->simulation;
    const State *state = machine_state(machine);
    machine->listening_since = simulation->world.now;
    STATE_EACH_ACTION (action, state) {
        if (action->trigger == TRIGGER_AFTER) {
            start_timer(machine, action);
        } else if (action->trigger == TRIGGER_NONE) {
            action_state(machine, action)->taken_at = TICK_NEVER;
            action_state(machine, action)->prepared = false;
            action_state(machine, action)->has_reported = false;
        }
    }
    change_offers(machine, state, OFFERS_MAKE);
    if (state->has_hits && !machine->awaits_hit) {
        machine->awaits_hit = true;
        ARRAY_PUSH(simulation->world.heap, simulation->listeners.awaiting_hits, machine);
    }
}

void machine_enter_initial_state(Machine *machine) {
    machine_take_charge(machine);
    begin_stay(machine);
    machine_wake(machine);
}

static inline void complete(Machine *machine, const Action *action, bool was_blocked) {
    Simulation *simulation = machine->simulation;
    const State *source = machine_state(machine);
    machine->steps += !action->is_report;
    if (machine->before_repeat.instant == simulation->instant.number &&
        machine->before_repeat.state == action->to) {
        machine->steps = machine->before_repeat.steps;
        machine->before_repeat.instant = 0;
    }
    if (action->to != action->from) {
        machine->state = action->to;
        if (!was_blocked) {
            change_offers(machine, source, OFFERS_WITHDRAW);
        }
        world_store(&simulation->world, machine->self + SLOT_STATE, &machine_state(machine)->label,
                    1);
        begin_stay(machine);
    } else {
        if (action->trigger == TRIGGER_AFTER) {
            start_timer(machine, action);
        }
        if (was_blocked) {
            machine->listening_since = simulation->world.now;
            change_offers(machine, source, OFFERS_RENEW);
        }
        change_action_offers(machine, action, OFFERS_MAKE);
        if (!machine->has_private_buffers && source->action_count > 1) {
            requeue_rivals(machine, action);
        }
    }
    MONITORS_TELL(simulation, acted, machine, action);
}

static inline void prepare_send(Machine *machine, const Action *action) {
    World *world = &machine->simulation->world;
    ActionState *state = action_state(machine, action);
    if (!state->prepared) {
        const Value *message = thunk_value(machine, &action->message);
        slots_copy(&world->variables.items[machine->self + action->message_slot], message,
                   action->message_width);
        state->prepared = true;
    }
    if (action->prepare) {
        vm_run(world, action->prepare, machine->self);
    }
}

static inline void commit_to_send(Machine *machine, const Action *action) {
    Port *port = step_chosen_target(machine, action);
    prepare_send(machine, action);
    machine->blocked = action->number;
    machine->blocked_on = port;
    change_offers(machine, machine_state(machine), OFFERS_WITHDRAW);
    if (!machine->has_private_buffers) {
        change_ports(port, 1, OFFERS_MAKE, machine->simulation->world.now);
    }
    MONITORS_TELL(machine->simulation, blocked, machine);
}

// Carries out an action whose trigger has been used.
static inline void operate(Machine *machine, const Action *action) {
    World *world = &machine->simulation->world;
    switch (action->operation) {
    case OPERATION_NONE:
        break;
    case OPERATION_SEND:
        commit_to_send(machine, action);
        return;
    case OPERATION_PLAIN:
        vm_run(world, action->perform, machine->self);
        break;
    case OPERATION_BRIEF_TASK:
        vm_run(world, action->perform, machine->self);
        machine->done = !machine->tasks.first;
        break;
    case OPERATION_TASK:
        machine->done = false;
        world->span = &action->operation_span;
        task_begin(world, &machine->tasks, action->perform, machine->self);
        break;
    }
    complete(machine, action, false);
}

static void note_report(Machine *machine, const Action *action) {
    Simulation *simulation = machine->simulation;
    action_state(machine, action)->taken_at = simulation->world.now;
    action_state(machine, action)->has_reported = true;
    if (!machine->has_spent_report) {
        machine->has_spent_report = true;
        ARRAY_PUSH(simulation->world.heap, simulation->listeners.spent_reports, machine);
    }
}

// Returns the message, which stays in the sender's block.
static inline const Value *send_message(Port *sender) {
    Machine *machine = sender->machine;
    Simulation *simulation = machine->simulation;
    World *world = &simulation->world;
    const Action *action = sender->action;
    Channel *channel = sender->channel;
    bool was_blocked = machine->blocked >= 0;
    machine_take_charge(machine);
    if (!was_blocked) {
        prepare_send(machine, action);
    }
    action_state(machine, action)->prepared = false;
    machine->blocked = -1;
    machine->blocked_on = NULL;
    if (was_blocked && channel->queued) {
        change_ports(sender, 1, OFFERS_WITHDRAW, world->now);
    }
    const Value *message = &world->variables.items[machine->self + action->message_slot];
    if (channel->capacity) {
        world->span = &action->operation_span;
        channel_push(world->heap, channel, message, channel->width);
        channel_note_change(world, channel);
    }
    MONITORS_TELL(simulation, sent, sender, message);
    channel->ends_in_repeat = action_state(machine, action)->has_reported;
    if (action->is_report) {
        note_report(machine, action);
    }
    if (action->perform) {
        vm_run(world, action->perform, machine->self);
    }
    complete(machine, action, was_blocked);
    return message;
}

static void note_repeat(Machine *machine) {
    if (machine->before_repeat.instant != machine->simulation->instant.number) {
        machine->before_repeat.instant = machine->simulation->instant.number;
        machine->before_repeat.steps = machine->steps;
        machine->before_repeat.state = machine->state;
    }
}

static inline void receive_message(const Port *receiver, const Value *message) {
    Machine *machine = receiver->machine;
    const Action *action = receiver->action;
    machine_take_charge(machine);
    if (receiver->channel->ends_in_repeat && receiver->channel->count == 0) {
        note_repeat(machine);
    }
    MONITORS_TELL(machine->simulation, received, receiver, message);
    if (action->trigger == TRIGGER_RECEIVE) {
        World *world = &machine->simulation->world;
        if (type_depth(receiver->channel->type)) {
            value_share(world, *message);
        }
        world_store(world, step_received_slot(machine, action), message, action->received_width);
    }
    operate(machine, action);
}

static void use_event(Simulation *simulation, const Port *listener) {
    Port *counter = listener->use_counter;
    counter->used = counter->used_instant == simulation->instant.number ? counter->used + 1 : 1;
    counter->used_instant = listener->event->used_instant = simulation->instant.number;
}

static inline void use_trigger(const Step *step) {
    Machine *machine = step->machine;
    Simulation *simulation = machine->simulation;
    if (step->action->trigger == TRIGGER_EVENT) {
        use_event(simulation, step->source);
    } else if (step->action->trigger == TRIGGER_AT) {
        action_state(machine, step->action)->taken_at = simulation->world.now;
    } else if (step->action->trigger == TRIGGER_DONE) {
        machine->done = false;
    } else if (step->action->trigger == TRIGGER_HIT) {
        ARRAY_PUSH(simulation->world.heap, simulation->instant.used_contacts,
                   (UsedContact){machine, step->contact});
    }
}

INLINE_CALLS void step_fire(const Step *step) {
    Trigger trigger = step->action->trigger;
    if (step->partner) {
        machine_wake(step->partner->machine);
        const Port *receiver = step->target ? step->partner : step->source;
        receive_message(receiver, send_message(step->target ? step->target : step->partner));
    } else if (step->target) {
        send_message(step->target);
        channel_stir_after(step->target);
    } else if (trigger == TRIGGER_MATCH || trigger == TRIGGER_RECEIVE) {
        Value message[3];
        Channel *channel = step->source->channel;
        channel_pop(channel, message, channel->width);
        channel_note_change(&step->machine->simulation->world, channel);
        receive_message(step->source, message);
        channel_stir_after(step->source);
    } else {
        machine_take_charge(step->machine);
        use_trigger(step);
        operate(step->machine, step->action);
    }
}

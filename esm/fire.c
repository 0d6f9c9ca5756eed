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

// When an action joins the queue of a shared channel, the machine's other actions on that channel
// go to the back too. If they stayed ahead, they would be served before one that has priority.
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

static inline void reset_action(Machine *machine, const Action *action) {
    if (action->trigger == TRIGGER_AFTER) {
        start_timer(machine, action);
    } else if (action->trigger == TRIGGER_NONE) {
        action_state(machine, action)->taken_at = TICK_NEVER;
        action_state(machine, action)->prepared = false;
        action_state(machine, action)->has_reported = false;
    }
}

static inline void begin_listening(Machine *machine) {
    Simulation *simulation = machine->simulation;
    machine->listening_since = simulation->world.now;
    if (machine_state(machine)->has_hits && !machine->awaits_hit) {
        machine->awaits_hit = true;
        ARRAY_PUSH(simulation->world.heap, simulation->listeners.awaiting_hits, machine);
    }
}

static inline void begin_stay(Machine *machine) {
    const State *state = machine_state(machine);
    begin_listening(machine);
    STATE_EACH_ACTION (action, state) {
        reset_action(machine, action);
    }
    change_offers(machine, state, OFFERS_MAKE);
}

// Any operation but a send.
static inline void perform(Machine *machine, const Action *action) {
    World *world = &machine->simulation->world;
    if (action->operation == OPERATION_PLAIN) {
        vm_run(world, action->perform, machine->self);
    } else if (action->operation == OPERATION_BRIEF_TASK) {
        vm_run(world, action->perform, machine->self);
        machine->done = !machine->tasks.first;
    } else if (action->operation == OPERATION_TASK) {
        machine->done = false;
        world->span = &action->operation_span;
        task_begin(world, &machine->tasks, action->perform, machine->self);
    }
}

static void run_hooks(Machine *machine, const State *state, ActionKind kind) {
    STATE_EACH_HOOK (hook, machine->class, state) {
        if (hook->kind == kind) {
            perform(machine, hook);
        }
    }
}

OUT_OF_LINE static void leave_states(Machine *machine, const Action *action) {
    int child = NO_CHILD;
    STATE_EACH_OUTWARD (at, machine->states, machine->state) {
        const State *state = &machine->states[at];
        if (state->depth < action->kept_depth) {
            return;
        }
        if (state->history != HISTORY_NONE) {
            machine_history(machine, state)->number =
                1 + (state->history == HISTORY_DEEP ? machine->state : child);
        }
        run_hooks(machine, state, ACTION_EXIT);
        child = at;
    }
}

static int leaf_to_enter(const Machine *machine, int target) {
    while (state_is_parent(&machine->states[target])) {
        const State *state = &machine->states[target];
        int last =
            state->history != HISTORY_NONE ? (int)machine_history(machine, state)->number : 0;
        target = last ? last - 1 : state->first_child;
    }
    return target;
}

OUT_OF_LINE static void enter_states(Machine *machine, int innermost, int kept_depth) {
    const State *state = &machine->states[innermost];
    if (state->depth > kept_depth) {
        enter_states(machine, state->parent, kept_depth);
    }
    if (state->history != HISTORY_NONE) {
        machine_history(machine, state)->number = 0;
    }
    run_hooks(machine, state, ACTION_ENTRY);
}

// The parents that were not left keep their timers, and their places on shared channels unless a
// new state waits there too. Their reports are due again, since the machine's value has changed.
OUT_OF_LINE static void begin_nested_stay(Machine *machine, int kept_depth) {
    enter_states(machine, machine->state, kept_depth);
    begin_listening(machine);
    STATE_EACH_ACTION (action, machine_state(machine)) {
        bool is_new = machine->states[action->from].depth >= kept_depth;
        if (is_new || action->is_report) {
            reset_action(machine, action);
        }
        change_action_offers(machine, action, is_new ? OFFERS_MAKE : OFFERS_RENEW);
        if (is_new && !machine->has_private_buffers && kept_depth > 0) {
            requeue_rivals(machine, action);
        }
    }
}

void machine_enter_initial_state(Machine *machine) {
    machine_take_charge(machine);
    if (machine->class->is_nested) {
        begin_nested_stay(machine, 0);
    } else {
        begin_stay(machine);
    }
    machine_wake(machine);
}

static inline void set_state(Machine *machine, int state) {
    machine->state = state;
    world_store(&machine->simulation->world, machine->self + SLOT_STATE,
                &machine_state(machine)->label, 1);
}

OUT_OF_LINE static void change_nested_state(Machine *machine, const Action *taken) {
    machine->left_state = machine->state;
    set_state(machine, leaf_to_enter(machine, taken->to));
    STATE_EACH_ACTION (action, &machine->states[machine->left_state]) {
        if (action_leaves(machine->states, taken, action->from)) {
            change_action_offers(machine, action, OFFERS_WITHDRAW);
        }
    }
    begin_nested_stay(machine, taken->kept_depth);
}

static inline void complete(Machine *machine, const Action *action, bool was_blocked) {
    Simulation *simulation = machine->simulation;
    const State *source = machine_state(machine);
    if (action->to == action->from) {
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
    } else if (action->is_nested) {
        change_nested_state(machine, action);
    } else {
        set_state(machine, action->to);
        if (!was_blocked) {
            change_offers(machine, source, OFFERS_WITHDRAW);
        }
        begin_stay(machine);
    }
    machine->steps += !action->is_report;
    if (machine->before_repeat.instant == simulation->instant.number &&
        machine->before_repeat.state == machine->state) {
        machine->steps = machine->before_repeat.steps;
        machine->before_repeat.instant = 0;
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
    if (action->operation == OPERATION_SEND) {
        commit_to_send(machine, action);
        return;
    }
    if (action->is_nested) {
        leave_states(machine, action);
    }
    perform(machine, action);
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
    if (action->is_nested) {
        leave_states(machine, action);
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

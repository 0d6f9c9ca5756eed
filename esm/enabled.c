// Which actions are enabled.
#include "esm/channel.h"

#include <string.h>

#define EFFECTS_OF_PREPARING (EFFECT_RANDOM | EFFECT_CHANGES | EFFECT_BUILDS)

// Each expression of each action has a random stream of its own. Seeded runs rest on these numbers,
// so they must never change.
static uint64_t guard_stream(const Action *action, const Thunk *thunk) {
    uint64_t part = thunk == &action->source.chosen ? 24
                    : thunk == &action->first       ? 264
                    : thunk == &action->second      ? 376
                    : thunk == &action->condition   ? 488
                                                    : 616;
    return (1040 * (uint64_t)action->number + part) / 112;
}

// A draw in a guard is made once for each step of its machine, and for a trigger once an instant,
// however often the guard is looked at. It takes nothing from the machine's stream.
static const Value *guard_value(Machine *machine, const Action *action, const Thunk *thunk) {
    if (!(thunk->effects & EFFECT_RANDOM)) {
        return thunk_value(machine, thunk);
    }
    World *world = &machine->simulation->world;
    bool is_passing = action->trigger == TRIGGER_EVENT || action->trigger == TRIGGER_HIT;
    uint64_t occasion = hash_combine(machine->steps, is_passing ? (uint64_t)world->now : 0);
    Random draws = {
        hash_combine(hash_combine(machine->seed, occasion), guard_stream(action, thunk))};
    Random *outer = world->random;
    world->random = &draws;
    const Value *value = thunk_value(machine, thunk);
    world->random = outer;
    return value;
}

static inline bool condition_holds(Machine *machine, const Action *action) {
    return action->condition.form == THUNK_ABSENT ||
           guard_value(machine, action, &action->condition)->number != 0;
}

static Port *port_for_value(Machine *machine, Port *ports, int count, Value chosen) {
    World *world = &machine->simulation->world;
    if (value_is_none(chosen)) {
        return NULL;
    }
    bool is_event = value_has_tag(chosen, TAG_TEXT);
    int number = is_event ? text_of(world, chosen)->event : (int)chosen.number;
    // A family's members have consecutive numbers, which spares the search.
    int guess =
        count == 0 ? 0 : number - (is_event ? ports->event->number : ports->channel->number);
    for (int tried = 0; tried < count; tried++) {
        Port *port = &ports[guess >= 0 && guess < count ? (guess + tried) % count : tried];
        if ((is_event ? port->event->number : port->channel->number) == number) {
            return port;
        }
    }
    return NULL;
}

static inline Port *chosen_port(Machine *machine, const Action *action, bool sends) {
    const ActionState *state = action_state(machine, action);
    const Thunk *chosen = sends ? &action->target.chosen : &action->source.chosen;
    Port *ports = sends ? state->targets : state->sources;
    if (!chosen->effects) {
        return ports;
    }
    return port_for_value(machine, ports, sends ? state->target_count : state->source_count,
                          *guard_value(machine, action, chosen));
}

static inline Port *existing_target(Machine *machine, const Action *action, Port *port) {
    if (!port) {
        world_fail_at(
            &machine->simulation->world, &action->target.span,
            "there is no channel here to send on: it is NONE, or its index is out of range");
    }
    return port;
}

Port *step_chosen_target(Machine *machine, const Action *action) {
    const ActionState *state = action_state(machine, action);
    Port *port = state->targets;
    if (action->target.chosen.effects) {
        port = port_for_value(machine, port, state->target_count,
                              *thunk_value(machine, &action->target.chosen));
    }
    return existing_target(machine, action, port);
}

static inline bool is_listening(Port *receiver) {
    return port_is_open(receiver) &&
           (!receiver->action->source.chosen.effects ||
            chosen_port(receiver->machine, receiver->action, false) == receiver);
}

static bool report_is_due(const Port *sender) {
    Tick delivered = action_state(sender->machine, sender->action)->taken_at;
    if (delivered == TICK_NEVER) {
        return true;
    }
    PORTS_EACH_CANDIDATE (receiver, &sender->channel->receivers) {
        if (receiver->machine->listening_since > delivered && is_listening(receiver)) {
            return true;
        }
    }
    return false;
}

bool port_is_offering(Port *sender) {
    if (!port_is_open(sender)) {
        return false;
    }
    Machine *machine = sender->machine;
    const Action *action = sender->action;
    return machine->blocked >= 0 ||
           ((!action->is_report || report_is_due(sender)) && condition_holds(machine, action) &&
            chosen_port(machine, action, true) == sender);
}

// A message that draws or spawns is worked out once for each offer; any other whenever it is
// needed.
static const Value *offered_message(const Port *sender) {
    Machine *machine = sender->machine;
    const Action *action = sender->action;
    World *world = &machine->simulation->world;
    ActionState *state = action_state(machine, action);
    Value *message = &world->variables.items[machine->self + action->message_slot];
    if (state->prepared) {
        return message;
    }
    Observer *observer = world->observer;
    TaskGroup *group = world->group;
    state->prepared = action->message.effects & EFFECTS_OF_PREPARING;
    if (state->prepared) {
        world->observer = NULL;
        machine_take_charge(machine);
    }
    slots_copy(message, thunk_value(machine, &action->message), sender->channel->width);
    world->observer = observer;
    world->group = group;
    world->random = &group->random;
    return message;
}

uint32_t step_received_slot(const Machine *machine, const Action *action) {
    const Value *variables = machine->simulation->world.variables.items;
    uint32_t block = action->received.levels_up < 0 ? 0 : machine->self;
    for (int level = 0; level < action->received.levels_up; level++) {
        block = (uint32_t)variables[block + SLOT_PARENT].number;
    }
    return block + action->received.slot;
}

static bool condition_accepts(Machine *machine, const Action *action, const Value *message) {
    World *world = &machine->simulation->world;
    Value *variable = &world->variables.items[step_received_slot(machine, action)];
    Value kept[3];
    slots_copy(kept, variable, action->received_width);
    slots_copy(variable, message, action->received_width);
    world->epoch++;
    bool accepted = condition_holds(machine, action);
    slots_copy(variable, kept, action->received_width);
    world->epoch++;
    return accepted;
}

static inline bool takes_any_message(const Action *action) {
    return action->trigger == TRIGGER_RECEIVE && action->condition.form == THUNK_ABSENT;
}

static bool matches(const Port *receiver, const Value *message) {
    Machine *machine = receiver->machine;
    return slots_equal(&machine->simulation->world, message,
                       guard_value(machine, receiver->action, &receiver->action->first),
                       receiver->channel->width);
}

static bool accepts(const Port *receiver, const Value *message) {
    Machine *machine = receiver->machine;
    const Action *action = receiver->action;
    if (action->trigger == TRIGGER_RECEIVE) {
        return condition_accepts(machine, action, message);
    }
    return matches(receiver, message) && condition_holds(machine, action);
}

bool port_is_listening(Port *receiver) {
    return is_listening(receiver);
}

bool port_accepts(const Port *receiver, const Value *message) {
    return accepts(receiver, message);
}

static inline bool can_meet(const Port *sender, const Port *receiver) {
    return sender->machine != receiver->machine &&
           (takes_any_message(receiver->action) || accepts(receiver, offered_message(sender)));
}

static Port *first_receiver_for(const Port *sender) {
    PORTS_EACH_CANDIDATE (receiver, &sender->channel->receivers) {
        if (is_listening(receiver) && can_meet(sender, receiver)) {
            return receiver;
        }
    }
    return NULL;
}

// The longest-waiting sender that can go ahead on a shared channel, with its receiver if it needs
// one.
static Port *front_sender(const Channel *channel, Port **receiver) {
    if (channel->capacity == 0 && !channel->receivers.first) {
        return NULL;
    }
    for (Port *sender = channel->senders.first; sender; sender = sender->next) {
        if (!port_is_offering(sender)) {
            continue;
        }
        *receiver = channel->capacity ? NULL : first_receiver_for(sender);
        if (channel->capacity || *receiver) {
            return sender;
        }
    }
    return NULL;
}

static inline bool can_send(Port *sender, Step *step) {
    const Channel *channel = sender->channel;
    step->target = sender;
    if (channel->capacity && channel->count == channel->capacity) {
        return false;
    }
    if (channel->queued) {
        return front_sender(channel, &step->partner) == sender;
    }
    if (channel->capacity == 0) {
        step->partner = first_receiver_for(sender);
        return step->partner != NULL;
    }
    return true;
}

static inline bool takes_head(const Port *receiver) {
    return takes_any_message(receiver->action) ||
           accepts(receiver, channel_message(receiver->channel, 0));
}

// With one sender and many receivers that MATCH, each can rule itself out at once. Otherwise each
// would walk the whole list of receivers.
static bool is_meant_for_another(const Port *receiver) {
    const PortList *senders = &receiver->channel->senders;
    Port *sender = senders->first;
    if (receiver->action->trigger != TRIGGER_MATCH || !sender || sender != senders->last ||
        sender->machine == receiver->machine) {
        return false;
    }
    bool is_known = action_state(sender->machine, sender->action)->prepared ||
                    !(sender->action->message.effects & EFFECTS_OF_PREPARING);
    return is_known && port_is_offering(sender) && !matches(receiver, offered_message(sender));
}

static bool can_meet_sender(Port *receiver, Step *step) {
    const Channel *channel = receiver->channel;
    if (channel->queued) {
        Port *front = NULL;
        step->partner = is_meant_for_another(receiver) ? NULL : front_sender(channel, &front);
        return step->partner && front == receiver;
    }
    PORTS_EACH_CANDIDATE (sender, &channel->senders) {
        if (port_is_offering(sender) && can_meet(sender, receiver)) {
            step->partner = sender;
            return true;
        }
    }
    return false;
}

static inline bool can_receive(Port *receiver, Step *step) {
    const Channel *channel = receiver->channel;
    if (channel->capacity == 0) {
        return can_meet_sender(receiver, step);
    }
    if (channel->count == 0 || !takes_head(receiver)) {
        return false;
    }
    for (Port *ahead = channel->receivers.first; channel->queued && ahead != receiver;
         ahead = ahead->next) {
        if (is_listening(ahead) && takes_head(ahead)) {
            return false;
        }
    }
    return true;
}

static bool event_is_pending(const Simulation *simulation, const Port *listener) {
    if (!listener || listener->event->instant != simulation->instant.number) {
        return false;
    }
    const Port *counter = listener->use_counter;
    return counter->used_instant != simulation->instant.number ||
           counter->used < listener->event->raised;
}

static bool is_party(const World *world, Value touching, Value named) {
    const Actor *model = actor_find(world, named);
    return touching.bits == named.bits || (model && actor_is_a(actor_find(world, touching), model));
}

static bool contact_is_used(const Machine *machine, size_t contact) {
    ARRAY_EACH (UsedContact, used, machine->simulation->instant.used_contacts) {
        if (used->machine == machine && used->contact == contact) {
            return true;
        }
    }
    return false;
}

ActorPair step_awaited_contact(Machine *machine, const Action *action) {
    Value a = *guard_value(machine, action, &action->first);
    return (ActorPair){a, *guard_value(machine, action, &action->second)};
}

static bool find_contact(Machine *machine, const Action *action, Step *step) {
    const World *world = &machine->simulation->world;
    if (world->scene->contacts.count == 0) {
        return false;
    }
    ActorPair named = step_awaited_contact(machine, action);
    for (step->contact = 0; step->contact < world->scene->contacts.count; step->contact++) {
        ActorPair pair = world->scene->contacts.items[step->contact];
        bool fits = (is_party(world, pair.a, named.a) && is_party(world, pair.b, named.b)) ||
                    (is_party(world, pair.a, named.b) && is_party(world, pair.b, named.a));
        if (fits && !contact_is_used(machine, step->contact)) {
            return true;
        }
    }
    return false;
}

static bool time_is_at(Machine *machine, const Action *action) {
    World *world = &machine->simulation->world;
    Tick time = tick_seen_from(world->now, guard_value(machine, action, &action->first)->number);
    if (time > world->now) {
        world_depend_until(world, time);
    }
    Tick taken_at = action_state(machine, action)->taken_at;
    return time == world->now && tick_to_seconds(taken_at) != tick_to_seconds(time);
}

static inline bool is_enabled(Machine *machine, const Action *action, Step *step) {
    World *world = &machine->simulation->world;
    *step = (Step){.machine = machine, .action = action};
    switch (action->trigger) {
    case TRIGGER_NONE:
        if (action->operation != OPERATION_SEND) {
            return condition_holds(machine, action);
        }
        if (!condition_holds(machine, action)) {
            return false;
        }
        Port *sender = existing_target(machine, action, chosen_port(machine, action, true));
        return (!action->is_report || report_is_due(sender)) && can_send(sender, step);
    case TRIGGER_MATCH:
    case TRIGGER_RECEIVE:
        step->source = chosen_port(machine, action, false);
        return step->source && can_receive(step->source, step);
    case TRIGGER_AFTER: {
        Tick due = action_state(machine, action)->due;
        if (due > world->now) {
            world_depend_until(world, due);
            return false;
        }
        return condition_holds(machine, action);
    }
    case TRIGGER_EVENT:
        step->source = chosen_port(machine, action, false);
        return event_is_pending(machine->simulation, step->source) &&
               condition_holds(machine, action);
    case TRIGGER_AT:
        return time_is_at(machine, action) && condition_holds(machine, action);
    case TRIGGER_DONE:
        return machine->done && condition_holds(machine, action);
    case TRIGGER_HIT:
        return find_contact(machine, action, step) && condition_holds(machine, action);
    }
    return false;
}

static inline bool can_unblock(Machine *machine, Step *step) {
    *step = (Step){.machine = machine, .action = machine->blocked_on->action};
    return can_send(machine->blocked_on, step);
}

bool step_is_enabled(Machine *machine, const Action *action, Step *step) {
    machine_take_charge(machine);
    if (machine->blocked >= 0) {
        return action == machine->blocked_on->action && can_unblock(machine, step);
    }
    return is_enabled(machine, action, step);
}

bool step_find(Machine *machine, Step *step) {
    World *world = &machine->simulation->world;
    observer_reset(world, &machine->observer);
    machine_take_charge(machine);
    scene_observe(world, &machine->observer);
    bool found = false;
    if (machine->blocked >= 0) {
        found = can_unblock(machine, step);
    } else {
        STATE_EACH_ACTION (action, machine_state(machine)) {
            if (is_enabled(machine, action, step)) {
                found = true;
                break;
            }
        }
    }
    world->observer = NULL;
    return found;
}

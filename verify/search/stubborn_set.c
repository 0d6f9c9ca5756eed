#include "verify/search/stubborn_set.h"

#include "esm/channel.h"

#include <float.h>
#include <string.h>

static void link_queued(Port *ports, int count) {
    for (int at = 0; at < count; at++) {
        if (ports[at].channel && ports[at].channel->queued && !ports[at].linked) {
            port_link(port_list(&ports[at]), &ports[at]);
        }
    }
}

bool stubborn_set_drop_queues(Simulation *simulation) {
    ARRAY_EACH (Machine, machine, simulation->machines) {
        ARRAY_EACH (const Action, action, machine->class->actions) {
            ActionState *state = action_state(machine, action);
            link_queued(state->sources, state->source_count);
            link_queued(state->targets, state->target_count);
        }
    }
    ARRAY_EACH (Channel, channel, simulation->channels) {
        // Each end of a rendezvous finds only its first partner.
        if (channel->queued && !channel->capacity &&
            channel->senders.first != channel->senders.last &&
            channel->receivers.first != channel->receivers.last) {
            return false;
        }
        channel->queued = false;
    }
    return true;
}

// A guess narrows such a constant for all who read it.
static bool is_abstract_constant(const Model *model, const Field *field) {
    ARRAY_EACH (const Tracked, tracked, model->tracked) {
        if (tracked->variable == field->variable && tracked->is_steady) {
            return true;
        }
    }
    return false;
}

StubbornSet *stubborn_set_new(const Snapshot *snapshot, const Model *model, size_t centre) {
    const Simulation *simulation = snapshot->simulation;
    if (snapshot->events || snapshot->lone_tasks || snapshot->clock ||
        centre >= simulation->machines.count) {
        return NULL;
    }
    ARRAY_EACH (const Field, field, snapshot->fields) {
        if (is_abstract_constant(model, field)) {
            return NULL;
        }
    }
    StubbornSet *set = HEAP_NEW(snapshot->heap, StubbornSet);
    *set =
        (StubbornSet){.simulation = simulation,
                      .centre = &simulation->machines.items[centre],
                      .is_included = HEAP_ARRAY(snapshot->heap, bool, simulation->machines.count)};
    ARRAY_RESERVE(snapshot->heap, set->included, simulation->machines.count);
    return set;
}

static void include(StubbornSet *set, Machine *machine) {
    if (!set->is_included[machine->number]) {
        set->is_included[machine->number] = true;
        set->included.items[set->included.count++] = machine;
    }
}

// A port that has to wait rests on the far end. One whose buffer lets it go ahead rests only on
// its rivals at the near end.
static void include_for_port(StubbornSet *set, const Port *port) {
    const Channel *channel = port->channel;
    bool is_free = port->sends ? channel->count < channel->capacity : channel->count > 0;
    const PortList *end = port->sends == is_free ? &channel->senders : &channel->receivers;
    for (const Port *other = end->first; other; other = other->next) {
        include(set, other->machine);
    }
}

void stubborn_set_reset(StubbornSet *set) {
    memset(set->is_included, 0, set->simulation->machines.count * sizeof(bool));
    set->included.count = 0;
    include(set, set->centre);
}

// Whether some message might meet the condition.
static bool may_accept(const Port *receiver) {
    const Action *action = receiver->action;
    if (action->trigger != TRIGGER_RECEIVE || action->condition.form == THUNK_ABSENT) {
        return true;
    }
    Chooser *chooser = chooser_of(&receiver->machine->simulation->world);
    Value any = abstract_in_range(chooser, (Range){{-DBL_MAX, DBL_MAX}, 0}, 0);
    return port_accepts(receiver, (Value[]){any, any, any});
}

void stubborn_set_extend(StubbornSet *set, Machine *machine, const Action *action) {
    const ActionState *state = action_state(machine, action);
    machine_take_charge(machine);
    for (int at = 0; at < state->target_count; at++) {
        if (port_is_offering(&state->targets[at])) {
            include_for_port(set, &state->targets[at]);
        }
    }
    for (int at = 0; at < state->source_count; at++) {
        Port *source = &state->sources[at];
        if (port_is_listening(source) && may_accept(source)) {
            include_for_port(set, source);
        }
    }
}

bool stubborn_set_widen(StubbornSet *set) {
    size_t before = set->included.count;
    ARRAY_EACH (Machine, machine, set->simulation->machines) {
        include(set, machine);
    }
    return set->included.count > before;
}

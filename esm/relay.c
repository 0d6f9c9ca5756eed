#include "esm/relay.h"

static bool is_relay(const Machine *machine, const State *state) {
    if (state->action_count != 1 || !state->is_simple) {
        return false;
    }
    const Action *action = state->actions;
    const Channel *buffer = action_state(machine, action)->buffer;
    bool has_plain_buffer = buffer && buffer->width == 1 && type_depth(buffer->type) == 0;
    if (action->operation == OPERATION_SEND) {
        return action->trigger == TRIGGER_AFTER && has_plain_buffer && !action->prepare &&
               (action->message.form == THUNK_CONSTANT || action->message.form == THUNK_OWN);
    }
    return (action->operation == OPERATION_NONE || action->operation == OPERATION_PLAIN) &&
           (action->trigger == TRIGGER_AFTER || has_plain_buffer);
}

static Relay make_relay(Machine *machine, const State *state) {
    const Action *action = state->actions;
    const Action *following = machine->states[action->to].actions;
    ActionState *kept = action_state(machine, action);
    Relay relay = {.receives = action->trigger == TRIGGER_RECEIVE,
                   .runs_code = action->perform || following->first.form == THUNK_CODE,
                   .next = &machine->relays[action->to],
                   .action = action,
                   .label = state->label};
    relay.due = relay.receives ? NULL : &kept->due;
    relay.port = relay.receives ? kept->sources : kept->targets;
    relay.channel = relay.port ? relay.port->channel : NULL;
    relay.slot =
        relay.receives ? step_received_slot(machine, action) : machine->self + action->message_slot;
    relay.message =
        action->operation == OPERATION_SEND ? thunk_value(machine, &action->message) : NULL;
    return relay;
}

// With one action a state, a machine's way is a single path, which comes round within `count`
// steps.
void relays_connect(Machine *machine) {
    size_t count = machine->class->states.count;
    const State *state = machine_state(machine);
    for (size_t step = 0; step < count; step++, state = &machine->states[state->actions->to]) {
        if (!machine->has_private_buffers || !is_relay(machine, state)) {
            return;
        }
    }
    Relay *relays = HEAP_ARRAY(machine->simulation->world.heap, Relay, count);
    machine->relays = relays;
    for (int at = machine->state; !relays[at].action; at = relays[at].action->to) {
        relays[at] = make_relay(machine, &machine->states[at]);
    }
}

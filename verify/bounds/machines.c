// Follows a machine's variables from state to state.
#include "esm/hierarchy.h"
#include "verify/bounds/prover.h"

typedef struct {
    bool is_reached;
    bool is_busy; // a task may be running
    Pool *now;    // for each of the variables
    Pool *done;   // likewise, once the tasks have ended
} Station;

struct ClassFlow {
    int class;
    Station *states; // and after them, one for the moment before the run starts
    // For each action, and last for the start: where a task of each hook, or the action's own,
    // waits.
    Station **stages;
    ARRAY(Summary *) variables;
};

// The variables of one party, each with a token of its own.
static void add_variables(Prover *prover, ClassFlow *flow, int owner) {
    ARRAY_EACH (const Variable, variable, prover_class(prover, owner)->variables) {
        bool may_be_removed = variable->type == TYPE_ACTOR && owner == 0;
        if (variable->is_hidden || (variable->is_constant && !may_be_removed)) {
            continue;
        }
        Summary *summary = variable_summary(prover, owner, variable->slot, variable->type);
        if (summary->party == flow->class) {
            ARRAY_PUSH(prover->heap, flow->variables, summary);
        }
    }
}

static Station *opened(Prover *prover, const ClassFlow *flow, Station *station) {
    if (!station->now) {
        station->now = HEAP_ARRAY(prover->heap, Pool, flow->variables.count + 1);
        station->done = HEAP_ARRAY(prover->heap, Pool, flow->variables.count + 1);
    }
    return station;
}

ClassFlow *class_flow_new(Prover *prover, int class) {
    ClassFlow *flow = HEAP_NEW(prover->heap, ClassFlow);
    size_t count = prover_class(prover, class)->states.count;
    *flow = (ClassFlow){.class = class, .states = HEAP_ARRAY(prover->heap, Station, count + 1)};
    add_variables(prover, flow, class);
    add_variables(prover, flow, 0);
    for (size_t at = 0; at <= count; at++) {
        opened(prover, flow, &flow->states[at]);
    }
    flow->stages =
        HEAP_ARRAY(prover->heap, Station *, prover_class(prover, class)->transition_count + 1);
    return flow;
}

static void load_state(Prover *prover, const ClassFlow *flow, const Station *state, bool is_done) {
    begin_root(
        prover,
        (FlowContext){.party = flow->class,
                      .is_searched = !class_at(&prover->module->unit, flow->class)->is_film_only});
    prover->now.is_busy = state->is_busy;
    for (size_t at = 0; at < flow->variables.count; at++) {
        own_variable(prover, flow->variables.items[at],
                     (is_done ? state->done : state->now)[at].value);
    }
    if (is_done) {
        end_loans(&prover->now);
    }
}

// Between actions an actor keeps only its flags, so two variables that hold one both share it.
static AbstractValue at_rest(const AbstractState *state, size_t variable, size_t count,
                             uint64_t lent) {
    AbstractValue value = state->known.items[variable].value;
    uint64_t hold = (value.hold & HOLD_FLAGS) | (value.hold & lent ? HOLD_LENT : 0);
    for (size_t other = 0; other < count; other++) {
        if (other != variable && (tokens_of(&state->known.items[other].value) & value.hold)) {
            hold |= HOLD_SHARED;
        }
    }
    value = abstract_stored(value);
    value.hold = hold;
    return value;
}

static void reach_state(Prover *prover, Station *state, bool is_busy) {
    prover->has_grown |= !state->is_reached || is_busy > state->is_busy;
    state->is_reached = true;
    state->is_busy |= is_busy;
}

// `waiting` holds at the waits of the action's task, and the present abstract state at its end.
static void store_state(Prover *prover, const ClassFlow *flow, const Station *from, Station *to,
                        AbstractState *waiting) {
    size_t count = flow->variables.count;
    bool starts_task = waiting->is_reached;
    state_absorb(prover, waiting, &prover->now, NULL);
    if (!waiting->is_reached) {
        return;
    }
    reach_state(prover, to, starts_task || waiting->is_busy);
    for (size_t at = 0; at < count; at++) {
        const Summary *summary = flow->variables.items[at];
        AbstractValue now = at_rest(waiting, at, count, prover->handling.used_late);
        now = waiting->is_busy ? abstract_join(now, summary->late.value) : now;
        pool_add(prover, &to->now[at], now);
        if (!waiting->is_busy) {
            now = prover->now.is_reached ? at_rest(&prover->now, at, count, 0) : (AbstractValue){0};
        } else if (!starts_task && !summary->overlapping.value.is_some &&
                   !prover->handling.given_up) {
            now = from->done[at].value;
        }
        pool_add(prover, &to->done[at], now);
    }
}

static AbstractValue evaluate_entry(Prover *prover, Entry entry) {
    return entry ? evaluate_body(prover, ir_of_entry(prover, entry)) : abstract_blank();
}

static Summary *message_type_at(Prover *prover, const Address *address) {
    return message_type_summary(prover, ir_of_entry(prover, address->chosen.entry)->a->type);
}

static void receive(Prover *prover, const ClassFlow *flow, const Action *action) {
    Summary *message_type = message_type_at(prover, &action->source);
    prover->has_grown |= is_trusted(action->span) > message_type->is_heard_by_library;
    message_type->is_heard_by_library |= is_trusted(action->span);
    AbstractValue message = message_type->all.value;
    if (!message.is_some) {
        state_free(prover, &prover->now);
        return;
    }
    IrNode target = {.kind = IR_VARIABLE, .owner = flow->class, .slot = action->received.slot};
    IrNode above = {.kind = IR_SELF};
    for (int level = 0; level < action->received.levels_up; level++) {
        target.owner = prover_class(prover, target.owner)->parent;
    }
    target.owner = action->received.levels_up < 0 ? 0 : target.owner;
    target.a = target.owner && target.owner != flow->class ? &above : NULL;
    target.type = action->received_width == 3 ? TYPE_VEC : TYPE_NUMBER;
    message.hold |= as_owned(prover, action, message).hold;
    write_holder(prover, &target, message, false);
}

static void send(Prover *prover, const Action *action) {
    evaluate_entry(prover, action->target.chosen.entry);
    evaluate_entry(prover, action->prepare);
    AbstractValue message = evaluate_entry(prover, action->message.entry);
    if (!prover->now.is_reached) {
        return;
    }
    Summary *message_type = message_type_at(prover, &action->target);
    pool_add(prover, &message_type->all,
             action->message_type == TYPE_ACTOR
                 ? send_actor(prover, action->operation_span, message, message_type)
                 : abstract_stored(message));
    // The assignments land when the send does, and others may act until then.
    if (action->trigger != TRIGGER_NONE) {
        catch_up(prover);
    }
}

// One way from a leaf to a leaf, through the operations that run on it.
typedef struct {
    const ClassFlow *flow;
    const MachineClass *class;
    size_t number;       // of the action
    const Station *last; // that was loaded
    size_t last_part; // the operation that ran last: the action's own is 0, and hooks count from 1
    AbstractState waiting;
} Transit;

// The next operation may begin while the task of the last one waits, just as the next action may.
static void perform(Prover *prover, Transit *transit, const Action *action) {
    const MachineClass *class = transit->class;
    if (transit->waiting.is_reached) {
        Station **stages = &transit->flow->stages[transit->number];
        if (!*stages) {
            *stages = HEAP_ARRAY(prover->heap, Station,
                                 class->actions.count - class->transition_count + 1);
        }
        Station *stage = opened(prover, transit->flow, &(*stages)[transit->last_part]);
        store_state(prover, transit->flow, transit->last, stage, &transit->waiting);
        load_state(prover, transit->flow, stage, false);
        transit->last = stage;
        transit->waiting = (AbstractState){0};
    }
    transit->last_part =
        action->kind == ACTION_TRANSITION
            ? 0
            : (size_t)(action - class->actions.items) - class->transition_count + 1;
    prover->context.waiting = &transit->waiting;
    evaluate_entry(prover, action->perform);
}

static void run_hooks(Prover *prover, Transit *transit, int number, int kept_depth,
                      ActionKind kind) {
    const State *state = &transit->class->states.items[number];
    if (kind == ACTION_ENTRY && state->depth > kept_depth) {
        run_hooks(prover, transit, state->parent, kept_depth, kind);
    }
    STATE_EACH_HOOK (hook, transit->class, state) {
        if (hook->kind == kind) {
            perform(prover, transit, hook);
        }
    }
    if (kind == ACTION_EXIT && state->depth > kept_depth) {
        run_hooks(prover, transit, state->parent, kept_depth, kind);
    }
}

// `from` and `to` are leaves.
static void evaluate_action(Prover *prover, const ClassFlow *flow, const Action *action, int from,
                            int to) {
    const MachineClass *class = prover_class(prover, flow->class);
    Transit transit = {.flow = flow,
                       .class = class,
                       .number = (size_t)(action - class->actions.items),
                       .last = &flow->states[from]};
    load_state(prover, flow, transit.last, action->trigger == TRIGGER_DONE);
    evaluate_entry(prover, action->source.chosen.entry);
    AbstractValue first = evaluate_entry(prover, action->first.entry);
    evaluate_entry(prover, action->second.entry);
    if (action->trigger == TRIGGER_AFTER) {
        demand_delay(prover, action->guard_span, &first);
    } else if (action->trigger == TRIGGER_RECEIVE && prover->now.is_reached) {
        receive(prover, flow, action);
    }
    if (action->condition.entry) {
        AbstractState refused =
            branch(prover, ir_of_entry(prover, action->condition.entry)->a, NULL);
        state_free(prover, &refused);
    }
    if (action->operation == OPERATION_SEND) {
        send(prover, action);
    }
    if (action->is_nested) {
        run_hooks(prover, &transit, from, action->kept_depth, ACTION_EXIT);
    }
    perform(prover, &transit, action);
    if (action->is_nested) {
        run_hooks(prover, &transit, to, action->kept_depth, ACTION_ENTRY);
    }
    store_state(prover, flow, transit.last, &flow->states[to], &transit.waiting);
}

static void evaluate_from_leaf(Prover *prover, const ClassFlow *flow, const Action *action,
                               int from) {
    const MachineClass *class = prover_class(prover, flow->class);
    const State *states = class->states.items;
    if (action->from == action->to || !state_is_parent(&states[action->to])) {
        evaluate_action(prover, flow, action, from, action->from == action->to ? from : action->to);
        return;
    }
    for (int to = 0; to < (int)class->states.count; to++) {
        if (!state_is_parent(&states[to]) && state_may_lead_to(states, action->to, to)) {
            evaluate_action(prover, flow, action, from, to);
        }
    }
}

static void enter_initial_state(Prover *prover, const ClassFlow *flow, int leaf) {
    const MachineClass *class = prover_class(prover, flow->class);
    bool has_hooks = class->transition_count < class->actions.count;
    Station *start = &flow->states[has_hooks ? class->states.count : (size_t)leaf];
    reach_state(prover, start, false);
    for (size_t at = 0; at < flow->variables.count; at++) {
        AbstractValue first = first_value(flow->variables.items[at]);
        pool_add(prover, &start->now[at], first);
        pool_add(prover, &start->done[at], first);
    }
    if (has_hooks) {
        Transit transit = {
            .flow = flow, .class = class, .number = class->transition_count, .last = start};
        load_state(prover, flow, start, false);
        run_hooks(prover, &transit, leaf, 0, ACTION_ENTRY);
        store_state(prover, flow, transit.last, &flow->states[leaf], &transit.waiting);
    }
}

void evaluate_class(Prover *prover, ClassFlow *flow) {
    const MachineClass *class = prover_class(prover, flow->class);
    const State *states = class->states.items;
    int count = (int)class->states.count;
    // An expression may pick the initial state, and by a draw too.
    bool starts_anywhere = prover->module->classes.items[flow->class]->initial;
    for (int at = 0; at < count && (at == 0 || starts_anywhere); at++) {
        enter_initial_state(prover, flow, state_first_leaf(states, at));
    }
    for (size_t number = 0; number < class->transition_count; number++) {
        const Action *action = &class->actions.items[number];
        int end = action->is_inherited ? count : action->from + 1;
        for (int from = action->is_inherited ? 0 : action->from; from < end; from++) {
            if (flow->states[from].is_reached && state_holds(states, action->from, from)) {
                evaluate_from_leaf(prover, flow, action, from);
            }
        }
    }
}

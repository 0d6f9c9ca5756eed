// One Promela loop holds an atomic option for each step, and time passes in its `else`. This is a
// second statement of what a step is, kept apart from esm/ so that each can check the other.
#include "verify/promela/promela.h"

#include "verify/promela/writer.h"

#define MAX_BUFFER 255
enum { TIMER_OFF, TIMER_RUNNING, TIMER_DUE };
enum { REPORT_DUE, REPORT_SPENT_NOW, REPORT_SPENT_EARLIER };

// Each action of each machine.
#define EACH_ACTION(machine, action, writer)                            \
    ARRAY_EACH (const Machine, machine, (writer)->simulation->machines) \
        ARRAY_EACH (const Action, action, machine->class->actions)

static const char *name_of(const PromelaWriter *writer, const Machine *machine) {
    return identifier(writer, machine_name(machine), machine->self);
}

static const char *buffer_of(const PromelaWriter *writer, const Channel *channel) {
    return identifier(writer, channel->name, (size_t)channel->number);
}

static const char *pending_of(const PromelaWriter *writer, const Port *port) {
    return heap_format(writer->heap, "%s_at%d",
                       identifier(writer, port->event->name, (size_t)port->event->number),
                       port->machine->number);
}

static const char *label_of(const PromelaWriter *writer, const Machine *machine, int state) {
    return text_for(writer, (Expression){.value = machine->class->states.items[state].label},
                    machine->class->span);
}

static bool hears_done(const Machine *machine) {
    ARRAY_EACH (const Action, action, machine->class->actions) {
        if (action->trigger == TRIGGER_DONE) {
            return true;
        }
    }
    return false;
}

static void take_charge(PromelaWriter *writer, const Machine *machine) {
    writer->machine = machine;
    writer->self = machine->self;
}

static void start_timer(PromelaWriter *writer, const Machine *machine, const Action *action) {
    const IrNode *delay = body_at(writer, action->first.entry)->a;
    bool is_zero = delay->kind == IR_CONSTANT && delay->value.number == 0;
    say(writer, "%s_timer%d = %d; ", name_of(writer, machine), action->number,
        is_zero ? TIMER_DUE : TIMER_RUNNING);
}

static void listen_anew(PromelaWriter *writer, const Machine *listener) {
    EACH_ACTION(machine, report, writer) {
        const Port *target = action_state(machine, report)->targets;
        ARRAY_EACH (const Action, action, listener->class->actions) {
            const Port *source = action_state(listener, action)->sources;
            if (report->is_report && source && target && source->channel == target->channel) {
                const char *name = name_of(writer, machine);
                say(writer, "%s_report%d = %s_report%d %% %d; ", name, report->number, name,
                    report->number, REPORT_SPENT_EARLIER);
                break;
            }
        }
    }
}

static void perform(PromelaWriter *writer, const Machine *machine, const Action *action);

static const char *is_in(const PromelaWriter *writer, const Machine *machine, int state) {
    const State *states = machine->states;
    if (!state_is_parent(&states[state])) {
        return heap_format(writer->heap, "%s == %s", name_of(writer, machine),
                           label_of(writer, machine, state));
    }
    Buffer test = {0};
    for (int child = 0; child < (int)machine->class->states.count; child++) {
        if (states[child].parent == state) {
            buffer_printf(writer->heap, &test, "%s%s", test.count ? " || " : "(",
                          is_in(writer, machine, child));
        }
    }
    buffer_add(writer->heap, &test, ")");
    return buffer_text(&test);
}

static const char *history_of(const PromelaWriter *writer, const Machine *machine, int state) {
    return heap_format(writer->heap, "%s_history%d", name_of(writer, machine), state);
}

static void run_hooks(PromelaWriter *writer, const Machine *machine, int state, ActionKind kind) {
    STATE_EACH_HOOK (hook, machine->class, &machine->states[state]) {
        if (hook->kind == kind) {
            perform(writer, machine, hook);
        }
    }
}

typedef void (*StatePart)(PromelaWriter *writer, const Machine *machine, int state);

// Writes the part for each state inside this one in which the machine is.
static void write_inside(PromelaWriter *writer, const Machine *machine, int state, bool is_outward,
                         StatePart part) {
    if (!state_is_parent(&machine->states[state])) {
        return;
    }
    say(writer, "if ");
    for (int child = 0; child < (int)machine->class->states.count; child++) {
        if (machine->states[child].parent != state) {
            continue;
        }
        say(writer, ":: %s -> ", is_in(writer, machine, child));
        if (!is_outward) {
            part(writer, machine, child);
        }
        write_inside(writer, machine, child, is_outward, part);
        if (is_outward) {
            part(writer, machine, child);
        }
        say(writer, "skip ");
    }
    say(writer, "fi; ");
}

static void write_left(PromelaWriter *writer, const Machine *machine, const Action *action,
                       StatePart part) {
    if (action->from == action->to) {
        return;
    }
    write_inside(writer, machine, action->from, true, part);
    STATE_EACH_OUTWARD (at, machine->states, action->from) {
        if (action_leaves(machine->states, action, at)) {
            part(writer, machine, at);
        }
    }
}

static void write_entered_parents(PromelaWriter *writer, const Machine *machine, int state,
                                  int kept_depth, StatePart part) {
    if (machine->states[state].depth > kept_depth) {
        write_entered_parents(writer, machine, machine->states[state].parent, kept_depth, part);
    }
    part(writer, machine, state);
}

// A deep history holds the leaf's label and a shallow one the child's number; -1 is none.
static void exit_state(PromelaWriter *writer, const Machine *machine, int state) {
    const State *states = machine->states;
    if (states[state].history == HISTORY_DEEP) {
        say(writer, "%s = %s; ", history_of(writer, machine, state), name_of(writer, machine));
    }
    int parent = states[state].parent;
    if (parent != NO_PARENT && states[parent].history == HISTORY_SHALLOW) {
        say(writer, "%s = %d; ", history_of(writer, machine, parent), state);
    }
    run_hooks(writer, machine, state, ACTION_EXIT);
}

static void choose_leaf(PromelaWriter *writer, const Machine *machine, int target) {
    const State *state = &machine->states[target];
    if (!state_is_parent(state)) {
        say(writer, "%s = %s; ", name_of(writer, machine), label_of(writer, machine, target));
        return;
    }
    const char *history = history_of(writer, machine, target);
    say(writer, "if ");
    if (state->history == HISTORY_DEEP) {
        say(writer, ":: %s != -1 -> %s = %s ", history, name_of(writer, machine), history);
    }
    for (int child = 0; child < (int)machine->class->states.count; child++) {
        if (state->history == HISTORY_SHALLOW && machine->states[child].parent == target) {
            say(writer, ":: %s == %d -> ", history, child);
            choose_leaf(writer, machine, child);
        }
    }
    say(writer, ":: else -> ");
    choose_leaf(writer, machine, state->first_child);
    say(writer, "fi; ");
}

static void enter_state(PromelaWriter *writer, const Machine *machine, int number) {
    const State *state = &machine->states[number];
    if (state->history != HISTORY_NONE) {
        say(writer, "%s = -1; ", history_of(writer, machine, number));
    }
    if (state->parent != NO_PARENT && machine->states[state->parent].history == HISTORY_SHALLOW) {
        say(writer, "%s = -1; ", history_of(writer, machine, state->parent));
    }
    run_hooks(writer, machine, number, ACTION_ENTRY);
    for (int own = 0; own < state->own_count; own++) {
        const Action *action = &machine->class->actions.items[state->first_own + own];
        if (action->trigger == TRIGGER_AFTER) {
            start_timer(writer, machine, action);
        }
    }
}

static void enter(PromelaWriter *writer, const Machine *machine, int target, int kept_depth) {
    choose_leaf(writer, machine, target);
    write_entered_parents(writer, machine, target, kept_depth, enter_state);
    write_inside(writer, machine, target, false, enter_state);
    listen_anew(writer, machine);
}

// What the action ends: its own timer, those of the states that it leaves, and spent reports.
static void clear_stay(PromelaWriter *writer, const Machine *machine, const Action *taken) {
    const State *states = machine->states;
    ARRAY_EACH (const Action, action, machine->class->actions) {
        bool may_apply = state_holds(states, action->from, taken->from) ||
                         state_holds(states, taken->from, action->from);
        bool ends = action->is_report ? taken->to != taken->from
                                      : action_leaves(states, taken, action->from);
        if ((action->trigger == TRIGGER_AFTER || action->is_report) &&
            (action == taken || (may_apply && ends))) {
            say(writer, "%s_%s%d = 0; ", name_of(writer, machine),
                action->is_report ? "report" : "timer", action->number);
        }
    }
}

static void complete(PromelaWriter *writer, const Machine *machine, const Action *action) {
    clear_stay(writer, machine, action);
    if (action->to != action->from) {
        enter(writer, machine, action->to, action->kept_depth);
    } else if (action->is_report) {
        say(writer, "%s_report%d = %d; ", name_of(writer, machine), action->number,
            REPORT_SPENT_NOW);
    } else if (action->trigger == TRIGGER_AFTER) {
        start_timer(writer, machine, action);
    }
}

static const char *message_of(PromelaWriter *writer, const Machine *machine, const Action *action) {
    take_charge(writer, machine);
    Type channel = body_at(writer, action->target.chosen.entry)->a->type;
    return message_type_fact(writer->slicer, channel)->is_wanted
               ? expression_at(writer, action->message.entry)
               : "0";
}

static void write_entry(PromelaWriter *writer, Entry entry) {
    if (entry) {
        write_code(writer, body_at(writer, entry));
    }
}

static void note_done(PromelaWriter *writer, const Machine *machine) {
    if (machine && hears_done(machine)) {
        say(writer, "%s_done = 1", name_of(writer, machine));
        ARRAY_EACH (const PromelaJob, job, writer->jobs) {
            if (job->machine == machine) {
                say(writer, " && !task%td", job - writer->jobs.items);
            }
        }
        say(writer, "; ");
    }
}

// An action may be written more than once, and then its later stages are there already.
static void write_task(PromelaWriter *writer, PromelaJob *job, Entry entry) {
    Buffer *out = writer->out;
    size_t written = writer->resumptions.count;
    bool is_again = job->waits;
    size_t number = (size_t)(job - writer->jobs.items);
    job->waits = 0;
    writer->job = job;
    write_entry(writer, entry);
    if (writer->owes_wait && job->machine && hears_done(job->machine)) {
        write_wait(writer);
    }
    if (job->waits) {
        say(writer, "task%zu = 0; ", number);
        note_done(writer, job->machine);
        say(writer, "check() }\n");
    }
    if (is_again) {
        writer->resumptions.items[writer->resumptions.count = written] = '\0';
    }
    writer->out = out;
    writer->job = NULL;
    writer->owes_wait = false;
}

// Any operation but a send.
static void perform(PromelaWriter *writer, const Machine *machine, const Action *action) {
    take_charge(writer, machine);
    ARRAY_EACH (PromelaJob, job, writer->jobs) {
        if (job->machine == machine && job->action == action) {
            write_task(writer, job, action->perform);
        }
    }
    if (action->operation != OPERATION_TASK && action->perform &&
        (deeds_of(writer->slicer, body_at(writer, action->perform)) & DEED_GLOBAL)) {
        write_entry(writer, action->perform);
    }
    if (action->operation >= OPERATION_BRIEF_TASK) {
        note_done(writer, machine);
    }
}

static void operate(PromelaWriter *writer, const Machine *machine, const Action *action) {
    const char *name = name_of(writer, machine);
    if (action->operation == OPERATION_SEND) {
        say(writer, "%s_message = %s; ", name, message_of(writer, machine, action));
        write_entry(writer, action->prepare);
        say(writer, "%s_blocked = %d; ", name, action->number + 1);
        clear_stay(writer, machine, action);
        return;
    }
    write_left(writer, machine, action, exit_state);
    perform(writer, machine, action);
    complete(writer, machine, action);
}

// That the machine stands there, and the action's condition holds.
static void write_ready(PromelaWriter *writer, const Machine *machine, const Action *action) {
    const char *name = name_of(writer, machine);
    take_charge(writer, machine);
    say(writer, " && %s && !%s_blocked", is_in(writer, machine, action->from), name);
    if (action->is_report) {
        say(writer, " && !%s_report%d", name, action->number);
    }
    if (action->condition.entry) {
        say(writer, " && %s", expression_at(writer, action->condition.entry));
    }
}

static void write_accepts(PromelaWriter *writer, const Port *receiver, const char *message) {
    const Action *action = receiver->action;
    writer->message = action->trigger == TRIGGER_RECEIVE ? message : NULL;
    writer->received = writer->message ? step_received_slot(receiver->machine, action) : 0;
    write_ready(writer, receiver->machine, action);
    writer->message = NULL;
    if (action->trigger == TRIGGER_MATCH) {
        say(writer, " && %s == %s", message, expression_at(writer, action->first.entry));
    }
}

// That the machine can take the action with no partner.
static void write_enabled(PromelaWriter *writer, const Machine *machine, const Action *action) {
    const ActionState *state = action_state(machine, action);
    const char *name = name_of(writer, machine);
    if (state->sources && state->sources->channel) {
        const char *buffer = buffer_of(writer, state->sources->channel);
        say(writer, " && %s_count > 0", buffer);
        write_accepts(writer, state->sources, heap_format(writer->heap, "%s[0]", buffer));
        return;
    }
    write_ready(writer, machine, action);
    if (action->trigger == TRIGGER_EVENT) {
        say(writer, " && %s", pending_of(writer, state->sources));
    } else if (action->trigger == TRIGGER_DONE) {
        say(writer, " && %s_done", name);
    } else if (action->trigger == TRIGGER_AFTER) {
        say(writer, " && %s_timer%d == %d", name, action->number, TIMER_DUE);
    } else if (state->targets) {
        const Channel *channel = state->targets->channel;
        say(writer, " && %s_count < %zu", buffer_of(writer, channel), channel->capacity);
    }
}

static bool needs_no_partner(const Machine *machine, const Action *action) {
    const ActionState *state = action_state(machine, action);
    if (action->trigger == TRIGGER_MATCH || action->trigger == TRIGGER_RECEIVE) {
        return state->sources && state->sources->channel->capacity;
    }
    if (action->trigger == TRIGGER_NONE && action->operation == OPERATION_SEND) {
        return state->targets && state->targets->channel->capacity;
    }
    return action->trigger != TRIGGER_EVENT || state->sources;
}

static bool is_inside_source(const Machine *machine, const Action *inner, const Action *outer) {
    return inner->kind == ACTION_TRANSITION && inner->from != outer->from &&
           state_holds(machine->states, outer->from, inner->from);
}

// That it is enabled, and no action of an inner state is.
static void write_first_choice(PromelaWriter *writer, const Machine *machine,
                               const Action *action) {
    write_enabled(writer, machine, action);
    ARRAY_EACH (const Action, inner, machine->class->actions) {
        if (is_inside_source(machine, inner, action) && needs_no_partner(machine, inner)) {
            say(writer, " && !(1");
            write_enabled(writer, machine, inner);
            say(writer, ")");
        }
    }
}

// That the receiver takes the message, and no action of an inner state does.
static void write_meets(PromelaWriter *writer, const Port *receiver, const char *message) {
    const Machine *machine = receiver->machine;
    write_accepts(writer, receiver, message);
    ARRAY_EACH (const Action, inner, machine->class->actions) {
        const Port *rival = action_state(machine, inner)->sources;
        if (rival && rival->channel == receiver->channel &&
            is_inside_source(machine, inner, receiver->action)) {
            say(writer, " && !(1");
            write_accepts(writer, rival, message);
            say(writer, ")");
        }
    }
}

// The message is in `passing`.
static void write_receive(PromelaWriter *writer, const Port *receiver) {
    const Machine *machine = receiver->machine;
    const Action *action = receiver->action;
    const Simulation *simulation = writer->simulation;
    ARRAY_EACH (const Tracked, tracked, writer->slicer->model->tracked) {
        ARRAY_EACH (const Block, block, simulation->blocks[tracked->owner]) {
            if (action->trigger == TRIGGER_RECEIVE &&
                block->self + tracked->variable->slot == step_received_slot(machine, action)) {
                say(writer, "%s = passing; ",
                    variable_name(writer, tracked->variable, block->self));
            }
        }
    }
    operate(writer, machine, action);
}

static void open_option(PromelaWriter *writer, const Machine *machine, const Action *action) {
    say(writer, "    /* %s, line %d */\n    :: atomic { CALM", name_of(writer, machine),
        span_line(action->span));
}

// With no receiver, into the buffer.
static void write_send(PromelaWriter *writer, const Port *sender, const Port *receiver) {
    const Machine *machine = sender->machine;
    const Action *action = sender->action;
    const char *name = name_of(writer, machine);
    const char *buffer = buffer_of(writer, sender->channel);
    bool is_blocked = action->trigger != TRIGGER_NONE;
    const char *message = is_blocked ? heap_format(writer->heap, "%s_message", name)
                                     : message_of(writer, machine, action);
    open_option(writer, machine, action);
    if (is_blocked) {
        say(writer, " && %s_blocked == %d", name, action->number + 1);
    } else {
        (receiver ? write_ready : write_first_choice)(writer, machine, action);
    }
    if (receiver) {
        write_meets(writer, receiver, message);
    } else if (is_blocked) {
        say(writer, " && %s_count < %zu", buffer, sender->channel->capacity);
    }
    say(writer, " ->\n        passing = %s; %s_blocked = 0; %s_message = 0; ", message, name, name);
    take_charge(writer, machine);
    write_entry(writer, is_blocked ? 0 : action->prepare);
    write_left(writer, machine, action, exit_state);
    if (!receiver) {
        say(writer, "%s[%s_count] = passing; %s_count++; ", buffer, buffer, buffer);
    }
    write_entry(writer, action->perform);
    ARRAY_EACH (const Tracked, tracked, writer->slicer->model->tracked) {
        if (tracked->held_by == action) {
            say(writer, "%s = 0; ", variable_name(writer, tracked->variable, machine->self));
        }
    }
    complete(writer, machine, action);
    if (is_blocked && action->to == action->from) {
        listen_anew(writer, machine);
    }
    if (receiver) {
        write_receive(writer, receiver);
    }
    say(writer, "check() }\n");
}

static void write_sends(PromelaWriter *writer, const Port *sender) {
    if (sender->channel->capacity) {
        write_send(writer, sender, NULL);
        return;
    }
    EACH_ACTION(machine, action, writer) {
        const Port *receiver = action_state(machine, action)->sources;
        if (receiver && receiver->channel == sender->channel && machine != sender->machine) {
            write_send(writer, sender, receiver);
        }
    }
}

static void write_pop(PromelaWriter *writer, const Port *receiver) {
    const char *buffer = buffer_of(writer, receiver->channel);
    open_option(writer, receiver->machine, receiver->action);
    write_first_choice(writer, receiver->machine, receiver->action);
    say(writer, " ->\n        passing = %s[0]; %s_count--; ", buffer, buffer);
    for (size_t at = 1; at < receiver->channel->capacity; at++) {
        say(writer, "%s[%zu] = %s[%zu]; ", buffer, at - 1, buffer, at);
    }
    say(writer, "%s[%zu] = 0; ", buffer, receiver->channel->capacity - 1);
    write_receive(writer, receiver);
    say(writer, "check() }\n");
}

static void write_action(PromelaWriter *writer, const Machine *machine, const Action *action) {
    const ActionState *state = action_state(machine, action);
    const char *name = name_of(writer, machine);
    if (state->targets) {
        write_sends(writer, state->targets);
    }
    if (state->sources && state->sources->channel && state->sources->channel->capacity) {
        write_pop(writer, state->sources);
    }
    if (action->kind != ACTION_TRANSITION || action->trigger == TRIGGER_MATCH ||
        action->trigger == TRIGGER_RECEIVE ||
        (action->trigger == TRIGGER_EVENT && !state->sources) ||
        (action->trigger == TRIGGER_NONE && action->operation == OPERATION_SEND)) {
        return;
    }
    open_option(writer, machine, action);
    write_first_choice(writer, machine, action);
    say(writer, " ->\n        ");
    if (action->trigger == TRIGGER_EVENT) {
        say(writer, "%s--; ", pending_of(writer, state->sources));
    } else if (action->trigger == TRIGGER_DONE) {
        say(writer, "%s_done = 0; ", name);
    }
    operate(writer, machine, action);
    say(writer, "check() }\n");
}

static void write_time(PromelaWriter *writer) {
    Buffer *out = writer->out;
    Buffer passing = {0}, renewal = {0};
    say(writer, "    /* Time passes. If that changes nothing, every machine must be at rest. */\n"
                "    :: atomic { else ->\n        assert((1");
    ARRAY_EACH (const Machine, machine, writer->simulation->machines) {
        for (int at = 0; at < (int)machine->class->states.count; at++) {
            if (machine->class->states.items[at].action_count &&
                !machine->class->states.items[at].is_rest &&
                !state_is_parent(&machine->states[at])) {
                say(writer, " && %s != %s", name_of(writer, machine),
                    label_of(writer, machine, at));
            }
        }
    }
    say(writer, ")");
    EACH_ACTION(machine, action, writer) {
        const Port *source = action_state(machine, action)->sources;
        const char *own = heap_format(writer->heap, "%s_%s%d", name_of(writer, machine),
                                      action->is_report ? "report" : "timer", action->number);
        if (source && source->event && source->use_counter == source) {
            say(writer, " || %s", pending_of(writer, source));
            buffer_printf(writer->heap, &passing, "        %s = 0;\n", pending_of(writer, source));
        } else if (action->is_report) {
            say(writer, " || %s", own);
            buffer_printf(writer->heap, &passing, "        %s = (%s -> %d : 0);\n", own, own,
                          REPORT_SPENT_EARLIER);
            buffer_printf(writer->heap, &renewal, "; %s = %d", own, REPORT_DUE);
        } else if (action->trigger == TRIGGER_AFTER) {
            say(writer, " || %s == %d", own, TIMER_RUNNING);
            buffer_printf(writer->heap, &passing, "        if :: %s == %d -> %s = %d :: skip fi;\n",
                          own, TIMER_RUNNING, own, TIMER_DUE);
        }
    }
    for (size_t job = 0; job < writer->jobs.count; job++) {
        say(writer, " || (task%zu && !task%zu_paused)", job, job);
        buffer_printf(writer->heap, &passing,
                      "        if :: task%zu && !task%zu_paused -> task%zu_due = 1 :: skip fi;\n",
                      job, job, job);
    }
    buffer_printf(writer->heap, out, ");\n%s        if :: skip%s :: skip fi }\n",
                  buffer_text(&passing), buffer_text(&renewal));
}

static void declare_action(PromelaWriter *writer, const Machine *machine, const Action *action) {
    const ActionState *state = action_state(machine, action);
    if (action->trigger == TRIGGER_AT || action->source.chosen.effects ||
        action->target.chosen.effects || action->message_width > 1) {
        refuse(writer, action->span);
    }
    if (action->trigger == TRIGGER_AFTER || action->is_report) {
        say(writer, "byte %s_%s%d;\n", name_of(writer, machine),
            action->is_report ? "report" : "timer", action->number);
    }
    if (state->sources && state->sources->event && state->sources->use_counter == state->sources) {
        say(writer, "short %s;\n", pending_of(writer, state->sources));
    }
    if (action->operation == OPERATION_TASK) {
        ARRAY_PUSH(writer->heap, writer->jobs, (PromelaJob){machine, action, 0});
    }
}

static void declare_all(PromelaWriter *writer) {
    const Simulation *simulation = writer->simulation;
    say(writer, "hidden int passing;\n");
    ARRAY_EACH (const Tracked, tracked, writer->slicer->model->tracked) {
        ARRAY_EACH (const Block, block, simulation->blocks[tracked->owner]) {
            Value value = simulation->world.variables.items[block->self + tracked->variable->slot];
            if (!tracked->is_steady) {
                say(writer, "int %s = %s;\n", variable_name(writer, tracked->variable, block->self),
                    text_for(writer, (Expression){.value = value}, tracked->variable->span));
            }
        }
    }
    ARRAY_EACH (const Channel, channel, simulation->channels) {
        if (channel->capacity > MAX_BUFFER) {
            refuse(writer, *channel->span);
        }
        if (channel->capacity) {
            say(writer, "int %s[%zu]; byte %s_count;\n", buffer_of(writer, channel),
                channel->capacity, buffer_of(writer, channel));
        }
    }
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        const char *name = name_of(writer, machine);
        say(writer, "short %s = %s; short %s_blocked; int %s_message; bool %s_done;\n", name,
            label_of(writer, machine, machine->state), name, name, name);
        for (int at = 0; at < (int)machine->class->states.count; at++) {
            if (machine->states[at].history != HISTORY_NONE) {
                say(writer, "short %s = -1;\n", history_of(writer, machine, at));
            }
        }
        ARRAY_EACH (const Action, action, machine->class->actions) {
            declare_action(writer, machine, action);
        }
    }
    ARRAY_EACH (const Clause, clause, simulation->program->clauses) {
        for (size_t at = 0;
             clause->kind == CLAUSE_AT_START && at < simulation->blocks[clause->owner].count;
             at++) {
            ARRAY_PUSH(writer->heap, writer->jobs, (PromelaJob){0});
        }
    }
    for (size_t job = 0; job < writer->jobs.count; job++) {
        say(writer, "short task%zu; bool task%zu_due, task%zu_paused;\n", job, job, job);
    }
    say(writer, "\n/* Tasks whose waits have ended go before any machine. */\n#define CALM (1");
    for (size_t job = 0; job < writer->jobs.count; job++) {
        say(writer, " && (!task%zu_due || task%zu_paused)", job, job);
    }
    say(writer, ")\n\n");
}

static void write_clauses(PromelaWriter *writer, ClauseKind kind) {
    PromelaJob *job = writer->jobs.items;
    writer->machine = NULL;
    ARRAY_EACH (const Clause, clause, writer->simulation->program->clauses) {
        ARRAY_EACH (const Block, block, writer->simulation->blocks[clause->owner]) {
            writer->self = block->self;
            if (clause->kind == kind && kind == CLAUSE_INVARIANT) {
                say(writer, "    assert(%s); /* line %d */\n", expression_at(writer, clause->entry),
                    span_line(clause->span));
            } else if (clause->kind == kind) {
                while (job->machine) {
                    job++;
                }
                bool counts =
                    deeds_of(writer->slicer, body_at(writer, clause->entry)) & DEED_GLOBAL;
                write_task(writer, job++, counts ? clause->entry : 0);
            }
        }
    }
}

void promela_write(Buffer *out, Slicer *slicer, Simulation *simulation) {
    Buffer body = {0};
    PromelaWriter writer = {
        .heap = simulation->world.heap, .slicer = slicer, .simulation = simulation};
    writer.out = &writer.declarations;
    declare_all(&writer);
    writer.out = &body;
    say(&writer, "\ninline check() {\n");
    write_clauses(&writer, CLAUSE_INVARIANT);
    say(&writer, "    skip\n}\n\ninit {\n    atomic { ");
    write_clauses(&writer, CLAUSE_AT_START);
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        enter(&writer, machine, machine->state, 0);
    }
    say(&writer, "check() };\n    do\n");
    EACH_ACTION(machine, action, &writer) {
        write_action(&writer, machine, action);
    }
    buffer_add(writer.heap, &body, buffer_text(&writer.resumptions));
    write_time(&writer);
    buffer_printf(writer.heap, out, "/* Written by tookima verify --promela. */\n%s%s    od\n}\n",
                  buffer_text(&writer.declarations), buffer_text(&body));
}

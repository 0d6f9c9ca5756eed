#include "verify/search/moves.h"

#include "esm/channel.h"
#include "esm/scheduler.h"

#include <string.h>

// Of one action or task. The passing of time has no such limit, since its outcomes all differ.
#define MAX_OUTCOMES 100000
// Each doubles the ways in which time can pass, and states are numbered in 32 bits.
#define MAX_PENDING 30
#define CLEARED_SLOTS 128

static bool is_mirrored(const Machine *machine, const Action *action) {
    const Port *port = action_state(machine, action)->sources;
    if (!port || !port->channel || port->channel->capacity || action->source.chosen.effects) {
        return false;
    }
    return port->channel->queued || port->channel->receivers.first == port->channel->receivers.last;
}

Explorer *explorer_new(Snapshot *snapshot) {
    Heap *heap = snapshot->heap;
    Simulation *simulation = snapshot->simulation;
    Explorer *explorer = HEAP_NEW(heap, Explorer);
    *explorer = (Explorer){.simulation = simulation,
                           .snapshot = snapshot,
                           .chooser = snapshot->chooser,
                           .is_mirrored = HEAP_ARRAY(heap, bool *, simulation->machines.count)};
    ARRAY_EACH (Machine, machine, simulation->machines) {
        bool *mirrored = HEAP_ARRAY(heap, bool, machine->class->actions.count);
        explorer->is_mirrored[machine->number] = mirrored;
        ARRAY_EACH (const Action, action, machine->class->actions) {
            *mirrored++ = is_mirrored(machine, action);
            if (action->trigger == TRIGGER_NONE && (action->message.effects & ~EFFECT_READS)) {
                ARRAY_PUSH(heap, explorer->drawn_offers, (MachineAction){machine, action});
            }
        }
    }
    return explorer;
}

static inline void rewind_world(Explorer *explorer) {
    World *world = &explorer->simulation->world;
    chooser_rewind(explorer->chooser);
    explorer->fuel_used += (uint64_t)(FUEL_PER_INSTANT - world_fuel_left(world));
    explorer->stop |= explorer->max_fuel && explorer->fuel_used > explorer->max_fuel;
    world_refuel(world);
    ARRAY_EACH (const MachineAction, offer, explorer->drawn_offers) {
        action_state(offer->machine, offer->action)->prepared = false;
    }
    // A register that was set aside and not yet written becomes part of a waiting task.
    if (explorer->snapshot->lone_tasks) {
        size_t slots = explorer->snapshot->deepest_task + CLEARED_SLOTS;
        memset(world->vm.stack, 0, (slots < STACK_SLOTS ? slots : STACK_SLOTS) * sizeof(Value));
    }
}

static void follow_leads(void *context) {
    Explorer *explorer = context;
    for (; explorer->lead < explorer->leads.count; explorer->lead++, explorer->outcomes = 0) {
        do {
            if (explorer->stop || explorer->is_done) {
                return;
            }
            rewind_world(explorer);
            explorer->failures = explorer->outcomes ? explorer->failures : 0;
            if (++explorer->outcomes > MAX_OUTCOMES && explorer->move.kind != MOVE_TIME) {
                explorer->simulation->world.span = explorer->chooser->guessed_at;
                chooser_give_up(explorer->chooser, "one step has too many ways to go");
            }
            explorer->attempt(explorer, &explorer->leads.items[explorer->lead]);
        } while (chooser_advance(explorer->chooser));
    }
}

static void recover(Explorer *explorer) {
    World *world = &explorer->simulation->world;
    if (world->heap->error.kind == ERROR_OUT_OF_MEMORY) {
        heap_fail_again(world->heap);
    }
    if (explorer->listener->failed) {
        explorer->listener->failed(explorer->listener, explorer);
    }
    explorer->chooser->gave_up = false;
    vm_recover(world);
    snapshot_touch_all(explorer->snapshot);
    snapshot_undo(explorer->snapshot);
}

// Goes through every outcome of every lead. A failure ends only its own outcome.
static void follow(Explorer *explorer, void (*attempt)(Explorer *explorer, const Lead *lead)) {
    explorer->attempt = attempt;
    explorer->lead = explorer->outcomes = explorer->chooser->choices.count = 0;
    explorer->is_done = false;
    while (!heap_try(explorer->snapshot->heap, follow_leads, explorer)) {
        explorer->failures++;
        bool has_more = chooser_advance(explorer->chooser);
        explorer->always_fails = !has_more && explorer->failures == explorer->outcomes;
        recover(explorer);
        explorer->has_certain |= explorer->chooser->made == 0 && explorer->outcomes == 1;
        explorer->has_guessed = true;
        if (!has_more) {
            explorer->lead++;
            explorer->outcomes = 0;
        }
    }
}

static void follow_one(Explorer *explorer, void (*attempt)(Explorer *explorer, const Lead *lead)) {
    explorer->leads.count = 0;
    ARRAY_PUSH(explorer->snapshot->heap, explorer->leads, (Lead){0});
    follow(explorer, attempt);
}

static inline void arrive(Explorer *explorer) {
    Snapshot *snapshot = explorer->snapshot;
    snapshot_touch(snapshot, snapshot->clock);
    snapshot_pack(snapshot);
    if (snapshot->crowded) {
        World *world = &explorer->simulation->world;
        world->span =
            &world->bytecode->spans.items[snapshot->crowded->pc - 1 - world->bytecode->code.items];
        snapshot->crowded = NULL;
        chooser_give_up(explorer->chooser,
                        "the tasks that wait here grow in number, since a new one may start before "
                        "the last has ended");
    }
    explorer->listener->reached(explorer->listener, explorer);
    snapshot_undo(snapshot);
}

static void attempt_start(Explorer *explorer, const Lead *lead) {
    (void)lead;
    Simulation *simulation = explorer->simulation;
    ARRAY_EACH (const Clause, clause, simulation->program->clauses) {
        ARRAY_EACH (const Block, block, simulation->blocks[clause->owner]) {
            if (clause->kind == CLAUSE_AT_START) {
                simulation_take_charge(simulation);
                task_begin(&simulation->world, NULL, clause->entry, block->self);
            }
        }
    }
    ARRAY_EACH (Machine, machine, simulation->machines) {
        machine_enter_initial_state(machine);
    }
    snapshot_touch_all(explorer->snapshot);
    arrive(explorer);
}

void explore_start(Explorer *explorer, MoveListener *listener) {
    explorer->listener = listener;
    explorer->stop = false;
    explorer->move.kind = MOVE_START;
    follow_one(explorer, attempt_start);
}

static inline Field *field_of(const Explorer *explorer, const Machine *machine) {
    return machine ? &explorer->snapshot->fields.items[machine->number] : NULL;
}

static void attempt_task(Explorer *explorer, const Lead *lead) {
    Snapshot *snapshot = explorer->snapshot;
    World *world = &explorer->simulation->world;
    explorer_list_tasks(explorer, DUE_NOW);
    Task *task = explorer->tasks.items[lead->task];
    explorer->move.tasks.count = 0;
    ARRAY_PUSH(snapshot->heap, explorer->move.tasks, task_key(snapshot, task));
    explorer->move.step.machine = task_machine(task);
    snapshot_touch(snapshot, field_of(explorer, task_machine(task)));
    event_queue_cancel(&world->tasks.waits, &task->event_handle);
    task_resume(world, task);
    snapshot_touch_shared(snapshot);
    arrive(explorer);
}

static inline bool may_change_shared(const Action *action) {
    return action->perform || action->prepare || action->trigger == TRIGGER_RECEIVE ||
           action->trigger == TRIGGER_EVENT || action->message.effects || action->is_nested;
}

// Whether an action of an inner state, or an earlier one of an ORDERED machine, is sure to be
// enabled.
static inline bool is_outranked(const Explorer *explorer, const Lead *lead) {
    const Lead *preferred = explorer->preferred;
    return preferred && preferred != lead && preferred->machine == lead->machine &&
           (lead->machine->class->is_ordered || preferred->action->from != lead->action->from);
}

static inline const Port *port_of(const Step *step) {
    return step->target ? step->target : step->source;
}

// A reduced search lets no action on a channel outrank another, since a machine outside the
// stubborn set could have disabled it first.
static inline bool outranks_later_actions(const Explorer *explorer, const Move *move) {
    const MachineClass *class = move->step.machine->class;
    return move->is_certain && (class->is_ordered || (class->is_nested && !move->step.partner)) &&
           !(explorer->stubborn_set && port_of(&move->step));
}

// Marks the parts of the state that a step which has fired may have changed.
static inline void touch_after_step(Explorer *explorer, const Step *step) {
    Snapshot *snapshot = explorer->snapshot;
    const Port *port = port_of(step);
    snapshot_touch(snapshot, field_of(explorer, step->machine));
    if (step->partner) {
        snapshot_touch(snapshot, field_of(explorer, step->partner->machine));
    } else if (port && port->channel) {
        snapshot_touch(snapshot, snapshot->buffers[port->channel->number]);
    }
    // Entering a state works out its delays, which may do anything.
    bool has_guessed_or_waited = explorer->chooser->made || explorer->chooser->begun.count;
    if (has_guessed_or_waited || may_change_shared(step->action) ||
        (step->partner && may_change_shared(step->partner->action))) {
        snapshot_touch_shared(snapshot);
    }
}

// A sender always meets the innermost of a machine's actions that takes its message.
static bool is_overridden(const Step *step) {
    const Port *receiver = step->target ? NULL : step->source;
    if (!receiver || !step->partner || !step->action->is_inherited) {
        return false;
    }
    for (const Action *inner = machine_state(step->machine)->actions;
         inner->from != step->action->from; inner = inner->next) {
        const Port *port = action_state(step->machine, inner)->sources;
        Step rival;
        if (port && port->channel == receiver->channel &&
            step_is_enabled(step->machine, inner, &rival) && rival.partner == step->partner) {
            return true;
        }
    }
    return false;
}

static void attempt_action(Explorer *explorer, const Lead *lead) {
    Move *move = &explorer->move;
    if (explorer->in_run_order && explorer->first_sure && explorer->first_sure != lead) {
        return;
    }
    bool is_enabled =
        step_is_enabled(lead->machine, lead->action, &move->step) && !is_overridden(&move->step);
    move->is_certain = explorer->chooser->made == 0;
    explorer->has_guessed |= !move->is_certain;
    if (!is_enabled) {
        return;
    }
    if (is_outranked(explorer, lead)) {
        // A rendezvous can still take place, because the partner may begin it.
        if (!move->step.partner) {
            return;
        }
    } else if (outranks_later_actions(explorer, move)) {
        explorer->preferred = lead;
    }
    explorer->has_certain |= move->is_certain;
    explorer->first_sure = move->is_certain ? lead : explorer->first_sure;
    move->is_on_motion = explorer->chooser->guessed & GUESS_MOTION;
    if (move->is_on_motion) {
        explorer->hope = &lead->action->guard_span;
    }
    step_fire(&move->step);
    touch_after_step(explorer, &move->step);
    arrive(explorer);
}

static inline bool is_lead(const Explorer *explorer, const Machine *machine, int action) {
    return machine->blocked >= 0
               ? action == machine->blocked
               : explorer->in_run_order || !explorer->is_mirrored[machine->number][action];
}

static void attempt_lull(Explorer *explorer, const Lead *lead) {
    (void)lead;
    ARRAY_EACH (Machine, machine, explorer->simulation->machines) {
        STATE_EACH_ACTION (action, machine_state(machine)) {
            Step step;
            if (is_lead(explorer, machine, action->number) &&
                step_is_enabled(machine, action, &step)) {
                return;
            }
        }
    }
    bool is_loose = explorer->chooser->guessed & GUESS_LOOSE;
    explorer->possibility = is_loose ? POSSIBLE_PERHAPS : POSSIBLE_SURELY;
    explorer->doubted = explorer->chooser->guessed_at;
    explorer->is_done = true;
}

static Tick next_milestone(const Explorer *explorer) {
    ARRAY_EACH (const Tick, milestone, *explorer->chooser->milestones) {
        if (*milestone > explorer->simulation->world.now) {
            return *milestone;
        }
    }
    return TICK_NEVER;
}

static void move_clock(Explorer *explorer) {
    World *world = &explorer->simulation->world;
    Tick next = next_milestone(explorer);
    bool is_at_milestone = false;
    ARRAY_EACH (const Tick, milestone, *explorer->chooser->milestones) {
        is_at_milestone |= *milestone == world->now;
    }
    clock_age(explorer->snapshot);
    explorer->move.reaches_milestone = next < TICK_NEVER && chooser_choose(explorer->chooser, 2);
    world->now = explorer->move.reaches_milestone ? next : world->now + is_at_milestone;
}

static bool has_spent_report(const Snapshot *snapshot) {
    ARRAY_EACH (const MachineAction, report, snapshot->reports) {
        if (report_is_spent(report)) {
            return true;
        }
    }
    return false;
}

static void turn_over_events(Explorer *explorer) {
    Snapshot *snapshot = explorer->snapshot;
    ARRAY_EACH (Port *, counter, snapshot->counters) {
        (*counter)->used = (*counter)->event->raised;
    }
    explorer->move.events.count = 0;
    ARRAY_EACH (const int, event, explorer->outside) {
        if (chooser_choose(explorer->chooser, 2)) {
            ARRAY_PUSH(snapshot->heap, explorer->move.events, *event);
            instant_raise(&explorer->simulation->world, *event);
        }
    }
    snapshot_touch(snapshot, snapshot->events);
}

static void attempt_time(Explorer *explorer, const Lead *lead) {
    (void)lead;
    Snapshot *snapshot = explorer->snapshot;
    World *world = &explorer->simulation->world;
    Move *move = &explorer->move;
    explorer_list_tasks(explorer, DUE_LATER);
    if (explorer->running_timers.count + explorer->tasks.count + explorer->outside.count >
        MAX_PENDING) {
        world->span = NULL;
        chooser_give_up(explorer->chooser, "too many timers and waits run at once for the search");
    }
    move_clock(explorer);
    move->renews_reports = has_spent_report(snapshot) && !chooser_choose(explorer->chooser, 2);
    ARRAY_EACH (const MachineAction, report, snapshot->reports) {
        if (move->renews_reports) {
            action_state(report->machine, report->action)->taken_at = TICK_NEVER;
        }
    }
    turn_over_events(explorer);
    move->timers.count = move->tasks.count = 0;
    ARRAY_EACH (const MachineAction, timer, explorer->running_timers) {
        if (chooser_choose(explorer->chooser, 2)) {
            ARRAY_PUSH(snapshot->heap, move->timers, *timer);
            action_state(timer->machine, timer->action)->due = dueness_time(DUE_NOW);
            snapshot_touch(snapshot, field_of(explorer, timer->machine));
        }
    }
    ARRAY_EACH (Task *, task, explorer->tasks) {
        if (chooser_choose(explorer->chooser, 2)) {
            Machine *machine = task_machine(*task);
            ARRAY_PUSH(snapshot->heap, move->tasks, task_key(snapshot, *task));
            event_queue_set(world->heap, &world->tasks.waits, &(*task)->event_handle,
                            dueness_time(DUE_NOW));
            snapshot_touch(snapshot, machine ? field_of(explorer, machine) : snapshot->lone_tasks);
        }
    }
    arrive(explorer);
}

static bool time_changes_something(Explorer *explorer) {
    const Snapshot *snapshot = explorer->snapshot;
    ARRAY_EACH (Port *const, counter, snapshot->counters) {
        if ((*counter)->used < (*counter)->event->raised) {
            return true;
        }
    }
    ARRAY_EACH (const int, number, explorer->outside) {
        const Event *event = &explorer->simulation->events.items[*number];
        for (const Port *port = event->listeners.first; port; port = port->next) {
            if (port_is_open(port)) {
                return true;
            }
        }
    }
    explorer_list_tasks(explorer, DUE_LATER);
    return explorer_has_milestones_left(explorer) || explorer->tasks.count ||
           explorer->running_timers.count || has_spent_report(snapshot);
}

static void let_time_pass(Explorer *explorer) {
    explorer->possibility = explorer->has_guessed ? POSSIBLE_NOT : POSSIBLE_SURELY;
    if (explorer->has_guessed) {
        follow_one(explorer, attempt_lull);
    }
    if (explorer->possibility == POSSIBLE_NOT) {
        return;
    }
    explorer_list_timers(explorer);
    if (!time_changes_something(explorer)) {
        explorer->awaited = explorer->hope;
        explorer->standstill = explorer->hope ? POSSIBLE_NOT : explorer->possibility;
    }
    size_t kept = 0;
    ARRAY_EACH (const MachineAction, timer, explorer->running_timers) {
        if (!timers_are_lazy(explorer, timer->machine)) {
            explorer->running_timers.items[kept++] = *timer;
        }
    }
    explorer->running_timers.count = kept;
    explorer->move.kind = MOVE_TIME;
    follow_one(explorer, attempt_time);
}

static void attempt_lazy_timer(Explorer *explorer, const Lead *lead) {
    Move *move = &explorer->move;
    action_state(lead->machine, lead->action)->due = dueness_time(DUE_NOW);
    snapshot_touch(explorer->snapshot, field_of(explorer, lead->machine));
    move->kind = MOVE_ACTION;
    move->step = (Step){.machine = lead->machine, .action = lead->action};
    if (step_is_enabled(lead->machine, lead->action, &move->step)) {
        move->is_certain = explorer->chooser->made == 0;
        move->is_on_motion = explorer->chooser->guessed & GUESS_MOTION;
        step_fire(&move->step);
        touch_after_step(explorer, &move->step);
    } else {
        move->kind = MOVE_TIMER;
    }
    arrive(explorer);
}

static void follow_lazy_timers(Explorer *explorer) {
    explorer_list_timers(explorer);
    explorer->leads.count = 0;
    ARRAY_EACH (const MachineAction, timer, explorer->running_timers) {
        if (timers_are_lazy(explorer, timer->machine)) {
            ARRAY_PUSH(explorer->snapshot->heap, explorer->leads,
                       (Lead){timer->machine, timer->action, 0});
        }
    }
    explorer->move.kind = MOVE_ACTION;
    explorer->move.is_lazy = true;
    follow(explorer, attempt_lazy_timer);
    explorer->move.is_lazy = false;
}

static inline bool is_in_stubborn_set(const Explorer *explorer, const Machine *machine) {
    return !explorer->stubborn_set || explorer->stubborn_set->is_included[machine->number];
}

static void follow_actions(Explorer *explorer) {
    explorer->preferred = explorer->first_sure = NULL;
    explorer->leads.count = 0;
    ARRAY_EACH (Machine, machine, explorer->simulation->machines) {
        STATE_EACH_ACTION (action, machine_state(machine)) {
            if (is_lead(explorer, machine, action->number) &&
                is_in_stubborn_set(explorer, machine)) {
                ARRAY_PUSH(explorer->snapshot->heap, explorer->leads, (Lead){machine, action, 0});
            }
        }
    }
    explorer->move.kind = MOVE_ACTION;
    follow(explorer, attempt_action);
}

static void attempt_timer(Explorer *explorer, const Lead *lead) {
    action_state(lead->machine, lead->action)->due = dueness_time(DUE_NOW);
    snapshot_touch(explorer->snapshot, field_of(explorer, lead->machine));
    arrive(explorer);
}

// False if the machines of the stubborn set may stand still. The others then decide whether all do.
static bool follow_stubborn_set(Explorer *explorer) {
    follow_actions(explorer);
    explorer_list_timers(explorer);
    explorer->leads.count = 0;
    ARRAY_EACH (const MachineAction, timer, explorer->running_timers) {
        if (is_in_stubborn_set(explorer, timer->machine)) {
            ARRAY_PUSH(explorer->snapshot->heap, explorer->leads,
                       (Lead){timer->machine, timer->action, 0});
        }
    }
    explorer->move.kind = MOVE_TIME;
    follow(explorer, attempt_timer);
    return explorer->has_certain || explorer->hope || explorer->leads.count;
}

static void attempt_extension(Explorer *explorer, const Lead *lead) {
    stubborn_set_extend(explorer->stubborn_set, lead->machine, lead->action);
}

static void gather_stubborn_set(Explorer *explorer) {
    StubbornSet *stubborn_set = explorer->stubborn_set;
    stubborn_set_reset(stubborn_set);
    for (size_t at = 0; at < stubborn_set->included.count; at++) {
        Machine *machine = stubborn_set->included.items[at];
        explorer->leads.count = 0;
        STATE_EACH_ACTION (action, machine_state(machine)) {
            ARRAY_PUSH(explorer->snapshot->heap, explorer->leads, (Lead){machine, action, 0});
        }
        follow(explorer, attempt_extension);
    }
}

static void explore_stubborn_set(Explorer *explorer) {
    gather_stubborn_set(explorer);
    if (!follow_stubborn_set(explorer) &&
        !(stubborn_set_widen(explorer->stubborn_set) && follow_stubborn_set(explorer))) {
        explorer->standstill = POSSIBLE_SURELY;
    }
}

void explore_moves(Explorer *explorer, MoveListener *listener) {
    Heap *heap = explorer->snapshot->heap;
    explorer->listener = listener;
    explorer->stop = explorer->has_certain = explorer->has_guessed = false;
    explorer->standstill = POSSIBLE_NOT;
    explorer->hope = explorer->awaited = NULL;
    if (explorer->stubborn_set) {
        explore_stubborn_set(explorer);
        return;
    }
    explorer->leads.count = 0;
    // As in a run, tasks whose waits have ended go before any machine.
    explorer_list_tasks(explorer, DUE_NOW);
    for (size_t task = 0; task < explorer->tasks.count; task++) {
        ARRAY_PUSH(heap, explorer->leads, (Lead){.task = task});
    }
    if (explorer->leads.count) {
        explorer->move.kind = MOVE_TASK;
        follow(explorer, attempt_task);
        return;
    }
    follow_actions(explorer);
    if (!explorer->has_certain && !explorer->stop) {
        let_time_pass(explorer);
    }
    if (explorer->chooser->is_timed && !explorer->stop) {
        follow_lazy_timers(explorer);
    }
}

static void attempt_offer(Explorer *explorer, const Lead *lead) {
    const ActionState *state = action_state(lead->machine, lead->action);
    machine_take_charge(lead->machine);
    for (int at = 0; at < state->target_count; at++) {
        if (port_is_offering(&state->targets[at])) {
            ARRAY_PUSH(explorer->snapshot->heap, *explorer->offers, &state->targets[at]);
        }
    }
    // A guess may have narrowed a value.
    snapshot_touch_shared(explorer->snapshot);
    snapshot_undo(explorer->snapshot);
}

void explore_offers(Explorer *explorer, Ports *offers) {
    MoveListener deaf = {0};
    explorer->listener = &deaf;
    explorer->stop = false;
    explorer->offers = offers;
    offers->count = explorer->leads.count = 0;
    ARRAY_EACH (Machine, machine, explorer->simulation->machines) {
        STATE_EACH_ACTION (action, machine_state(machine)) {
            if (action->operation == OPERATION_SEND &&
                (machine->blocked >= 0 ||
                 !(action->is_report || machine_state(machine)->is_rest))) {
                ARRAY_PUSH(explorer->snapshot->heap, explorer->leads, (Lead){machine, action, 0});
            }
        }
    }
    follow(explorer, attempt_offer);
    explorer->listener = NULL;
}

static void attempt_condition(Explorer *explorer, const Lead *lead) {
    (void)lead;
    simulation_take_charge(explorer->simulation);
    const Value *truth =
        vm_run(&explorer->simulation->world, explorer->question.entry, explorer->question.self);
    if ((truth->number != 0) == explorer->question.truth) {
        explorer->is_done = !(explorer->chooser->guessed & (GUESS_MOTION | GUESS_LOOSE));
        explorer->possibility = explorer->is_done ? POSSIBLE_SURELY : POSSIBLE_PERHAPS;
        explorer->doubted = explorer->chooser->guessed_at;
    }
}

Possibility explore_condition(Explorer *explorer, MoveListener *listener, Entry entry,
                              uint32_t self, bool truth) {
    explorer->listener = listener;
    explorer->stop = false;
    explorer->question.entry = entry;
    explorer->question.self = self;
    explorer->question.truth = truth;
    explorer->possibility = POSSIBLE_NOT;
    explorer->move.kind = MOVE_ACTION;
    follow_one(explorer, attempt_condition);
    return explorer->possibility;
}

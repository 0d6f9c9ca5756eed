// From instant to instant: what comes next, and the motion on the way there.
#include "esm/scheduler.h"

#include "esm/channel.h"

// A run is asked after each so many polls whether they dominate it.
#define POLLS_BETWEEN_CHECKS 2000000

typedef struct Scheduler {
    Tick settled; // the time of the last instant or solver step
    Tick planned; // the next, if `has_plan`
    bool has_plan;
    Tick forced;      // an instant that someone has asked for
    Tick next_report; // the sample at which spent reports are due again

    bool has_motion_modules; // some module may come to move
    bool is_stepping;        // some module has tried a step up to `planned`
    bool *stepping_modules;
    uint64_t polls; // solver steps that were taken only to test a condition
    bool has_warned_of_polls;

    ARRAY(OutsideEvent) outside; // in order of time
    size_t outside_done;
    Hand hand;
} Scheduler;

void scheduler_open(Simulation *simulation) {
    Heap *heap = simulation->world.heap;
    const Bytecode *bytecode = &simulation->program->bytecode;
    Scheduler *scheduler = simulation->scheduler = HEAP_NEW(heap, Scheduler);
    scheduler->forced = scheduler->hand.due = TICK_NEVER;
    scheduler->stepping_modules = HEAP_ARRAY(heap, bool, bytecode->modules.count);
    ARRAY_EACH (const Module *const, module, bytecode->modules) {
        scheduler->has_motion_modules |= (*module)->is_moving != NULL;
    }
}

static inline void show(Simulation *simulation, Tick time) {
    Scheduler *scheduler = simulation->scheduler;
    World *world = &simulation->world;
    world_show_time(world, time);
    if (scheduler->is_stepping) {
        for (size_t at = 0; at < world->bytecode->modules.count; at++) {
            const Module *module = world->bytecode->modules.items[at];
            if (scheduler->stepping_modules[at] && module->seek) {
                module->seek(world, world->module_states[at]);
            }
        }
    }
}

static void list_awaited_contacts(Simulation *simulation) {
    World *world = &simulation->world;
    size_t kept = 0;
    world->scene->awaited_contacts.count = 0;
    for (size_t at = 0; at < simulation->listeners.awaiting_hits.count; at++) {
        Machine *machine = simulation->listeners.awaiting_hits.items[at];
        machine->awaits_hit = machine_state(machine)->has_hits;
        if (!machine->awaits_hit) {
            continue;
        }
        simulation->listeners.awaiting_hits.items[kept++] = machine;
        STATE_EACH_ACTION (action, machine_state(machine)) {
            if (action->trigger != TRIGGER_HIT) {
                continue;
            }
            ActorPair pair = step_awaited_contact(machine, action);
            if (actor_find(world, pair.a) && actor_find(world, pair.b)) {
                ARRAY_PUSH(world->heap, world->scene->awaited_contacts, pair);
            }
        }
    }
    simulation->listeners.awaiting_hits.count = kept;
}

static void drop_settled_conditions(Simulation *simulation) {
    size_t kept = 0;
    ARRAY_EACH (Machine *, machine, simulation->listeners.continuous) {
        (*machine)->is_continuous = (*machine)->observer.continuous;
        if ((*machine)->is_continuous) {
            simulation->listeners.continuous.items[kept++] = *machine;
        }
    }
    simulation->listeners.continuous.count = kept;
}

static bool find_moving_modules(Simulation *simulation) {
    Scheduler *scheduler = simulation->scheduler;
    World *world = &simulation->world;
    bool any = false;
    for (size_t at = 0; at < world->bytecode->modules.count; at++) {
        const Module *module = world->bytecode->modules.items[at];
        scheduler->stepping_modules[at] =
            module->is_moving && module->is_moving(world, world->module_states[at]);
        any |= scheduler->stepping_modules[at];
    }
    return any;
}

static Tick step_modules(Simulation *simulation, Tick to) {
    Scheduler *scheduler = simulation->scheduler;
    World *world = &simulation->world;
    for (size_t at = 0; at < world->bytecode->modules.count; at++) {
        const Module *module = world->bytecode->modules.items[at];
        if (scheduler->stepping_modules[at] && module->step) {
            world_show_time(world, scheduler->settled);
            Tick reached = module->step(world, world->module_states[at], scheduler->settled, to);
            // A step is at least one tick long, so that a contact at its very start cannot stop
            // time.
            to = tick_min(to, tick_max(reached, scheduler->settled + 1));
        }
    }
    return to;
}

static bool condition_is_met_at(Simulation *simulation, Tick time) {
    show(simulation, time);
    ARRAY_EACH (Machine *, machine, simulation->listeners.continuous) {
        Step step;
        if (step_find(*machine, &step)) {
            return true;
        }
    }
    return false;
}

// The first tick up to `to` at which a condition on motion holds, or else `to`.
static Tick find_crossing(Simulation *simulation, Tick to) {
    Scheduler *scheduler = simulation->scheduler;
    Tick before = scheduler->settled;
    // At `to` itself timers may be due, and an instant follows there in any case.
    Tick after = to - 1;
    if (after <= before || !condition_is_met_at(simulation, after)) {
        return to;
    }
    while (after - before > 1) {
        Tick middle = before + (after - before) / 2;
        *(condition_is_met_at(simulation, middle) ? &after : &before) = middle;
    }
    return after;
}

static inline Tick next_outside_event(const Simulation *simulation) {
    const Scheduler *scheduler = simulation->scheduler;
    return scheduler->outside_done < scheduler->outside.count
               ? tick_min(scheduler->outside.items[scheduler->outside_done].time,
                          scheduler->hand.due)
               : scheduler->hand.due;
}

static inline Tick next_event_time(const Simulation *simulation) {
    return tick_min(tick_min(event_queue_next(&simulation->ready.timers),
                             event_queue_next(&simulation->world.tasks.waits)),
                    next_outside_event(simulation));
}

static void count_poll(Simulation *simulation) {
    Scheduler *scheduler = simulation->scheduler;
    if (++scheduler->polls % POLLS_BETWEEN_CHECKS == 0 && !scheduler->has_warned_of_polls) {
        scheduler->has_warned_of_polls = polling_warn(simulation, scheduler->polls);
    }
}

static Tick plan_motion(Simulation *simulation, Tick next) {
    Scheduler *scheduler = simulation->scheduler;
    World *world = &simulation->world;
    Tick settled = scheduler->settled;
    drop_settled_conditions(simulation);
    list_awaited_contacts(simulation);
    scheduler->is_stepping = find_moving_modules(simulation);
    scheduler->next_report =
        simulation->listeners.spent_reports.count
            ? sample_after(&world->settings, settled, simulation->options.endless)
            : TICK_NEVER;
    // Repeating reports at a frame would split the solver's step, and the frame rate would then
    // change the motion. So while a solver runs, they wait for the end of its step.
    if (!scheduler->is_stepping) {
        next = tick_min(next, scheduler->next_report);
    }
    if (scheduler->is_stepping || simulation->listeners.continuous.count) {
        if (!scheduler->is_stepping) {
            count_poll(simulation);
        }
        Tick into_step = (settled - world->settings.start) % world->solver_step;
        next = step_modules(simulation, tick_min(next, settled - into_step + world->solver_step));
    }
    return simulation->listeners.continuous.count ? find_crossing(simulation, next) : next;
}

static inline void plan(Simulation *simulation) {
    Scheduler *scheduler = simulation->scheduler;
    const World *world = &simulation->world;
    Tick next = tick_min(next_event_time(simulation), scheduler->forced);
    scheduler->has_plan = true;
    scheduler->is_stepping = false;
    scheduler->next_report = TICK_NEVER;
    if (next <= scheduler->settled) {
        scheduler->planned = scheduler->settled;
        return;
    }
    if (!simulation->options.endless) {
        if (scheduler->settled >= world->settings.end) {
            scheduler->planned = TICK_NEVER;
            return;
        }
        next = tick_min(next, world->settings.end);
    }
    scheduler->planned = scheduler->has_motion_modules || has_polled_machines(simulation)
                             ? plan_motion(simulation, next)
                             : next;
}

static void commit_motion(Simulation *simulation) {
    Scheduler *scheduler = simulation->scheduler;
    World *world = &simulation->world;
    for (size_t at = 0; at < world->bytecode->modules.count; at++) {
        const Module *module = world->bytecode->modules.items[at];
        if (scheduler->stepping_modules[at] && module->commit) {
            module->commit(world, world->module_states[at]);
        }
    }
    scheduler->is_stepping = false;
}

static void renew_reports(Simulation *simulation) {
    ARRAY_EACH (Machine *, spent, simulation->listeners.spent_reports) {
        Machine *machine = *spent;
        machine->has_spent_report = false;
        STATE_EACH_ACTION (action, machine_state(machine)) {
            ActionState *state = action_state(machine, action);
            if (action->is_report && state->taken_at != TICK_NEVER) {
                state->taken_at = TICK_NEVER;
                machine_wake(machine);
                for (int at = 0; at < state->target_count; at++) {
                    channel_stir(state->targets[at].channel);
                }
            }
        }
    }
    simulation->listeners.spent_reports.count = 0;
}

static inline void wake_what_is_due(Simulation *simulation) {
    Scheduler *scheduler = simulation->scheduler;
    World *world = &simulation->world;
    ARRAY_EACH (Machine *, machine, simulation->listeners.continuous) {
        machine_wake(*machine);
    }
    for (size_t at = 0;
         world->scene->contacts.count && at < simulation->listeners.awaiting_hits.count; at++) {
        machine_wake(simulation->listeners.awaiting_hits.items[at]);
    }
    if (scheduler->next_report <= world->now) {
        renew_reports(simulation);
    }
    while (scheduler->outside_done < scheduler->outside.count &&
           scheduler->outside.items[scheduler->outside_done].time <= world->now) {
        const OutsideEvent *outside = &scheduler->outside.items[scheduler->outside_done++];
        if (outside->gesture) {
            gesture_perform(world, &scheduler->hand, outside->gesture);
        } else {
            instant_raise(world, outside->event);
        }
    }
    if (scheduler->hand.due <= world->now) {
        hand_tug(world, &scheduler->hand);
    }
}

static inline void arrive(Simulation *simulation, Tick until) {
    Scheduler *scheduler = simulation->scheduler;
    World *world = &simulation->world;
    world_show_time(world, scheduler->planned);
    scheduler->settled = scheduler->planned;
    scheduler->has_plan = false;
    if (scheduler->forced <= scheduler->settled) {
        scheduler->forced = TICK_NEVER;
    }
    if (scheduler->is_stepping) {
        world_refuel(world);
        commit_motion(simulation);
    }
    wake_what_is_due(simulation);
    Tick before = tick_min(tick_min(until, scheduler->forced), next_outside_event(simulation));
    bool plans_each = simulation->replay_driver || scheduler->has_motion_modules ||
                      simulation->invariants.deadlines.count;
    instants_run(simulation, plans_each ? world->now : before);
    scheduler->settled = world->now;
}

static void run_clauses(Simulation *simulation, ClauseKind kind) {
    World *world = &simulation->world;
    uint64_t number = 0;
    ARRAY_EACH (const Clause, clause, simulation->program->clauses) {
        if (clause->kind != kind) {
            continue;
        }
        number += clause->owner == 0;
        ARRAY_EACH (const Block, block, simulation->blocks[clause->owner]) {
            simulation_take_charge(simulation);
            world->span = &clause->span;
            world->own_group.started = kind;
            world->random->state = hash_combine(random_stream(world->seed, block->name).state,
                                                clause->owner ? clause->span.offset : number);
            if (kind == CLAUSE_AT_START) {
                task_begin(world, NULL, clause->entry, block->self);
            } else {
                vm_run(world, clause->entry, block->self);
            }
        }
    }
}

static void start(Simulation *simulation) {
    Scheduler *scheduler = simulation->scheduler;
    World *world = &simulation->world;
    simulation->started = world->scene->is_running = scheduler->has_plan = true;
    scheduler->settled = scheduler->planned = simulation->instant.last_step = world->settings.start;
    scheduler->next_report = TICK_NEVER;
    world_refuel(world);
    world_show_time(world, world->settings.start);
    run_clauses(simulation, CLAUSE_AT_START);
    ARRAY_EACH (Machine, machine, simulation->machines) {
        machine_enter_initial_state(machine);
    }
    invariants_check(simulation);
}

static void run_until(Simulation *simulation, Tick until) {
    Scheduler *scheduler = simulation->scheduler;
    World *world = &simulation->world;
    if (!simulation->started) {
        start(simulation);
    }
    until = tick_max(until, scheduler->settled);
    until = tick_min(until, simulation->options.endless ? TICK_NEVER - 1 : world->settings.end);
    if (!scheduler->has_plan && instant_is_pending(simulation)) {
        scheduler->forced = scheduler->settled;
    }
    for (;;) {
        if (!scheduler->has_plan) {
            if (world->now != scheduler->settled) {
                show(simulation, scheduler->settled);
            }
            plan(simulation);
        }
        if (scheduler->planned > until) {
            break;
        }
        arrive(simulation, until);
    }
    simulation_take_charge(simulation);
    world_refuel(world);
    show(simulation, until);
    if (world->store.bytes > world->store.threshold) {
        store_collect(world);
    }
}

void simulation_advance(Simulation *simulation, Tick until) {
    Sampler *sampler = simulation->sampler;
    while (sampler && sampler->due <= tick_min(until, simulation->world.settings.end)) {
        run_until(simulation, sampler->due);
        sampler->take(sampler);
    }
    run_until(simulation, until);
}

// Forgets the solver step that was tried but not yet accepted. Planning it again makes the run the
// same as if the new event had been known from the start.
static void drop_plan(Simulation *simulation) {
    Scheduler *scheduler = simulation->scheduler;
    if (scheduler->has_plan && scheduler->planned > scheduler->settled) {
        scheduler->has_plan = false;
    }
}

void simulation_schedule(Simulation *simulation, Tick time, const Event *event) {
    simulation_schedule_outside(simulation, (OutsideEvent){time, event->number, NULL});
}

void simulation_schedule_outside(Simulation *simulation, OutsideEvent outside) {
    Scheduler *scheduler = simulation->scheduler;
    Tick time = outside.time;
    ARRAY_PUSH(simulation->world.heap, scheduler->outside, (OutsideEvent){0});
    OutsideEvent *events = scheduler->outside.items;
    size_t at = scheduler->outside.count - 1;
    for (; at > scheduler->outside_done && events[at - 1].time > time; at--) {
        events[at] = events[at - 1];
    }
    events[at] = outside;
    if (time < scheduler->planned) {
        drop_plan(simulation);
    }
}

void simulation_interrupt(Simulation *simulation) {
    Scheduler *scheduler = simulation->scheduler;
    Tick now = simulation->world.now;
    if (simulation->started && now > scheduler->settled) {
        scheduler->forced = now;
        drop_plan(simulation);
    }
    simulation_advance(simulation, now);
    scheduler->has_plan = false;
}

Tick simulation_next_instant(const Simulation *simulation) {
    return simulation->scheduler->has_plan ? simulation->scheduler->planned : simulation->world.now;
}

bool simulation_is_moving(const Simulation *simulation) {
    return simulation->scheduler->is_stepping;
}

const OutsideEvent *simulation_outside_event(const Simulation *simulation, size_t index) {
    const Scheduler *scheduler = simulation->scheduler;
    return index < scheduler->outside.count ? &scheduler->outside.items[index] : NULL;
}

void simulation_request_instant(Simulation *simulation, Tick time) {
    simulation->scheduler->forced = tick_min(simulation->scheduler->forced, time);
}

static bool is_at_standstill(Simulation *simulation) {
    drop_settled_conditions(simulation);
    return next_event_time(simulation) == TICK_NEVER && !simulation->listeners.continuous.count &&
           !(simulation->listeners.awaiting_hits.count && find_moving_modules(simulation));
}

void simulation_finish(Simulation *simulation) {
    if (simulation->finished) {
        return;
    }
    simulation_advance(simulation, tick_max(simulation->world.settings.end, simulation->world.now));
    simulation->finished = true;
    standstill_note(simulation, is_at_standstill(simulation));
    run_clauses(simulation, CLAUSE_AT_END);
    simulation_take_charge(simulation);
}

// From instant to instant: what comes next, and the motion on the way there.
#include "esm/scheduler.h"

#include "esm/channel.h"

static inline void show(Simulation *simulation, Tick time) {
    World *world = &simulation->world;
    world_show_time(world, time);
    if (simulation->is_stepping) {
        for (size_t at = 0; at < world->bytecode->modules.count; at++) {
            const Module *module = world->bytecode->modules.items[at];
            if (simulation->stepping_modules[at] && module->seek) {
                module->seek(world, world->module_states[at]);
            }
        }
    }
}

static void list_awaited_contacts(Simulation *simulation) {
    World *world = &simulation->world;
    size_t kept = 0;
    world->awaited_contacts.count = 0;
    for (size_t at = 0; at < simulation->awaiting_hits.count; at++) {
        Machine *machine = simulation->awaiting_hits.items[at];
        machine->awaits_hit = machine_state(machine)->has_hits;
        if (!machine->awaits_hit) {
            continue;
        }
        simulation->awaiting_hits.items[kept++] = machine;
        STATE_EACH_ACTION (action, machine_state(machine)) {
            if (action->trigger != TRIGGER_HIT) {
                continue;
            }
            ActorPair pair = step_awaited_contact(machine, action);
            if (actor_find(world, pair.a) && actor_find(world, pair.b)) {
                ARRAY_PUSH(world->heap, world->awaited_contacts, pair);
            }
        }
    }
    simulation->awaiting_hits.count = kept;
}

static void drop_settled_conditions(Simulation *simulation) {
    size_t kept = 0;
    ARRAY_EACH (Machine *, machine, simulation->continuous) {
        (*machine)->is_continuous = (*machine)->observer.continuous;
        if ((*machine)->is_continuous) {
            simulation->continuous.items[kept++] = *machine;
        }
    }
    simulation->continuous.count = kept;
}

static bool find_moving_modules(Simulation *simulation) {
    World *world = &simulation->world;
    bool any = false;
    for (size_t at = 0; at < world->bytecode->modules.count; at++) {
        const Module *module = world->bytecode->modules.items[at];
        simulation->stepping_modules[at] =
            module->is_moving && module->is_moving(world, world->module_states[at]);
        any |= simulation->stepping_modules[at];
    }
    return any;
}

static Tick step_modules(Simulation *simulation, Tick to) {
    World *world = &simulation->world;
    for (size_t at = 0; at < world->bytecode->modules.count; at++) {
        const Module *module = world->bytecode->modules.items[at];
        if (simulation->stepping_modules[at] && module->step) {
            world_show_time(world, simulation->settled);
            Tick reached = module->step(world, world->module_states[at], simulation->settled, to);
            // Time must get on, whatever a contact says.
            to = tick_min(to, tick_max(reached, simulation->settled + 1));
        }
    }
    return to;
}

static bool condition_is_met_at(Simulation *simulation, Tick time) {
    show(simulation, time);
    ARRAY_EACH (Machine *, machine, simulation->continuous) {
        Step step;
        if (step_find(*machine, &step)) {
            return true;
        }
    }
    return false;
}

// The first tick up to `to` at which a condition on motion holds, or else `to`.
static Tick find_crossing(Simulation *simulation, Tick to) {
    Tick before = simulation->settled;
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
    return simulation->outside_done < simulation->outside.count
               ? tick_min(simulation->outside.items[simulation->outside_done].time,
                          simulation->hand.due)
               : simulation->hand.due;
}

static inline Tick next_event_time(const Simulation *simulation) {
    return tick_min(
        tick_min(event_queue_next(&simulation->timers), event_queue_next(&simulation->world.waits)),
        next_outside_event(simulation));
}

static Tick plan_motion(Simulation *simulation, Tick next) {
    World *world = &simulation->world;
    Tick settled = simulation->settled;
    drop_settled_conditions(simulation);
    list_awaited_contacts(simulation);
    simulation->is_stepping = find_moving_modules(simulation);
    simulation->next_report =
        simulation->spent_reports.count
            ? sample_after(&world->settings, settled, simulation->options.endless)
            : TICK_NEVER;
    // A sample must not cut a solver's step short, so then its reports wait for the step's end.
    if (!simulation->is_stepping) {
        next = tick_min(next, simulation->next_report);
    }
    if (simulation->is_stepping || simulation->continuous.count) {
        Tick into_step = (settled - world->settings.start) % world->solver_step;
        next = step_modules(simulation, tick_min(next, settled - into_step + world->solver_step));
    }
    return simulation->continuous.count ? find_crossing(simulation, next) : next;
}

static inline void plan(Simulation *simulation) {
    const World *world = &simulation->world;
    Tick next = tick_min(next_event_time(simulation), simulation->forced);
    simulation->has_plan = true;
    simulation->is_stepping = false;
    simulation->next_report = TICK_NEVER;
    if (next <= simulation->settled) {
        simulation->planned = simulation->settled;
        return;
    }
    if (!simulation->options.endless) {
        if (simulation->settled >= world->settings.end) {
            simulation->planned = TICK_NEVER;
            return;
        }
        next = tick_min(next, world->settings.end);
    }
    simulation->planned = may_need_planning(simulation) ? plan_motion(simulation, next) : next;
}

static void commit_motion(Simulation *simulation) {
    World *world = &simulation->world;
    for (size_t at = 0; at < world->bytecode->modules.count; at++) {
        const Module *module = world->bytecode->modules.items[at];
        if (simulation->stepping_modules[at] && module->commit) {
            module->commit(world, world->module_states[at]);
        }
    }
    simulation->is_stepping = false;
}

static void renew_reports(Simulation *simulation) {
    ARRAY_EACH (Machine *, spent, simulation->spent_reports) {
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
    simulation->spent_reports.count = 0;
}

static inline void wake_what_is_due(Simulation *simulation) {
    World *world = &simulation->world;
    ARRAY_EACH (Machine *, machine, simulation->continuous) {
        machine_wake(*machine);
    }
    for (size_t at = 0; world->contacts.count && at < simulation->awaiting_hits.count; at++) {
        machine_wake(simulation->awaiting_hits.items[at]);
    }
    if (simulation->next_report <= world->now) {
        renew_reports(simulation);
    }
    while (simulation->outside_done < simulation->outside.count &&
           simulation->outside.items[simulation->outside_done].time <= world->now) {
        const OutsideEvent *outside = &simulation->outside.items[simulation->outside_done++];
        if (outside->gesture) {
            gesture_perform(world, &simulation->hand, outside->gesture);
        } else {
            instant_raise(world, outside->event);
        }
    }
    if (simulation->hand.due <= world->now) {
        hand_tug(world, &simulation->hand);
    }
}

static inline void arrive(Simulation *simulation, Tick until) {
    World *world = &simulation->world;
    world_show_time(world, simulation->planned);
    simulation->settled = simulation->planned;
    simulation->has_plan = false;
    if (simulation->forced <= simulation->settled) {
        simulation->forced = TICK_NEVER;
    }
    if (simulation->is_stepping) {
        refill_fuel(world);
        commit_motion(simulation);
    }
    wake_what_is_due(simulation);
    Tick before = tick_min(tick_min(until, simulation->forced), next_outside_event(simulation));
    instants_run(simulation, simulation->replay_driver ? world->now : before);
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
    World *world = &simulation->world;
    simulation->started = simulation->has_plan = true;
    simulation->settled = simulation->planned = simulation->last_step = world->settings.start;
    simulation->next_report = TICK_NEVER;
    refill_fuel(world);
    world_show_time(world, world->settings.start);
    run_clauses(simulation, CLAUSE_AT_START);
    ARRAY_EACH (Machine, machine, simulation->machines) {
        machine_enter_initial_state(machine);
    }
    invariants_check(simulation);
}

void simulation_advance(Simulation *simulation, Tick until) {
    World *world = &simulation->world;
    if (!simulation->started) {
        start(simulation);
    }
    until = tick_max(until, simulation->settled);
    until = tick_min(until, simulation->options.endless ? TICK_NEVER - 1 : world->settings.end);
    if (!simulation->has_plan && instant_is_pending(simulation)) {
        simulation->forced = simulation->settled;
    }
    for (;;) {
        if (!simulation->has_plan) {
            if (world->now != simulation->settled) {
                show(simulation, simulation->settled);
            }
            plan(simulation);
        }
        if (simulation->planned > until) {
            break;
        }
        arrive(simulation, until);
    }
    simulation_take_charge(simulation);
    refill_fuel(world);
    show(simulation, until);
    if (world->store.bytes > world->store.threshold) {
        store_collect(world);
    }
}

// The tried step is tried again, so that the run is the one that it would have been with foresight.
static void drop_plan(Simulation *simulation) {
    if (simulation->has_plan && simulation->planned > simulation->settled) {
        simulation->has_plan = false;
    }
}

void simulation_schedule(Simulation *simulation, Tick time, const Event *event) {
    simulation_schedule_outside(simulation, (OutsideEvent){time, event->number, NULL});
}

void simulation_schedule_outside(Simulation *simulation, OutsideEvent outside) {
    Tick time = outside.time;
    ARRAY_PUSH(simulation->world.heap, simulation->outside, (OutsideEvent){0});
    OutsideEvent *events = simulation->outside.items;
    size_t at = simulation->outside.count - 1;
    for (; at > simulation->outside_done && events[at - 1].time > time; at--) {
        events[at] = events[at - 1];
    }
    events[at] = outside;
    if (time < simulation->planned) {
        drop_plan(simulation);
    }
}

void simulation_interrupt(Simulation *simulation) {
    Tick now = simulation->world.now;
    if (simulation->started && now > simulation->settled) {
        simulation->forced = now;
        drop_plan(simulation);
    }
    simulation_advance(simulation, now);
    simulation->has_plan = false;
}

static bool is_at_standstill(Simulation *simulation) {
    drop_settled_conditions(simulation);
    return next_event_time(simulation) == TICK_NEVER && !simulation->continuous.count &&
           !(simulation->awaiting_hits.count && find_moving_modules(simulation));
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

// One instant: tasks resume, and machines act until nothing is enabled.
#include "esm/ready.h"
#include "esm/scheduler.h"

// An instant with more steps is taken never to end.
#define MAX_STEPS 3000000
#define MAX_STEPS_PER_MACHINE 100
// How many further steps are watched for the lines that they pass.
#define WATCHED_STEPS 5000
#define MAX_LOOPING_LINES 20

void instant_raise(World *world, int number) {
    Simulation *simulation = world->simulation;
    if (!simulation->built) {
        world_fail(world, "an event cannot be raised before the run starts; use AT_START");
    }
    Event *event = &simulation->events.items[number];
    if (event->instant != simulation->instant) {
        event->instant = simulation->instant;
        event->raised = 0;
        ARRAY_PUSH(world->heap, simulation->raised, event);
    }
    event->raised++;
    for (const Port *listener = event->listeners.first; listener; listener = listener->next) {
        world->fuel--;
        if (listener->machine->state == listener->action->from) {
            machine_wake(listener->machine);
        }
    }
    MONITORS_TELL(simulation, raised, event);
}

OUT_OF_LINE void invariants_check(Simulation *simulation) {
    World *world = &simulation->world;
    size_t kept = 0;
    simulation_take_charge(simulation);
    for (size_t at = 0; at < simulation->stale_invariants.count; at++) {
        Invariant *invariant = simulation->stale_invariants.items[at];
        observer_reset(world, &invariant->observer);
        world->observer = &invariant->observer;
        world->scene.observed = NULL;
        bool holds = vm_run(world, invariant->clause->entry, invariant->self)->number != 0;
        world->observer = NULL;
        if (!holds) {
            world_fail_at(world, &invariant->clause->span, "the invariant is broken");
        }
        invariant->stale =
            invariant->observer.continuous || invariant->observer.horizon < TICK_NEVER;
        if (invariant->stale) {
            simulation->stale_invariants.items[kept++] = invariant;
        }
    }
    simulation->stale_invariants.count = kept;
}

bool instant_is_pending(const Simulation *simulation) {
    return first_ready(simulation) || simulation->raised.count;
}

static void note_looping_line(Simulation *simulation, SourceSpan span) {
    ARRAY_EACH (SourceSpan, known, simulation->looping) {
        if (known->source == span.source && known->offset == span.offset) {
            return;
        }
    }
    if (simulation->looping.count < MAX_LOOPING_LINES) {
        ARRAY_PUSH(simulation->world.heap, simulation->looping, span);
    }
}

static inline bool find_step(Simulation *simulation, Step *step) {
    if (simulation->has_phases) {
        return phases_find_step(simulation, step);
    }
    for (Machine *machine = first_ready(simulation); machine; machine = first_ready(simulation)) {
        if (step_find(machine, step)) {
            return true;
        }
        put_to_sleep(simulation, machine);
    }
    return false;
}

// Takes one step; false when there is none.
static inline bool take_step(Simulation *simulation, bool watched) {
    World *world = &simulation->world;
    if (event_queue_next(&world->waits) <= world->now) {
        Task *task = CONTAINER_OF(event_queue_pop(&world->waits), Task, event_handle);
        if (watched) {
            note_looping_line(
                simulation,
                world->bytecode->spans.items[task->pc - 1 - world->bytecode->code.items]);
        }
        task_resume(world, task);
        return true;
    }
    if (simulation->replay_driver) {
        return simulation->replay_driver->step(simulation->replay_driver);
    }
    Step step;
    if (!find_step(simulation, &step)) {
        return false;
    }
    if (watched) {
        note_looping_line(simulation, step.action->span);
        note_looping_line(simulation, (step.partner ? step.partner->action : step.action)->span);
    }
    step_fire(&step);
    return true;
}

OUT_OF_LINE static void fail_if_endless(Simulation *simulation) {
    for (int watched = 0; watched < WATCHED_STEPS; watched++) {
        if (!take_step(simulation, true)) {
            simulation->looping.count = 0;
            return;
        }
    }
    simulation_take_charge(simulation);
    world_fail_at(&simulation->world, &simulation->looping.items[0],
                  "this instant never ends: the steps go round without letting time pass, up to "
                  "the limit of about %d",
                  MAX_STEPS);
}

static void end_instant(Simulation *simulation) {
    ARRAY_EACH (Event *, event, simulation->raised) {
        if ((*event)->used_instant != simulation->instant) {
            MONITORS_TELL(simulation, dropped, *event);
        }
    }
    simulation->raised.count = 0;
    simulation->world.contacts.count = 0;
    simulation->used_contacts.count = 0;
    simulation->instant++;
    simulation_take_charge(simulation);
    MONITORS_TELL(simulation, settled, simulation->world.now);
}

// Steps that do much use up the fuel first, and their lines should still be named.
OUT_OF_LINE static void look_over(Simulation *simulation, uint64_t steps) {
    World *world = &simulation->world;
    bool is_low = world->fuel + world->spare_fuel < FUEL_PER_INSTANT / 2 && steps > WATCHED_STEPS;
    if (is_low || steps > MAX_STEPS + MAX_STEPS_PER_MACHINE * simulation->machines.count) {
        fail_if_endless(simulation);
    }
    if (world->store.bytes > world->store.threshold) {
        store_collect(world);
    }
}

static inline void run_steps(Simulation *simulation) {
    World *world = &simulation->world;
    uint64_t steps = 0;
    while (take_step(simulation, false)) {
        if (simulation->stale_invariants.count) {
            invariants_check(simulation);
        }
        // A collection that is due shows as a lack of fuel.
        if (++steps > MAX_STEPS || world->fuel < FUEL_PER_INSTANT / 2) {
            look_over(simulation, steps);
        }
    }
    if (steps) {
        simulation->steps += steps;
        simulation->last_step = world->now;
    }
    end_instant(simulation);
}

// A lone timer stays at the top of the event queue: its machine soon sets the next, in one move for
// two.
static inline void wake_timers(Simulation *simulation) {
    EventQueue *timers = &simulation->timers;
    Tick now = simulation->world.now;
    while (event_queue_next(timers) <= now) {
        machine_wake(CONTAINER_OF(timers->entries.items[0].event_handle, Machine, event_handle));
        if (event_queue_second(timers) > now && !simulation->replay_driver) {
            return;
        }
        event_queue_pop(timers);
    }
}

INLINE_CALLS void instants_run(Simulation *simulation, Tick before) {
    World *world = &simulation->world;
    for (;;) {
        refill_fuel(world);
        MONITORS_TELL(simulation, arrived, world->now);
        wake_timers(simulation);
        run_steps(simulation);
        Tick next =
            tick_min(event_queue_next(&simulation->timers), event_queue_next(&world->waits));
        if (next >= before || may_need_planning(simulation)) {
            return;
        }
        world_show_time(world, next);
        simulation->settled = next;
    }
}

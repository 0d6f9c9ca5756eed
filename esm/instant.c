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
    if (event->instant != simulation->instant.number) {
        event->instant = simulation->instant.number;
        event->raised = 0;
        ARRAY_PUSH(world->heap, simulation->instant.raised, event);
    }
    event->raised++;
    for (const Port *listener = event->listeners.first; listener; listener = listener->next) {
        world->fuel--;
        if (machine_is_at_source(listener->machine, listener->action)) {
            machine_wake(listener->machine);
        }
    }
    MONITORS_TELL(simulation, raised, event);
}

bool instant_is_pending(const Simulation *simulation) {
    return first_ready(simulation) || simulation->instant.raised.count;
}

static void note_looping_line(Simulation *simulation, SourceSpan span) {
    ARRAY_EACH (SourceSpan, known, simulation->instant.looping) {
        if (known->source == span.source && known->offset == span.offset) {
            return;
        }
    }
    if (simulation->instant.looping.count < MAX_LOOPING_LINES) {
        ARRAY_PUSH(simulation->world.heap, simulation->instant.looping, span);
    }
}

static inline bool find_step(Simulation *simulation, Step *step) {
    if (simulation->phases) {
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
    if (event_queue_next(&world->tasks.waits) <= world->now) {
        Task *task = CONTAINER_OF(event_queue_pop(&world->tasks.waits), Task, event_handle);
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
            simulation->instant.looping.count = 0;
            return;
        }
    }
    simulation_take_charge(simulation);
    world_fail_at(&simulation->world, &simulation->instant.looping.items[0],
                  "this instant never ends: the steps go round without letting time pass, up to "
                  "the limit of about %d",
                  MAX_STEPS);
}

static void end_instant(Simulation *simulation) {
    ARRAY_EACH (Event *, event, simulation->instant.raised) {
        if ((*event)->used_instant != simulation->instant.number) {
            MONITORS_TELL(simulation, dropped, *event);
        }
    }
    simulation->instant.raised.count = 0;
    simulation->world.scene->contacts.count = 0;
    simulation->instant.used_contacts.count = 0;
    simulation->instant.number++;
    simulation_take_charge(simulation);
    MONITORS_TELL(simulation, settled, simulation->world.now);
}

// Looks for an instant that never ends, and collects garbage. It looks while half the fuel is left,
// so that a loop of costly steps is reported with its lines and not as a lack of fuel.
OUT_OF_LINE static void look_over(Simulation *simulation, uint64_t steps) {
    World *world = &simulation->world;
    bool is_low = world_fuel_left(world) < FUEL_PER_INSTANT / 2 && steps > WATCHED_STEPS;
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
        if (simulation->invariants.stale.count) {
            invariants_check(simulation);
        }
        // The store sets the fuel aside when it wants a collection, so one test covers both.
        if (++steps > MAX_STEPS || world->fuel < FUEL_PER_INSTANT / 2) {
            look_over(simulation, steps);
        }
    }
    if (steps) {
        simulation->instant.last_step = world->now;
    }
    end_instant(simulation);
}

// Wakes the machines whose timers are due. If there is only one, it stays at the top of the event
// queue: its machine is about to set its next timer, and replacing the top is cheaper than a pop
// and a push.
static inline void wake_timers(Simulation *simulation) {
    EventQueue *timers = &simulation->ready.timers;
    Tick now = simulation->world.now;
    while (event_queue_next(timers) <= now) {
        machine_wake(CONTAINER_OF(timers->entries.items[0].handle, Machine, event_handle));
        if (event_queue_second(timers) > now && !simulation->replay_driver) {
            return;
        }
        event_queue_pop(timers);
    }
}

INLINE_CALLS void instants_run(Simulation *simulation, Tick before) {
    World *world = &simulation->world;
    for (;;) {
        world_refuel(world);
        MONITORS_TELL(simulation, arrived, world->now);
        wake_timers(simulation);
        run_steps(simulation);
        Tick next = tick_min(event_queue_next(&simulation->ready.timers),
                             event_queue_next(&world->tasks.waits));
        if (next >= before || has_polled_machines(simulation)) {
            return;
        }
        world_show_time(world, next);
    }
}

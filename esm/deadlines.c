// In a run, a LEADS_TO with `within` is looked at as an invariant is, and its deadline makes an
// instant.
#include "esm/scheduler.h"

void deadline_update(Deadline *deadline) {
    const Invariant *property = &deadline->property;
    World *world = &property->simulation->world;
    if (vm_run(world, property->clause->consequence, property->self)->number != 0) {
        deadline->since = TICK_NEVER;
    } else if (deadline->since == TICK_NEVER &&
               vm_run(world, property->clause->entry, property->self)->number != 0) {
        deadline->since = world->now;
    }
}

typedef struct {
    Monitor monitor;
    Simulation *simulation;
} DeadlineMonitor;

static void miss(Simulation *simulation, Deadline *deadline) {
    if (!simulation->invariants.missed) {
        world_fail_at(&simulation->world, &deadline->property.clause->span,
                      "the deadline is missed: the first condition held at time %.10g, and the "
                      "second has not followed within %.10g s",
                      tick_to_seconds(deadline->since), tick_to_seconds(deadline->allowed));
    }
    simulation->invariants.missed(simulation, deadline);
    deadline->since = TICK_NEVER;
}

// Conditions on time or motion change with no step.
static void look_again(Monitor *monitor, Tick now) {
    (void)now;
    Simulation *simulation = CONTAINER_OF(monitor, DeadlineMonitor, monitor)->simulation;
    World *world = &simulation->world;
    simulation_take_charge(simulation);
    ARRAY_EACH (Deadline, deadline, simulation->invariants.deadlines) {
        if (deadline->property.stale) {
            observer_reset(world, &deadline->property.observer);
            scene_observe(world, &deadline->property.observer);
            deadline_update(deadline);
            world->observer = NULL;
        }
    }
}

static void judge(Monitor *monitor, Tick now) {
    Simulation *simulation = CONTAINER_OF(monitor, DeadlineMonitor, monitor)->simulation;
    const World *world = &simulation->world;
    ARRAY_EACH (Deadline, deadline, simulation->invariants.deadlines) {
        const Observer *observer = &deadline->property.observer;
        if (deadline->since != TICK_NEVER && now - deadline->since >= deadline->allowed) {
            miss(simulation, deadline);
        }
        Tick next = deadline->since == TICK_NEVER ? TICK_NEVER
                                                  : tick_after(deadline->since, deadline->allowed);
        if (observer->continuous) {
            Tick into_step = (now - world->settings.start) % world->solver_step;
            next = tick_min(next, now - into_step + world->solver_step);
        }
        simulation_request_instant(simulation,
                                   tick_min(next, tick_max(observer->horizon, now + 1)));
    }
}

void deadlines_open(Simulation *simulation) {
    World *world = &simulation->world;
    ARRAY_EACH (const Clause, clause, simulation->program->clauses) {
        if (!clause->within) {
            continue;
        }
        ARRAY_EACH (const Block, block, simulation->blocks[clause->owner]) {
            simulation_take_charge(simulation);
            double seconds = vm_run(world, clause->within, block->self)->number;
            if (seconds < 0) {
                world_fail_at(world, &clause->span, "the deadline is negative: %.10g s", seconds);
            }
            ARRAY_PUSH(world->heap, simulation->invariants.deadlines,
                       (Deadline){{.simulation = simulation, .clause = clause, .self = block->self},
                                  tick_from_seconds(seconds),
                                  TICK_NEVER});
        }
    }
    if (simulation->invariants.deadlines.count) {
        DeadlineMonitor *watch = HEAP_NEW(world->heap, DeadlineMonitor);
        *watch = (DeadlineMonitor){{.arrived = look_again, .settled = judge}, simulation};
        simulation_add_monitor(simulation, &watch->monitor);
    }
}

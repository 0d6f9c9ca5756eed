// An invariant is checked after each step that changes something which it has read.
#include "esm/scheduler.h"

static void wake_invariant(Observer *observer) {
    Invariant *invariant = CONTAINER_OF(observer, Invariant, observer);
    if (!invariant->stale) {
        invariant->stale = true;
        ARRAY_PUSH(invariant->simulation->world.heap, invariant->simulation->invariants.stale,
                   invariant);
    }
}

void invariants_open(Simulation *simulation) {
    ARRAY_EACH (const Clause, clause, simulation->program->clauses) {
        if (clause->kind != CLAUSE_INVARIANT) {
            continue;
        }
        ARRAY_EACH (const Block, block, simulation->blocks[clause->owner]) {
            ARRAY_PUSH(simulation->world.heap, simulation->invariants.all,
                       (Invariant){.observer.wake = wake_invariant,
                                   .simulation = simulation,
                                   .clause = clause,
                                   .self = block->self});
        }
    }
    ARRAY_EACH (Invariant, invariant, simulation->invariants.all) {
        wake_invariant(&invariant->observer);
    }
    deadlines_open(simulation);
    ARRAY_EACH (Deadline, deadline, simulation->invariants.deadlines) {
        deadline->property.observer.wake = wake_invariant;
        wake_invariant(&deadline->property.observer);
    }
}

void invariants_check(Simulation *simulation) {
    World *world = &simulation->world;
    size_t kept = 0;
    simulation_take_charge(simulation);
    for (size_t at = 0; at < simulation->invariants.stale.count; at++) {
        Invariant *invariant = simulation->invariants.stale.items[at];
        observer_reset(world, &invariant->observer);
        scene_observe(world, &invariant->observer);
        bool holds = true;
        if (invariant->clause->within) {
            deadline_update(CONTAINER_OF(invariant, Deadline, property));
        } else {
            holds = vm_run(world, invariant->clause->entry, invariant->self)->number != 0;
        }
        world->observer = NULL;
        if (!holds) {
            world_fail_at(world, &invariant->clause->span, "the invariant is broken");
        }
        invariant->stale =
            invariant->observer.continuous || invariant->observer.horizon < TICK_NEVER;
        if (invariant->stale) {
            simulation->invariants.stale.items[kept++] = invariant;
        }
    }
    simulation->invariants.stale.count = kept;
}

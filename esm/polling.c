// Warns when a run spends its time on testing a condition again and again.
#include "esm/scheduler.h"
#include "esm/step.h"

// A test costs about as much as a step.
#define POLLS_FOR_EACH_STEP 20

// NULL if it is a channel's other end that makes the machine depend on motion.
static const Action *polled_action(Machine *machine) {
    World *world = &machine->simulation->world;
    const Action *polled = NULL;
    Step step;
    STATE_EACH_ACTION (action, machine_state(machine)) {
        observer_reset(world, &machine->observer);
        scene_observe(world, &machine->observer);
        step_is_enabled(machine, action, &step);
        polled = !polled && machine->observer.continuous ? action : polled;
    }
    step_find(machine, &step);
    return polled;
}

bool polling_warn(Simulation *simulation, uint64_t polls) {
    uint64_t steps = 0;
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        steps += machine->steps;
    }
    if (polls < POLLS_FOR_EACH_STEP * steps) {
        return false;
    }
    Machine *machine = simulation->listeners.continuous.items[0];
    const Action *action = polled_action(machine);
    report(&simulation->world.reporter, SEVERITY_WARNING,
           machine_span_for_reader(machine, action ? action->guard_span : machine->class->span),
           "most of this run goes into testing a condition of %s, %.4g times for each second; "
           "compare `time` or `time %% DAY` with a bound, or use AFTER, AT or a calendar",
           machine_name(machine), 1 / tick_to_seconds(simulation->world.solver_step));
    return true;
}

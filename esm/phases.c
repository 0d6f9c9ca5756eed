// Whose turn it is within an instant, in a script whose actions have phases. Steps of an early or a
// late phase wait in one queue, by phase and then by declaration. Those of phase 0 need no queue.
#include "esm/ready.h"
#include "esm/scheduler.h"

#define KEYS_PER_PHASE ((Tick)1 << 32)

typedef struct Phases {
    EventQueue queue;
    uint64_t past_early; // the last instant whose early phases are over
} Phases;

// The wait for a committed send is no part of its action's phase.
static int side_phase(const Machine *machine, const Action *action) {
    return machine->blocked >= 0 ? 0 : action->phase;
}

// A rendezvous goes when both its sides may.
static inline int step_phase(const Step *step) {
    int own = side_phase(step->machine, step->action);
    int other = step->partner ? side_phase(step->partner->machine, step->partner->action) : own;
    return own > other ? own : other;
}

static Tick key_of(const Step *step) {
    return step_phase(step) * KEYS_PER_PHASE + step->machine->number;
}

static void enqueue(Simulation *simulation, const Step *step) {
    event_queue_set(simulation->world.heap, &simulation->phases->queue, &step->machine->turn,
                    key_of(step));
}

static Machine *first_queued(const Simulation *simulation) {
    return CONTAINER_OF(simulation->phases->queue.entries.items[0].handle, Machine, turn);
}

// False if the machine has since come to have another step, or none. It is then looked at afresh.
static bool dequeue(Simulation *simulation, Step *step) {
    Tick key = event_queue_next(&simulation->phases->queue);
    Machine *machine = first_queued(simulation);
    event_queue_pop(&simulation->phases->queue);
    machine_wake(machine);
    return step_find(machine, step) && key_of(step) <= key;
}

// False if no other machine has an early step, so that `first` may go ahead.
static bool enqueue_early_steps(Simulation *simulation, const Step *first) {
    bool has_rival = false;
    for (Machine *machine = ready_from(simulation, (size_t)first->machine->number + 1); machine;
         machine = ready_from(simulation, (size_t)machine->number + 1)) {
        Step step;
        if (machine_state(machine)->has_early_actions && step_find(machine, &step) &&
            step_phase(&step) < 0) {
            enqueue(simulation, &step);
            has_rival = true;
        }
    }
    if (has_rival && step_phase(first) < 0) {
        enqueue(simulation, first);
    }
    return has_rival;
}

// A bystander keeps its place in the declarations, so it waits for a late step that is ahead of it.
static inline Machine *next_in_order(const Simulation *simulation) {
    Machine *machine = first_ready(simulation);
    while (simulation->phases->queue.entries.count && machine && machine->is_bystander &&
           first_queued(simulation)->number < machine->number) {
        machine = ready_from(simulation, (size_t)machine->number + 1);
    }
    return machine;
}

bool phases_find_step(Simulation *simulation, Step *step) {
    for (;;) {
        Machine *machine =
            event_queue_next(&simulation->phases->queue) < 0 ? NULL : next_in_order(simulation);
        if (!machine) {
            if (!simulation->phases->queue.entries.count) {
                return false;
            }
            if (dequeue(simulation, step)) {
                return true;
            }
            continue;
        }
        if (!step_find(machine, step)) {
            put_to_sleep(simulation, machine);
            continue;
        }
        if (machine->is_bystander) {
            return true;
        }
        int phase = step_phase(step);
        if (simulation->phases->past_early != simulation->instant.number) {
            if (enqueue_early_steps(simulation, step)) {
                continue;
            }
            simulation->phases->past_early = phase < 0 ? 0 : simulation->instant.number;
        }
        if (phase <= 0) {
            return true;
        }
        put_to_sleep(simulation, machine);
        enqueue(simulation, step);
    }
}

void phases_connect(Simulation *simulation) {
    ARRAY_EACH (Machine, machine, simulation->machines) {
        machine->is_bystander = true;
        ARRAY_EACH (const Action, action, machine->class->actions) {
            bool uses_channel = action->trigger == TRIGGER_MATCH ||
                                action->trigger == TRIGGER_RECEIVE ||
                                action->operation == OPERATION_SEND;
            machine->is_bystander &= !action->phase && !uses_channel;
            if (action->phase && !simulation->phases) {
                simulation->phases = HEAP_NEW(simulation->world.heap, Phases);
            }
        }
    }
}

// What a state has under way: waits, timers and milestones.
#include "verify/search/moves.h"

static void list_task(Explorer *explorer, Task *task, Dueness dueness) {
    if (!task->paused && task_dueness(&explorer->simulation->world, task) == dueness) {
        ARRAY_PUSH(explorer->snapshot->heap, explorer->tasks, task);
    }
}

void explorer_list_tasks(Explorer *explorer, Dueness dueness) {
    Simulation *simulation = explorer->simulation;
    explorer->tasks.count = 0;
    if (!simulation->world.tasks.first) {
        return;
    }
    ARRAY_EACH (Machine, machine, simulation->machines) {
        for (Task *task = machine->tasks.first; task; task = task->next) {
            list_task(explorer, task, dueness);
        }
    }
    for (Task *task = simulation->world.tasks.first; task; task = task->next_alive) {
        if (!task_machine(task)) {
            list_task(explorer, task, dueness);
        }
    }
}

void explorer_list_timers(Explorer *explorer) {
    explorer->running_timers.count = 0;
    ARRAY_EACH (Machine, machine, explorer->simulation->machines) {
        STATE_EACH_ACTION (action, machine_state(machine)) {
            if (action->trigger == TRIGGER_AFTER &&
                action_state(machine, action)->due == dueness_time(DUE_LATER)) {
                ARRAY_PUSH(explorer->snapshot->heap, explorer->running_timers,
                           (MachineAction){machine, action});
            }
        }
    }
}

bool explorer_has_milestones_left(const Explorer *explorer) {
    const Milestones *milestones = explorer->chooser->milestones;
    return milestones->count &&
           milestones->items[milestones->count - 1] >= explorer->simulation->world.now;
}

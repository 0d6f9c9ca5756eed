#include "stats/action_log.h"

#include "stats/figures.h"

#include <string.h>

enum { MAX_ACTIONS = 1 << 19 };

static void drop_older_half(ActionLog *log) {
    size_t half = log->actions.count / 2;
    LoggedAction *actions = log->actions.items;
    for (size_t at = 0; at < half; at++) {
        log->first_states.items[actions[at].machine] = actions[at].state;
        log->first_blocks.items[actions[at].machine] = actions[at].blocked_at;
    }
    log->since = actions[half - 1].time;
    log->actions.count -= half;
    log->dropped += (int64_t)half;
    memmove(actions, actions + half, log->actions.count * sizeof *actions);
}

// Reports and their like come at every frame, and would bury the rest.
static bool is_polling(const Action *action) {
    return action->is_report || (action->from == action->to && action->trigger == TRIGGER_MATCH &&
                                 action->operation == OPERATION_NONE);
}

// Where the machine's present stay notes its blocking; NULL if that stay has been dropped.
static Tick *blocking_of(ActionLog *log, int machine) {
    int64_t at = log->latest.items[machine] - log->dropped;
    if (at >= 0) {
        return at < (int64_t)log->actions.count ? &log->actions.items[at].blocked_at : NULL;
    }
    return log->taken >= log->dropped ? &log->first_blocks.items[machine] : NULL;
}

static void hear_change(StateReader *reader, const StateChange *change) {
    ActionLog *log = CONTAINER_OF(reader, ActionLog, reader);
    const Machine *machine = change->machine;
    const Action *action = change->action;
    Tick *blocking = action ? NULL : blocking_of(log, machine->number);
    if (blocking) {
        *blocking = machine->simulation->world.now;
    }
    if (!action || log->is_private.items[machine->number] || is_polling(action)) {
        return;
    }
    log->latest.items[machine->number] = log->taken;
    if (++log->taken > log->dropped + (int64_t)log->actions.count) {
        if (log->actions.count == MAX_ACTIONS) {
            drop_older_half(log);
        }
        ARRAY_PUSH(log->heap, log->actions,
                   (LoggedAction){machine->simulation->world.now, machine->number,
                                  (int)(action - machine->class->actions.items), machine->state,
                                  TICK_NEVER});
    }
    log->on_action(log->context);
}

void action_log_follow(ActionLog *log, Simulation *simulation) {
    log->taken = 0;
    log->since = log->dropped ? log->since : simulation->world.settings.start;
    log->is_private.count = log->latest.count = 0;
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        ARRAY_PUSH(log->heap, log->is_private, name_is_private(machine_name(machine)));
        ARRAY_PUSH(log->heap, log->latest, -1);
    }
    while (log->first_states.count < simulation->machines.count) {
        ARRAY_PUSH(log->heap, log->first_states, 0);
        ARRAY_PUSH(log->heap, log->first_blocks, TICK_NEVER);
    }
    log->reader.changed = hear_change;
    recorder_add_reader(recorder_of(simulation), &log->reader);
}

void action_log_cut(ActionLog *log, const Simulation *simulation) {
    Tick now = simulation->world.now;
    while (log->actions.count && log->actions.items[log->actions.count - 1].time > now) {
        log->actions.count--;
    }
    // The present may lie among the actions that were dropped.
    if (!log->actions.count && log->dropped) {
        log->dropped = log->taken;
        log->since = now;
        ARRAY_EACH (const Machine, machine, simulation->machines) {
            log->first_states.items[machine->number] = machine->state;
            log->first_blocks.items[machine->number] = machine->blocked < 0 ? TICK_NEVER : now;
        }
    }
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        Tick *blocking = blocking_of(log, machine->number);
        if (blocking && *blocking > now) {
            *blocking = TICK_NEVER;
        }
    }
}

void action_log_clear(ActionLog *log) {
    log->actions.count = 0;
    log->dropped = 0;
    ARRAY_EACH (int, state, log->first_states) {
        *state = 0;
    }
    ARRAY_EACH (Tick, blocked_at, log->first_blocks) {
        *blocked_at = TICK_NEVER;
    }
}

// A tk_history is an action log that also counts the steps of a replay.
#include "app/api/handles.h"
#include "stats/action_log.h"

struct tk_history {
    Handle handle;
    ActionLog log;
    void (*stepped)(void *context);
    void *context;
    int64_t steps;
    ReplayDriver counter; // stands in for the replay's driver
    ReplayDriver *driver; // NULL without a replay
};

static void count_step(tk_history *history) {
    history->steps++;
    if (history->stepped) {
        history->stepped(history->context);
    }
}

static void hear_action(void *context) {
    tk_history *history = context;
    if (!history->driver) {
        count_step(history);
    }
}

static bool take_replay_step(ReplayDriver *counter) {
    tk_history *history = CONTAINER_OF(counter, tk_history, counter);
    if (!history->driver->step(history->driver)) {
        return false;
    }
    count_step(history);
    return true;
}

tk_status tk_history_new(const tk_host *host, void (*stepped)(void *context), void *context,
                         tk_history **history) {
    tk_history *made = *history = handle_new(host, sizeof *made);
    if (!made) {
        return TK_FAILED;
    }
    made->log = (ActionLog){.heap = &made->handle.heap, .on_action = hear_action, .context = made};
    made->stepped = stepped;
    made->context = context;
    made->counter.step = take_replay_step;
    return TK_OK;
}

void tk_history_free(tk_history *history) {
    if (history) {
        handle_free(&history->handle);
    }
}

static void follow(void *context) {
    const tk_world *world = context;
    tk_history *history = world->history;
    action_log_follow(&history->log, world->simulation);
    history->steps = 0;
    history->driver = world->simulation->replay_driver;
    if (history->driver) {
        world->simulation->replay_driver = &history->counter;
    }
}

tk_status tk_history_follow(tk_history *history, tk_world *world) {
    if (world->simulation->started || world->history) {
        return world_refuse(world, "a world takes one history, before it starts");
    }
    world->history = history;
    // The log grows only while that world runs, so a lack of memory is that run's failure.
    history->handle.heap.failures_to = &world->handle.heap;
    return world_run(world, follow, world);
}

void tk_history_cut(tk_history *history, const tk_world *world) {
    if (world->history == history && !world->failed) {
        action_log_cut(&history->log, world->simulation);
    }
}

void tk_history_clear(tk_history *history) {
    action_log_clear(&history->log);
}

tk_history_info tk_inspect_history(const tk_history *history) {
    const ActionLog *log = &history->log;
    return (tk_history_info){.first = log->dropped,
                             .end = log->dropped + (int64_t)log->actions.count,
                             .taken = log->taken,
                             .steps = history->steps,
                             .since = tick_to_seconds(log->since)};
}

bool tk_history_at(const tk_history *history, int64_t number, tk_history_entry *entry) {
    const ActionLog *log = &history->log;
    if (number < log->dropped || number - log->dropped >= (int64_t)log->actions.count) {
        return false;
    }
    const LoggedAction *logged = &log->actions.items[number - log->dropped];
    *entry = (tk_history_entry){.time = tick_to_seconds(logged->time),
                                .machine = (size_t)logged->machine,
                                .action = (size_t)logged->action,
                                .state = (size_t)logged->state};
    return true;
}

size_t tk_history_first_state(const tk_history *history, size_t machine) {
    const ActionLog *log = &history->log;
    return machine < log->first_states.count ? (size_t)log->first_states.items[machine] : 0;
}

double tk_history_blocked_at(const tk_history *history, int64_t number, size_t machine) {
    const ActionLog *log = &history->log;
    Tick time = TICK_NEVER;
    if (number < 0 && machine < log->first_blocks.count) {
        time = log->first_blocks.items[machine];
    } else if (number >= log->dropped && number - log->dropped < (int64_t)log->actions.count) {
        time = log->actions.items[number - log->dropped].blocked_at;
    }
    return time < TICK_NEVER ? tick_to_seconds(time) : INFINITY;
}

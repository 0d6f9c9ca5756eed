#include "app/viewer/chronicle.h"

#include <string.h>

enum { MAX_DEEDS = 1 << 19, MAX_LINES = 4096, MAX_LINE_SIZE = 400 };
enum { NO_LANE = -1, PRIVATE = -2 };

static void drop_older_deeds(Chronicle *chronicle) {
    size_t half = chronicle->deeds.count / 2;
    Deed *deeds = chronicle->deeds.items;
    for (size_t at = 0; at < half; at++) {
        if (deeds[at].lane != NO_LANE) {
            chronicle->states[deeds[at].lane] = deeds[at].action->to;
        }
    }
    chronicle->since = deeds[half - 1].time;
    chronicle->deeds.count -= half;
    chronicle->deeds_dropped += (int64_t)half;
    memmove(deeds, deeds + half, chronicle->deeds.count * sizeof *deeds);
}

// Reports and their like come at every frame, and would bury the rest.
static bool is_polling(const Action *action) {
    return action->is_report || (action->from == action->to && action->trigger == TRIGGER_MATCH &&
                                 action->operation == OPERATION_NONE);
}

static void note_action(Monitor *monitor, const Machine *machine, const Action *action) {
    Chronicle *chronicle = (Chronicle *)monitor;
    int lane = chronicle->lanes[machine->number];
    if (lane == PRIVATE || is_polling(action)) {
        return;
    }
    if (++chronicle->actions > chronicle->deeds_dropped + (int64_t)chronicle->deeds.count) {
        if (chronicle->deeds.count == MAX_DEEDS) {
            drop_older_deeds(chronicle);
        }
        ARRAY_PUSH(chronicle->heap, chronicle->deeds,
                   (Deed){machine->simulation->world.now, action, machine->number, lane});
    }
    if (!chronicle->simulation->replay_driver) {
        chronicle->stops++;
        chronicle->on_stop(chronicle->context);
    }
}

static bool take_replay_step(ReplayDriver *replay_driver) {
    Chronicle *chronicle = CONTAINER_OF(replay_driver, Chronicle, replay_driver);
    if (!chronicle->replay_pilot->step(chronicle->replay_pilot)) {
        return false;
    }
    chronicle->stops++;
    chronicle->on_stop(chronicle->context);
    return true;
}

void chronicle_follow(Chronicle *chronicle, Simulation *simulation) {
    chronicle->simulation = simulation;
    chronicle->stops = chronicle->actions = chronicle->lines = 0;
    chronicle->shown_count = chronicle->public_count = 0;
    chronicle->lanes =
        heap_resize(chronicle->heap, chronicle->lanes, simulation->machines.count + 1, sizeof(int));
    ARRAY_EACH (const Machine, machine, simulation->machines) {
        int *lane = &chronicle->lanes[machine->number];
        *lane = name_is_private(machine_name(machine)) ? PRIVATE : NO_LANE;
        if (*lane != PRIVATE && chronicle->public_count++ < MAX_MACHINES_SHOWN) {
            *lane = chronicle->shown_count++;
            chronicle->shown[*lane] = machine;
        }
    }
    chronicle->monitor = (Monitor){.acted = note_action};
    simulation_add_monitor(simulation, &chronicle->monitor);
    if (simulation->replay_driver) {
        chronicle->replay_pilot = simulation->replay_driver;
        chronicle->replay_driver.step = take_replay_step;
        simulation->replay_driver = &chronicle->replay_driver;
    }
}

bool chronicle_note_line(Chronicle *chronicle, Tick time, const char *line, size_t size) {
    if (++chronicle->lines <= chronicle->lines_dropped + (int64_t)chronicle->printed.count) {
        return false;
    }
    if (chronicle->printed.count == MAX_LINES) {
        PrintedLine *lines = chronicle->printed.items;
        for (size_t at = 0; at < MAX_LINES / 2; at++) {
            heap_free(chronicle->heap, lines[at].text);
            lines[at] = lines[at + MAX_LINES / 2];
        }
        chronicle->printed.count -= MAX_LINES / 2;
        chronicle->lines_dropped += MAX_LINES / 2;
    }
    int kept = size > MAX_LINE_SIZE ? MAX_LINE_SIZE : (int)size - 1;
    ARRAY_PUSH(chronicle->heap, chronicle->printed,
               (PrintedLine){time, heap_format(chronicle->heap, "%.*s", kept, line)});
    return true;
}

static void forget_lines(Chronicle *chronicle, Tick from) {
    while (chronicle->printed.count &&
           chronicle->printed.items[chronicle->printed.count - 1].time >= from) {
        heap_free(chronicle->heap, chronicle->printed.items[--chronicle->printed.count].text);
    }
}

void chronicle_clear(Chronicle *chronicle, Tick start) {
    forget_lines(chronicle, -TICK_NEVER);
    chronicle->deeds.count = 0;
    chronicle->deeds_dropped = chronicle->lines_dropped = 0;
    chronicle->since = chronicle->reached = start;
    memset(chronicle->states, 0, sizeof chronicle->states);
}

void chronicle_forget(Chronicle *chronicle) {
    const Simulation *simulation = chronicle->simulation;
    Tick from = simulation->world.now + 1;
    forget_lines(chronicle, from);
    while (chronicle->deeds.count &&
           chronicle->deeds.items[chronicle->deeds.count - 1].time >= from) {
        chronicle->deeds.count--;
    }
    chronicle->reached = simulation->world.now;
    // The change may lie among those that were dropped.
    if (!chronicle->printed.count) {
        chronicle->lines_dropped = chronicle->lines;
    }
    if (!chronicle->deeds.count && chronicle->deeds_dropped) {
        chronicle->deeds_dropped = chronicle->actions;
        chronicle->since = simulation->world.now;
        for (int lane = 0; lane < chronicle->shown_count; lane++) {
            chronicle->states[lane] = chronicle->shown[lane]->state;
        }
    }
}

// Takes a real run through a replay's steps, and then hands it back to the scheduler. Timers and
// tasks take their own time where they can: one that is ready too early is held until its step.
// That goes too for a wait that the search, which could not work out its length, took for none.
#include "esm/channel.h"
#include "esm/scheduler.h"
#include "verify/search/replay.h"

#include <string.h>

// Seconds past its least delay after which a step no longer waits for what should come due.
#define PATIENCE_WITH_TIMERS 3
#define PATIENCE_WITH_MOTION 10
#define MAX_HURRIED_WAITS 1000000

typedef struct {
    Stretch kind;
    Task *task; // NULL once it has gone on
    bool has_arrived;
    bool has_had_time; // a step has waited for it
    Tick since;
} Ticket;

typedef struct {
    ReplayDriver replay_driver;
    Simulation *simulation;
    const Playback *playback;
    ReplayProgress progress;
    const ReplayStep *step; // that is being taken
    bool is_unfinished;     // the next step has been begun, and waits for a skipped stretch
    size_t begun;           // of its stretches
    ARRAY(bool) is_decided; // for each of its decisions
    ARRAY(Ticket) tickets;
    ARRAY(Machine *) scenery; // those that the replay does not know
    Tick instant;             // when time last passed
} Driver;

static Driver *driver_of(const World *world) {
    return world->module_states[0];
}

static _Noreturn void fail_to_fit(const Driver *driver) {
    World *world = &driver->simulation->world;
    world->span = NULL;
    world_fail(world, "the run cannot take step %zu of the replay: %.300s",
               driver->progress.steps_taken, driver->step ? driver->step->text : "");
}

static void begin_step(Driver *driver, const ReplayStep *step) {
    driver->step = step;
    driver->begun = driver->is_decided.count = 0;
    while (driver->is_decided.count < step->decisions.count) {
        ARRAY_PUSH(driver->simulation->world.heap, driver->is_decided, false);
    }
}

static Ticket *ticket_at(const Driver *driver, int number) {
    if (number < 0 || (size_t)number >= driver->tickets.count) {
        fail_to_fit(driver);
    }
    return &driver->tickets.items[number];
}

// The action must leave a state in which its machine stands.
static Step step_named(const Driver *driver, ActionName name) {
    Machine *machine = machine_named(driver->simulation, name.machine);
    if (machine) {
        STATE_EACH_ACTION (action, machine_state(machine)) {
            if (strcmp(machine->states[action->from].name, name.from) == 0 &&
                strcmp(machine->states[action->to].name, name.to) == 0 && name.rank-- == 0) {
                return (Step){.machine = machine, .action = action};
            }
        }
    }
    fail_to_fit(driver);
}

// One of its own waits, or of those that it forked, that is under way.
static Task *waiting_part(const World *world, const Task *whole) {
    for (Task *task = world->tasks.first; task; task = task->next_alive) {
        for (const Task *part = task; part && !task->joining && !task->paused;
             part = part->parent) {
            if (part == whole) {
                return task;
            }
        }
    }
    return NULL;
}

// Cuts short what is left of the stretch, and lets its task go on.
static void release(Driver *driver, int number) {
    World *world = &driver->simulation->world;
    for (int turn = 0; ticket_at(driver, number)->task; turn++) {
        Ticket *ticket = ticket_at(driver, number);
        Task *task = waiting_part(world, ticket->task);
        if (!task || turn == MAX_HURRIED_WAITS) {
            fail_to_fit(driver);
        }
        ticket->task = ticket->has_arrived ? NULL : ticket->task;
        task_hurry(world, task);
    }
}

static bool come_back_at(Driver *driver, Tick time) {
    simulation_request_instant(driver->simulation, time);
    driver->step = NULL;
    return false;
}

// Releases a stretch once it has had its time. False until then.
static bool see_through(Driver *driver, int number) {
    const Ticket *ticket = ticket_at(driver, number);
    Tick latest = ticket->since + tick_from_seconds(PATIENCE_WITH_MOTION);
    Tick now = driver->simulation->world.now;
    if (!ticket->has_had_time) {
        if (ticket->task && !ticket->has_arrived && now < latest) {
            return come_back_at(driver, latest);
        }
        driver->instant = now;
    }
    release(driver, number);
    return true;
}

static bool end_step(Driver *driver) {
    size_t first = driver->tickets.count - driver->begun;
    for (size_t at = first; at < driver->tickets.count; at++) {
        if (driver->tickets.items[at].kind == STRETCH_SKIPPED && !see_through(driver, (int)at)) {
            driver->is_unfinished = true;
            return false;
        }
    }
    driver->is_unfinished = false;
    driver->step = NULL;
    driver->progress.steps_taken++;
    driver->progress.last_step = driver->simulation->world.now;
    return true;
}

static bool pass_time(Driver *driver, const ReplayStep *step) {
    Simulation *simulation = driver->simulation;
    World *world = &simulation->world;
    Tick least = driver->instant + tick_from_seconds(step->least_delay);
    Tick due = tick_max(driver->instant + 1, tick_from_seconds(step->least_time));
    ARRAY_EACH (const ActionName, timer, step->timers) {
        Step named = step_named(driver, *timer);
        due = tick_max(due, tick_min(action_state(named.machine, named.action)->due,
                                     least + tick_from_seconds(PATIENCE_WITH_TIMERS)));
    }
    ARRAY_EACH (const int, number, step->stretches) {
        const Ticket *ticket = ticket_at(driver, *number);
        if (ticket->task && !ticket->has_arrived) {
            due = tick_max(due, least + tick_from_seconds(PATIENCE_WITH_MOTION));
        }
    }
    due = driver->progress.replay->is_timed ? tick_from_seconds(step->least_time) : due;
    if (world->now < due) {
        return come_back_at(driver, due);
    }
    driver->instant = world->now;
    ARRAY_EACH (const int, number, step->stretches) {
        ticket_at(driver, *number)->has_had_time = true;
    }
    ARRAY_EACH (const char *const, name, step->events) {
        const Event *event = event_named(simulation, *name);
        if (!event) {
            fail_to_fit(driver);
        }
        instant_raise(world, event->number);
    }
    return true;
}

static bool find_step(Machine *machine, const Action *action, Step *found) {
    World *world = &machine->simulation->world;
    ActionState *state = action_state(machine, action);
    if (step_is_enabled(machine, action, found)) {
        return true;
    }
    // The search knows no samples, and has renewed the reports at its own times.
    ARRAY_EACH (Machine, other, machine->simulation->machines) {
        STATE_EACH_ACTION (report, machine_state(other)) {
            if (report->is_report) {
                action_state(other, report)->taken_at = TICK_NEVER;
            }
        }
    }
    if (action->trigger == TRIGGER_AFTER) {
        state->due = tick_min(state->due, world->now);
    }
    return step_is_enabled(machine, action, found);
}

// A trigger that the real timing has missed or not yet brought.
static bool force_step(Machine *machine, const Action *action, Step *found) {
    *found = (Step){.machine = machine,
                    .action = action,
                    .source = action->trigger == TRIGGER_EVENT ? found->source : NULL};
    return machine->blocked < 0 &&
           (action->trigger == TRIGGER_AT || action->trigger == TRIGGER_HIT ||
            action->trigger == TRIGGER_DONE || found->source);
}

static bool take_action(Driver *driver, const ReplayStep *step) {
    World *world = &driver->simulation->world;
    Step found = step_named(driver, step->action);
    Machine *machine = found.machine;
    const Action *action = found.action;
    if (step->is_on_motion) {
        driver->step = NULL;
        Tick latest = driver->progress.last_step + tick_from_seconds(PATIENCE_WITH_MOTION);
        if (world->now < latest && !step_is_enabled(machine, action, &found)) {
            return come_back_at(driver, world->now + world->solver_step);
        }
        driver->step = step;
        driver->instant = world->now;
    }
    if (!find_step(machine, action, &found) && !force_step(machine, action, &found)) {
        fail_to_fit(driver);
    }
    step_fire(&found);
    return true;
}

static void hand_over(Driver *driver) {
    Simulation *simulation = driver->simulation;
    World *world = &simulation->world;
    // The other findings show themselves, as errors of the run.
    if (strcmp(driver->step->text, FINDING_DEADLOCK) == 0) {
        standstill_note_replayed(simulation);
    }
    ARRAY_EACH (const Invariant, invariant, simulation->invariants.all) {
        simulation_take_charge(simulation);
        vm_run(world, invariant->clause->entry, invariant->self);
    }
    for (Task *task = world->tasks.first; task; task = task->next_alive) {
        ARRAY_EACH (Ticket, ticket, driver->tickets) {
            if (ticket->task == task && ticket->has_arrived) {
                task_wake(world, task);
            }
        }
    }
    driver->tickets.count = 0;
    ARRAY_EACH (Machine, machine, simulation->machines) {
        machine_wake(machine);
    }
    simulation->replay_driver = NULL;
}

static void list_scenery(Driver *driver) {
    Simulation *simulation = driver->simulation;
    ARRAY_EACH (Machine, machine, simulation->machines) {
        if (machine->class->is_film_only) {
            ARRAY_PUSH(simulation->world.heap, driver->scenery, machine);
        }
    }
}

static bool move_scenery(const Driver *driver) {
    ARRAY_EACH (Machine *const, machine, driver->scenery) {
        Step step;
        if (step_find(*machine, &step)) {
            step_fire(&step);
            return true;
        }
    }
    return false;
}

static bool take_step(ReplayDriver *replay_driver) {
    Driver *driver = CONTAINER_OF(replay_driver, Driver, replay_driver);
    const ReplayStep *step = &driver->playback->replay->steps.items[driver->progress.steps_taken];
    bool is_taken = true;
    if (driver->is_unfinished) {
        driver->step = step;
        return end_step(driver) || move_scenery(driver);
    }
    if (step->kind == REPLAY_START) {
        driver->instant = driver->simulation->world.now;
        list_scenery(driver);
    } else if (move_scenery(driver)) {
        return true;
    } else {
        begin_step(driver, step);
    }
    if (step->kind == REPLAY_ACTION) {
        is_taken = take_action(driver, step);
    } else if (step->kind == REPLAY_TIME) {
        is_taken = pass_time(driver, step);
    } else if (step->kind == REPLAY_END) {
        hand_over(driver);
    }
    for (size_t at = 0; step->kind == REPLAY_TASK && at < step->stretches.count; at++) {
        is_taken = is_taken && see_through(driver, step->stretches.items[at]);
    }
    if (is_taken) {
        end_step(driver);
    }
    return is_taken;
}

static void decide(Call *call) {
    Driver *driver = driver_of(call->world);
    const char *site = driver->playback->site_names[(size_t)call->slots[1].number];
    for (size_t at = 0; driver->step && at < driver->step->decisions.count; at++) {
        Decision decision = driver->step->decisions.items[at];
        if (!driver->is_decided.items[at] && strcmp(decision.site, site) == 0) {
            driver->is_decided.items[at] = true;
            call->slots[0] = isnan(decision.value) ? call->slots[0] : value_number(decision.value);
            return;
        }
    }
}

// A task that was stopped leaves its ticket behind, and its memory may serve a new one.
static void enter(Call *call) {
    Driver *driver = driver_of(call->world);
    Task *task = call->world->tasks.running;
    ARRAY_EACH (Ticket, ticket, driver->tickets) {
        ticket->task = ticket->task == task ? NULL : ticket->task;
    }
    if (driver->step && driver->begun < driver->step->begun.count) {
        ARRAY_PUSH(call->world->heap, driver->tickets,
                   (Ticket){.kind = driver->step->begun.items[driver->begun++],
                            .task = task,
                            .since = call->world->now});
    }
}

static void leave(Call *call) {
    Driver *driver = driver_of(call->world);
    ARRAY_EACH (Ticket, ticket, driver->tickets) {
        // What follows a skipped stretch belongs to its step, which must be taken up again first.
        bool is_held =
            ticket->kind == STRETCH_HELD || (ticket->kind == STRETCH_SKIPPED && !driver->step);
        if (ticket->task == call->world->tasks.running && is_held) {
            ticket->has_arrived = true;
            task_wait(call->world, TICK_NEVER);
        } else if (ticket->task == call->world->tasks.running) {
            ticket->task = NULL;
        }
    }
}

// The run goes on past a broken invariant, so that the film shows what follows.
static void witness(Call *call) {
    World *world = call->world;
    ReplayProgress *progress = &driver_of(world)->progress;
    if (!take_bool(call) && !progress->broke_invariant) {
        progress->broke_invariant = true;
        report(&world->reporter, SEVERITY_ERROR, *world->span,
               "the invariant is broken at time %.10g; the replay goes on",
               tick_to_seconds(world->now));
    }
    give_bool(call, true);
}

// A replay that is not timed holds steps back, so its deadlines mean nothing.
static void witness_deadline(Simulation *simulation, const Deadline *deadline) {
    World *world = &simulation->world;
    ReplayProgress *progress = &driver_of(world)->progress;
    if (progress->replay->is_timed && !progress->broke_invariant) {
        progress->broke_invariant = true;
        report(&world->reporter, SEVERITY_ERROR, deadline->property.clause->span,
               "the deadline is missed at time %.10g; the replay goes on",
               tick_to_seconds(world->now));
    }
}

static void lengthen(Call *call) {
    Settings *settings = &call->world->settings;
    settings->end = tick_max(settings->end, driver_of(call->world)->playback->end);
}

static void open_driver(World *world, void *state) {
    Driver *driver = state;
    *driver = (Driver){.replay_driver.step = take_step,
                       .simulation = world->simulation,
                       .playback = (const Playback *)world->bytecode->modules.items[0]};
    driver->progress.replay = driver->playback->replay;
    world->simulation->replay_driver = &driver->replay_driver;
    world->simulation->invariants.missed = witness_deadline;
    begin_step(driver, driver->playback->replay->steps.items);
}

void playback_init(Playback *playback, const Replay *replay, const char *const *site_names) {
    *playback = (Playback){.module = {.state_size = sizeof(Driver), .open = open_driver},
                           .replay = replay,
                           .site_names = site_names};
}

const ReplayProgress *replay_progress(const Simulation *simulation) {
    const Bytecode *bytecode = &simulation->program->bytecode;
    bool plays = bytecode->modules.count && bytecode->modules.items[0]->open == open_driver;
    return plays ? &driver_of(&simulation->world)->progress : NULL;
}

const Builtin replay_decide = {"(value, site)", .call = decide};
const Builtin replay_enter = {"()", .call = enter};
const Builtin replay_leave = {"()", .call = leave, .effects = EFFECT_WAITS};
const Builtin replay_witness = {"(truth)", .call = witness};
const Builtin replay_lengthen = {"()", .call = lengthen};

// Goes along a counterexample once more, and writes it down: for the reader, for a replay, and as
// bounds on the times of its instants.
#include "verify/search/sentence.h"
#include "verify/search/timing.h"

#include <string.h>

// A timer or a wait that is under way.
typedef struct {
    Begun begun;
    size_t since;         // an instant
    int stretch;          // a wait's number
    uint64_t key;         // a wait's
    const Machine *owner; // a wait's, or NULL
    bool is_due, was_paused;
} Pending;

typedef struct {
    MoveListener listener;
    Search *search;
    Heap *heap;
    Hop hop;
    const HopTiming *timing; // the hop's, in a timed counterexample
    size_t rank;
    bool is_told;
    ARRAY(Pending) pending;
    int stretches;
    size_t instant;
    DifferenceConstraints bounds;
    Sentence sentence;
} Teller;

void hops_to(Search *search, uint32_t state, Hops *hops) {
    const uint32_t *parents = search->states.parents.items;
    for (uint32_t at = state; at != NO_STATE; at = parents[at]) {
        ARRAY_PUSH(search->heap, *hops, (Hop){0});
    }
    size_t left = hops->count;
    for (uint32_t at = state; at != NO_STATE; at = parents[at]) {
        hops->items[--left] = (Hop){parents[at], at, ANY_RANK};
    }
}

static const char *lasting_text(const Teller *teller, const char *text) {
    return heap_format(teller->search->lasting, "%s", text);
}

static ActionName name_action(const Teller *teller, const Machine *machine, const Action *action) {
    ActionName name = {.machine = lasting_text(teller, machine_name(machine)),
                       .from = lasting_text(teller, machine->states[action->from].name),
                       .to = lasting_text(teller, machine->states[action->to].name)};
    for (const Action *earlier = machine->states[action->from].actions; earlier < action;
         earlier++) {
        name.rank += earlier->to == action->to;
    }
    return name;
}

static void add_bound(Teller *teller, size_t earlier, size_t later, Tick gap, Remark cause) {
    ARRAY_PUSH(teller->heap, teller->bounds, (DifferenceConstraint){earlier, later, gap, cause});
}

static void bound_by(Teller *teller, const Pending *pending, bool comes_due) {
    const Begun *begun = &pending->begun;
    const char *what = begun->action < 0 ? "wait" : "timer";
    bool is_fixed = begun->least == begun->most;
    if (comes_due && begun->least < MAX_SECONDS) {
        const char *text = heap_format(teller->search->lasting, "this %s takes %s%.6g s", what,
                                       is_fixed ? "" : "at least ", begun->least);
        add_bound(teller, pending->since, teller->instant, tick_from_seconds(begun->least),
                  (Remark){begun->span, text});
    }
    if (!pending->was_paused && begun->most < MAX_SECONDS) {
        const char *text = heap_format(teller->search->lasting, "this %s ends %s %.6g s", what,
                                       is_fixed ? "after" : "within", begun->most);
        add_bound(teller, teller->instant, pending->since,
                  !comes_due - tick_from_seconds(begun->most), (Remark){begun->span, text});
    }
}

static void bound_by_clock(Teller *teller, const Move *move) {
    const World *world = &teller->search->simulation->world;
    add_bound(teller, teller->instant - 1, teller->instant, 1, (Remark){0});
    add_bound(teller, 0, teller->instant, world->now - world->settings.start,
              (Remark){.text = world->now == world->settings.start
                                   ? NULL
                                   : heap_format(teller->search->lasting,
                                                 "a step comes at time %.6g or later",
                                                 tick_to_seconds(world->now))});
    ARRAY_EACH (const Tick, milestone, *chooser_of(world)->milestones) {
        if (*milestone >= world->now) {
            const char *text = heap_format(teller->search->lasting, "a step comes by time %.6g",
                                           tick_to_seconds(*milestone));
            add_bound(teller, teller->instant, 0,
                      world->settings.start - *milestone + !move->reaches_milestone,
                      (Remark){.text = text});
            return;
        }
    }
}

static const Machine *timer_machine(const Pending *pending) {
    return CONTAINER_OF(pending->begun.group, Machine, tasks);
}

static Pending *find_wait(Teller *teller, uint64_t key, bool is_due) {
    ARRAY_EACH (Pending, pending, teller->pending) {
        if (pending->begun.action < 0 && pending->key == key && pending->is_due == is_due) {
            return pending;
        }
    }
    return NULL;
}

static Pending *find_timer(Teller *teller, const TaskGroup *group, int action) {
    ARRAY_EACH (Pending, pending, teller->pending) {
        if (pending->begun.action == action && pending->begun.group == group) {
            return pending;
        }
    }
    return NULL;
}

static void come_due(Teller *teller, ReplayStep *step, Pending *pending) {
    pending->is_due = true;
    bound_by(teller, pending, true);
    step->least_delay = greater(step->least_delay, pending->begun.least);
    tell_due(&teller->sentence,
             pending->begun.action >= 0 ? timer_machine(pending) : pending->owner, &pending->begun);
}

static void tell_time(Teller *teller, ReplayStep *step, const Move *move) {
    Heap *lasting = teller->search->lasting;
    const Simulation *simulation = teller->search->simulation;
    teller->instant++;
    buffer_add(teller->heap, &teller->sentence.text, "time passes");
    bound_by_clock(teller, move);
    ARRAY_EACH (const MachineAction, timer, move->timers) {
        ARRAY_PUSH(lasting, step->timers, name_action(teller, timer->machine, timer->action));
        come_due(teller, step, find_timer(teller, &timer->machine->tasks, timer->action->number));
    }
    ARRAY_EACH (const uint64_t, key, move->tasks) {
        Pending *pending = find_wait(teller, *key, false);
        if (pending) {
            ARRAY_PUSH(lasting, step->stretches, pending->stretch);
            come_due(teller, step, pending);
        }
    }
    ARRAY_EACH (const Pending, pending, teller->pending) {
        if (!pending->is_due) {
            bound_by(teller, pending, false);
        }
    }
    ARRAY_EACH (const int, event, move->events) {
        const char *name = simulation->events.items[*event].name;
        ARRAY_PUSH(lasting, step->events, lasting_text(teller, name));
        buffer_printf(teller->heap, &teller->sentence.text, "; %s is raised from outside", name);
    }
    step->least_time = tick_to_seconds(simulation->world.now);
    if (move->reaches_milestone) {
        buffer_printf(teller->heap, &teller->sentence.text, "; the time is %.10g",
                      step->least_time);
    }
}

static void drop_pending(Teller *teller, Pending *pending) {
    size_t after = (size_t)(teller->pending.items + --teller->pending.count - pending);
    memmove(pending, pending + 1, after * sizeof *pending);
}

static void tell_task(Teller *teller, ReplayStep *step, const Move *move) {
    Pending *pending = find_wait(teller, move->tasks.items[0], true);
    buffer_printf(teller->heap, &teller->sentence.text, "a task%s%s goes on",
                  move->step.machine ? " of " : "",
                  move->step.machine ? machine_name(move->step.machine) : "");
    if (pending) {
        teller->sentence.span = machine_span_for_reader(move->step.machine, pending->begun.span);
        ARRAY_PUSH(teller->search->lasting, step->stretches, pending->stretch);
        drop_pending(teller, pending);
    }
}

// A task may have been stopped within the step that began its wait.
static bool is_still_waiting(const Teller *teller, const Begun *begun) {
    const Chooser *chooser = teller->search->snapshot->chooser;
    for (const Begun *later = begun + 1; later < chooser->begun.items + chooser->begun.count;
         later++) {
        if (later->task == begun->task) {
            return false;
        }
    }
    for (const Task *task = chooser->world->tasks.first; task; task = task->next_alive) {
        if (task == begun->task) {
            return true;
        }
    }
    return false;
}

static void note_begun(Teller *teller, ReplayStep *step, bool has_failed) {
    Snapshot *snapshot = teller->search->snapshot;
    const World *world = &snapshot->simulation->world;
    ARRAY_EACH (const Begun, begun, snapshot->chooser->begun) {
        Pending pending = {.begun = *begun, .since = teller->instant};
        if (begun->action >= 0) {
            Pending *old = find_timer(teller, begun->group, begun->action);
            if (old) {
                drop_pending(teller, old);
            }
            pending.is_due = timer_machine(&pending)->actions[begun->action].due <= world->now;
            ARRAY_PUSH(teller->heap, teller->pending, pending);
            continue;
        }
        bool waits = !has_failed && begun->task && is_still_waiting(teller, begun);
        bool is_free = waits && task_is_ending(begun->task);
        ARRAY_PUSH(teller->search->lasting, step->begun,
                   !begun->task ? STRETCH_SKIPPED
                   : is_free    ? STRETCH_FREE
                                : STRETCH_HELD);
        pending.stretch = teller->stretches++;
        if (waits) {
            pending.owner = task_machine(begun->task);
            pending.key = task_key(snapshot, begun->task);
            pending.is_due = task_dueness(world, begun->task) == DUE_NOW;
            ARRAY_PUSH(teller->heap, teller->pending, pending);
        }
    }
}

static bool is_under_way(Teller *teller, Pending *pending) {
    Snapshot *snapshot = teller->search->snapshot;
    if (pending->begun.action >= 0) {
        const Machine *machine = timer_machine(pending);
        return machine_is_at_source(machine,
                                    &machine->class->actions.items[pending->begun.action]) &&
               machine->actions[pending->begun.action].due < TICK_NEVER;
    }
    // Of several alike, the newest are taken to be those that are left.
    int left = 0;
    for (const Task *task = snapshot->simulation->world.tasks.first; task;
         task = task->next_alive) {
        if (task_key(snapshot, task) == pending->key) {
            left++;
            pending->was_paused |= task->paused;
        }
    }
    for (const Pending *newer = pending + 1; newer < teller->pending.items + teller->pending.count;
         newer++) {
        left -= newer->begun.action < 0 && newer->key == pending->key;
    }
    return left > 0;
}

static void note_decisions(Teller *teller, ReplayStep *step) {
    const Chooser *chooser = teller->search->snapshot->chooser;
    Words open_sites = {0};
    ARRAY_EACH (const NotedDecision, noted, chooser->decisions) {
        if (noted->is_open && !words_contain(&open_sites, noted->site)) {
            ARRAY_PUSH(teller->heap, open_sites, noted->site);
        }
    }
    ARRAY_EACH (const NotedDecision, noted, chooser->decisions) {
        const char *site = teller->search->model->site_names[noted->site];
        if (site && words_contain(&open_sites, noted->site)) {
            ARRAY_PUSH(teller->search->lasting, step->decisions,
                       (Decision){lasting_text(teller, site), noted->value});
        }
    }
}

static void tell_move(Teller *teller, const Move *move, bool has_failed) {
    static const ReplayKind kinds[] = {[MOVE_START] = REPLAY_START,
                                       [MOVE_TASK] = REPLAY_TASK,
                                       [MOVE_ACTION] = REPLAY_ACTION,
                                       [MOVE_TIME] = REPLAY_TIME};
    Search *search = teller->search;
    ReplayStep step = {.kind = kinds[move->kind]};
    teller->sentence.text.count = 0;
    teller->sentence.span = (SourceSpan){0};
    if (teller->timing) {
        buffer_printf(teller->heap, &teller->sentence.text,
                      move->kind == MOVE_TIME ? "to %.9g s: " : "at %.9g s: ",
                      tick_to_seconds(teller->timing->time));
    }
    if (move->kind == MOVE_START) {
        buffer_add(teller->heap, &teller->sentence.text, "the run starts");
    } else if (move->kind == MOVE_TASK) {
        tell_task(teller, &step, move);
    } else if (move->kind == MOVE_TIME) {
        tell_time(teller, &step, move);
    } else {
        step.action = name_action(teller, move->step.machine, move->step.action);
        step.is_on_motion = move->is_on_motion;
        tell_step(&teller->sentence, &move->step, has_failed);
    }
    if (teller->timing) {
        step.least_time = tick_to_seconds(teller->timing->time);
    }
    if (!has_failed) {
        tell_changes(&teller->sentence, search);
    }
    note_begun(teller, &step, has_failed);
    note_decisions(teller, &step);
    step.text = lasting_text(teller, buffer_text(&teller->sentence.text));
    ARRAY_PUSH(search->lasting, search->findings->counterexample,
               (Remark){teller->sentence.span, step.text});
    ARRAY_PUSH(search->lasting, search->findings->replay.steps, step);
    teller->is_told = search->explorer->stop = true;
}

static void hear_move(MoveListener *listener, Explorer *explorer) {
    Teller *teller = CONTAINER_OF(listener, Teller, listener);
    const Search *search = teller->search;
    size_t rank = teller->rank++;
    if (teller->hop.to == NO_STATE || (teller->hop.rank != ANY_RANK && teller->hop.rank != rank) ||
        (!teller->timing &&
         states_find(&search->states, search->snapshot->packed) != teller->hop.to)) {
        return;
    }
    if (explorer->move.kind == MOVE_TIMER) {
        teller->is_told = explorer->stop = true;
    } else {
        tell_move(teller, &explorer->move, false);
    }
}

static void hear_failure(MoveListener *listener, Explorer *explorer) {
    Teller *teller = CONTAINER_OF(listener, Teller, listener);
    const SourceSpan *span = explorer->simulation->world.span;
    SourceSpan wanted = teller->search->findings->finding.span;
    // A timed search ranks the moves that fail among the others.
    if (teller->timing && teller->rank++ != teller->hop.rank) {
        return;
    }
    if (teller->hop.to == NO_STATE && !explorer->chooser->gave_up &&
        (!span || (span->source == wanted.source && span->offset == wanted.offset))) {
        tell_move(teller, &explorer->move, true);
    }
}

static void tell_hop(Teller *teller, Hop hop) {
    teller->hop = hop;
    teller->rank = 0;
    teller->is_told = false;
    search_explore(teller->search, hop.from, &teller->listener);
    if (hop.to == NO_STATE) {
        return;
    }
    if (!teller->is_told) {
        heap_fail(teller->heap, "the search cannot retrace its own steps");
    }
    search_load(teller->search, hop.to);
    for (size_t left = teller->pending.count; left > 0; left--) {
        if (!is_under_way(teller, &teller->pending.items[left - 1])) {
            drop_pending(teller, &teller->pending.items[left - 1]);
        }
    }
}

void tell_counterexample(Search *search, const Hops *hops) {
    Findings *findings = search->findings;
    Teller teller = {.listener = {hear_move, hear_failure},
                     .search = search,
                     .heap = search->heap,
                     .sentence.heap = search->heap};
    search->snapshot->chooser->is_tracing = true;
    ARRAY_EACH (const Hop, hop, *hops) {
        teller.timing = search->timings ? &search->timings[hop - hops->items] : NULL;
        search->snapshot->chooser->planned = teller.timing ? teller.timing->lengths : (Lengths){0};
        tell_hop(&teller, *hop);
    }
    ReplayStep end = {.kind = REPLAY_END, .text = findings->finding.text};
    if (search->fault == FAULT_ERROR && !search->timings) {
        tell_hop(&teller, (Hop){search->faulty_state, NO_STATE, ANY_RANK});
    } else if (search->fault == FAULT_INVARIANT) {
        const Invariant *invariant = search->broken_invariant;
        explore_condition(search->explorer, &(MoveListener){0}, invariant->clause->entry,
                          invariant->self, false);
        note_decisions(&teller, &end);
    }
    ARRAY_PUSH(search->lasting, findings->replay.steps, end);
    findings->replay.finding = findings->finding.text;
    findings->replay.is_timed = search->timings;
    if (!search->timings) {
        timing_find_conflict(search->lasting, &teller.bounds, teller.instant + 1,
                             &findings->timing);
    }
}

#include "verify/timed/clocks.h"

// From 1; 0 if there is none.
static size_t find_clock(const ClockSource *source, ClockKind kind, size_t owner, size_t part) {
    ARRAY_EACH (const StateClock, clock, source->clocks) {
        if (clock->kind == kind && clock->owner == owner && clock->part == part) {
            return (size_t)(clock - source->clocks.items) + 1;
        }
    }
    return 0;
}

static uint64_t bit_of(size_t number) {
    return number ? (uint64_t)1 << (number - 1) : 0;
}

static uint64_t timer_bit(const ClockSource *source, const Machine *machine, const Action *action) {
    return bit_of(find_clock(source, TIMES_TIMER, (size_t)machine->number, (size_t)action->number));
}

static size_t wait_number(const ClockSource *source, const Task *task) {
    const Snapshot *snapshot = source->search->snapshot;
    const Machine *machine = task_machine(task);
    size_t field =
        machine ? (size_t)machine->number : (size_t)(snapshot->lone_tasks - snapshot->fields.items);
    return find_clock(source, TIMES_WAIT, field, task->place);
}

bool clocks_demand(ClockSource *source, ClockDemand *demand) {
    const Move *move = &source->search->explorer->move;
    const World *world = &source->search->simulation->world;
    *demand = (ClockDemand){.takes_time = move->kind == MOVE_TIME};
    if (move->is_lazy) {
        demand->due = timer_bit(source, move->step.machine, move->step.action);
    }
    if (!demand->takes_time) {
        return true;
    }
    ARRAY_EACH (const MachineAction, timer, move->timers) {
        demand->due |= timer_bit(source, timer->machine, timer->action);
    }
    for (const Task *task = world->tasks.first; task; task = task->next_alive) {
        if (!task->paused && task_dueness(world, task) == DUE_NOW) {
            demand->due |= bit_of(wait_number(source, task));
        }
    }
    size_t milestone = find_clock(source, TIMES_MILESTONE, 0, 0);
    if (!milestone || world->now == source->now) {
        return true;
    }
    demand->due |= bit_of(milestone);
    return source->clocks.items[milestone - 1].most != 1 || world->now == source->now + 1;
}

static StateClock with_bounds(StateClock clock, Tick least, Tick most) {
    clock.least = tick_min(least, MAX_CLOCK_TICKS);
    clock.most = most > MAX_CLOCK_TICKS ? TICK_NEVER : tick_max(most, 1);
    return clock;
}

static MovedClock newly_begun(const Chooser *chooser, const Begun *begun, StateClock clock) {
    return (MovedClock){
        with_bounds(clock, tick_from_seconds(begun->least), tick_from_seconds(begun->most)), 0,
        (int)(begun - chooser->begun.items)};
}

static _Noreturn void lose_track(const ClockSource *source) {
    heap_fail(source->search->heap, "the timed search has lost track of a delay");
}

// A zone cannot stop a clock. All that is kept of a paused wait is that no more than its whole
// length is left.
static MovedClock draft_wait(const ClockSource *source, const Task *task) {
    const Chooser *chooser = source->search->snapshot->chooser;
    size_t left = chooser->begun.count;
    while (left && chooser->begun.items[left - 1].task != task) {
        left--;
    }
    MovedClock moved = {.source = left ? 0 : wait_number(source, task), .begun = -1};
    if (left) {
        moved =
            newly_begun(chooser, &chooser->begun.items[left - 1], (StateClock){.kind = TIMES_WAIT});
    } else if (moved.source) {
        moved.clock = source->clocks.items[moved.source - 1];
    } else {
        lose_track(source);
    }
    if (task->paused || (moved.clock.flags & IS_PAUSED)) {
        moved.clock.flags = task->paused ? IS_PAUSED : WAS_PAUSED;
        moved.clock.least = 0;
        moved.source = 0;
    }
    return moved;
}

static void draft_waits(ClockSource *source, const Field *field, MovedClocks *drafts) {
    Search *search = source->search;
    source->tasks.count = 0;
    tasks_list_in_order(search->snapshot, field, NULL, &source->tasks);
    for (size_t at = 0; at < source->tasks.count; at++) {
        const Task *task = source->tasks.items[at];
        if (task_dueness(&search->simulation->world, task) == DUE_LATER) {
            MovedClock moved = draft_wait(source, task);
            moved.clock.owner = (uint32_t)(field - search->snapshot->fields.items);
            moved.clock.part = (uint32_t)at + 1;
            ARRAY_PUSH(search->heap, *drafts, moved);
        }
    }
}

// Of two drafts for one timer, the later counts.
void clocks_draft(ClockSource *source, ClockDemand demand, MovedClocks *drafts) {
    Search *search = source->search;
    const Chooser *chooser = search->snapshot->chooser;
    for (size_t at = 0; at < source->clocks.count; at++) {
        if (source->clocks.items[at].kind == TIMES_TIMER && !(demand.due >> at & 1)) {
            ARRAY_PUSH(search->heap, *drafts, (MovedClock){source->clocks.items[at], at + 1, -1});
        }
    }
    ARRAY_EACH (const Begun, begun, chooser->begun) {
        if (begun->action >= 0) {
            const Machine *machine = CONTAINER_OF(begun->group, Machine, tasks);
            StateClock clock = {TIMES_TIMER,
                                timers_are_lazy(search->explorer, machine) ? IS_LAZY : 0,
                                (uint32_t)machine->number, .part = (uint32_t)begun->action};
            ARRAY_PUSH(search->heap, *drafts, newly_begun(chooser, begun, clock));
        }
    }
    if (!search->simulation->world.tasks.first) {
        return;
    }
    ARRAY_EACH (const Machine, machine, search->simulation->machines) {
        if (machine->tasks.first) {
            draft_waits(source, &search->snapshot->fields.items[machine->number], drafts);
        }
    }
    draft_waits(source, search->snapshot->lone_tasks, drafts);
}

// A run looks at `time > t` again one tick after t, so that is the next stop from a milestone.
static void settle_milestone(const ClockSource *source, MovedClocks *moved) {
    Tick now = source->search->simulation->world.now;
    ARRAY_EACH (const Tick, milestone, *source->search->snapshot->chooser->milestones) {
        if (*milestone >= now) {
            Tick gap = tick_max(*milestone - now, 1);
            size_t before = now == source->now ? find_clock(source, TIMES_MILESTONE, 0, 0) : 0;
            ARRAY_PUSH(source->search->heap, *moved,
                       (MovedClock){with_bounds((StateClock){.kind = TIMES_MILESTONE}, gap, gap),
                                    before, -1});
            return;
        }
    }
}

// Without a guess, a condition has one truth.
static bool can_be(Search *search, const Invariant *property, Entry entry, bool truth) {
    Explorer *explorer = search->explorer;
    bool can = explore_condition(explorer, &search->listener, entry, property->self, truth);
    if (explorer->chooser->guessed) {
        remark(search, &search->findings->doubts, property->clause->span,
               "the deadline rests on a value that the search cannot work out");
        return false;
    }
    return can;
}

// The clock runs from the first moment that still waits for the consequence.
static void settle_deadline(const ClockSource *source, size_t number, MovedClocks *moved) {
    Search *search = source->search;
    const Deadline *deadline = &search->simulation->invariants.deadlines.items[number];
    const Invariant *property = &deadline->property;
    size_t before = find_clock(source, TIMES_DEADLINE, number, 0);
    if (can_be(search, property, property->clause->consequence, false) &&
        (before || can_be(search, property, property->clause->entry, true))) {
        StateClock clock = {TIMES_DEADLINE, .owner = (uint32_t)number};
        ARRAY_PUSH(search->heap, *moved,
                   (MovedClock){with_bounds(clock, deadline->allowed, TICK_NEVER), before, -1});
    }
}

void clocks_settle(const ClockSource *source, const MovedClock *drafts, size_t count,
                   MovedClocks *moved) {
    Search *search = source->search;
    moved->count = 0;
    explorer_list_timers(search->explorer);
    ARRAY_EACH (const MachineAction, timer, search->explorer->running_timers) {
        size_t left = count;
        while (left && (drafts[left - 1].clock.kind != TIMES_TIMER ||
                        drafts[left - 1].clock.owner != (uint32_t)timer->machine->number ||
                        drafts[left - 1].clock.part != (uint32_t)timer->action->number)) {
            left--;
        }
        if (!left) {
            lose_track(source);
        }
        ARRAY_PUSH(search->heap, *moved, drafts[left - 1]);
    }
    for (size_t at = 0; at < count; at++) {
        if (drafts[at].clock.kind == TIMES_WAIT) {
            ARRAY_PUSH(search->heap, *moved, drafts[at]);
        }
    }
    settle_milestone(source, moved);
    for (size_t at = 0;
         at < search->simulation->invariants.deadlines.count && !search->options->errors_only;
         at++) {
        settle_deadline(source, at, moved);
    }
}

// A delay that may be 0 ends within its instant by another outcome of the step that began it.
ClockBound clock_lower_bound(const StateClock *clock, bool is_due) {
    return !is_due ? at_most(0) : clock->least ? at_most(-clock->least) : less_than(0);
}

ClockBound clock_upper_bound(const StateClock *clock, bool is_due, bool takes_time) {
    if (!takes_time || clock->most == TICK_NEVER || (clock->flags & IS_PAUSED)) {
        return UNBOUNDED;
    }
    return is_due || (clock->flags & IS_LAZY) ? at_most(clock->most) : less_than(clock->most);
}

#include "verify/timed/schedule.h"

#include "verify/search/timing.h"

// Where one instant must merely come after another, it comes a tenth of a second later if it can,
// so that a film shows the two apart.
#define WIDEST_MARGIN (TICKS_PER_SECOND / 10)

// A clock from its start to its end.
typedef struct {
    StateClock clock;
    size_t hop;
    int begun;
    size_t since, until; // instants
    bool came_due;
} ClockLife;

// The instant `later` is at most `bound` after `earlier`.
typedef struct {
    size_t earlier, later;
    ClockBound bound;
} InstantBound;

typedef struct {
    MoveListener listener;
    Search *search;
    ClockSource source;
    const Hop *hop;
    size_t rank;
    ClockDemand demand;
    MovedClocks drafts, moved;
    ARRAY(ClockLife) lives;
    size_t life_of[MAX_CLOCKS]; // for each of the source's clocks
    size_t instant;
    size_t *instant_of; // for each hop
    ARRAY(InstantBound) bounds;
    Remark doubt;
} Schedule;

static void doubt(Schedule *schedule, const SourceSpan *span, const char *text) {
    if (!schedule->doubt.text) {
        schedule->doubt = (Remark){span ? *span : (SourceSpan){0}, text};
    }
}

static void judge_move(Schedule *schedule, const Explorer *explorer) {
    Search *search = schedule->search;
    const Chooser *chooser = explorer->chooser;
    bool is_time = explorer->move.kind == MOVE_TIME;
    if (is_time ? explorer->hope != NULL : chooser->guessed & (GUESS_MOTION | GUESS_LOOSE)) {
        doubt(schedule, is_time ? explorer->hope : chooser->guessed_at,
              "this, which the search cannot work out");
    } else if (is_time && explorer->possibility != POSSIBLE_SURELY) {
        doubt(schedule, explorer->doubted, "this, which the search cannot work out");
    }
    ARRAY_EACH (const Begun, begun, chooser->begun) {
        if (begun->is_loose) {
            doubt(schedule, &begun->span, "this delay, of which the search knows only the bounds");
        } else if (begun->most > MAX_SECONDS && begun->least == 0) {
            remark(search, &search->findings->notes, begun->span,
                   "the search knows no bound for this delay, and lets it take any time");
        }
        ARRAY_PUSH(search->heap, search->timings[schedule->hop - search->way.items].lengths, NAN);
    }
}

static void hear(MoveListener *listener, Explorer *explorer) {
    Schedule *schedule = CONTAINER_OF(listener, Schedule, listener);
    if (schedule->rank++ != schedule->hop->rank) {
        return;
    }
    explorer->stop = true;
    clocks_demand(&schedule->source, &schedule->demand);
    judge_move(schedule, explorer);
    if (schedule->hop->to != NO_STATE) {
        clocks_draft(&schedule->source, schedule->demand, &schedule->drafts);
    }
}

static void add_bound(Schedule *schedule, size_t earlier, size_t later, ClockBound bound) {
    if (bound != UNBOUNDED) {
        ARRAY_PUSH(schedule->search->heap, schedule->bounds, (InstantBound){earlier, later, bound});
    }
}

static void meet_demand(Schedule *schedule) {
    const StateClocks *clocks = &schedule->source.clocks;
    bool takes_time = schedule->demand.takes_time;
    bool takes_one_tick = false;
    ARRAY_EACH (const StateClock, clock, *clocks) {
        takes_one_tick |= clock->most == 1;
    }
    if (takes_time) {
        schedule->instant++;
        add_bound(schedule, schedule->instant, schedule->instant - 1,
                  takes_one_tick ? at_most(-1) : less_than(0));
    }
    for (size_t at = 0; at < clocks->count; at++) {
        ClockLife *life = &schedule->lives.items[schedule->life_of[at]];
        life->until = schedule->instant;
        life->came_due = schedule->demand.due >> at & 1;
        add_bound(schedule, life->until, life->since,
                  clock_lower_bound(&life->clock, life->came_due));
        add_bound(schedule, life->since, life->until,
                  clock_upper_bound(&life->clock, life->came_due, takes_time));
    }
}

static void move_clocks(Schedule *schedule) {
    Search *search = schedule->search;
    size_t life_of[MAX_CLOCKS];
    search->state = schedule->hop->to;
    search_load(search, search->state);
    clocks_settle(&schedule->source, schedule->drafts.items, schedule->drafts.count,
                  &schedule->moved);
    size_t count = schedule->moved.count < MAX_CLOCKS ? schedule->moved.count : MAX_CLOCKS;
    schedule->source.clocks.count = 0;
    for (size_t at = 0; at < count; at++) {
        const MovedClock *moved = &schedule->moved.items[at];
        life_of[at] = moved->source ? schedule->life_of[moved->source - 1] : schedule->lives.count;
        if (!moved->source) {
            ARRAY_PUSH(search->heap, schedule->lives,
                       (ClockLife){moved->clock, (size_t)(schedule->hop - search->way.items),
                                   moved->begun, schedule->instant, schedule->instant, false});
        }
        if (moved->clock.flags & WAS_PAUSED) {
            doubt(schedule, NULL,
                  "how much of a paused wait is left, which the search does not keep");
        } else if (moved->clock.least == MAX_CLOCK_TICKS) {
            doubt(schedule, NULL, "a delay of over 12 years, which the search does not time");
        }
        ARRAY_PUSH(search->heap, schedule->source.clocks, moved->clock);
    }
    for (size_t at = 0; at < count; at++) {
        schedule->life_of[at] = life_of[at];
    }
    schedule->source.now = search->simulation->world.now;
}

// NULL if the margin is too wide.
static const Tick *solve(const Schedule *schedule, Tick margin) {
    Heap *heap = schedule->search->heap;
    DifferenceConstraints constraints = {0};
    ARRAY_EACH (const InstantBound, bound, schedule->bounds) {
        Tick most = bound_ticks(bound->bound) - (bound->bound & 1 ? 0 : margin);
        ARRAY_PUSH(heap, constraints,
                   (DifferenceConstraint){bound->later, bound->earlier, .gap = -most});
    }
    const Tick *times = timing_earliest(heap, &constraints, schedule->instant + 1);
    heap_free(heap, constraints.items);
    return times;
}

static const Tick *solve_with_widest_margin(const Schedule *schedule) {
    const Tick *times = NULL;
    for (Tick margin = WIDEST_MARGIN; !times && margin;
         margin = margin == 1 ? 0 : tick_max(margin / 10, 1)) {
        times = solve(schedule, margin);
    }
    return times;
}

// The response is made as late as this way allows, and failing that, just too late.
static const Tick *solve_late(Schedule *schedule, const Lateness *late) {
    const ClockLife *wait = NULL;
    ARRAY_EACH (const ClockLife, life, schedule->lives) {
        if (life->clock.kind == TIMES_DEADLINE && life->clock.owner == late->deadline) {
            wait = life;
        }
    }
    if (!wait) {
        return NULL;
    }
    add_bound(schedule, wait->until, wait->since, less_than(-wait->clock.least));
    const Tick *times = solve_with_widest_margin(schedule);
    if (late->longest != UNBOUNDED) {
        add_bound(schedule, wait->until, wait->since, at_most(-bound_ticks(late->longest)));
        const Tick *latest = solve_with_widest_margin(schedule);
        times = latest ? latest : times;
    }
    return times;
}

// A delay that never came to its end gets a length that outlasts its clock.
static void give_lengths(const Schedule *schedule, const Tick *times) {
    ARRAY_EACH (const ClockLife, life, schedule->lives) {
        Tick lived = times[life->until] - times[life->since];
        Tick length = life->came_due ? lived
                      : life->clock.most < TICK_NEVER
                          ? life->clock.most
                          : tick_max(life->clock.least, lived + TICKS_PER_SECOND);
        if (life->begun >= 0) {
            schedule->search->timings[life->hop].lengths.items[life->begun] =
                tick_to_seconds(length);
        }
    }
}

bool schedule_way(Search *search, const Lateness *late) {
    size_t count = search->way.count;
    Schedule schedule = {.listener = {hear, hear},
                         .search = search,
                         .source.search = search,
                         .instant_of = HEAP_ARRAY(search->heap, size_t, count)};
    search->timings = HEAP_ARRAY(search->heap, HopTiming, count);
    search->findings->notes.count = 0;
    search->explorer->max_fuel = 0;
    for (size_t at = 0; at < count; at++) {
        schedule.hop = &search->way.items[at];
        schedule.rank = schedule.drafts.count = 0;
        search_explore(search, schedule.hop->from, &schedule.listener);
        meet_demand(&schedule);
        schedule.instant_of[at] = schedule.instant;
        if (schedule.hop->to != NO_STATE) {
            move_clocks(&schedule);
        }
    }
    const Tick *times = late ? solve_late(&schedule, late) : solve_with_widest_margin(&schedule);
    if (!times) {
        doubt(&schedule, NULL, "times that lie less than a tick apart");
    }
    if (schedule.doubt.text || !times) {
        Remark finding = search->findings->finding;
        remark(search, &search->findings->doubts, finding.span, "perhaps: %s", finding.text);
        remark(search, &search->findings->doubts, schedule.doubt.span, "the way there rests on %s",
               schedule.doubt.text);
        return false;
    }
    for (size_t at = 0; at < count; at++) {
        search->timings[at].time =
            search->simulation->world.settings.start + times[schedule.instant_of[at]];
    }
    give_lengths(&schedule, times);
    return true;
}

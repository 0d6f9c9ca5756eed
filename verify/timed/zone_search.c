#include "verify/timed/zone_search.h"

#include "verify/timed/schedule.h"
#include "verify/timed/symmetry.h"

#include <string.h>

#define NO_ZONE UINT32_MAX
#define ZONES_BETWEEN_REPORTS 1024
#define CLOCK_WORDS (sizeof(StateClock) / sizeof(uint64_t))
// What the heap keeps beside a block, about.
#define BLOCK_OVERHEAD 48

// A location is a state with its clocks.
typedef struct {
    ClockBound *bounds; // NULL once a larger zone has taken its place
    uint32_t location;
    uint32_t next;   // of the same location
    uint32_t parent; // from which the move of that rank led here
    uint32_t rank;
} Zone;

// A move that the clocks allow. Its parts lie in the sweep's lists, from these places on.
typedef struct {
    uint32_t rank;
    ClockDemand demand;
    bool is_instant;
    size_t words, word_count, drafts, draft_count, bounds;
} TimedArrival;

typedef struct {
    MoveListener listener;
    Search *search;
    InternTable locations;
    ARRAY(uint32_t) first_zones; // for each location
    ARRAY(Zone) zones;           // in order of finding
    size_t bound_bytes;
    ClockBound *longest; // for each deadline

    // A way that symmetry has blurred, or NULL. Only moves that mirror it are then taken.
    const Hops *guide;
    Symmetry *guide_symmetry;
    size_t depth; // the hops that lead to the current zone, if there is a guide

    uint32_t current; // the zone that is being explored
    ClockSource source;
    uint32_t rank;
    ARRAY(TimedArrival) arrivals;
    Words words, key;
    MovedClocks drafts, moved;
    ARRAY(ClockBound) bounds;
    ClockBound start[(MAX_CLOCKS + 1) * (MAX_CLOCKS + 1)],
        result[(MAX_CLOCKS + 1) * (MAX_CLOCKS + 1)];

    // The fault lies in this zone, or with a rank, a move on from it.
    bool has_fault, has_last_hop;
    uint32_t faulty_zone;
    Hop last_hop;
    Lateness late;
} ZoneSweep;

static uint32_t state_of(const ZoneSweep *sweep, uint32_t zone) {
    return zone == NO_ZONE
               ? NO_STATE
               : (uint32_t)*intern_table_run(&sweep->locations, sweep->zones.items[zone].location);
}

// Puts the part of the zone that allows the move just past the end of `bounds`. False if none does.
static bool allow_move(ZoneSweep *sweep, ClockDemand *demand) {
    const StateClocks *clocks = &sweep->source.clocks;
    size_t size = clocks->count + 1;
    if (!clocks_demand(&sweep->source, demand)) {
        return false;
    }
    ARRAY_RESERVE(sweep->search->heap, sweep->bounds, sweep->bounds.count + size * size);
    Dbm zone = {sweep->bounds.items + sweep->bounds.count, size};
    memcpy(zone.bounds, sweep->start, dbm_bytes(size));
    if (demand->takes_time) {
        dbm_delay(zone);
    }
    for (size_t at = 0; at < clocks->count; at++) {
        const StateClock *clock = &clocks->items[at];
        bool is_due = demand->due >> at & 1;
        if (!dbm_constrain(zone, 0, at + 1, clock_lower_bound(clock, is_due)) ||
            !dbm_constrain(zone, at + 1, 0, clock_upper_bound(clock, is_due, demand->takes_time))) {
            return false;
        }
    }
    return true;
}

static void reach(MoveListener *listener, Explorer *explorer) {
    ZoneSweep *sweep = CONTAINER_OF(listener, ZoneSweep, listener);
    Search *search = sweep->search;
    const Snapshot *snapshot = search->snapshot;
    TimedArrival arrival = {.rank = sweep->rank++,
                            .is_instant =
                                explorer->move.kind != MOVE_TIME && !explorer->move.is_lazy,
                            .words = sweep->words.count,
                            .word_count = snapshot->word_count,
                            .drafts = sweep->drafts.count,
                            .bounds = sweep->bounds.count};
    bool is_allowed = allow_move(sweep, &arrival.demand);
    search_count_move(search, is_allowed);
    if (!is_allowed) {
        return;
    }
    size_t size = sweep->source.clocks.count + 1;
    sweep->bounds.count += size * size;
    for (size_t at = 0; at < snapshot->word_count; at++) {
        ARRAY_PUSH(search->heap, sweep->words, snapshot->packed[at]);
    }
    clocks_draft(&sweep->source, arrival.demand, &sweep->drafts);
    arrival.draft_count = sweep->drafts.count - arrival.drafts;
    ARRAY_PUSH(search->heap, sweep->arrivals, arrival);
}

// Notes where a fault that the search has just found lies. It keeps the first.
static void place_fault(ZoneSweep *sweep, const Hop *last_hop) {
    if (sweep->search->fault && !sweep->has_fault) {
        sweep->has_fault = true;
        sweep->faulty_zone = sweep->current;
        sweep->has_last_hop = last_hop;
        sweep->last_hop = last_hop ? *last_hop : (Hop){0};
    }
}

static void fail(MoveListener *listener, Explorer *explorer) {
    ZoneSweep *sweep = CONTAINER_OF(listener, ZoneSweep, listener);
    Search *search = sweep->search;
    ClockDemand demand;
    Hop hop = {search->state, NO_STATE, sweep->rank++};
    // A move of time gives up before it has chosen what comes due.
    if (explorer->move.kind == MOVE_TIME || allow_move(sweep, &demand)) {
        search->listener.failed(&search->listener, explorer);
        place_fault(sweep, &hop);
    }
}

// Of the moves from one zone, the one that is latest makes the counterexample.
static void time_responses(ZoneSweep *sweep, Dbm zone, Hop hop) {
    Search *search = sweep->search;
    for (size_t at = 0; at < sweep->source.clocks.count; at++) {
        const StateClock *clock = &sweep->source.clocks.items[at];
        ClockBound longest = *dbm_at(zone, at + 1, 0);
        if (clock->kind != TIMES_DEADLINE || longest <= sweep->longest[clock->owner]) {
            continue;
        }
        sweep->longest[clock->owner] = longest;
        if (longest <= at_most(clock->least) ||
            (search->fault &&
             (search->fault != FAULT_DEADLINE || sweep->late.deadline != clock->owner))) {
            continue;
        }
        const Deadline *deadline = &search->simulation->invariants.deadlines.items[clock->owner];
        search->fault = FAULT_DEADLINE;
        search->findings->finding = (Remark){
            deadline->property.clause->span,
            heap_format(
                search->lasting,
                "the deadline is missed: the second condition can take over %.9g s to follow",
                tick_to_seconds(deadline->allowed))};
        sweep->late = (Lateness){clock->owner, longest};
        sweep->has_fault = false;
        place_fault(sweep, &hop);
    }
}

// The symmetry may be NULL.
static void pack_arrival(ZoneSweep *sweep, const TimedArrival *arrival, Symmetry *symmetry) {
    Search *search = sweep->search;
    Snapshot *snapshot = search->snapshot;
    for (size_t at = 0; at < snapshot->word_count; at++) {
        snapshot->packed[at] =
            at < arrival->word_count ? sweep->words.items[arrival->words + at] : 0;
    }
    if (symmetry) {
        symmetry_sort(symmetry);
    }
    if (snapshot->word_count != search->states.word_count) {
        states_widen(search->heap, &search->states, snapshot->word_count);
    }
}

static bool follows_guide(ZoneSweep *sweep, const TimedArrival *arrival) {
    const Search *search = sweep->search;
    pack_arrival(sweep, arrival, sweep->guide_symmetry);
    return sweep->depth < sweep->guide->count &&
           states_find(&search->states, search->snapshot->packed) ==
               sweep->guide->items[sweep->depth].to;
}

// Leaves the state loaded, with the clocks in `moved`. Gives whether it is new.
static bool enter_state(ZoneSweep *sweep, const TimedArrival *arrival) {
    Search *search = sweep->search;
    const Snapshot *snapshot = search->snapshot;
    MovedClock *drafts = sweep->drafts.items + arrival->drafts;
    pack_arrival(sweep, arrival, search->symmetry);
    if (search->symmetry) {
        symmetry_rename(search->symmetry, drafts, arrival->draft_count);
    }
    size_t known = search->states.parents.count;
    search->state = states_add(search->heap, &search->states, snapshot->packed,
                               state_hash(snapshot->packed, snapshot->word_count),
                               state_of(sweep, sweep->current));
    search_load(search, search->state);
    if (!search->fault) {
        clocks_settle(&sweep->source, drafts, arrival->draft_count, &sweep->moved);
    }
    return search->state == known;
}

static uint32_t enter_location(ZoneSweep *sweep) {
    Heap *heap = sweep->search->heap;
    sweep->key.count = 1 + sweep->moved.count * CLOCK_WORDS;
    ARRAY_RESERVE(heap, sweep->key, sweep->key.count);
    // Along a guide, a zone stands only for others that have come as far.
    sweep->key.items[0] = (uint64_t)sweep->depth << 32 | sweep->search->state;
    for (size_t at = 0; at < sweep->moved.count; at++) {
        memcpy(sweep->key.items + 1 + at * CLOCK_WORDS, &sweep->moved.items[at].clock,
               sizeof(StateClock));
    }
    uint32_t location =
        intern_table_number(heap, &sweep->locations, sweep->key.items, sweep->key.count);
    if (location == sweep->first_zones.count) {
        ARRAY_PUSH(heap, sweep->first_zones, NO_ZONE);
    }
    return location;
}

static Dbm move_zone(ZoneSweep *sweep, Dbm before) {
    size_t sources[MAX_CLOCKS + 1] = {0};
    Tick lower[MAX_CLOCKS + 1], upper[MAX_CLOCKS + 1];
    Dbm zone = {sweep->result, sweep->moved.count + 1};
    for (size_t at = 1; at < zone.size; at++) {
        const MovedClock *moved = &sweep->moved.items[at - 1];
        bool is_paused = moved->clock.flags & IS_PAUSED;
        sources[at] = moved->source;
        lower[at] = is_paused ? NO_CONSTANT : moved->clock.least;
        upper[at] = is_paused || moved->clock.most == TICK_NEVER ? NO_CONSTANT : moved->clock.most;
    }
    dbm_map(zone, before, sources);
    dbm_extrapolate(zone, lower, upper);
    return zone;
}

// A zone within a known one adds nothing, and one that holds known ones takes their place.
static void add_zone(ZoneSweep *sweep, uint32_t location, Dbm zone, uint32_t rank) {
    Search *search = sweep->search;
    size_t bytes = dbm_bytes(zone.size);
    for (uint32_t *link = &sweep->first_zones.items[location]; *link != NO_ZONE;) {
        Zone *known = &sweep->zones.items[*link];
        if (dbm_includes((Dbm){known->bounds, zone.size}, zone.bounds)) {
            return;
        }
        if (dbm_includes(zone, known->bounds)) {
            heap_free(search->heap, known->bounds);
            known->bounds = NULL;
            sweep->bound_bytes -= bytes + BLOCK_OVERHEAD;
            search->zone_count--;
            *link = known->next;
        } else {
            link = &known->next;
        }
    }
    if (sweep->zones.count >= search->options->max_states) {
        search->limit = LIMIT_STATES;
        return;
    }
    ClockBound *bounds = memcpy(heap_alloc(search->heap, 1, bytes), zone.bounds, bytes);
    ARRAY_PUSH(search->heap, sweep->zones,
               (Zone){bounds, location, sweep->first_zones.items[location], sweep->current, rank});
    sweep->first_zones.items[location] = (uint32_t)sweep->zones.count - 1;
    sweep->bound_bytes += bytes + BLOCK_OVERHEAD;
    search->zone_count++;
    search->zone_bytes = sweep->bound_bytes + intern_table_bytes(&sweep->locations) +
                         sweep->zones.count * sizeof(Zone) +
                         sweep->first_zones.count * sizeof(uint32_t);
}

static void arrive(ZoneSweep *sweep, const TimedArrival *arrival) {
    Search *search = sweep->search;
    uint32_t from = state_of(sweep, sweep->current);
    Dbm before = {sweep->bounds.items + arrival->bounds, sweep->source.clocks.count + 1};
    bool is_new = enter_state(sweep, arrival);
    Hop hop = {from, search->state, arrival->rank};
    search->has_instant_return |= arrival->is_instant && !is_new;
    if ((is_new || sweep->guide) && !search->fault) {
        search_check_state(search);
    }
    place_fault(sweep, &hop);
    time_responses(sweep, before, hop);
    if (search->fault) {
        return;
    }
    if (sweep->moved.count > MAX_CLOCKS) {
        remark(search, &search->findings->doubts, (SourceSpan){0},
               "over %d timers, waits and deadlines run at once, which is the limit of the timed "
               "search",
               MAX_CLOCKS);
        search->limit = LIMIT_PATIENCE;
        return;
    }
    if (search->symmetry) {
        symmetry_order_clocks(search->symmetry, &sweep->moved, before);
    }
    add_zone(sweep, enter_location(sweep), move_zone(sweep, before), arrival->rank);
}

static void load_source(ZoneSweep *sweep) {
    Search *search = sweep->search;
    StateClocks *clocks = &sweep->source.clocks;
    const Zone *zone = &sweep->zones.items[sweep->current];
    const uint64_t *run = intern_table_run(&sweep->locations, zone->location) + 1;
    clocks->count =
        (size_t)(intern_table_run_end(&sweep->locations, zone->location) - run) / CLOCK_WORDS;
    ARRAY_RESERVE(search->heap, *clocks, clocks->count + 1);
    memcpy(clocks->items, run, clocks->count * sizeof(StateClock));
    memcpy(sweep->start, zone->bounds, dbm_bytes(clocks->count + 1));
}

static void explore_zone(ZoneSweep *sweep) {
    Search *search = sweep->search;
    if (sweep->current != NO_ZONE) {
        if (!sweep->zones.items[sweep->current].bounds) {
            return;
        }
        load_source(sweep);
    }
    sweep->rank = 0;
    sweep->arrivals.count = sweep->words.count = sweep->drafts.count = sweep->bounds.count = 0;
    search->state = state_of(sweep, sweep->current);
    search_load(search, search->state);
    sweep->source.now = search->simulation->world.now;
    search_explore(search, search->state, &sweep->listener);
    if (sweep->current != NO_ZONE && !search->fault && !search->limit) {
        search_check_standstill(search);
        place_fault(sweep, NULL);
    }
    ARRAY_EACH (const TimedArrival, arrival, sweep->arrivals) {
        if (!sweep->guide || follows_guide(sweep, arrival)) {
            arrive(sweep, arrival);
        }
    }
}

static size_t hops_before(const ZoneSweep *sweep, uint32_t zone) {
    size_t count = 0;
    for (; zone != NO_ZONE; zone = sweep->zones.items[zone].parent) {
        count++;
    }
    return count;
}

static Hops way_to_fault(const ZoneSweep *sweep) {
    size_t count = hops_before(sweep, sweep->faulty_zone);
    Hops way = {0};
    ARRAY_RESERVE(sweep->search->heap, way, count + 1);
    way.count = count + sweep->has_last_hop;
    way.items[count] = sweep->last_hop;
    for (uint32_t at = sweep->faulty_zone; at != NO_ZONE; at = sweep->zones.items[at].parent) {
        const Zone *zone = &sweep->zones.items[at];
        way.items[--count] = (Hop){state_of(sweep, zone->parent), state_of(sweep, at), zone->rank};
    }
    return way;
}

static ZoneSweep *sweep_new(Search *search) {
    ZoneSweep *sweep = HEAP_NEW(search->heap, ZoneSweep);
    sweep->listener = (MoveListener){reach, fail};
    sweep->search = sweep->source.search = search;
    sweep->longest =
        HEAP_ARRAY(search->heap, ClockBound, search->simulation->invariants.deadlines.count);
    sweep->current = NO_ZONE;
    sweep->start[0] = at_most(0);
    ARRAY_RESERVE(search->heap, sweep->drafts, MAX_CLOCKS);
    return sweep;
}

// Finds the fault again with each member in its own place, depth first. NULL, with the search as it
// was, if a limit comes first.
static const ZoneSweep *retrace(const ZoneSweep *blurred) {
    Search *search = blurred->search;
    ZoneSweep *sweep = sweep_new(search);
    Hops guide = way_to_fault(blurred);
    int fault = search->fault;
    size_t zone_count = search->zone_count;
    sweep->guide = &guide;
    sweep->guide_symmetry = search->symmetry;
    search->symmetry = NULL;
    search->fault = FAULT_NONE;
    StatePath open = {0};
    ARRAY_PUSH(search->heap, open, NO_ZONE);
    while (open.count && !search->fault && !search->limit) {
        size_t known = sweep->zones.count;
        sweep->current = open.items[--open.count];
        sweep->depth = hops_before(sweep, sweep->current);
        explore_zone(sweep);
        for (size_t left = sweep->zones.count; left > known; left--) {
            ARRAY_PUSH(search->heap, open, (uint32_t)left - 1);
        }
    }
    sweep->guide = NULL;
    search->zone_count = zone_count;
    if (!search->fault) {
        search->symmetry = sweep->guide_symmetry;
        search->fault = fault;
    }
    return search->symmetry ? NULL : sweep;
}

static void trace_fault(const ZoneSweep *sweep) {
    Search *search = sweep->search;
    sweep = search->symmetry ? retrace(sweep) : sweep;
    if (!sweep) {
        return;
    }
    search->way = way_to_fault(sweep);
    if (!schedule_way(search, search->fault == FAULT_DEADLINE ? &sweep->late : NULL)) {
        search->fault = FAULT_NONE;
        search->limit = LIMIT_PATIENCE;
    }
}

// The members of a family share a line.
static void tell_responses(const ZoneSweep *sweep) {
    Search *search = sweep->search;
    const Deadline *deadlines = search->simulation->invariants.deadlines.items;
    size_t count = search->simulation->invariants.deadlines.count;
    ClockBound longest = at_most(0);
    for (size_t at = 0; at < count; at++) {
        const Clause *clause = deadlines[at].property.clause;
        longest = sweep->longest[at] > longest ? sweep->longest[at] : longest;
        if (at + 1 == count || deadlines[at + 1].property.clause != clause) {
            remark(search, &search->findings->responses, clause->span, "longest response: %.9g s",
                   tick_to_seconds(bound_ticks(longest)));
            longest = at_most(0);
        }
    }
}

// For a fault it sets the search's `way` and `timings`, or leaves its `symmetry` set.
static void sweep_zones(Search *search) {
    ZoneSweep *sweep = sweep_new(search);
    search->sort_members = symmetry_sort;
    search->symmetry =
        search->may_use_symmetry && !search->options->visit ? symmetry_new(search) : NULL;
    explore_zone(sweep);
    size_t level_end = 0, depth = 0;
    for (sweep->current = 0; sweep->current < sweep->zones.count && !search->fault &&
                             !search->limit && !search_is_settled(search);
         sweep->current++) {
        if (sweep->current == level_end) {
            level_end = sweep->zones.count;
            depth++;
        }
        explore_zone(sweep);
        if ((sweep->current + 1) % ZONES_BETWEEN_REPORTS == 0) {
            search_note_progress(search, depth);
        }
    }
    if (search->fault && !search->snapshot->chooser->found_milestone) {
        trace_fault(sweep);
    } else if (!search->limit && !search->findings->doubts.count) {
        tell_responses(sweep);
    }
}

Findings *verify_timed_model(Heap *heap, const Model *model, const VerifyOptions *options) {
    return search_model(heap, model, options, sweep_zones);
}

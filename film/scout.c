#include "film/scout.h"

#include "film/understudy.h"

typedef struct {
    bool holds;
    int64_t count; // of the times that it has come true
} CueWatch;

typedef struct {
    Monitor monitor;
    Observer observer;
    Simulation *real, *copy;
    const ShotCues *cues; // the copy's own, whose conditions it can run
    ShotCues *answers;
    CueWatch *watches;
    size_t open; // cues with no answer yet
} Scout;

static bool is_open(const Scout *scout, size_t at) {
    return scout->watches[at].count < scout->cues->items[at].count;
}

static void count_one(Scout *scout, size_t at) {
    if (++scout->watches[at].count == scout->cues->items[at].count) {
        scout->answers->items[at].answer = tick_to_seconds(scout->copy->world.now);
        scout->open--;
    }
}

static void hear_event(Monitor *monitor, const Event *event) {
    Scout *scout = CONTAINER_OF(monitor, Scout, monitor);
    for (size_t at = 0; at < scout->cues->count; at++) {
        if (scout->cues->items[at].event == event->number && is_open(scout, at)) {
            count_one(scout, at);
        }
    }
}

// Whether some condition is no longer as it was. With `takes`, the changes are counted.
static bool look(Scout *scout, Tick time, bool takes) {
    World *world = &scout->copy->world;
    simulation_advance(scout->copy, time);
    observer_reset(world, &scout->observer);
    scene_observe(world, &scout->observer);
    bool has_changed = false;
    for (size_t at = 0; at < scout->cues->count; at++) {
        const ShotCue *cue = &scout->cues->items[at];
        if (cue->event >= 0 || !is_open(scout, at)) {
            continue;
        }
        // A draw in a condition must not take from the story's streams.
        Random draws = {at}, *outer = world->random;
        world->random = &draws;
        bool holds = vm_call(world, cue->condition, NULL, 0)->number != 0;
        world->random = outer;
        CueWatch *watch = &scout->watches[at];
        has_changed |= holds != watch->holds;
        if (takes && holds && !watch->holds) {
            count_one(scout, at);
        }
        watch->holds = takes ? holds : watch->holds;
    }
    scene_observe(world, NULL);
    return has_changed;
}

// Between two instants the scene can be shown at any time, so a change is found by halving.
static Tick first_change(Scout *scout, Tick before, Tick until) {
    Tick after = until - 1;
    if (after <= before || !look(scout, after, false)) {
        return until;
    }
    while (after - before > 1) {
        Tick middle = before + (after - before) / 2;
        *(look(scout, middle, false) ? &after : &before) = middle;
    }
    return after;
}

static void stay_asleep(Observer *observer) {
    (void)observer;
}

static void run_ahead(void *context) {
    Scout *scout = context;
    Simulation *copy = scout->copy;
    World *world = &copy->world;
    understudy_build_alike(copy, scout->real);
    scout->cues = shots_ask(world, HEAP_ARRAY(world->heap, ShotTerms, shots_count(world)));
    scout->watches = HEAP_ARRAY(world->heap, CueWatch, scout->cues->count);
    copy->next_picture = TICK_NEVER;
    simulation_add_monitor(copy, &scout->monitor);
    for (Tick time = world->settings.start;;) {
        look(scout, time, true);
        if (!scout->open || time >= world->settings.end) {
            return;
        }
        Tick next = tick_min(tick_min(simulation_next_instant(copy), world->settings.end),
                             tick_max(scout->observer.horizon, time + 1));
        time = scout->observer.continuous
                   ? first_change(scout, time, tick_min(next, time + world->solver_step))
                   : next;
    }
}

static bool settle_the_rest(const Scout *scout, Error *reason, SourceSpan *place) {
    for (size_t at = 0; at < scout->cues->count; at++) {
        ShotCue *cue = &scout->answers->items[at];
        long long count = scout->watches[at].count;
        if (!is_open(scout, at)) {
            continue;
        }
        cue->answer = cue->otherwise;
        if (isnan(cue->answer)) {
            *place = *cue->span;
            error_set(reason,
                      "this happens %lld time%s in the run, and a shot needs %lld; "
                      "'otherwise = ...' gives a time to use in its place",
                      count, count == 1 ? "" : "s", (long long)cue->count);
            return false;
        }
    }
    return true;
}

bool scout_cues(Simulation *real, ShotCues *cues, Error *reason, SourceSpan *place) {
    Heap *heap = heap_scratch(real->world.heap);
    RunOptions options = real->options;
    options.endless = false;
    Scout scout = {.monitor.raised = hear_event,
                   .observer.wake = stay_asleep,
                   .real = real,
                   .copy = understudy_new(heap, real, options),
                   .answers = cues,
                   .open = cues->count};
    bool has_run = heap_try(heap, run_ahead, &scout);
    if (!has_run && heap->error.kind == ERROR_OUT_OF_MEMORY) {
        heap_fail_with(real->world.heap, &heap->error);
    }
    if (!has_run) {
        const World *world = &scout.copy->world;
        *place = world->span ? *world->span : (SourceSpan){0};
        error_set(reason, "%.900s (at time %.10g, before the moment that a shot waits for)",
                  heap->error.message, tick_to_seconds(world->now));
    }
    bool is_found = has_run && settle_the_rest(&scout, reason, place);
    heap_free(real->world.heap, heap);
    return is_found;
}

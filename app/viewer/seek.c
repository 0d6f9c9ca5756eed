// Moves a viewing's world to a time or an action, a slice of work at a time.
#include "app/command/console.h"
#include "app/command/signals.h"
#include "app/viewer/describe.h"

// In seconds: how long one request may work, and under what cost a stride doubles.
#define SLICE 0.2
#define CHEAP_STRIDE 0.01
// Stepping by action keeps the moments round about, as the world cannot stop within an instant.
enum { ACTIONS_KEPT = 16 };

static Tick last_time(const Viewing *viewing) {
    return viewing->is_endless ? tick_from_seconds(MAX_SECONDS / 2) : viewing->settings.end;
}

Tick viewing_frame_time(const Viewing *viewing, int64_t frame) {
    const Settings *settings = &viewing->settings;
    double seconds = (double)frame / sample_rate(settings);
    return seconds > tick_to_seconds(last_time(viewing) - settings->start) + 1
               ? last_time(viewing)
               : tick_min(sample_time(settings, frame), last_time(viewing));
}

int64_t viewing_frame_at(const Viewing *viewing, Tick time) {
    const Settings *settings = &viewing->settings;
    if (!viewing->is_endless && time >= settings->end) {
        return sample_count(settings) - (settings->samples > 1);
    }
    int64_t frame = (int64_t)(tick_to_seconds(time - settings->start) * sample_rate(settings)) + 1;
    while (frame > 0 && viewing_frame_time(viewing, frame) > time) {
        frame--;
    }
    return frame;
}

void viewing_set_playhead(Viewing *viewing, Tick time) {
    time = tick_min(tick_max(time, viewing->settings.start), last_time(viewing));
    if (time >= viewing->fails_at) {
        time = viewing_frame_time(viewing, viewing_frame_at(viewing, viewing->fails_at - 1));
    }
    viewing->playhead = time;
    viewing->play.frames_left = 0;
}

bool viewing_run(Viewing *viewing, void (*body)(void *context), void *context) {
    tk_world *world = viewing_world(viewing);
    size_t messages = json_array_size(viewing->messages);
    if (world_run(world, body, context) == TK_OK) {
        return true;
    }
    if (viewing->fails_at == TICK_NEVER) {
        viewing->messages_before_failure = messages;
    }
    viewing->fails_at = tick_min(viewing->fails_at, world_runtime(world)->now);
    viewing_set_playhead(viewing, viewing->playhead);
    return false;
}

typedef struct {
    Viewing *viewing;
    Tick until;
} Stride;

static void take_stride(void *context) {
    const Stride *stride = context;
    Viewing *viewing = stride->viewing;
    tk_world *world = viewing_world(viewing);
    director_advance(world->director, stride->until);
    viewing->chronicle.reached = tick_max(viewing->chronicle.reached, stride->until);
    if (!viewing->is_endless && stride->until == viewing->settings.end) {
        simulation_finish(world->simulation);
    }
}

double viewing_clock(const Viewing *viewing) {
    return console_seconds(viewing->command->console);
}

static bool advance(Viewing *viewing, Tick until) {
    double began = viewing_clock(viewing);
    bool is_well = viewing_run(viewing, take_stride, &(Stride){viewing, until});
    viewing->run_seconds += viewing_clock(viewing) - began;
    return is_well;
}

bool viewing_is_near(const Viewing *viewing) {
    const tk_world *world = viewing_world(viewing);
    return (!world->failed && world_runtime(world)->now == viewing->playhead) ||
           viewing->run_seconds < SLICE;
}

Seek viewing_seek(Viewing *viewing) {
    double began = viewing_clock(viewing);
    Tick stride = TICKS_PER_SECOND / 30;
    while (viewing->fails_at > viewing->settings.start) {
        const tk_world *world = viewing_world(viewing);
        if (world->failed || world_runtime(world)->now > viewing->playhead) {
            viewing_rewind(viewing);
            continue;
        }
        Tick now = world_runtime(world)->now;
        if (now == viewing->playhead && world->simulation->started) {
            return SEEK_DONE;
        }
        double before = viewing_clock(viewing);
        if (advance(viewing, now + tick_min(stride, viewing->playhead - now)) &&
            world_runtime(world)->now < viewing->playhead &&
            viewing_clock(viewing) - began > SLICE) {
            return SEEK_PENDING;
        }
        if (viewing_clock(viewing) - before < CHEAP_STRIDE && stride < TICK_NEVER / 2) {
            stride *= 2;
        }
    }
    return SEEK_FAILED;
}

void viewing_note_action(void *context) {
    Viewing *viewing = context;
    int64_t number = viewing->chronicle.stops, wanted = viewing->wanted_action;
    if (wanted && number >= wanted - ACTIONS_KEPT && number <= wanted + ACTIONS_KEPT &&
        !cache_find(&viewing->cache, CACHED_ACTION, number)) {
        describe_moment(viewing, CACHED_ACTION, number);
        cache_find(&viewing->cache, CACHED_ACTION, wanted); // keeps it from being pushed out
    }
}

// Goes from instant to instant, so that it never passes the one that it looks for.
static Seek find_action(Viewing *viewing, int64_t number) {
    double began = viewing_clock(viewing);
    const tk_world *world = viewing_world(viewing);
    if ((!world || world->failed || viewing->chronicle.stops >= number) &&
        !viewing_rewind(viewing)) {
        return SEEK_FAILED;
    }
    const Simulation *simulation = viewing_world(viewing)->simulation;
    while (viewing->chronicle.stops < number) {
        Tick next = simulation_next_instant(simulation);
        if (next > last_time(viewing) || simulation->finished || !advance(viewing, next)) {
            break;
        }
        if (viewing->chronicle.stops < number && viewing_clock(viewing) - began > SLICE) {
            return SEEK_PENDING;
        }
    }
    return cache_find(&viewing->cache, CACHED_ACTION, number) ? SEEK_DONE : SEEK_FAILED;
}

Seek viewing_seek_action(Viewing *viewing, int64_t number) {
    if (cache_find(&viewing->cache, CACHED_ACTION, number)) {
        return SEEK_DONE;
    }
    viewing->wanted_action = number;
    Seek seek = find_action(viewing, number);
    viewing->wanted_action = 0;
    return seek;
}

// A frame's time, past the solver's step that is being tried: all that has been shown is then what
// it would have been had the cue been known from the start.
Tick viewing_cue_time(const Viewing *viewing) {
    if (viewing->playhead == last_time(viewing)) {
        return TICK_NEVER;
    }
    Tick unsettled = viewing->playhead + world_runtime(viewing_world(viewing))->solver_step - 1;
    return viewing_frame_time(viewing, viewing_frame_at(viewing, unsettled) + 1);
}

static void schedule_last_cue(void *context) {
    const Viewing *viewing = context;
    cue_schedule(&viewing->take.cues.items[viewing->take.cues.count - 1],
                 viewing_world(viewing)->simulation);
}

static bool ends_holding(const Take *take) {
    bool holds = false;
    ARRAY_EACH (const Cue, cue, take->cues) {
        if (!cue->event && cue->gesture.kind >= GESTURE_GRAB) {
            holds = cue->gesture.kind != GESTURE_DROP;
        }
    }
    return holds;
}

void viewing_cue(Viewing *viewing, Cue cue) {
    cue.time = viewing_cue_time(viewing);
    cache_forget(&viewing->cache, CACHED_ALL, viewing->playhead + 1);
    chronicle_forget(&viewing->chronicle);
    viewing_forget_failure(viewing);
    if (!take_goes_past(&viewing->take, cue.time)) {
        take_add(&viewing->take, cue);
        viewing_run(viewing, schedule_last_cue, viewing);
        return;
    }
    take_cut_after(&viewing->take, cue.time);
    if (ends_holding(&viewing->take) && !viewing->is_dragging) {
        take_add(&viewing->take, (Cue){cue.time, .gesture.kind = GESTURE_DROP});
    }
    take_add(&viewing->take, cue);
    viewing_rewind(viewing);
    while (viewing_seek(viewing) == SEEK_PENDING && !signals_caught(viewing->command->signals)) {
        // One request may give several cues, so the world must be back at the playhead.
    }
}

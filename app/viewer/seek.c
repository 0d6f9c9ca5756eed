// Moves a session's world to a time or an action, a slice of work at a time.
#include "app/command/console.h"
#include "app/command/signals.h"
#include "app/viewer/describe.h"

// In seconds: how long one request may work, and under what cost a stride doubles.
#define SLICE 0.2
#define CHEAP_STRIDE 0.01
// Stepping by action keeps the moments round about, as the world cannot stop within an instant.
enum { ACTIONS_KEPT = 16 };

static Tick last_time(const Session *session) {
    return session->is_endless ? tick_from_seconds(MAX_SECONDS / 2) : session->settings.end;
}

Tick session_frame_time(const Session *session, int64_t frame) {
    const Settings *settings = &session->settings;
    double seconds = (double)frame / sample_rate(settings);
    return seconds > tick_to_seconds(last_time(session) - settings->start) + 1
               ? last_time(session)
               : tick_min(sample_time(settings, frame), last_time(session));
}

int64_t session_frame_at(const Session *session, Tick time) {
    const Settings *settings = &session->settings;
    if (!session->is_endless && time >= settings->end) {
        return sample_count(settings) - (settings->samples > 1);
    }
    int64_t frame = (int64_t)(tick_to_seconds(time - settings->start) * sample_rate(settings)) + 1;
    while (frame > 0 && session_frame_time(session, frame) > time) {
        frame--;
    }
    return frame;
}

void session_set_playhead(Session *session, Tick time) {
    time = tick_min(tick_max(time, session->settings.start), last_time(session));
    if (time >= session->fails_at) {
        time = session_frame_time(session, session_frame_at(session, session->fails_at - 1));
    }
    session->playhead = time;
}

bool session_run(Session *session, void (*body)(void *context), void *context) {
    tk_world *world = session_world(session);
    size_t messages = json_array_size(session->messages);
    if (world_run(world, body, context) == TK_OK) {
        return true;
    }
    if (session->fails_at == TICK_NEVER) {
        session->messages_before_failure = messages;
    }
    session->fails_at = tick_min(session->fails_at, world_runtime(world)->now);
    session_set_playhead(session, session->playhead);
    return false;
}

typedef struct {
    Session *session;
    Tick until;
} Stride;

static void take_stride(void *context) {
    const Stride *stride = context;
    Session *session = stride->session;
    tk_world *world = session_world(session);
    director_advance(world->director, stride->until);
    session->chronicle.reached = tick_max(session->chronicle.reached, stride->until);
    if (!session->is_endless && stride->until == session->settings.end) {
        simulation_finish(world->simulation);
    }
}

static double clock_of(const Session *session) {
    return console_seconds(session->command->console);
}

static bool advance(Session *session, Tick until) {
    double began = clock_of(session);
    bool is_well = session_run(session, take_stride, &(Stride){session, until});
    session->run_seconds += clock_of(session) - began;
    return is_well;
}

bool session_is_near(const Session *session) {
    const tk_world *world = session_world(session);
    return (!world->failed && world_runtime(world)->now == session->playhead) ||
           session->run_seconds < SLICE;
}

Seek session_seek(Session *session) {
    double began = clock_of(session);
    Tick stride = TICKS_PER_SECOND / 30;
    while (session->fails_at > session->settings.start) {
        const tk_world *world = session_world(session);
        if (world->failed || world_runtime(world)->now > session->playhead) {
            session_rewind(session);
            continue;
        }
        Tick now = world_runtime(world)->now;
        if (now == session->playhead && world->simulation->started) {
            return SEEK_DONE;
        }
        double before = clock_of(session);
        if (advance(session, now + tick_min(stride, session->playhead - now)) &&
            world_runtime(world)->now < session->playhead && clock_of(session) - began > SLICE) {
            return SEEK_PENDING;
        }
        if (clock_of(session) - before < CHEAP_STRIDE && stride < TICK_NEVER / 2) {
            stride *= 2;
        }
    }
    return SEEK_FAILED;
}

void session_note_action(void *context) {
    Session *session = context;
    int64_t number = session->chronicle.stops, wanted = session->wanted_action;
    if (wanted && number >= wanted - ACTIONS_KEPT && number <= wanted + ACTIONS_KEPT &&
        !cache_find(&session->cache, CACHED_ACTION, number)) {
        describe_moment(session, CACHED_ACTION, number);
        cache_find(&session->cache, CACHED_ACTION, wanted); // keeps it from being pushed out
    }
}

// Goes from instant to instant, so that it never passes the one that it looks for.
static Seek find_action(Session *session, int64_t number) {
    double began = clock_of(session);
    const tk_world *world = session_world(session);
    if ((!world || world->failed || session->chronicle.stops >= number) &&
        !session_rewind(session)) {
        return SEEK_FAILED;
    }
    const Simulation *simulation = session_world(session)->simulation;
    while (session->chronicle.stops < number) {
        Tick next = simulation->has_plan ? simulation->planned : simulation->world.now;
        if (next > last_time(session) || simulation->finished || !advance(session, next)) {
            break;
        }
        if (session->chronicle.stops < number && clock_of(session) - began > SLICE) {
            return SEEK_PENDING;
        }
    }
    return cache_find(&session->cache, CACHED_ACTION, number) ? SEEK_DONE : SEEK_FAILED;
}

Seek session_seek_action(Session *session, int64_t number) {
    if (cache_find(&session->cache, CACHED_ACTION, number)) {
        return SEEK_DONE;
    }
    session->wanted_action = number;
    Seek seek = find_action(session, number);
    session->wanted_action = 0;
    return seek;
}

// A frame's time, past the solver's step that is being tried: all that has been shown is then what
// it would have been had the cue been known from the start.
Tick session_cue_time(const Session *session) {
    if (session->playhead == last_time(session)) {
        return TICK_NEVER;
    }
    Tick unsettled = session->playhead + world_runtime(session_world(session))->solver_step - 1;
    return session_frame_time(session, session_frame_at(session, unsettled) + 1);
}

static void schedule_last_cue(void *context) {
    const Session *session = context;
    cue_schedule(&session->take.cues.items[session->take.cues.count - 1],
                 session_world(session)->simulation);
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

void session_cue(Session *session, Cue cue) {
    cue.time = session_cue_time(session);
    cache_forget(&session->cache, CACHED_ALL, session->playhead + 1);
    chronicle_forget(&session->chronicle);
    session_forget_failure(session);
    if (!take_goes_past(&session->take, cue.time)) {
        take_add(&session->take, cue);
        session_run(session, schedule_last_cue, session);
        return;
    }
    take_cut_after(&session->take, cue.time);
    if (ends_holding(&session->take) && !session->is_dragging) {
        take_add(&session->take, (Cue){cue.time, .gesture.kind = GESTURE_DROP});
    }
    take_add(&session->take, cue);
    session_rewind(session);
    while (session_seek(session) == SEEK_PENDING && !signals_caught(session->command->signals)) {
        // One request may give several cues, so the world must be back at the playhead.
    }
}

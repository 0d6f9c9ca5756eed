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
    return viewing->is_endless ? tick_from_seconds(MAX_SECONDS / 2) : viewing->end;
}

Tick viewing_frame_time(const Viewing *viewing, int64_t frame) {
    double seconds = (double)frame / viewing->settings.fps;
    if (viewing->is_cut) {
        return tick_min(tick_after(viewing->start, tick_from_seconds(seconds)), last_time(viewing));
    }
    return seconds > tick_to_seconds(last_time(viewing) - viewing->start) + 1
               ? last_time(viewing)
               : tick_min(tick_from_seconds(tk_frame_time(viewing_world(viewing), frame)),
                          last_time(viewing));
}

int64_t viewing_frame_at(const Viewing *viewing, Tick time) {
    const tk_settings *settings = &viewing->settings;
    if (!viewing->is_endless && !viewing->is_cut && time >= viewing->end) {
        // Under SAMPLES the film's last frame is at the end; otherwise the end is one frame more.
        int64_t last = settings->frame_count - 1;
        return last > 0 && viewing_frame_time(viewing, last) == viewing->end ? last : last + 1;
    }
    int64_t frame = (int64_t)(tick_to_seconds(time - viewing->start) * settings->fps) + 1;
    while (frame > 0 && viewing_frame_time(viewing, frame) > time) {
        frame--;
    }
    return frame;
}

void viewing_set_playhead(Viewing *viewing, Tick time) {
    time = tick_min(tick_max(time, viewing->start), last_time(viewing));
    if (time >= viewing->fails_at) {
        time = viewing_frame_time(viewing, viewing_frame_at(viewing, viewing->fails_at - 1));
    }
    // The world is driven in seconds, which late in a long run cannot name every tick.
    time = tick_from_seconds(tick_to_seconds(time));
    viewing->film_frame = time == viewing->playhead ? viewing->film_frame : -1;
    viewing->playhead = time;
    viewing->play.frames_left = 0;
}

static Tick film_frame_time(const Viewing *viewing, int64_t frame) {
    return tick_from_seconds(tk_frame_time(viewing_world(viewing), frame));
}

int64_t viewing_last_frame(const Viewing *viewing) {
    return viewing->is_cut ? viewing->settings.frame_count - 1
                           : viewing_frame_at(viewing, viewing->end);
}

void viewing_go_to_frame(Viewing *viewing, int64_t frame) {
    if (!viewing->is_cut) {
        viewing_set_playhead(viewing, viewing_frame_time(viewing, frame));
        return;
    }
    frame = frame < viewing_last_frame(viewing) ? frame : viewing_last_frame(viewing);
    Tick time = film_frame_time(viewing, frame);
    viewing_set_playhead(viewing, time);
    viewing->film_frame = time < viewing->fails_at ? frame : -1;
}

int64_t viewing_shown_frame(const Viewing *viewing, Tick time) {
    if (!viewing->is_cut) {
        return viewing_frame_at(viewing, time);
    }
    if (viewing->film_frame >= 0 && time == viewing->playhead) {
        return viewing->film_frame;
    }
    int64_t nearest = 0;
    Tick least = TICK_NEVER;
    for (int64_t frame = 0; frame <= viewing_last_frame(viewing) && least > 0; frame++) {
        Tick shown = film_frame_time(viewing, frame), gap = tick_max(shown - time, time - shown);
        nearest = gap < least ? frame : nearest;
        least = tick_min(least, gap);
    }
    return nearest;
}

int64_t viewing_cache_key(const Viewing *viewing) {
    return viewing->film_frame < 0 ? viewing->playhead : TICK_NEVER + viewing->film_frame;
}

bool viewing_check(Viewing *viewing, tk_status status) {
    if (status == TK_OK) {
        viewing->messages_when_well = json_array_size(viewing->messages);
        return true;
    }
    if (viewing->fails_at == TICK_NEVER) {
        viewing->messages_before_failure = viewing->messages_when_well;
    }
    viewing->fails_at = tick_min(viewing->fails_at, viewing_now(viewing));
    viewing_set_playhead(viewing, viewing->playhead);
    return false;
}

double viewing_clock(const Viewing *viewing) {
    return console_seconds(viewing->command->console);
}

static bool advance(Viewing *viewing, double until) {
    double began = viewing_clock(viewing);
    tk_world *world = viewing_world(viewing);
    tk_status status = tk_advance(world, until);
    if (status == TK_OK) {
        viewing->reached = tick_max(viewing->reached, viewing_now(viewing));
        Take *take = &viewing->recording.take;
        take->watched = tick_max(take->watched, viewing_now(viewing));
    }
    if (status == TK_OK && !viewing->is_endless && viewing_now(viewing) == viewing->end) {
        status = tk_finish(world);
    }
    viewing->run_seconds += viewing_clock(viewing) - began;
    return viewing_check(viewing, status);
}

bool viewing_is_near(const Viewing *viewing) {
    const tk_world *world = viewing_world(viewing);
    return (!tk_has_failed(world) && viewing_now(viewing) == viewing->playhead) ||
           viewing->run_seconds < SLICE;
}

Seek viewing_seek(Viewing *viewing) {
    double began = viewing_clock(viewing);
    Tick stride = TICKS_PER_SECOND / 30;
    while (viewing->fails_at > viewing->start) {
        const tk_world *world = viewing_world(viewing);
        if (tk_has_failed(world) || viewing_now(viewing) > viewing->playhead) {
            viewing_rewind(viewing);
            continue;
        }
        Tick now = viewing_now(viewing);
        if (now == viewing->playhead && tk_inspect_world(world).started) {
            return SEEK_DONE;
        }
        double before = viewing_clock(viewing);
        if (advance(viewing, tick_to_seconds(now + tick_min(stride, viewing->playhead - now))) &&
            viewing_now(viewing) < viewing->playhead && viewing_clock(viewing) - began > SLICE) {
            return SEEK_PENDING;
        }
        if (viewing_clock(viewing) - before < CHEAP_STRIDE && stride < TICK_NEVER / 2) {
            stride *= 2;
        }
    }
    return SEEK_FAILED;
}

static int64_t steps_taken(const Viewing *viewing) {
    return tk_inspect_history(viewing->history).steps;
}

void viewing_note_action(void *context) {
    Viewing *viewing = context;
    int64_t number = steps_taken(viewing), wanted = viewing->wanted_action;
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
    if ((!world || tk_has_failed(world) || steps_taken(viewing) >= number) &&
        !viewing_rewind(viewing)) {
        return SEEK_FAILED;
    }
    while (steps_taken(viewing) < number) {
        tk_world_info info = tk_inspect_world(viewing_world(viewing));
        if (info.next_instant > tick_to_seconds(last_time(viewing)) || info.finished ||
            !advance(viewing, info.next_instant)) {
            break;
        }
        if (steps_taken(viewing) < number && viewing_clock(viewing) - began > SLICE) {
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
// it would have been had the input been known from the start.
Tick viewing_input_time(const Viewing *viewing) {
    if (viewing->playhead == last_time(viewing)) {
        return TICK_NEVER;
    }
    Tick solver_step = tick_from_seconds(tk_inspect_world(viewing_world(viewing)).solver_step);
    Tick unsettled = viewing->playhead + solver_step - 1;
    return viewing_frame_time(viewing, viewing_frame_at(viewing, unsettled) + 1);
}

static bool ends_holding(const InputRecording *recording) {
    bool holds = false;
    ARRAY_EACH (const tk_input, input, recording->take.inputs) {
        if (input->kind >= TK_INPUT_GRAB && input->kind <= TK_INPUT_DROP) {
            holds = input->kind != TK_INPUT_DROP;
        }
    }
    return holds;
}

Tick viewing_recording_end(const Viewing *viewing) {
    const InputRecording *recording = &viewing->recording;
    Tick last = tick_max(recording->take.watched, recording_last_time(recording));
    return viewing_frame_time(viewing, viewing_frame_at(viewing, tick_max(last, viewing->start)));
}

bool viewing_is_watching(const Viewing *viewing) {
    const InputRecording *recording = &viewing->recording;
    Tick watched = tick_min(recording->take.watched, viewing_recording_end(viewing));
    return recording_goes_past(recording, viewing_input_time(viewing)) ||
           (recording->take.inputs.count && viewing->playhead < watched);
}

static void forget_future(Viewing *viewing) {
    cache_forget(&viewing->cache, CACHED_ALL, viewing->playhead + 1);
    tk_history_cut(viewing->history, viewing_world(viewing));
    viewing->reached = viewing_now(viewing);
    viewing->recording.take.watched = viewing->reached;
    if (viewing->play.watched_before != TICK_NEVER) {
        viewing->play.watched_before = viewing->reached;
    }
    viewing->recording.is_unsaved = true;
    print_log_cut(&viewing->prints, viewing->reached);
    viewing_forget_failure(viewing);
}

void viewing_take_over(Viewing *viewing) {
    Tick time = viewing_input_time(viewing);
    recording_back_up(&viewing->recording);
    forget_future(viewing);
    if (!recording_goes_past(&viewing->recording, time)) {
        return;
    }
    recording_cut_after(&viewing->recording, time);
    if (ends_holding(&viewing->recording) && !viewing->is_dragging) {
        recording_append(&viewing->recording,
                         (tk_input){tick_to_seconds(time), .kind = TK_INPUT_DROP});
    }
    viewing_rewind(viewing);
    while (viewing_seek(viewing) == SEEK_PENDING && !signals_caught(viewing->command->signals)) {
        // An input may follow in the same request, so the world must be back at the playhead.
    }
}

void viewing_add_input(Viewing *viewing, tk_input input) {
    input.time = tick_to_seconds(viewing_input_time(viewing));
    if (viewing_is_watching(viewing)) {
        viewing_take_over(viewing);
    } else {
        forget_future(viewing);
    }
    recording_append(&viewing->recording, input);
    if (viewing_world(viewing)) {
        viewing_check(viewing, tk_schedule(viewing_world(viewing), &input));
    }
}

// One script under view: its world, which runs again from the start to go back, and all that
// outlasts that world. Failures of the script become messages; others go through `heap`.
#pragma once

#include "app/command/json.h"
#include "app/command/run.h"
#include "app/viewer/cache.h"
#include "app/viewer/print_log.h"
#include "app/viewer/recording.h"
#include "runtime/base/file.h"
#include "runtime/base/maths.h"

typedef struct Viewing Viewing;

// One compiling of the script.
typedef struct {
    Command command; // first, for the host's callbacks; its heap holds the loaded script
    Viewing *viewing;
    Run *run;
    OutputFile *trace;
} LoadedScript;

// Frames that are being sent on the beat.
typedef struct {
    int64_t number;      // only the latest play goes on
    int64_t frames_left; // any other move of the playhead makes it 0
    int64_t frame;       // the last that was sent
    double due, period;  // of that frame, by viewing_clock, and from one frame to the next
    Tick watched_before; // the take's, when this play began; TICK_NEVER with no play
    Buffer bytes;
} Play;

struct Viewing {
    Command *command;
    Heap *heap;
    LoadedScript *script; // the last that opened; NULL if none has
    tk_settings settings; // of that script
    Tick start, end;      // likewise
    bool is_opening;      // a world is carrying out its declarations
    bool is_endless, is_told_endless;
    json_t *outline, *messages;
    int64_t revision; // rises with any change to those two
    int64_t loads;
    size_t messages_when_well; // how many there were after the last call that succeeded
    size_t messages_before_failure;
    size_t load_messages; // those after them come from the run
    uint64_t seed;

    InputRecording recording;
    tk_history *history;
    PrintLog prints;
    Tick reached; // the furthest that the run has been taken
    Cache cache;
    tk_view view; // each request sets the size
    int width;    // of the previews; 0 for the default
    Buffer scratch;

    Tick playhead;
    bool is_cut;        // shots or a stretch decide the frames that the page steps through
    int64_t film_frame; // the one of those that is shown at the playhead, or -1
    Play play;
    double run_seconds;    // of work, to bring the world to where it stands
    Tick fails_at;         // TICK_NEVER unless the run is known to end in an error
    int64_t wanted_action; // while seeking one
    tk_gesture gesture;    // the last, which holds the plane of a drag
    bool is_dragging;
};

// ---- viewing.c: loading

// Ends the command on a wrong call, and not on a fault in the script.
Viewing *viewing_open(Command *command);
// On a failure the loaded script that was there stays.
tk_status viewing_reload(Viewing *viewing);
// Opens the loaded script's world again; false if that fails.
bool viewing_rewind(Viewing *viewing);
// The text of the first error, or NULL.
const char *viewing_error(const Viewing *viewing);
void viewing_forget_failure(Viewing *viewing);
// Drops the actions and printed lines, as the run will go another way from its start.
void viewing_forget_past(Viewing *viewing);
// Replaces the content of viewing->scratch with the event file. It needs a world.
void viewing_write_recording(Viewing *viewing);

// NULL while there is no world.
static inline tk_world *viewing_world(const Viewing *viewing) {
    return viewing->script ? viewing->script->run->world : NULL;
}

static inline Tick viewing_now(const Viewing *viewing) {
    return tick_from_seconds(tk_time(viewing_world(viewing)));
}

// ---- seek.c: moving through time. All of these need a loaded script.

typedef enum {
    SEEK_DONE,
    SEEK_PENDING, // it has worked for a while; ask again
    SEEK_FAILED,  // the run fails at once, or has no such action
} Seek;

// In seconds of real time.
double viewing_clock(const Viewing *viewing);
// These two count the run's own frames, however the film is cut.
Tick viewing_frame_time(const Viewing *viewing, int64_t frame);
// The last frame at or before that time.
int64_t viewing_frame_at(const Viewing *viewing, Tick time);
// These three count the frames of the film.
void viewing_go_to_frame(Viewing *viewing, int64_t frame);
// The one that is shown at that time, or else the nearest.
int64_t viewing_shown_frame(const Viewing *viewing, Tick time);
int64_t viewing_last_frame(const Viewing *viewing);
// Tells apart the frames that show one time, for the cache.
int64_t viewing_cache_key(const Viewing *viewing);
// Keeps it within the run, and short of a known failure.
void viewing_set_playhead(Viewing *viewing, Tick time);
// Brings the world to the playhead, which moves back if the run fails on the way.
Seek viewing_seek(Viewing *viewing);
// Whether viewing_seek would take no time worth speaking of.
bool viewing_is_near(const Viewing *viewing);
// Leaves the moment just after that action in the cache. Actions count from 1.
Seek viewing_seek_action(Viewing *viewing, int64_t number);
// The history's callback.
void viewing_note_action(void *context);
// Takes the status of a call that may have run the script, and notes a failure.
bool viewing_check(Viewing *viewing, tk_status status);

// The time of the last frame that the recording covers.
Tick viewing_recording_end(const Viewing *viewing);

// These need the world at the playhead.
// Whether the playhead lies within a recording, so that an input would drop the rest of it.
bool viewing_is_watching(const Viewing *viewing);
// Ends the recording at the playhead, in a way that can be undone.
void viewing_take_over(Viewing *viewing);
// When an input that is given now takes effect; TICK_NEVER at the end of the run.
Tick viewing_input_time(const Viewing *viewing);
// Drops any later inputs, and gives this one at viewing_input_time.
void viewing_add_input(Viewing *viewing, tk_input input);

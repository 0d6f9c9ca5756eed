// One script under view: its world, which runs again from the start to go back, and all that
// outlasts that world. Failures of the script become messages; others go through `heap`.
#pragma once

#include "app/command/json.h"
#include "app/command/run.h"
#include "app/viewer/cache.h"
#include "app/viewer/chronicle.h"
#include "app/viewer/lens.h"
#include "app/viewer/take.h"
#include "render/renderer.h"

typedef struct Viewing Viewing;

// One compiling of the script.
typedef struct {
    Command command; // first, for the host's callbacks; its heap holds the edition
    Viewing *viewing;
    Run *run;
    OutputFile *trace;
    Renderer *renderer;       // of the previews
    ActorHandles item_actors; // on the world's heap
    Buffer encoded;           // likewise
} Edition;

// Frames that are being sent on the beat.
typedef struct {
    int64_t number;      // only the latest play goes on
    int64_t frames_left; // any other move of the playhead makes it 0
    int64_t frame;       // the last that was sent
    double due, period;  // of that frame, by viewing_clock, and from one frame to the next
    Buffer bytes;
} Play;

struct Viewing {
    Command *command;
    Heap *heap;
    Edition *edition;  // the last that opened; NULL if none has
    Settings settings; // of that edition
    bool is_endless, is_told_endless;
    json_t *outline, *messages;
    int64_t revision; // rises with any change to those two
    int64_t editions;
    size_t messages_before_failure;
    uint64_t seed;

    Take take;
    Chronicle chronicle;
    Cache cache;
    Lens lens;
    int width; // of the previews; 0 for the default
    Buffer scratch;

    Tick playhead;
    Play play;
    double run_seconds;    // of work, to bring the world to where it stands
    Tick fails_at;         // TICK_NEVER unless the run is known to end in an error
    int64_t wanted_action; // while seeking one
    Vec3 drag_plane, drag_normal;
    bool is_dragging;
};

// ---- viewing.c: loading

// Ends the command on a wrong call, and not on a fault in the script.
Viewing *viewing_open(Command *command);
// On a failure the edition that was there stays.
tk_status viewing_reload(Viewing *viewing);
// Opens the edition's world again; false if that fails.
bool viewing_rewind(Viewing *viewing);
// The text of the first error, or NULL.
const char *viewing_error(const Viewing *viewing);
void viewing_forget_failure(Viewing *viewing);
// Replaces the content of viewing->scratch with the event file. It needs a world.
void viewing_write_take(Viewing *viewing);

// NULL while there is no world.
static inline tk_world *viewing_world(const Viewing *viewing) {
    return viewing->edition ? viewing->edition->run->world : NULL;
}

// ---- seek.c: moving through time. All of these need an edition.

typedef enum {
    SEEK_DONE,
    SEEK_PENDING, // it has worked for a while; ask again
    SEEK_FAILED,  // the run fails at once, or has no such action
} Seek;

// In seconds of real time.
double viewing_clock(const Viewing *viewing);
Tick viewing_frame_time(const Viewing *viewing, int64_t frame);
// The last frame at or before that time.
int64_t viewing_frame_at(const Viewing *viewing, Tick time);
// Keeps it within the run, and short of a known failure.
void viewing_set_playhead(Viewing *viewing, Tick time);
// Brings the world to the playhead, which moves back if the run fails on the way.
Seek viewing_seek(Viewing *viewing);
// Whether viewing_seek would take no time worth speaking of.
bool viewing_is_near(const Viewing *viewing);
// Leaves the moment just after that action in the cache. Actions count from 1.
Seek viewing_seek_action(Viewing *viewing, int64_t number);
// The chronicle's on_stop.
void viewing_note_action(void *context);
// Runs a body that may run the script, and notes a failure.
bool viewing_run(Viewing *viewing, void (*body)(void *context), void *context);

// These need the world at the playhead.
// When a cue that is given now takes effect; TICK_NEVER at the end of the run.
Tick viewing_cue_time(const Viewing *viewing);
// Drops any later cues, and gives this one at viewing_cue_time.
void viewing_cue(Viewing *viewing, Cue cue);

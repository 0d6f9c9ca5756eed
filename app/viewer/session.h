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

typedef struct Session Session;

// One compiling of the script.
typedef struct {
    Command command; // first, for the host's callbacks; its heap holds the edition
    Session *session;
    Run *run;
    OutputFile *trace;
    Renderer *renderer;       // on the world's heap
    ActorHandles item_actors; // likewise
    Buffer encoded;           // likewise
} Edition;

struct Session {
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
    double run_seconds;    // of work, to bring the world to where it stands
    Tick fails_at;         // TICK_NEVER unless the run is known to end in an error
    int64_t wanted_action; // while seeking one
    Vec3 drag_plane, drag_normal;
    bool is_dragging;
};

// ---- session.c: loading

// Ends the command on a wrong call, and not on a fault in the script.
Session *session_open(Command *command);
// On a failure the edition that was there stays.
tk_status session_reload(Session *session);
// Opens the edition's world again; false if that fails.
bool session_rewind(Session *session);
// The text of the first error, or NULL.
const char *session_error(const Session *session);
void session_forget_failure(Session *session);

// NULL while there is no world.
static inline tk_world *session_world(const Session *session) {
    return session->edition ? session->edition->run->world : NULL;
}

// ---- seek.c: moving through time. All of these need an edition.

typedef enum {
    SEEK_DONE,
    SEEK_PENDING, // it has worked for a while; ask again
    SEEK_FAILED,  // the run fails at once, or has no such action
} Seek;

Tick session_frame_time(const Session *session, int64_t frame);
// The last frame at or before that time.
int64_t session_frame_at(const Session *session, Tick time);
// Keeps it within the run, and short of a known failure.
void session_set_playhead(Session *session, Tick time);
// Brings the world to the playhead, which moves back if the run fails on the way.
Seek session_seek(Session *session);
// Whether session_seek would take no time worth speaking of.
bool session_is_near(const Session *session);
// Leaves the moment just after that action in the cache. Actions count from 1.
Seek session_seek_action(Session *session, int64_t number);
// The chronicle's on_stop.
void session_note_action(void *context);
// Runs a body that may run the script, and notes a failure.
bool session_run(Session *session, void (*body)(void *context), void *context);

// These need the world at the playhead.
// When a cue that is given now takes effect; TICK_NEVER at the end of the run.
Tick session_cue_time(const Session *session);
// Drops any later cues, and gives this one at session_cue_time.
void session_cue(Session *session, Cue cue);

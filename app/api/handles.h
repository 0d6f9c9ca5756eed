// What lies behind the handles of tookima.h, for the library and for the tools that look further
// into a run than that header does.
#pragma once

#include "app/tookima.h"
#include "film/projector.h"
#include "grammar/module.h"
#include "verify/search/replay.h"

#include <locale.h>

enum { DEFAULT_SAMPLES = TK_DEFAULT_SAMPLES, MAX_SAMPLES = TK_MAX_SAMPLES }; // a pixel

// The start of every handle: its memory, and who hears of its faults.
typedef struct {
    Heap heap; // first, so that a heap's callback finds the rest
    Allocator allocator;
    tk_host host;
    locale_t c_locale;
} Handle;

struct tk_program {
    Handle handle;
    const CheckedModule *module;
    const Program *compiled;
    bool calls_c;
    bool never_rehearse; // see DirectorOptions
    Playback *playback;  // NULL unless it plays a replay
};

struct tk_world {
    Handle handle;
    const tk_program *program;
    Simulation *simulation;
    Director *director;   // NULL unless it is filming
    Projector *projector; // likewise
    Edit edit;
    int64_t viewed_frame; // see tk_view_film_frame
    tk_call *call;        // the function in C that is running
    struct Trace *trace;
    struct Renderer *renderer; // for tk_render
    tk_quality render_quality;
    struct Reel *reel;
    Buffer exported; // the last text of tk_graph or tk_promela
    // For the calls that inspect it. Each is NULL until it is needed.
    Heap *brief, *input_line;
    struct ViewMemory *views;
    tk_history *history;
    const MachineClass *colored_class;
    Srgba *state_colors; // of that class
    bool is_for_page;    // so its film will be dragged back and forth
    bool busy, failed, has_advanced;
};

// Anything else was meant for a later version of the library.
bool room_is_empty(const tk_room *room);
// For a room that members have made smaller.
bool words_are_zero(const void *words, size_t size);
#define ROOM_IN_USE "`reserved` must be zero; is the library older than the tookima.h in use?"

// `size` bytes that are zeroed past the Handle. NULL, with a message, when memory has run out.
void *handle_new(const tk_host *host, size_t size);
void handle_free(Handle *handle);
Reporter handle_reporter(Handle *handle);
// Tells the host of a call that does not fit. Gives TK_BAD_CALL.
tk_status handle_refuse(Handle *handle, const char *format, ...) PRINTF_LIKE(2, 3);
// Fails through the heap, which is a handle's, if the host objects to the file.
void handle_note_file(Heap *heap, const char *path);
// Runs body under the "C" locale. A failure of the heap is reported with no place, unless its
// message is empty.
tk_status handle_try(Handle *handle, void (*body)(void *context), void *context);

// As tk_compile, but it does not play a replay to find its end.
tk_status program_compile(const tk_program_options *options, tk_program **program);

static inline World *world_runtime(const tk_world *world) {
    return &world->simulation->world;
}
// The handle of a running world; NULL for a simulation that tk_open did not make.
tk_world *world_handle(const World *runtime);

// Runs a body that may run the script. Its failure is a run-time error, and the world's last.
tk_status world_run(tk_world *world, void (*body)(void *context), void *context);
// Runs a body that leaves the script alone, and whose failure the world survives.
tk_status world_try(tk_world *world, void (*body)(void *context), void *context);
// Tells the host, or fails the function in C that is running. Gives TK_BAD_CALL.
tk_status world_refuse(tk_world *world, const char *format, ...) PRINTF_LIKE(2, 3);
// Each gives TK_OK or refuses: for calls that move time, and for those that change the world.
tk_status world_may_step(tk_world *world);
tk_status world_may_change(tk_world *world);

// Fills in the defaults, and refuses a quality or a world that cannot be drawn.
tk_status settle_quality(tk_world *world, tk_quality *quality);

// Works out the film's cuts again, unless the run has started.
tk_status world_settle_edit(tk_world *world);

// Tells of an unknown event, with the name that was probably meant.
void describe_unknown_event(Error *error, const Simulation *simulation, const char *name);

// What the verbs that take scripts share, and the plain call, which runs them.
#pragma once

#include "app/command/command.h"
#include "runtime/base/shard.h"

// Those that change what is compiled and declared, and those that change a run and its pictures.
extern const Option program_options[], world_options[];
// --from, --to and --speed, which run_open heeds.
extern const Option stretch_options[];

#define MAX_FRAME_NUMBER 1e15

typedef struct {
    Command *command;
    Heap *lasting; // closes after the world, for what its threads and callbacks use
    const char *first_script;
    ARRAY(tk_script) scripts;
    struct Plugins *plugins;
    tk_program *program;
    tk_world_options options; // from the command line, with the command's host
    tk_quality quality;       // with the number of threads settled
    int64_t shard, shards;    // 1 of 1 without --shard
    const char *output;       // of the frames; NULL with --no-frames
    bool is_watched;          // a trace or a part follows the run, and needs all of it
    tk_world *world;          // NULL until run_open
    int64_t page_frames;  // over 0, the film is for a page, and this long unless --frames is given
    ARRAY(tk_tile) tiles; // of --tiles
    struct Study *study;  // NULL unless figures are taken of that world
} Run;

// Reads the operands and the options above, and loads the .c and .so files. The command's heap
// frees the run with its program and world.
Run *run_new(Command *command);
// The first script's name with this in place of its extension, claimed in the current folder.
const char *run_default_output(const Run *run, const char *ending);
// Compiles the scripts, in place of any program and world that the run had.
tk_status run_compile(Run *run);
// Opens run->world with run->options, in place of any that it had.
tk_status run_open(Run *run);
// The three in turn, with no filming and no `print`. It ends the command unless they succeed.
Run *run_prepare(Command *command);

// The run must be compiled.
Identity identity_of(const Run *run);

// An addition to the plain call. Any function may be NULL.
typedef struct {
    // After compiling. It may change run->options and run->output, or do the whole job itself and
    // return true.
    bool (*instead)(Run *run);
    // The world is open and no time has passed. What it gives goes to `after`; anything but NULL
    // also makes the run go on to its end when only some frames are drawn.
    void *(*before)(Run *run);
    // The run has ended well, and the film is in place.
    void (*after)(Run *run, void *state);
} RunPart;

// --replay. run_compile heeds it for any verb that lists it.
extern const Option replay_options[];
extern const RunPart replay_part;

// Refuses options of the film that do not go together.
void check_film_options(const Run *run);
// Draws the frames that the options ask for into run->output, and finishes the world if the
// rest of the run can matter.
tk_status run_film(Run *run);
// The path of -o as a film takes it. It refuses a format that is not written.
const char *film_destination(Command *command, const char *path);
char *frame_path(Heap *heap, const char *folder, int64_t number, int64_t frame_count);
// Adds the film to the closing line.
void report_film(Command *command, const char *path, const tk_settings *settings, int64_t count);

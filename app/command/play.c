// The plain call: runs the scripts, and writes what the options ask for.
#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/page.h"
#include "app/command/study.h"

enum { PROGRESS_STEPS = 1000 };

static const Option play_options[] = {
    {"-o", "PATH",
     "Writes to this folder, to a .mp4, .webm or .gif film, to a .png contact sheet, to a .glb "
     "scene, to an .html "
     "page with the figures, or with - as raw RGB to standard output.",
     .kind = OPTION_OUTPUT, .alias = "--output", .neutral = true},
    {"--no-frames", NULL, "Only simulates.", .kind = OPTION_FLAG},
    {"--frames", "A:B", "Draws only frames A to B, both included, from 0; one number is one frame.",
     .kind = OPTION_RANGE, 0, MAX_FRAME_NUMBER, .neutral = true},
    {"--shard", "K/N", "Does share K of N, from 1; 'tookima merge' joins the shares.",
     .kind = OPTION_PAIR, 1, MAX_SHARDS, .neutral = true},
    {"--resume", NULL, "Skips the frames that the folder holds from the same inputs.",
     .kind = OPTION_FLAG, .neutral = true},
    {"--subtitles", NULL, "Moves the captions at the bottom into a subtitle track of the video.",
     .kind = OPTION_FLAG},
    {"--srt", "FILE", "Moves those captions into this SubRip file.", .kind = OPTION_OUTPUT},
    {"--tiles", NULL, "Films all the designs of a sweep side by side.", .kind = OPTION_FLAG},
    {"--events", "FILE", "Raises events from lines of 'time event'.", .kind = OPTION_INPUT},
    {"--trace", "FILE", "Writes a line of JSON for each action taken.", .kind = OPTION_OUTPUT,
     .neutral = true},
    {0},
};

static void free_header(void *header) {
    tk_event_header_free(*(tk_event_header **)header);
}

static bool take_recorded_options(Run *run) {
    const char *path = option_text(run->command, "--events");
    if (path) {
        tk_event_header **header =
            heap_alloc_finalized(run->lasting, sizeof(tk_event_header *), free_header);
        command_need(run->command, tk_event_header_read(path, &run->options, header));
        run->options.seed = option_whole(run->command, "--seed", run->options.seed);
    }
    return false;
}

static void *schedule_events(Run *run) {
    const char *path = option_text(run->command, "--events");
    if (path) {
        command_need(run->command, tk_load_events(run->world, path));
    }
    if (run->output) {
        command_need(run->command, tk_film_check(run->world));
    }
    return NULL;
}

static const RunPart events_part = {.instead = take_recorded_options, .before = schedule_events};

static const RunPart *const parts[] = {
    &events_part,
    &replay_part,
    &figures_part,
};

static const Option *const option_tables[] = {
    play_options, stretch_options, program_options, world_options, replay_options, figure_options,
    NULL,
};

static const char *choose_output(const Run *run) {
    Command *command = run->command;
    const char *output = option_text(command, "-o");
    if (option_text(command, "--no-frames")) {
        return NULL;
    }
    if (!output) {
        return run_default_output(run, "_frames");
    }
    return page_is_wanted(command) ? output : film_destination(command, output);
}

static tk_status simulate(const Run *run) {
    Console *console = run->command->console;
    tk_settings settings = tk_world_settings(run->world);
    for (int step = 0; step < PROGRESS_STEPS && console_shows_progress(console); step++) {
        double share = (double)step / PROGRESS_STEPS;
        double time = settings.start + share * (settings.end - settings.start);
        tk_status status = time > tk_time(run->world) ? tk_advance(run->world, time) : TK_OK;
        if (status != TK_OK) {
            return status;
        }
        command_need(run->command, TK_OK);
        console_progress(console, share, "time %.6g of %.6g", time, settings.end);
    }
    return tk_finish(run->world);
}

// A run that ends in an error keeps its trace, which shows how it got there.
static void play_with_trace(Run *run) {
    Command *command = run->command;
    const char *path = option_text(command, "--trace");
    OutputFile *file = command_open(command, path);
    if (path) {
        run->is_watched = true;
        command_need(command, tk_trace(run->world, stream_of(file)));
    }
    tk_status status = run->output ? run_film(run) : simulate(run);
    bool script_ended =
        status == TK_OK || (tk_has_failed(run->world) && !(file && ferror(file->stream)));
    if (path && script_ended && !files_objection(command->files)) {
        command_need(command, tk_trace(run->world, NULL));
        command_commit(command, file, "the trace");
    }
    command_need(command, status);
}

static int play(Command *command) {
    Run *run = run_new(command);
    run->output = choose_output(run);
    run->options.filming = run->output != NULL;
    check_film_options(run);
    command_need(command, run_compile(run));
    for (size_t index = 0; index < COUNT_OF(parts); index++) {
        if (parts[index]->instead && parts[index]->instead(run)) {
            return 0;
        }
    }
    command_need(command, run_open(run));
    void *states[COUNT_OF(parts)];
    for (size_t index = 0; index < COUNT_OF(parts); index++) {
        states[index] = parts[index]->before ? parts[index]->before(run) : NULL;
        run->is_watched |= states[index] != NULL;
    }
    play_with_trace(run);
    for (size_t index = 0; index < COUNT_OF(parts); index++) {
        if (parts[index]->after) {
            parts[index]->after(run, states[index]);
        }
    }
    return 0;
}

const Verb run_verb = {"", "SCRIPT.tk... [CODE.c | CODE.so]...",
                       "Runs the scripts as one program, and writes SCRIPT_frames/frame_0000.png "
                       "and on.",
                       option_tables, play};

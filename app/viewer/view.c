// tookima view: serves the page, watches the script's files, and saves what the animator did.
#include "app/command/console.h"
#include "app/command/signals.h"
#include "app/viewer/exchange.h"
#include "runtime/base/digest.h"
#include "runtime/base/platform.h"
#include "runtime/base/process.h"

#include <stdlib.h>

// In seconds.
#define WATCH_PERIOD 0.02
#define SAVE_PERIOD 1.0

static const Option view_options[] = {
    {"--port", "N", "Listens on this port of 127.0.0.1; any free one by default.",
     .kind = OPTION_WHOLE, 0, 65535},
    {"--no-browser", NULL, "Only prints the address.", .kind = OPTION_FLAG},
    {"--endless", NULL, "Goes on past the end of TIME_INTERVAL.", .kind = OPTION_FLAG},
    {"--cache", "MB", "Keeps this many megabytes of frames; 256 by default.", .kind = OPTION_WHOLE,
     1, 1 << 20},
    {"--record", "FILE", "Keeps what the animator does in this event file.", .kind = OPTION_OUTPUT},
    {"--events", "FILE", "Starts from the run in this event file.", .kind = OPTION_INPUT},
    {"--trace", "FILE", "On leaving, writes the actions up to the time shown.",
     .kind = OPTION_OUTPUT},
    {0},
};

static const Option *const option_tables[] = {view_options,  stretch_options, program_options,
                                              world_options, replay_options,  NULL};

typedef struct {
    Command *command;
    Viewing *viewing;
    ARRAY(Digest) stamps; // of the inputs, when they were last seen
    double next_look, next_save;
    Tick saved_end;
    bool is_stirring, has_recorded, quits, has_failed;
    Error failure;
} Viewer;

static Digest stamp_of(const char *path) {
    FileStamp stamp = platform_file_stamp(path);
    return digest_bytes(DIGEST_EMPTY, &stamp, sizeof stamp);
}

// A file that is new to the list has only just been read.
static bool inputs_have_changed(Viewer *viewer) {
    bool changed = false;
    const char *path;
    for (size_t at = 0; (path = files_input(viewer->command->files, at)); at++) {
        Digest stamp = stamp_of(path);
        if (at == viewer->stamps.count) {
            ARRAY_PUSH(viewer->command->heap, viewer->stamps, stamp);
        }
        changed |= stamp != viewer->stamps.items[at];
        viewer->stamps.items[at] = stamp;
    }
    return changed;
}

// An editor may empty a file or move it away before it writes, so the files must first hold still.
static void watch_inputs(Viewer *viewer) {
    double now = console_seconds(viewer->command->console);
    if (now < viewer->next_look) {
        return;
    }
    viewer->next_look = now + WATCH_PERIOD;
    bool was_stirring = viewer->is_stirring;
    viewer->is_stirring = inputs_have_changed(viewer);
    if (was_stirring && !viewer->is_stirring) {
        viewing_reload(viewer->viewing);
    }
}

typedef struct {
    Viewing *viewing;
    const char *path;
} Saving;

static void write_recording(void *context) {
    const Saving *saving = context;
    Viewing *viewing = saving->viewing;
    viewing_write_recording(viewing);
    OutputFile *file = output_open(viewing->heap, saving->path);
    fwrite(viewing->scratch.items, 1, viewing->scratch.count, file->stream);
    output_commit(viewing->heap, file);
}

// A visit in which the animator does nothing leaves an earlier recording alone.
static void save_recording(Viewer *viewer, bool is_leaving) {
    Viewing *viewing = viewer->viewing;
    const char *path = option_text(viewer->command, "--record");
    if (!path || !viewing_world(viewing)) {
        return;
    }
    Tick end = viewing_recording_end(viewing);
    bool is_stale = is_leaving || end != viewer->saved_end;
    if (viewing->recording.is_unsaved || (viewer->has_recorded && is_stale)) {
        write_recording(&(Saving){viewing, path});
        viewing->recording.is_unsaved = false;
        viewer->has_recorded = true;
        viewer->saved_end = end;
        viewer->next_save = console_seconds(viewer->command->console) + SAVE_PERIOD;
    }
}

// Inputs that are in no file get a new one, or failing that go to the terminal.
static void rescue_recording(Viewer *viewer) {
    Viewing *viewing = viewer->viewing;
    if (!viewing_world(viewing) || !viewing->recording.is_unsaved ||
        !viewing->recording.take.inputs.count) {
        return;
    }
    const char *path = "unsaved.events";
    for (int number = 2; file_exists(path); number++) {
        path = heap_format(viewing->heap, "unsaved-%d.events", number);
    }
    if (heap_try(viewing->heap, write_recording, &(Saving){viewing, path})) {
        fprintf(stderr, "tookima: note: the recording was not saved, so it is now in %s\n", path);
    } else {
        fprintf(stderr, "tookima: note: %s; here is the recording\n%s",
                viewing->heap->error.message, buffer_text(&viewing->scratch));
    }
}

static void save_trace(Viewer *viewer) {
    Viewing *viewing = viewer->viewing;
    if (!viewing->script || !viewing->script->trace) {
        return;
    }
    // After a failure the trace is wanted as it is, to show how the run got there.
    while (!tk_has_failed(viewing_world(viewing)) && viewing_seek(viewing) == SEEK_PENDING) {
    }
    if (viewing->script->trace) {
        tk_trace(viewing_world(viewing), NULL);
        output_commit(viewing->script->command.heap, viewing->script->trace);
        command_wrote(viewer->command, "the trace to %s", option_text(viewer->command, "--trace"));
    }
}

static Reply respond(void *context, const HttpRequest *request) {
    Viewer *viewer = context;
    Exchange exchange = {.viewing = viewer->viewing, .request = request};
    if (!viewer->has_failed && !exchange_answer(&exchange)) {
        viewer->has_failed = true;
        viewer->failure = viewer->command->heap->error;
    }
    viewer->quits |= exchange.quits;
    return viewer->has_failed ? reply_of_text(HTTP_FAULT, "") : exchange.reply;
}

typedef struct {
    Heap *heap;
    const char *program, *address;
} Launch;

static void launch(void *context) {
    const Launch *launch = context;
    process_launch(launch->heap, (const char *[]){launch->program, launch->address, NULL});
}

static void open_browser(Command *command, const char *address) {
    const char *program = getenv("BROWSER");
    program = program && *program ? program : platform_browser();
    if (program && !heap_try(command->heap, launch, &(Launch){command->heap, program, address})) {
        fprintf(stderr, "tookima: note: %s\n", command->heap->error.message);
    }
}

static void check_outputs(Command *command) {
    EACH_OPTION(option, command->verb) {
        const char *path =
            option->kind == OPTION_OUTPUT ? option_text(command, option->name) : NULL;
        if (path && path_is_standard_output(path)) {
            command_refuse(command, "the viewer's %s takes a file", option->name);
        }
        if (path) {
            heap_free(command->heap, output_open(command->heap, path));
        }
    }
}

static int view(Command *command) {
    check_outputs(command);
    signals_be_patient(command->signals);
    Viewer *viewer = HEAP_NEW(command->heap, Viewer);
    *viewer = (Viewer){.command = command, .viewing = viewing_open(command)};
    inputs_have_changed(viewer);
    Server *server =
        server_start(command->heap, (int)option_whole(command, "--port", 0), respond, viewer);
    const Door *door = server_door(server);
    const char *address =
        heap_format(command->heap, "http://127.0.0.1:%d/%s/", door->port, door->token);
    printf("%s\n", address);
    fflush(stdout);
    if (!option_text(command, "--no-browser")) {
        open_browser(command, address);
    }
    while (!viewer->quits && !viewer->has_failed && !signals_caught(command->signals)) {
        double wait = clamp(viewing_may_rest(viewer->viewing), 1e-3, WATCH_PERIOD);
        server_work(server, (int)ceil(1000 * wait));
        watch_inputs(viewer);
        fflush(stdout);
        if (console_seconds(command->console) > viewer->next_save) {
            save_recording(viewer, false);
        }
    }
    server_work(server, 0); // the last reply
    if (viewer->has_failed) {
        heap_fail(command->heap, "%s", viewer->failure.message);
    }
    save_recording(viewer, true);
    if (!viewer->quits) {
        rescue_recording(viewer);
    }
    if (viewer->has_recorded) {
        command_wrote(command, "the events to %s", option_text(command, "--record"));
    }
    save_trace(viewer);
    return 0;
}

const Verb view_verb = {"view", "SCRIPT.tk... [CODE.c | CODE.so]...",
                        "Plays the scripts in a browser, and reloads them as they are saved.",
                        option_tables, view};

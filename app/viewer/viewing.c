#include "app/viewer/viewing.h"

#include "app/api/events.h"
#include "app/command/console.h"
#include "app/command/files.h"
#include "app/viewer/describe.h"

#include <string.h>

enum { MAX_MESSAGES = 50, DEFAULT_CACHE_MEGABYTES = 256 };

static bool is_error(const json_t *message) {
    return !strcmp(json_string_value(json_object_get(message, "severity")), "error");
}

// A world that runs again says the same things again.
static void take_message(void *context, const tk_message *message) {
    Viewing *viewing = context;
    json_t *entry = json_message(message), *known;
    json_object_set_new(entry, "formatted", json_text(message->formatted));
    bool is_new = json_array_size(viewing->messages) < MAX_MESSAGES ||
                  (message->severity == TK_ERROR && !viewing_error(viewing));
    size_t index;
    json_array_foreach(viewing->messages, index, known) {
        is_new &= !json_equal(known, entry);
    }
    if (is_new) {
        fputs(message->formatted, stderr);
        json_array_append(viewing->messages, entry);
        viewing->revision++;
    }
    json_decref(entry);
}

const char *viewing_error(const Viewing *viewing) {
    size_t index;
    json_t *message;
    json_array_foreach(viewing->messages, index, message) {
        if (is_error(message)) {
            return json_string_value(json_object_get(message, "message"));
        }
    }
    return NULL;
}

void viewing_forget_failure(Viewing *viewing) {
    if (viewing->fails_at == TICK_NEVER) {
        return;
    }
    viewing->fails_at = TICK_NEVER;
    viewing->revision++;
    while (json_array_size(viewing->messages) > viewing->messages_before_failure) {
        json_array_remove(viewing->messages, json_array_size(viewing->messages) - 1);
    }
}

static void take_print(void *context, const char *line, size_t size) {
    const Edition *edition = context;
    Viewing *viewing = edition->viewing;
    const tk_world *world = edition->run->world;
    if (viewing->edition == edition && world->simulation->built &&
        chronicle_note_line(&viewing->chronicle, world_runtime(world)->now, line, size)) {
        console_print(edition->command.console, line, size);
    }
}

static bool fixes_its_length(const Program *program) {
    ARRAY_EACH (const Instruction, instruction, program->bytecode.code) {
        const char *called = instruction->op == OP_NATIVE ? instruction->builtin->signature : "";
        if (strstr(called, "TIME_INTERVAL(") == called || strstr(called, "SAMPLES(") == called) {
            return true;
        }
    }
    return false;
}

// The take keeps the values of those that an edit has removed, in case they come back.
static void choose_definitions(Edition *edition) {
    const Take *take = &edition->viewing->take;
    Heap *heap = edition->command.heap;
    ARRAY(tk_definition) chosen = {0};
    ARRAY_EACH (const tk_definition, parameter, take->parameters) {
        if (parameter_named(edition->run->program->compiled, parameter->name)) {
            ARRAY_PUSH(heap, chosen,
                       (tk_definition){heap_format(heap, "%s", parameter->name),
                                       heap_format(heap, "%s", parameter->value)});
        }
    }
    edition->run->options.definitions = chosen.items;
    edition->run->options.definition_count = chosen.count;
}

// The first edition to open settles what the command line has to say.
static tk_status take_command_line(Edition *edition) {
    Viewing *viewing = edition->viewing;
    Run *run = edition->run;
    const char *events = option_text(viewing->command, "--events");
    if (events) {
        events_read_options(edition->command.heap, events, !option_text(viewing->command, "--seed"),
                            &run->options);
    }
    run->options.endless = true;
    tk_status status = run_open(run);
    if (status != TK_OK) {
        return status;
    }
    Tick end = world_runtime(run->world)->settings.end;
    if (events && (status = tk_load_events(run->world, events)) != TK_OK) {
        return status;
    }
    viewing->is_told_endless |= world_runtime(run->world)->settings.end != end;
    viewing->seed = run->options.seed;
    take_cut_after(&viewing->take, -TICK_NEVER);
    take_adopt(&viewing->take, run->world->simulation);
    for (size_t at = 0; at < run->options.definition_count; at++) {
        const tk_definition *definition = &run->options.definitions[at];
        take_set_parameter(&viewing->take, definition->name, definition->value);
    }
    viewing->take.is_unsaved = false;
    return TK_OK;
}

typedef struct {
    Edition *edition;
    tk_status status;
} Making;

static void make_edition(void *context) {
    Making *making = context;
    Edition *edition = making->edition;
    Viewing *viewing = edition->viewing;
    Run *run = edition->run = run_new(&edition->command);
    run->options.host.print = take_print;
    tk_status status = run_compile(run);
    if (status == TK_OK && !viewing->editions) {
        status = take_command_line(edition);
    }
    if (status == TK_OK) {
        choose_definitions(edition);
        run->options.seed = viewing->seed;
        run->options.endless =
            viewing->is_told_endless ||
            !(run->program->playback || fixes_its_length(run->program->compiled));
        status = run_open(run);
    }
    making->status = status;
}

static void schedule_take(void *context) {
    Viewing *viewing = context;
    tk_world *world = viewing_world(viewing);
    chronicle_follow(&viewing->chronicle, world->simulation);
    if (viewing->take.cues.count) {
        // With no camera the view is found now, so that it does not jump as the cues change.
        director_focus(world->director);
    }
    ARRAY_EACH (const Cue, cue, viewing->take.cues) {
        cue_schedule(cue, world->simulation);
    }
}

static bool prepare_world(Viewing *viewing) {
    Edition *edition = viewing->edition;
    const char *trace = option_text(viewing->command, "--trace");
    if (trace) {
        edition->trace = output_open(edition->command.heap, trace);
        tk_trace(edition->run->world, edition->trace->stream);
    }
    viewing->run_seconds = 0;
    return viewing_run(viewing, schedule_take, viewing);
}

bool viewing_rewind(Viewing *viewing) {
    Edition *edition = viewing->edition;
    if (edition->renderer) {
        renderer_forget(edition->renderer);
    }
    edition->encoded = (Buffer){0};
    edition->item_actors = (ActorHandles){0};
    heap_free(edition->command.heap, edition->trace);
    edition->trace = NULL;
    if (run_open(edition->run) != TK_OK) {
        viewing->fails_at = viewing->settings.start;
        return false;
    }
    return prepare_world(viewing);
}

static void adopt(Viewing *viewing, Edition *edition) {
    if (viewing->edition) {
        heap_free(viewing->heap, viewing->edition->command.heap);
    }
    viewing->edition = edition;
    viewing->editions++;
    Simulation *simulation = edition->run->world->simulation;
    viewing->settings = simulation->world.settings;
    viewing->is_endless = simulation->options.endless;
    viewing->fails_at = TICK_NEVER;
    cache_forget(&viewing->cache, CACHED_ALL, -TICK_NEVER);
    chronicle_clear(&viewing->chronicle, viewing->settings.start);
    viewing_set_playhead(viewing, viewing->playhead);
    prepare_world(viewing);
    json_decref(viewing->outline);
    viewing->outline = describe_outline(viewing);
}

tk_status viewing_reload(Viewing *viewing) {
    json_array_clear(viewing->messages);
    viewing->messages_before_failure = SIZE_MAX;
    viewing->revision++;
    Heap *heap = heap_scratch(viewing->heap);
    Edition *edition = HEAP_NEW(heap, Edition);
    *edition = (Edition){.command = *viewing->command, .viewing = viewing};
    edition->command.heap = heap;
    Making making = {edition, TK_FAILED};
    if (!heap_try(heap, make_edition, &making)) {
        making.status = edition->command.exit_status == STATUS_WRONG_CALL ? TK_BAD_CALL : TK_FAILED;
        if (*heap->error.message) {
            console_say(viewing->command->console, TK_ERROR, "%s", heap->error.message);
        }
    }
    // --strict makes errors that the library does not know of.
    if (making.status == TK_OK && !viewing_error(viewing)) {
        adopt(viewing, edition);
        return TK_OK;
    }
    heap_free(viewing->heap, heap);
    return making.status == TK_OK ? TK_FAILED : making.status;
}

void viewing_write_take(Viewing *viewing) {
    const Take *take = &viewing->take;
    Tick last =
        tick_max(viewing->chronicle.reached,
                 take->cues.count ? take->cues.items[take->cues.count - 1].time : -TICK_NEVER);
    Tick end = viewing_frame_time(viewing, viewing_frame_at(viewing, last) + 1);
    viewing->scratch.count = 0;
    take_write(take, viewing_world(viewing)->simulation, viewing->is_endless ? end : TICK_NEVER,
               &viewing->scratch);
}

static void close_viewing(void *memory) {
    Viewing *viewing = memory;
    console_divert(viewing->command->console, NULL, NULL);
    json_decref(viewing->outline);
    json_decref(viewing->messages);
}

Viewing *viewing_open(Command *command) {
    Heap *heap = command->heap;
    Viewing *viewing = heap_alloc_finalized(heap, sizeof *viewing, close_viewing);
    size_t megabytes = option_whole(command, "--cache", DEFAULT_CACHE_MEGABYTES);
    *viewing = (Viewing){
        .command = command,
        .heap = heap,
        .is_told_endless = option_text(command, "--endless") != NULL,
        .messages = json_array(),
        .take = {.heap = heap},
        .chronicle = {.heap = heap, .on_stop = viewing_note_action, .context = viewing},
        .cache = {.heap = heap, .room = megabytes << 20},
        .playhead = -TICK_NEVER,
        .fails_at = TICK_NEVER,
    };
    console_divert(command->console, take_message, viewing);
    tk_status status = viewing_reload(viewing);
    bool lacks_file = false;
    ARRAY_EACH (const char *, path, command->operands) {
        lacks_file |= !file_exists(*path);
    }
    if (status == TK_BAD_CALL || lacks_file || files_objection(command->files)) {
        command_need(command, status);
    }
    return viewing;
}

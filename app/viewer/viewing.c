#include "app/viewer/viewing.h"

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
    viewing->messages_when_well = json_array_size(viewing->messages);
}

static void take_print(void *context, const char *line, size_t size) {
    const LoadedScript *script = context;
    Viewing *viewing = script->viewing;
    if (viewing->script == script && !viewing->is_opening &&
        print_log_add(&viewing->prints, viewing_now(viewing), line, size)) {
        console_print(script->command.console, line, size);
    }
}

// The recording keeps the values of those that an edit has removed, in case they come back.
static void choose_definitions(LoadedScript *script) {
    const InputRecording *recording = &script->viewing->recording;
    Heap *heap = script->command.heap;
    ARRAY(tk_definition) chosen = {0};
    ARRAY_EACH (const tk_definition, parameter, recording->parameters) {
        if (tk_program_has_parameter(script->run->program, parameter->name)) {
            ARRAY_PUSH(heap, chosen,
                       (tk_definition){heap_format(heap, "%s", parameter->name),
                                       heap_format(heap, "%s", parameter->value)});
        }
    }
    script->run->options.definitions = chosen.items;
    script->run->options.definition_count = chosen.count;
}

static void free_header(void *header) {
    tk_event_header_free(*(tk_event_header **)header);
}

// The first loaded script to open settles what the command line has to say.
static tk_status take_command_line(LoadedScript *script) {
    Viewing *viewing = script->viewing;
    Run *run = script->run;
    const char *events = option_text(viewing->command, "--events");
    if (events) {
        tk_event_header **header =
            heap_alloc_finalized(run->lasting, sizeof(tk_event_header *), free_header);
        if (tk_event_header_read(events, &run->options, header) != TK_OK) {
            return TK_FAILED;
        }
        run->options.seed = option_whole(run->command, "--seed", run->options.seed);
    }
    run->options.endless = true;
    tk_status status = run_open(run);
    if (status != TK_OK) {
        return status;
    }
    double end = tk_world_settings(run->world).end;
    if (events && (status = tk_load_events(run->world, events)) != TK_OK) {
        return status;
    }
    viewing->is_told_endless |= tk_world_settings(run->world).end != end;
    viewing->seed = run->options.seed;
    recording_cut_after(&viewing->recording, -TICK_NEVER);
    recording_adopt(&viewing->recording, run->world);
    if (events) {
        viewing->recording.take.watched = tick_from_seconds(tk_world_settings(run->world).end) - 1;
    }
    for (size_t at = 0; at < run->options.definition_count; at++) {
        const tk_definition *definition = &run->options.definitions[at];
        recording_set_parameter(&viewing->recording, definition->name, definition->value);
    }
    viewing->recording.is_unsaved = false;
    return TK_OK;
}

typedef struct {
    LoadedScript *script;
    tk_status status;
} Loading;

static void load_script(void *context) {
    Loading *loading = context;
    LoadedScript *script = loading->script;
    Viewing *viewing = script->viewing;
    Run *run = script->run = run_new(&script->command);
    run->options.host.print = take_print;
    tk_status status = run_compile(run);
    if (status == TK_OK && !viewing->loads) {
        status = take_command_line(script);
    }
    if (status == TK_OK) {
        choose_definitions(script);
        run->options.seed = viewing->seed;
        run->options.endless = viewing->is_told_endless || !tk_program_has_end(run->program);
        status = run_open(run);
    }
    loading->status = status;
}

// Only a library's machines show figures, and gathering them takes time.
static tk_status gather_figures(tk_world *world) {
    tk_machine_origin origin;
    for (size_t at = 0; at < tk_count(world, TK_COUNT_MACHINES); at++) {
        if (tk_origin_of(world, at, &origin) == TK_OK && origin.is_library) {
            return tk_gather_figures(world);
        }
    }
    return TK_OK;
}

static tk_status schedule_recording(Viewing *viewing) {
    tk_world *world = viewing_world(viewing);
    tk_status status = tk_history_follow(viewing->history, world);
    status = status == TK_OK ? gather_figures(world) : status;
    if (status == TK_OK && viewing->recording.take.inputs.count) {
        // With no camera the view is found now, so that it does not jump as the inputs change.
        status = tk_view_focus(world, &(tk_vec){0});
    }
    ARRAY_EACH (const tk_input, input, viewing->recording.take.inputs) {
        if (status == TK_OK && input_still_fits(input, world)) {
            status = tk_schedule(world, input);
        }
    }
    return status;
}

// The animator's inputs may have moved the moments that shots wait for. A film that cannot be cut
// leaves its message, and the run is shown plain.
static void take_film(Viewing *viewing) {
    tk_world *world = viewing_world(viewing);
    if (tk_has_failed(world)) {
        return;
    }
    tk_film_check(world);
    int64_t count = tk_world_settings(world).frame_count;
    if (count != viewing->settings.frame_count || tk_film_is_cut(world) != viewing->is_cut) {
        viewing->settings.frame_count = count;
        viewing->is_cut = tk_film_is_cut(world);
        viewing->film_frame = -1;
        cache_forget(&viewing->cache, CACHED_PICTURE | CACHED_MOMENT, -TICK_NEVER);
        json_decref(viewing->outline);
        viewing->outline = NULL;
        viewing->outline = describe_outline(viewing);
        viewing->revision++;
    }
}

static bool prepare_world(Viewing *viewing) {
    LoadedScript *script = viewing->script;
    const char *trace = option_text(viewing->command, "--trace");
    if (trace) {
        script->trace = output_open(script->command.heap, trace);
        tk_trace(script->run->world, script->trace->stream);
    }
    viewing->run_seconds = 0;
    viewing->prints.printed = 0;
    viewing->messages_when_well = json_array_size(viewing->messages);
    tk_status status = schedule_recording(viewing);
    take_film(viewing);
    return viewing_check(viewing, status);
}

bool viewing_rewind(Viewing *viewing) {
    LoadedScript *script = viewing->script;
    heap_free(script->command.heap, script->trace);
    script->trace = NULL;
    viewing->is_opening = true;
    tk_status status = run_open(script->run);
    viewing->is_opening = false;
    if (status != TK_OK) {
        viewing->fails_at = viewing->start;
        return false;
    }
    return prepare_world(viewing);
}

void viewing_forget_past(Viewing *viewing) {
    cache_forget(&viewing->cache, CACHED_ALL, -TICK_NEVER);
    tk_history_clear(viewing->history);
    print_log_clear(&viewing->prints);
    viewing->reached = viewing->start;
}

static void adopt(Viewing *viewing, LoadedScript *script) {
    if (viewing->script) {
        heap_free(viewing->heap, viewing->script->command.heap);
    }
    viewing->script = script;
    viewing->loads++;
    viewing->settings = tk_world_settings(script->run->world);
    viewing->start = tick_from_seconds(viewing->settings.start);
    viewing->end = tick_from_seconds(viewing->settings.end);
    viewing->is_endless = script->run->options.endless;
    viewing->is_cut = tk_film_is_cut(script->run->world);
    viewing->film_frame = -1;
    viewing->fails_at = TICK_NEVER;
    viewing_forget_past(viewing);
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
    LoadedScript *script = HEAP_NEW(heap, LoadedScript);
    *script = (LoadedScript){.command = *viewing->command, .viewing = viewing};
    script->command.heap = heap;
    Loading loading = {script, TK_FAILED};
    if (!heap_try(heap, load_script, &loading)) {
        loading.status = script->command.exit_status == STATUS_WRONG_CALL ? TK_BAD_CALL : TK_FAILED;
        if (*heap->error.message) {
            console_say(viewing->command->console, TK_ERROR, "%s", heap->error.message);
        }
    }
    viewing->load_messages = json_array_size(viewing->messages);
    // --strict makes errors that the library does not know of.
    if (loading.status == TK_OK && !viewing_error(viewing)) {
        adopt(viewing, script);
        return TK_OK;
    }
    heap_free(viewing->heap, heap);
    viewing->messages_when_well = json_array_size(viewing->messages);
    return loading.status == TK_OK ? TK_FAILED : loading.status;
}

void viewing_write_recording(Viewing *viewing) {
    const InputRecording *recording = &viewing->recording;
    Tick last = viewing_recording_end(viewing);
    Tick end = viewing_frame_time(viewing, viewing_frame_at(viewing, last) + 1);
    viewing->scratch.count = 0;
    recording_write(recording, viewing_world(viewing), viewing->seed,
                    viewing->is_endless ? end : TICK_NEVER, &viewing->scratch);
}

static void close_viewing(void *memory) {
    Viewing *viewing = memory;
    console_divert(viewing->command->console, NULL, NULL);
    json_decref(viewing->outline);
    json_decref(viewing->messages);
    tk_history_free(viewing->history);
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
        .recording = {.heap = heap, .take.watched = -TICK_NEVER},
        .prints = {.heap = heap},
        .cache = {.heap = heap, .room = megabytes << 20},
        .playhead = -TICK_NEVER,
        .film_frame = -1,
        .play.watched_before = TICK_NEVER,
        .fails_at = TICK_NEVER,
    };
    if (tk_history_new(&(tk_host){0}, viewing_note_action, viewing, &viewing->history) != TK_OK) {
        heap_fail(heap, "out of memory");
    }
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

#include "app/viewer/session.h"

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
    Session *session = context;
    json_t *entry = json_message(message), *known;
    json_object_set_new(entry, "formatted", json_text(message->formatted));
    bool is_new = json_array_size(session->messages) < MAX_MESSAGES ||
                  (message->severity == TK_ERROR && !session_error(session));
    size_t index;
    json_array_foreach(session->messages, index, known) {
        is_new &= !json_equal(known, entry);
    }
    if (is_new) {
        fputs(message->formatted, stderr);
        json_array_append(session->messages, entry);
        session->revision++;
    }
    json_decref(entry);
}

const char *session_error(const Session *session) {
    size_t index;
    json_t *message;
    json_array_foreach(session->messages, index, message) {
        if (is_error(message)) {
            return json_string_value(json_object_get(message, "message"));
        }
    }
    return NULL;
}

void session_forget_failure(Session *session) {
    if (session->fails_at == TICK_NEVER) {
        return;
    }
    session->fails_at = TICK_NEVER;
    session->revision++;
    while (json_array_size(session->messages) > session->messages_before_failure) {
        json_array_remove(session->messages, json_array_size(session->messages) - 1);
    }
}

static void take_print(void *context, const char *line, size_t size) {
    const Edition *edition = context;
    Session *session = edition->session;
    const tk_world *world = edition->run->world;
    if (session->edition == edition && world->simulation->built &&
        chronicle_note_line(&session->chronicle, world_runtime(world)->now, line, size)) {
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
    const Take *take = &edition->session->take;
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
    Session *session = edition->session;
    Run *run = edition->run;
    const char *events = option_text(session->command, "--events");
    if (events) {
        events_read_options(edition->command.heap, events, !option_text(session->command, "--seed"),
                            &run->options);
    }
    run->options.endless = true;
    tk_status status = run_open(run);
    if (status != TK_OK) {
        return status;
    }
    Tick end = world_runtime(run->world)->settings.end;
    if (events && (status = tk_read_events(run->world, events)) != TK_OK) {
        return status;
    }
    session->is_told_endless |= world_runtime(run->world)->settings.end != end;
    session->seed = run->options.seed;
    take_cut_after(&session->take, -TICK_NEVER);
    take_adopt(&session->take, run->world->simulation);
    for (size_t at = 0; at < run->options.definition_count; at++) {
        const tk_definition *definition = &run->options.definitions[at];
        take_set_parameter(&session->take, definition->name, definition->value);
    }
    session->take.is_unsaved = false;
    return TK_OK;
}

typedef struct {
    Edition *edition;
    tk_status status;
} Making;

static void make_edition(void *context) {
    Making *making = context;
    Edition *edition = making->edition;
    Session *session = edition->session;
    Run *run = edition->run = run_new(&edition->command);
    run->options.host.print = take_print;
    tk_status status = run_compile(run);
    if (status == TK_OK && !session->editions) {
        status = take_command_line(edition);
    }
    if (status == TK_OK) {
        choose_definitions(edition);
        run->options.seed = session->seed;
        run->options.endless =
            session->is_told_endless ||
            !(run->program->playback || fixes_its_length(run->program->compiled));
        status = run_open(run);
    }
    making->status = status;
}

static void schedule_take(void *context) {
    Session *session = context;
    tk_world *world = session_world(session);
    chronicle_follow(&session->chronicle, world->simulation);
    if (session->take.cues.count) {
        // With no camera the view is found now, so that it does not jump as the cues change.
        director_focus(world->director);
    }
    ARRAY_EACH (const Cue, cue, session->take.cues) {
        cue_schedule(cue, world->simulation);
    }
}

static bool prepare_world(Session *session) {
    Edition *edition = session->edition;
    const char *trace = option_text(session->command, "--trace");
    if (trace) {
        edition->trace = output_open(edition->command.heap, trace);
        tk_trace(edition->run->world, edition->trace->stream);
    }
    session->run_seconds = 0;
    return session_run(session, schedule_take, session);
}

bool session_rewind(Session *session) {
    Edition *edition = session->edition;
    edition->renderer = NULL;
    edition->encoded = (Buffer){0};
    edition->item_actors = (ActorHandles){0};
    heap_free(edition->command.heap, edition->trace);
    edition->trace = NULL;
    if (run_open(edition->run) != TK_OK) {
        session->fails_at = session->settings.start;
        return false;
    }
    return prepare_world(session);
}

static void adopt(Session *session, Edition *edition) {
    if (session->edition) {
        heap_free(session->heap, session->edition->command.heap);
    }
    session->edition = edition;
    session->editions++;
    Simulation *simulation = edition->run->world->simulation;
    session->settings = simulation->world.settings;
    session->is_endless = simulation->options.endless;
    session->fails_at = TICK_NEVER;
    cache_forget(&session->cache, CACHED_ALL, -TICK_NEVER);
    chronicle_clear(&session->chronicle, session->settings.start);
    session_set_playhead(session, session->playhead);
    prepare_world(session);
    json_decref(session->outline);
    session->outline = describe_outline(session);
}

tk_status session_reload(Session *session) {
    json_array_clear(session->messages);
    session->messages_before_failure = SIZE_MAX;
    session->revision++;
    Heap *heap = heap_scratch(session->heap);
    Edition *edition = HEAP_NEW(heap, Edition);
    *edition = (Edition){.command = *session->command, .session = session};
    edition->command.heap = heap;
    Making making = {edition, TK_FAILED};
    if (!heap_try(heap, make_edition, &making)) {
        making.status = edition->command.exit_status == STATUS_WRONG_CALL ? TK_BAD_CALL : TK_FAILED;
        if (*heap->error.message) {
            console_say(session->command->console, TK_ERROR, "%s", heap->error.message);
        }
    }
    // --strict makes errors that the library does not know of.
    if (making.status == TK_OK && !session_error(session)) {
        adopt(session, edition);
        return TK_OK;
    }
    heap_free(session->heap, heap);
    return making.status == TK_OK ? TK_FAILED : making.status;
}

static void close_session(void *memory) {
    Session *session = memory;
    console_divert(session->command->console, NULL, NULL);
    json_decref(session->outline);
    json_decref(session->messages);
}

Session *session_open(Command *command) {
    Heap *heap = command->heap;
    Session *session = heap_alloc_finalized(heap, sizeof *session, close_session);
    size_t megabytes = option_whole(command, "--cache", DEFAULT_CACHE_MEGABYTES);
    *session = (Session){
        .command = command,
        .heap = heap,
        .is_told_endless = option_text(command, "--endless") != NULL,
        .messages = json_array(),
        .take = {.heap = heap},
        .chronicle = {.heap = heap, .on_stop = session_note_action, .context = session},
        .cache = {.heap = heap, .room = megabytes << 20},
        .playhead = -TICK_NEVER,
        .fails_at = TICK_NEVER,
    };
    console_divert(command->console, take_message, session);
    tk_status status = session_reload(session);
    bool lacks_file = false;
    ARRAY_EACH (const char *, path, command->operands) {
        lacks_file |= !file_exists(*path);
    }
    if (status == TK_BAD_CALL || lacks_file || files_objection(command->files)) {
        command_need(command, status);
    }
    return session;
}

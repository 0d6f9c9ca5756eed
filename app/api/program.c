#include "app/api/external.h"
#include "runtime/base/digest.h"
#include "runtime/base/elementary.h"
#include "verify/replay_file.h"
#include "verify/slice/abstract.h"

#include <string.h>

// Seconds that a run goes on after the last step, to show what comes of it.
#define AFTERMATH 2

typedef struct {
    const tk_program_options *options;
    tk_program *program;
    const Replay *replay;
} Compilation;

static const Builtin *find_external(void *context, const char *name, const Type *parameters,
                                    size_t parameter_count, Type result) {
    Compilation *compilation = context;
    const tk_program_options *options = compilation->options;
    tk_function found = {.name = name};
    for (size_t index = 0; index < options->function_count; index++) {
        if (!strcmp(options->functions[index].name, name)) {
            found = options->functions[index];
        }
    }
    if (!found.body && options->find_body) {
        found.body = options->find_body(options->find_context, name);
    }
    if (found.body) {
        compilation->program->calls_c = compilation->program->never_rehearse = true;
    }
    return found.body ? external_new(&compilation->program->handle.heap, &found, parameters,
                                     parameter_count, result)
                      : NULL;
}

static void note_file(void *context, const char *path) {
    handle_note_file(&((Compilation *)context)->program->handle.heap, path);
}

static void emit_program(void *context) {
    const Compilation *compilation = context;
    tk_program *program = compilation->program;
    Heap *heap = &program->handle.heap;
    Reporter reporter = handle_reporter(&program->handle);
    program->compiled = compilation->replay
                            ? module_steered(heap, program->module, compilation->replay, reporter,
                                             &program->playback)
                            : module_emit(heap, program->module, reporter);
}

static void compile_scripts(void *context) {
    Compilation *compilation = context;
    Handle *handle = &compilation->program->handle;
    size_t count = compilation->options->script_count;
    ScriptFile *files = HEAP_ARRAY(&handle->heap, ScriptFile, count);
    for (size_t index = 0; index < count; index++) {
        const tk_script *script = &compilation->options->scripts[index];
        files[index].path = heap_format(&handle->heap, "%s", script->path);
        files[index].text = script->text ? heap_format(&handle->heap, "%s", script->text) : NULL;
    }
    CheckOptions options = {.files = files,
                            .file_count = count,
                            .find_external = find_external,
                            .note_file = note_file,
                            .context = compilation,
                            .reporter = handle_reporter(handle)};
    if (compilation->options->replay) {
        note_file(compilation, compilation->options->replay);
        compilation->replay = replay_read(&handle->heap, compilation->options->replay);
    }
    compilation->program->module = check_module(&handle->heap, &options);
    if (!compilation->program->module->has_errors) {
        try_and_report(&handle->heap, &options.reporter, emit_program, compilation);
    }
}

tk_status program_compile(const tk_program_options *options, tk_program **program) {
    *program = handle_new(&options->host, sizeof **program);
    if (!*program) {
        return TK_FAILED;
    }
    Handle *handle = &(*program)->handle;
    bool is_sound = room_is_empty(&options->reserved) && room_is_empty(&options->host.reserved);
    if (is_sound) {
        handle_try(handle, compile_scripts, &(Compilation){options, *program, NULL});
    } else {
        Reporter reporter = handle_reporter(handle);
        report(&reporter, SEVERITY_ERROR, (SourceSpan){0}, ROOM_IN_USE);
    }
    if (!(*program)->compiled) {
        tk_program_free(*program);
        *program = NULL;
        return is_sound ? TK_FAILED : TK_BAD_CALL;
    }
    return TK_OK;
}

// Plays the program's replay once in silence, so that its runs can last until it is over.
static void replay_find_end(tk_program *program) {
    tk_host host = program->handle.host;
    host.message = NULL;
    host.print = NULL;
    tk_world_options options = {.seed = 1, .endless = true, .host = host};
    tk_world *world = NULL;
    if (program->calls_c || tk_open(program, &options, &world) != TK_OK) {
        return;
    }
    const ReplayProgress *progress = replay_progress(world->simulation);
    double start = tk_world_settings(world).start;
    bool is_over = false;
    for (int turn = 0; !is_over && portable_exp2(turn / 4.0) < MAX_SECONDS / 4; turn++) {
        is_over = tk_advance(world, start + portable_exp2(turn / 4.0)) != TK_OK ||
                  !world->simulation->replay_driver;
    }
    Tick last = world->simulation->replay_driver ? world_runtime(world)->now : progress->last_step;
    program->playback->end = last + tick_from_seconds(AFTERMATH);
    tk_close(world);
}

tk_status tk_compile(const tk_program_options *options, tk_program **program) {
    tk_status status = program_compile(options, program);
    if (status == TK_OK && (*program)->playback) {
        replay_find_end(*program);
    }
    return status;
}

void tk_program_free(tk_program *program) {
    if (program) {
        handle_free(&program->handle);
    }
}

bool tk_program_script(const tk_program *program, size_t index, tk_script *script) {
    if (index >= program->compiled->sources.count) {
        return false;
    }
    const Source *source = program->compiled->sources.items[index];
    *script = (tk_script){source->path, source->text};
    return true;
}

uint64_t tk_program_checksum(const tk_program *program) {
    Digest digest = DIGEST_EMPTY;
    tk_script script;
    for (size_t index = 0; tk_program_script(program, index, &script); index++) {
        digest = digest_text(digest, script.text);
    }
    return digest;
}

bool tk_program_is_silent(const tk_program *program) {
    ARRAY_EACH (const Instruction, instruction, program->compiled->bytecode.code) {
        if (instruction->op == OP_NATIVE && (instruction->builtin->traits & TRAIT_PRINTS)) {
            return false;
        }
    }
    ARRAY_EACH (const Clause, clause, program->compiled->clauses) {
        if (clause->kind == CLAUSE_INVARIANT) {
            return false;
        }
    }
    return !program->calls_c;
}

#include "app/api/external.h"
#include "verify/replay_file.h"
#include "verify/slice/abstract.h"

#include <string.h>

typedef struct {
    const tk_program_options *options;
    tk_program *program;
    Rewrite *rewrite;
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
    CompileOptions options = {.files = files,
                              .file_count = count,
                              .find_external = find_external,
                              .note_file = note_file,
                              .context = compilation,
                              .reporter = handle_reporter(handle),
                              .rewrite = compilation->rewrite};
    Steering steering = {0};
    if (compilation->options->replay) {
        note_file(compilation, compilation->options->replay);
        steering = steering_new(replay_read(&handle->heap, compilation->options->replay));
        options.rewrite = &steering.rewrite;
    }
    compilation->program->compiled = compile(&handle->heap, &options);
    compilation->program->playback = steering.playback;
}

tk_status program_compile(const tk_program_options *options, Rewrite *rewrite,
                          tk_program **program) {
    *program = handle_new(&options->host, sizeof **program);
    if (!*program) {
        return TK_FAILED;
    }
    Handle *handle = &(*program)->handle;
    bool is_sound = room_is_empty(&options->reserved) && room_is_empty(&options->host.reserved);
    if (is_sound) {
        handle_try(handle, compile_scripts, &(Compilation){options, *program, rewrite});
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

tk_status tk_compile(const tk_program_options *options, tk_program **program) {
    tk_status status = program_compile(options, NULL, program);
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

bool program_is_silent(const tk_program *program) {
    ARRAY_EACH (const Instruction, instruction, program->compiled->bytecode.code) {
        if (instruction->op == OP_NATIVE &&
            !strncmp(instruction->builtin->signature, "print(", strlen("print("))) {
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

#include "verify/compiling.h"

typedef struct {
    tk_program *program;
    Error error;
} Compiled;

static void free_compiled(void *memory) {
    tk_program_free(((Compiled *)memory)->program);
}

static void keep_error(void *context, const tk_message *message) {
    if (message->severity == TK_ERROR) {
        error_set(&((Compiled *)context)->error, "%s", message->text);
    }
}

tk_program *compile_again(Heap *heap, const tk_program_options *scripts, Rewrite *rewrite) {
    Compiled *compiled = heap_alloc_finalized(heap, sizeof *compiled, free_compiled);
    tk_program_options options = *scripts;
    options.host = (tk_host){.message = keep_error, .context = compiled};
    if (program_compile(&options, rewrite, &compiled->program) != TK_OK) {
        heap_fail(heap, "%s", compiled->error.message);
    }
    return compiled->program;
}

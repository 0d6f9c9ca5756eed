#include "grammar/checker.h"

static void run_passes(void *context) {
    Checker *checker = context;
    checker->scratch = heap_scratch(checker->heap);
    checker->program = HEAP_NEW(checker->heap, Program);
    checker->script.outer = &checker->library;
    catalogue_open(checker->scratch, &checker->catalogue);
    declare_outer_level(checker);
    load_scripts(checker);
    if (checker->is_unreadable) {
        return;
    }
    declare_machine_blocks(checker);
    check_declarations(checker);
    check_effects(checker);
    if (!checker->errors) {
        run_lints(checker);
        order_setups(checker);
        find_schedules(checker);
    }
    if (!checker->errors && checker->options->rewrite) {
        checker->options->rewrite->apply(checker->options->rewrite, checker);
    }
    if (!checker->errors) {
        link_program(checker);
    }
}

const Program *compile(Heap *heap, const CompileOptions *options) {
    Checker checker = {.heap = heap, .options = options};
    bool finished = heap_try(heap, run_passes, &checker);
    if (!finished && *heap->error.message) {
        report(&options->reporter, SEVERITY_ERROR, (SourceSpan){0}, "%s", heap->error.message);
    }
    heap_free(heap, checker.scratch);
    return finished && !checker.errors ? checker.program : NULL;
}

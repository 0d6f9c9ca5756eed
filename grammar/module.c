#include "grammar/checker.h"

#include <stdlib.h>

static void run_passes(void *context) {
    Checker *checker = context;
    checker->module->script.outer = &checker->module->library;
    catalogue_open(checker->scratch, &checker->module->catalogue);
    declare_outer_level(checker);
    load_scripts(checker);
    if (checker->is_unreadable && !is_for_editor(checker)) {
        return;
    }
    declare_machine_blocks(checker);
    check_declarations(checker);
    check_effects(checker);
    if (!checker->errors) {
        check_film_clock(checker);
    }
    if (!checker->errors) {
        run_lints(checker);
        order_setups(checker);
        find_schedules(checker);
    }
}

static int compare_uses(const void *first, const void *second) {
    const Use *a = first, *b = second;
    const uintptr_t keys[][2] = {{(uintptr_t)a->span.source, (uintptr_t)b->span.source},
                                 {a->span.offset, b->span.offset},
                                 {(uintptr_t)a->symbol, (uintptr_t)b->symbol}};
    for (size_t at = 0; at < COUNT_OF(keys); at++) {
        if (keys[at][0] != keys[at][1]) {
            return keys[at][0] < keys[at][1] ? -1 : 1;
        }
    }
    return 0;
}

// An expression may be checked several times, as when overloads are tried.
static void sort_uses(CheckedModule *module) {
    Use *uses = module->uses.items;
    size_t kept = 0;
    if (uses) {
        qsort(uses, module->uses.count, sizeof *uses, compare_uses);
    }
    ARRAY_EACH (const Use, use, module->uses) {
        if (!kept || compare_uses(&uses[kept - 1], use) != 0) {
            uses[kept++] = *use;
        }
    }
    module->uses.count = kept;
}

bool try_and_report(Heap *heap, const Reporter *reporter, void (*body)(void *context),
                    void *context) {
    bool finished = heap_try(heap, body, context);
    if (!finished && *heap->error.message) {
        report(reporter, SEVERITY_ERROR, (SourceSpan){0}, "%s", heap->error.message);
    }
    return finished;
}

const CheckedModule *check_module(Heap *heap, const CheckOptions *options) {
    CheckedModule *module = HEAP_NEW(heap, CheckedModule);
    IrUnit *unit = &module->unit;
    *unit = (IrUnit){.heap = heap, .scratch = heap_scratch(heap), .reporter = options->reporter};
    unit->program = HEAP_NEW(heap, Program);
    Checker checker = {.heap = heap,
                       .scratch = unit->scratch,
                       .options = options,
                       .module = module,
                       .unit = unit,
                       .program = unit->program};
    module->has_errors =
        !try_and_report(heap, &options->reporter, run_passes, &checker) || checker.errors;
    sort_uses(module);
    return module;
}

const Program *module_emit(Heap *heap, const CheckedModule *module, Reporter reporter) {
    return link_program(unit_copy_tables(heap, &module->unit, reporter));
}

const Use *module_use_at(const CheckedModule *module, const Source *source, uint32_t offset) {
    ARRAY_EACH (const Use, use, module->uses) {
        if (use->span.source == source && offset - use->span.offset < use->span.length) {
            return use;
        }
    }
    return NULL;
}

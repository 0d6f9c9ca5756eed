// Declarations may come in any order; this sorts them topologically by what each needs.
#include "grammar/checker.h"
#include "runtime/vm/forms.h"

#include <string.h>

// Each declaration is followed through the functions that it may call, until those are settled.
#define MAX_NODES_FOLLOWED 30000000

typedef struct {
    int setup;
    bool is_firm; // if false, the order is only preferred, and a cycle is no error
} Need;

// A routine is settled, and need not be followed again, once all that it needs has been placed. A
// job that reads the scene also needs the actors' attributes, so it has a mark of its own. For
// other jobs a routine that depends on a late job stays unsettled, so that they are found to be
// late too.
enum { SETTLED_WITH_PARTS = 1, SETTLED_EARLY = 2 };

typedef struct {
    ARRAY(Need) needs;
    RoutineList routines; // that it was followed through
    unsigned settles;
    size_t needs_met;
    enum { UNSEEN, OPEN, PLACED } progress;
    bool is_late; // it reads the scene, or rests on one that does
    bool is_firmly_needed;
} SetupJob;

typedef struct {
    Checker *checker;
    SetupJob *jobs, *job;
    size_t visit, ir_followed;
    bool in_formula, wants_parts;
} Ordering;

static void add_need(Ordering *ordering, int setup, bool is_firm) {
    if (setup) {
        ARRAY_PUSH(ordering->checker->scratch, ordering->job->needs, (Need){setup - 1, is_firm});
    }
}

static void add_needed_routine(Ordering *ordering, Routine *routine) {
    SetupJob *job = ordering->job;
    if (routine->visit != ordering->visit && !(routine->settled & job->settles)) {
        routine->visit = ordering->visit;
        ARRAY_PUSH(ordering->checker->scratch, job->routines, routine);
    }
}

static void find_needs(IrNode *ir, void *context) {
    Ordering *ordering = context;
    ordering->ir_followed++;
    bool was_in_formula = ordering->in_formula;
    bool wanted_parts = ordering->wants_parts;
    if (ir->kind == IR_CALL) {
        add_needed_routine(ordering, ir->routine);
    } else if (ir->kind == IR_VARIABLE && ir->symbol) {
        add_need(ordering, ir->symbol->setup, !ordering->in_formula);
        add_need(ordering, ordering->wants_parts ? ir->symbol->parts_setup : 0, false);
    }
    ordering->in_formula |= ir->kind == IR_CLOSURE;
    ordering->wants_parts |= ir->builtin == &form_inherit;
    ir_each_part(ir, find_needs, ordering);
    ordering->in_formula = was_in_formula;
    ordering->wants_parts = wanted_parts;
}

static void open_job(Ordering *ordering, int number) {
    Checker *checker = ordering->checker;
    Setup *setup = &checker->program->setups.items[number];
    SetupJob *job = ordering->job = &ordering->jobs[number];
    job->progress = OPEN;
    ordering->visit = (size_t)number + 2;
    add_need(ordering,
             setup->owner ? checker->module->classes.items[setup->owner]->symbol->setup : 0, true);
    Entry entries[] = {setup->count, setup->entry};
    for (size_t at = 0; at < COUNT_OF(entries); at++) {
        if (entries[at]) {
            Routine *routine = checker->unit->routines.items[entries[at] - 1];
            setup->reads_scene |= (routine->effects & EFFECT_SCENE) != 0;
            add_needed_routine(ordering, routine);
        }
    }
    ordering->wants_parts = job->is_late = setup->reads_scene;
    job->settles = setup->reads_scene ? SETTLED_WITH_PARTS : SETTLED_EARLY;
    // An actor's attribute may call a function only later, so just its direct needs are firm.
    size_t direct = job->routines.count;
    for (size_t at = 0; at < job->routines.count; at++) {
        ordering->in_formula = at >= direct && setup->kind == SETUP_ACTOR_PARTS;
        find_needs(job->routines.items[at]->body, ordering);
    }
    if (ordering->ir_followed > MAX_NODES_FOLLOWED) {
        check_give_up(
            checker, setup->span,
            "the declarations call on over %d parts of functions in all, which is the limit",
            MAX_NODES_FOLLOWED);
    }
}

static void close_job(Ordering *ordering, SetupJob *job) {
    bool are_placed = true;
    job->progress = PLACED;
    ARRAY_EACH (const Need, need, job->needs) {
        job->is_late |= ordering->jobs[need->setup].is_late;
        are_placed &= ordering->jobs[need->setup].progress == PLACED;
    }
    if (are_placed && !(job->settles == SETTLED_EARLY && job->is_late)) {
        ARRAY_EACH (Routine *, routine, job->routines) {
            (*routine)->settled |= job->settles;
        }
    }
    heap_free(ordering->checker->scratch, job->routines.items);
    heap_free(ordering->checker->scratch, job->needs.items);
}

typedef ARRAY(int) Numbers;

static void report_cycle(const Ordering *ordering, const Numbers *path, int closing) {
    for (size_t at = path->count; path->items[at - 1] != closing; at--) {
        if (!ordering->jobs[path->items[at - 1]].is_firmly_needed) {
            return;
        }
    }
    const Setup *setup = &ordering->checker->program->setups.items[closing];
    Context context = context_in(ordering->checker, NULL);
    check_error(&context, setup->span, "the value of '%s' depends on itself", setup->name);
}

// A depth-first search with an explicit stack, since a chain of declarations may be long.
static void place_job(Ordering *ordering, int first, Numbers *path, Numbers *order) {
    Heap *scratch = ordering->checker->scratch;
    open_job(ordering, first);
    ARRAY_PUSH(scratch, *path, first);
    while (path->count) {
        int number = path->items[path->count - 1];
        SetupJob *job = &ordering->jobs[number];
        if (job->needs_met == job->needs.count) {
            close_job(ordering, job);
            path->count--;
            ARRAY_PUSH(scratch, *order, number);
            continue;
        }
        Need need = job->needs.items[job->needs_met++];
        SetupJob *needed = &ordering->jobs[need.setup];
        if (needed->progress == UNSEEN) {
            open_job(ordering, need.setup);
            needed->is_firmly_needed = need.is_firm;
            ARRAY_PUSH(scratch, *path, need.setup);
        } else if (needed->progress == OPEN && need.is_firm) {
            report_cycle(ordering, path, need.setup);
        }
    }
}

void order_setups(Checker *checker) {
    Program *program = checker->program;
    size_t count = program->setups.count;
    Ordering ordering = {.checker = checker, .jobs = HEAP_ARRAY(checker->scratch, SetupJob, count)};
    Numbers path = {0};
    Numbers order = {0};
    place_job(&ordering, 0, &path, &order);
    // Any other declaration may read a date.
    for (int number = 0; number < (int)count; number++) {
        if (program->setups.items[number].comes_first && ordering.jobs[number].progress == UNSEEN) {
            place_job(&ordering, number, &path, &order);
        }
    }
    // Actors are made in the order written, whoever names them first: the first camera films.
    ARRAY_EACH (const Declaration, declaration, checker->declarations) {
        const Symbol *symbol = declaration->symbol;
        if (symbol && symbol->kind == SYMBOL_ACTOR &&
            ordering.jobs[symbol->setup - 1].progress == UNSEEN) {
            place_job(&ordering, symbol->setup - 1, &path, &order);
        }
    }
    for (int number = 0; number < (int)count; number++) {
        if (ordering.jobs[number].progress == UNSEEN) {
            place_job(&ordering, number, &path, &order);
        }
    }
    Setup *unordered = heap_copy(checker->scratch, program->setups.items, count, sizeof(Setup));
    Setup *next = program->setups.items;
    for (int late = 0; late < 2; late++) {
        ARRAY_EACH (const int, number, order) {
            if (ordering.jobs[*number].is_late == late) {
                *next++ = unordered[*number];
            }
        }
    }
}

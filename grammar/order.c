// Declarations may come in any order; this finds one in which each has what it needs.
#include "grammar/checker.h"
#include "runtime/vm/forms.h"

// Each declaration is followed through all the functions that it may call.
#define MAX_TERMS_FOLLOWED 30000000

typedef struct {
    int setup;
    bool is_firm; // otherwise it is only better done first, and may close a cycle
} Need;

typedef struct {
    ARRAY(Need) needs;
    size_t needs_met;
    enum { UNSEEN, OPEN, PLACED } progress;
    bool is_late; // it reads the scene, or rests on one that does
    bool is_firmly_needed;
} Job;

typedef struct {
    Checker *checker;
    Job *jobs, *job;
    size_t visit, terms_followed;
    RoutineList unread;
    bool in_formula, wants_parts;
} Ordering;

static void add_need(Ordering *ordering, int setup, bool is_firm) {
    if (setup) {
        ARRAY_PUSH(ordering->checker->scratch, ordering->job->needs, (Need){setup - 1, is_firm});
    }
}

static void add_routine(Ordering *ordering, Routine *routine) {
    if (routine->visit != ordering->visit) {
        routine->visit = ordering->visit;
        ARRAY_PUSH(ordering->checker->scratch, ordering->unread, routine);
    }
}

static void find_needs(Term *term, void *context) {
    Ordering *ordering = context;
    ordering->terms_followed++;
    bool was_in_formula = ordering->in_formula;
    bool wanted_parts = ordering->wants_parts;
    if (term->kind == TERM_CALL) {
        add_routine(ordering, term->routine);
    } else if (term->kind == TERM_VARIABLE && term->symbol) {
        add_need(ordering, term->symbol->setup, !ordering->in_formula);
        add_need(ordering, ordering->wants_parts ? term->symbol->parts_setup : 0, false);
    }
    ordering->in_formula |= term->kind == TERM_CLOSURE;
    ordering->wants_parts |= term->builtin == &form_inherit;
    term_each_part(term, find_needs, ordering);
    ordering->in_formula = was_in_formula;
    ordering->wants_parts = wanted_parts;
}

static void describe_job(Ordering *ordering, size_t number) {
    Checker *checker = ordering->checker;
    Setup *setup = &checker->program->setups.items[number];
    ordering->job = &ordering->jobs[number];
    ordering->visit = number + 2;
    add_need(ordering, setup->owner ? checker->classes.items[setup->owner]->symbol->setup : 0,
             true);
    Entry entries[] = {setup->count, setup->entry};
    for (size_t at = 0; at < COUNT_OF(entries); at++) {
        if (entries[at]) {
            Routine *routine = checker->routines.items[entries[at] - 1];
            setup->reads_scene |= (routine->effects & EFFECT_SCENE) != 0;
            add_routine(ordering, routine);
        }
    }
    ordering->wants_parts = ordering->job->is_late = setup->reads_scene;
    // What a function reads may lie in a branch that is not taken, so only direct needs are firm.
    size_t direct = ordering->unread.count;
    for (size_t at = 0; at < ordering->unread.count; at++) {
        ordering->in_formula = at >= direct && setup->kind == SETUP_ACTOR_PARTS;
        find_needs(ordering->unread.items[at]->body, ordering);
    }
    ordering->unread.count = 0;
    if (ordering->terms_followed > MAX_TERMS_FOLLOWED) {
        check_give_up(
            checker, setup->place,
            "the declarations call on over %d parts of functions in all, which is the limit",
            MAX_TERMS_FOLLOWED);
    }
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
    check_error(&context, setup->place, "the value of '%s' depends on itself", setup->name);
}

// Depth first, with a path of its own, since a chain of declarations may be long.
static void place_job(Ordering *ordering, int first, Numbers *path, Numbers *order) {
    Heap *scratch = ordering->checker->scratch;
    ordering->jobs[first].progress = OPEN;
    ARRAY_PUSH(scratch, *path, first);
    while (path->count) {
        int number = path->items[path->count - 1];
        Job *job = &ordering->jobs[number];
        if (job->needs_met == job->needs.count) {
            ARRAY_EACH (const Need, need, job->needs) {
                job->is_late |= ordering->jobs[need->setup].is_late;
            }
            job->progress = PLACED;
            path->count--;
            ARRAY_PUSH(scratch, *order, number);
            continue;
        }
        Need need = job->needs.items[job->needs_met++];
        Job *needed = &ordering->jobs[need.setup];
        if (needed->progress == UNSEEN) {
            needed->progress = OPEN;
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
    Ordering ordering = {.checker = checker, .jobs = HEAP_ARRAY(checker->scratch, Job, count)};
    for (size_t number = 0; number < count; number++) {
        describe_job(&ordering, number);
    }
    Numbers path = {0};
    Numbers order = {0};
    place_job(&ordering, 0, &path, &order);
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

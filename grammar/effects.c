// What code may do when it runs, and where that is out of place.
#include "grammar/checker.h"
#include "runtime/vm/forms.h"

#define EFFECTS_OF_LOOKING (EFFECT_READS | EFFECT_SCENE | EFFECT_RANDOM)

static void add_effects(Term *term, void *effects) {
    *(unsigned *)effects |= term_effects(term);
}

static unsigned own_effects(const Term *term) {
    switch (term->kind) {
    case TERM_VARIABLE:
        return term->is_fixed ? 0 : EFFECT_READS;
    case TERM_TIME:
        return EFFECT_READS;
    case TERM_CALL:
        return term->routine->effects;
    case TERM_NATIVE:
        return term->builtin ? term->builtin->effects | term->effects : 0;
    case TERM_ASSIGN:
        return (term->a->kind == TERM_COMPONENT ? term->a->a : term->a)->kind == TERM_LOCAL
                   ? 0
                   : EFFECT_CHANGES;
    case TERM_START:
        return EFFECT_CHANGES;
    case TERM_TOGETHER:
        return EFFECT_WAITS;
    default:
        return 0;
    }
}

// Those of its parts that it passes on. A formula runs later, and for somebody else.
static unsigned passed_effects(const Term *term) {
    if (term->kind == TERM_CLOSURE) {
        return !term->is_formula    ? EFFECTS_OF_LOOKING
               : term->may_be_plain ? EFFECT_BUILDS | EFFECT_CHANGES
                                    : 0;
    }
    return term->kind == TERM_START ? ~(unsigned)EFFECT_WAITS : ~0U;
}

unsigned term_effects(Term *term) {
    unsigned of_parts = 0;
    term_each_part(term, add_effects, &of_parts);
    return own_effects(term) | (of_parts & passed_effects(term));
}

typedef struct {
    Checker *checker;
    Routine *routine;
} Walk;

static void note_calls(Term *term, void *context) {
    Walk *walk = context;
    if (term->kind == TERM_CALL) {
        ARRAY_PUSH(walk->checker->scratch, term->routine->callers, walk->routine);
    }
    term_each_part(term, note_calls, walk);
}

void settle_effects(Checker *checker) {
    RoutineList stale = {0};
    ARRAY_EACH (Routine *, routine, checker->routines) {
        (*routine)->effects = 0;
        (*routine)->visit = 1;
        ARRAY_PUSH(checker->scratch, stale, *routine);
    }
    for (size_t at = 0; at < stale.count; at++) {
        Routine *routine = stale.items[at];
        unsigned effects = term_effects(routine->body);
        routine->visit = 0;
        if (effects == routine->effects) {
            continue;
        }
        routine->effects = effects;
        ARRAY_EACH (Routine *, caller, routine->callers) {
            if (!(*caller)->visit) {
                (*caller)->visit = 1;
                ARRAY_PUSH(checker->scratch, stale, *caller);
            }
        }
    }
}

typedef struct {
    unsigned effect;
    const Term *found;
} Search;

static void find_effect(Term *term, void *context) {
    Search *search = context;
    if (!search->found && (own_effects(term) & search->effect)) {
        search->found = term;
    } else if (!search->found && (passed_effects(term) & search->effect)) {
        term_each_part(term, find_effect, search);
    }
}

static void forbid(Checker *checker, Term *term, unsigned forbidden, const char *purpose) {
    static const struct {
        unsigned effect;
        const char *doing;
    } deeds[] = {{EFFECT_WAITS, "takes time"},
                 {EFFECT_CHANGES, "changes something or prints"},
                 {EFFECT_BUILDS, "makes a new object"},
                 {EFFECT_RANDOM, "draws at random"}};
    unsigned effects = forbidden ? term_effects(term) & forbidden : 0;
    for (size_t at = 0; at < COUNT_OF(deeds); at++) {
        if (effects & deeds[at].effect) {
            Search search = {deeds[at].effect, NULL};
            find_effect(term, &search);
            Context context = context_in(checker, NULL);
            check_error(&context, search.found->place, "this %s, which %s must not do",
                        deeds[at].doing, purpose);
            return;
        }
    }
}

// A declared attribute that can never change, or that makes an object, is worked out once.
static void settle_closures(Term *term, void *context) {
    term_each_part(term, settle_closures, context);
    if (term->kind == TERM_CLOSURE && !term->may_be_plain) {
        forbid(context, term->a, EFFECTS_OF_ACTING,
               term->is_formula ? "a live attribute" : "a function that is given as an argument");
    }
    Term *formula = term->builtin == &form_bind ? term->items.items[1] : NULL;
    if (formula && formula->may_be_plain) {
        unsigned effects = term_effects(formula->a);
        if (!(effects & (EFFECT_READS | EFFECT_SCENE)) || (effects & EFFECTS_OF_ACTING)) {
            term->builtin = &form_set;
            term->items.items[1] = formula->a->a;
        }
    }
}

// The place of a list that others can change in place, if that is the value of `*part`; or NULL.
static Term **exposed_list(Term **part) {
    Term *term = *part;
    if (term->kind == TERM_PACK && term->items.count) { // as `any` or `item` holds it
        return exposed_list(&term->items.items[term->items.count - 1]);
    }
    bool is_exposed = (term->kind == TERM_VARIABLE && !term->is_fixed) ||
                      term->kind == TERM_CHOICE || term->builtin == &form_get;
    return is_exposed && type_depth(term->type) ? part : NULL;
}

static void keep_operands(Checker *checker, Term **operands, size_t count) {
    size_t first = 0;
    while (first + 1 < count && !exposed_list(&operands[first])) {
        first++;
    }
    bool is_at_risk = false;
    for (size_t at = count; at > first + 1; at--) {
        is_at_risk = is_at_risk || (term_effects(operands[at - 1]) & EFFECTS_OF_ACTING);
        Term **list = is_at_risk ? exposed_list(&operands[at - 2]) : NULL;
        if (list) {
            Context context = context_in(checker, NULL);
            *list = kept(&context, *list);
        }
    }
}

// In `list + [f()]` the list is read first, so it must not show what f then does to its variable.
static void keep_lists_as_read(Term *term, void *checker) {
    term_each_part(term, keep_lists_as_read, checker);
    if (term->kind == TERM_NATIVE || term->kind == TERM_LIST) {
        keep_operands(checker, term->items.items, term->items.count);
    }
}

static void check_address(Checker *checker, Address *address, bool is_event) {
    if (address->chosen.form == THUNK_ABSENT ||
        !checker->routines.items[address->candidates.entry - 1]->effects) {
        return;
    }
    address->candidates = (Thunk){0};
    if (!is_event) {
        Context context = context_in(checker, NULL);
        check_error(&context, address->place,
                    "a channel that is chosen while running must be picked from a family or "
                    "a constant list, as in C[i], or with ?:");
    }
}

void check_effects(Checker *checker) {
    ARRAY_EACH (Routine *, routine, checker->routines) {
        note_calls((*routine)->body, &(Walk){checker, *routine});
    }
    settle_effects(checker);
    ARRAY_EACH (Routine *, routine, checker->routines) {
        settle_closures((*routine)->body, checker);
    }
    settle_effects(checker);
    ARRAY_EACH (Routine *, routine, checker->routines) {
        forbid(checker, (*routine)->body, (*routine)->forbidden, (*routine)->purpose);
        keep_lists_as_read((*routine)->body, checker);
    }
    ARRAY_EACH (MachineClass, class, checker->program->classes) {
        ARRAY_EACH (Action, action, class->actions) {
            check_address(checker, &action->source, action->trigger == TRIGGER_EVENT);
            check_address(checker, &action->target, false);
        }
    }
}

// What can be told about the script's own terms.
#include "grammar/abstract/slicer.h"
#include "runtime/vm/forms.h"

#include <string.h>

enum { KEY_THING, KEY_VARIABLE, KEY_CARGO };

static Fact *fact_for(Slicer *slicer, uint64_t kind, uint64_t which) {
    uint64_t key[] = {kind, which};
    uint32_t number = table_number(slicer->heap, &slicer->keys, key, COUNT_OF(key));
    if (number == slicer->facts.count) {
        ARRAY_PUSH(slicer->heap, slicer->facts, HEAP_NEW(slicer->heap, Fact));
        slicer->facts.items[number]->number = number;
    }
    return slicer->facts.items[number];
}

Fact *fact_of(Slicer *slicer, const void *thing) {
    return fact_for(slicer, KEY_THING, (uintptr_t)thing);
}

Fact *variable_fact(Slicer *slicer, int owner, uint32_t slot) {
    return fact_for(slicer, KEY_VARIABLE, (uint64_t)owner << 32 | slot);
}

Fact *cargo_fact(Slicer *slicer, Type channel) {
    return fact_for(slicer, KEY_CARGO, (uint64_t)cargo_root(slicer->checker, channel));
}

Fact *holder_fact(Slicer *slicer, const Term *term) {
    term = term->kind == TERM_COMPONENT ? term->a : term;
    return term->local ? fact_of(slicer, term->local)
                       : variable_fact(slicer, term->owner, term->slot);
}

Fact *received_fact(Slicer *slicer, int class, const Action *action) {
    int owner = action->received.levels_up < 0 ? 0 : class;
    for (int level = 0; level < action->received.levels_up; level++) {
        owner = class_at(slicer->checker, owner)->parent;
    }
    return variable_fact(slicer, owner, action->received.slot);
}

void establish(Slicer *slicer, bool *flag) {
    slicer->has_changed |= !*flag;
    *flag = true;
}

bool is_call_of(const Slicer *slicer, const Term *term, const char *name) {
    const CatalogueEntry *entry =
        term->kind == TERM_NATIVE ? map_get(&slicer->checker->catalogue.names, name) : NULL;
    while (entry && entry->builtin != term->builtin) {
        entry = entry->overload;
    }
    return entry;
}

// No built-in of our own both waits and reads variables.
bool is_in_c(const Term *term) {
    unsigned all = EFFECT_READS | EFFECT_SCENE | EFFECT_CHANGES | EFFECT_WAITS;
    return term->kind == TERM_NATIVE && !term->builtin->help &&
           (term->builtin->effects & all) == all;
}

bool is_opaque(const Slicer *slicer, const Term *term) {
    if (is_call_of(slicer, term, "len") || is_call_of(slicer, term, "draw_apart")) {
        return false;
    }
    bool is_generic = !term->builtin->help || strstr(term->builtin->signature, "item");
    ARRAY_EACH (Term *const, item, term->items) {
        if (type_base((*item)->type) == TYPE_FUNCTION ||
            (type_base((*item)->type) == TYPE_ACTOR && !is_generic)) {
            return true;
        }
    }
    return term->builtin->effects & ~(unsigned)EFFECT_RANDOM;
}

static bool any_blurred(Slicer *slicer, Term *term) {
    ARRAY_EACH (Term *, item, term->items) {
        if (is_blurred(slicer, *item)) {
            return true;
        }
    }
    return false;
}

bool is_blurred(Slicer *slicer, Term *term) {
    if (term->type != TYPE_NUMBER && type_held(term->type) != TYPE_VEC) {
        return false;
    }
    switch (term->kind) {
    case TERM_TIME:
        return true;
    case TERM_LOCAL:
    case TERM_VARIABLE:
        return holder_fact(slicer, term)->is_blurred;
    case TERM_ARITHMETIC:
        return is_blurred(slicer, term->a) || is_blurred(slicer, term->b);
    case TERM_CHOICE:
        return is_blurred(slicer, term->b) || is_blurred(slicer, term->c);
    case TERM_COMPONENT:
        return is_blurred(slicer, term->a);
    case TERM_CALL:
        return fact_of(slicer, term->routine)->is_blurred;
    case TERM_SEQUENCE:
        return is_blurred(slicer, term->items.items[term->items.count - 1]);
    case TERM_NATIVE:
        return is_opaque(slicer, term) || any_blurred(slicer, term);
    default:
        return any_blurred(slicer, term);
    }
}

Term *delay_of(const Slicer *slicer, const Term *term) {
    enum { MOVE_DELAY = 2 };
    if (term->builtin == &form_move) {
        return term->items.items[MOVE_DELAY];
    }
    if (is_call_of(slicer, term, "wait")) {
        return term->items.items[0];
    }
    ARRAY_EACH (CatalogueEntry *, entry, slicer->checker->catalogue.entries) {
        int number = (*entry)->builtin == term->builtin && (*entry)->signature
                         ? parameter_number((*entry)->signature, "over")
                         : -1;
        if (number >= 0 && !term->items.items[number]->is_none) {
            return term->items.items[number];
        }
    }
    return NULL;
}

static bool is_choosy(const Slicer *slicer, const Term *term) {
    static const char *const names[] = {
        "without", "inserted", "repeat", "range",  "sqrt", "log",         "log2",       "log10",
        "asin",    "acos",     "pow",    "number", "date", "format_date", "read_matrix"};
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        if (is_call_of(slicer, term, names[at])) {
            return true;
        }
    }
    return false;
}

// The divisor, the index or the delay; NULL if it has none, or one that is a good constant.
static Term *critical_part(const Slicer *slicer, const Term *term) {
    if (term->kind == TERM_ARITHMETIC) {
        bool divides = term->op == OPERATOR_DIVIDE || term->op == OPERATOR_MODULO;
        return divides && (term->b->kind != TERM_CONSTANT || term->b->value.number == 0) ? term->b
                                                                                         : NULL;
    }
    if (term->kind == TERM_NATIVE && (term->builtin->effects & EFFECT_WAITS)) {
        Term *delay = delay_of(slicer, term);
        return delay && (delay->kind != TERM_CONSTANT || delay->value.number < 0) ? delay : NULL;
    }
    return term->kind == TERM_ELEMENT ? term->b : NULL;
}

bool is_left_to_motion(Slicer *slicer, Term *term) {
    Term *part = critical_part(slicer, term);
    return part ? is_blurred(slicer, part) : is_choosy(slicer, term) && any_blurred(slicer, term);
}

bool may_fail(Slicer *slicer, Term *term) {
    if (critical_part(slicer, term) || is_choosy(slicer, term)) {
        return !is_left_to_motion(slicer, term);
    }
    if (term->kind == TERM_CALL) {
        return fact_of(slicer, term->routine)->is_recursive;
    }
    if (term->kind != TERM_NATIVE) {
        return term->kind == TERM_WHILE && !waits(term);
    }
    bool is_extreme = is_call_of(slicer, term, "min") || is_call_of(slicer, term, "max");
    return term->builtin == &form_list_with || is_call_of(slicer, term, "fail") ||
           (is_extreme && term->items.count == 1);
}

typedef struct {
    Slicer *slicer;
    unsigned deeds;
} Tally;

static void add_deeds(Term *term, void *context) {
    Tally *tally = context;
    tally->deeds |= deeds_of(tally->slicer, term);
}

static unsigned own_deeds(Slicer *slicer, Term *term) {
    switch (term->kind) {
    case TERM_ASSIGN: {
        const Term *whole = term->a->kind == TERM_COMPONENT ? term->a->a : term->a;
        return !holder_fact(slicer, whole)->is_wanted ? 0 : whole->local ? DEED_LOCAL : DEED_GLOBAL;
    }
    case TERM_DECLARE:
        return fact_of(slicer, term->local)->is_wanted ? DEED_LOCAL : 0;
    case TERM_CALL:
        return fact_of(slicer, term->routine)->deeds;
    case TERM_NATIVE: {
        bool acts = term->builtin == &form_raise_listed || is_in_c(term) ||
                    (term->builtin->effects & EFFECT_STEERS) || is_call_of(slicer, term, "raise");
        return acts ? DEED_GLOBAL : 0;
    }
    case TERM_RETURN:
        return DEED_RETURN;
    case TERM_BREAK:
    case TERM_CONTINUE:
        return DEED_JUMP;
    case TERM_WHILE:
        return waits(term) ? DEED_LOOP : 0;
    default:
        return 0;
    }
}

unsigned deeds_of(Slicer *slicer, Term *term) {
    if (term->kind == TERM_CLOSURE) {
        return 0;
    }
    Tally tally = {slicer, own_deeds(slicer, term)};
    term_each_part(term, add_deeds, &tally);
    if (slicer->is_thorough && may_fail(slicer, term)) {
        tally.deeds |= DEED_GLOBAL;
    }
    if (term->kind == TERM_START) {
        return tally.deeds & DEED_GLOBAL;
    }
    bool is_loop = term->kind == TERM_WHILE || term->kind == TERM_FOR;
    return is_loop ? tally.deeds & ~(unsigned)DEED_JUMP : tally.deeds;
}

void settle_deeds(Slicer *slicer) {
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        ARRAY_EACH (Routine *, routine, slicer->originals) {
            Fact *fact = fact_of(slicer, *routine);
            unsigned deeds = deeds_of(slicer, (*routine)->body) & (DEED_GLOBAL | DEED_LOOP);
            has_grown |= deeds != fact->deeds;
            fact->deeds = deeds;
        }
    }
}

typedef struct {
    Slicer *slicer;
    Routine *routine;
    bool is_declaration;
} Surveyor;

static void survey_term(Term *term, void *context) {
    Surveyor *surveyor = context;
    Slicer *slicer = surveyor->slicer;
    fact_of(slicer, term)->term = term;
    Fact *holder = term->kind == TERM_ASSIGN    ? holder_fact(slicer, term->a)
                   : term->kind == TERM_RETURN  ? fact_of(slicer, surveyor->routine)
                   : term->kind == TERM_DECLARE ? fact_of(slicer, term->local)
                                                : NULL;
    Term *value = term->kind == TERM_ASSIGN ? term->b : term->a;
    if (holder && value && is_blurred(slicer, value)) {
        establish(slicer, &holder->is_blurred);
    }
    if (term->kind == TERM_ASSIGN &&
        !(surveyor->is_declaration && term == surveyor->routine->body)) {
        holder->is_mutable = true;
    }
    if (term->kind == TERM_FOR) {
        fact_of(slicer, term->local)->is_mutable = true;
    }
    // What a closure returns is not its routine's result.
    term_each_part(term->kind == TERM_CLOSURE ? term->a : term, survey_term, surveyor);
}

typedef struct {
    Slicer *slicer;
    bool is_found;
} FilmingSearch;

static void find_filming(Term *term, void *context) {
    FilmingSearch *search = context;
    const Program *program = search->slicer->checker->program;
    search->is_found |= is_call_of(search->slicer, term, "FILMING");
    if (term->kind == TERM_VARIABLE && term->owner == 0 && term->symbol &&
        term->symbol->kind == SYMBOL_CONSTANT && term->symbol->place.source->built_in) {
        ARRAY_EACH (const Setup, setup, program->setups) {
            if (setup->kind == SETUP_RUN && setup->owner == 0 && setup->slot == term->slot) {
                find_filming(original_at(search->slicer, setup->entry)->body, search);
            }
        }
    }
    term_each_part(term, find_filming, search);
}

// A class's setup comes before those in its block.
static void find_scenery(Slicer *slicer) {
    const Program *program = slicer->checker->program;
    slicer->is_scenery = HEAP_ARRAY(slicer->checker->heap, bool, program->classes.count);
    ARRAY_EACH (const Setup, setup, program->setups) {
        if (setup->kind != SETUP_MACHINES) {
            continue;
        }
        FilmingSearch search = {slicer, slicer->is_scenery[setup->owner]};
        if (setup->count && setup->place.source->built_in) {
            find_filming(original_at(slicer, setup->count)->body, &search);
        }
        slicer->is_scenery[setup->detail] = search.is_found;
    }
}

// Marks at least one routine of each cycle of calls.
static void find_recursion(Term *term, void *context) {
    Fact *callee = term->kind == TERM_CALL ? fact_of(context, term->routine) : NULL;
    if (callee && !callee->is_surveyed) {
        callee->is_surveyed = callee->is_busy = true;
        find_recursion(term->routine->body, context);
        callee->is_busy = false;
    } else if (callee) {
        callee->is_recursive |= callee->is_busy;
    }
    term_each_part(term, find_recursion, context);
}

void survey(Slicer *slicer) {
    const Program *program = slicer->checker->program;
    bool *is_declaration = HEAP_ARRAY(slicer->heap, bool, slicer->originals.count + 1);
    ARRAY_EACH (const Setup, setup, program->setups) {
        is_declaration[setup->entry] = true;
    }
    for (int class = 0; class < (int)program->classes.count; class ++) {
        variable_fact(slicer, class, SLOT_STATE)->is_mutable = true;
        ARRAY_EACH (const Action, action, program->classes.items[class].actions) {
            if (action->trigger == TRIGGER_RECEIVE) {
                received_fact(slicer, class, action)->is_mutable = true;
            }
        }
    }
    find_scenery(slicer);
    for (size_t at = 0; slicer->is_thorough && at < slicer->originals.count; at++) {
        find_recursion(slicer->originals.items[at]->body, slicer);
    }
    do {
        slicer->has_changed = false;
        for (size_t at = 0; at < slicer->originals.count; at++) {
            Routine *routine = slicer->originals.items[at];
            survey_term(routine->body, &(Surveyor){slicer, routine, is_declaration[at + 1]});
        }
    } while (slicer->has_changed);
}

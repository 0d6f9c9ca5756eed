// What the parts of the abstraction share. It translates all that global control uses, which marks
// the variables that this reads as wanted, and starts again until no more are.
#pragma once

#include "esm/verify/table.h"
#include "grammar/abstract/abstract.h"
#include "grammar/checker.h"

// What code does that a model must keep.
enum {
    DEED_GLOBAL = 1, // machines can tell
    DEED_LOOP = 2,   // it waits in a loop that may not end
    DEED_LOCAL = 4,
    DEED_RETURN = 8,
    DEED_JUMP = 16,
};

typedef enum { VERSION_WHOLE, VERSION_SPAN, VERSION_ESTIMATE, VERSION_COUNT } Version;
typedef enum { SITE_VALUE, SITE_INDEX, SITE_PART_COUNT } SitePart;

// About a variable, a local, a routine and its result, a channel's cargo, or a term.
typedef struct {
    uint32_t number;
    bool is_wanted;
    bool is_estimated; // a local that only a delay rests on
    bool is_mutable;
    bool is_blurred; // it follows time or the scene; a cargo's messages may be vague
    unsigned deeds;
    Routine *versions[VERSION_COUNT];
    bool is_recursive;
    bool is_site[SITE_PART_COUNT];
    bool is_busy, is_walked, is_surveyed;
    Term *term;
} Fact;

// Code that does nothing but wait, from the start of one term to the end of another.
typedef struct {
    Term *first, *last;
} Lull;

typedef struct {
    Routine *original;
    Routine *version;
} Translation;

typedef struct Slicer {
    Checker *checker;
    Heap *heap; // outlasts the rounds, whose terms lie on the checker's scratch
    Context context;
    bool is_thorough, has_changed;
    Table keys;
    ARRAY(Fact *) facts;
    RoutineList originals, made;
    ARRAY(Translation) due;
    ARRAY(Lull) lulls;
    bool gives_result; // the routine at hand
    Type estimated;    // its result, if it is an estimate
    int depth;
    Term *failure_text;
    bool *is_scenery; // for each class: the library makes its machines only to be filmed
    Model *model;
} Slicer;

// An exact value makes what it reads wanted, and may guess. An estimate, which is for a delay, does
// neither; a stale one is worked out before its turn, and so reads only what never changes.
typedef enum { MODE_EXACT, MODE_FRESH, MODE_STALE } Mode;

// grammar/abstract/facts.c
Fact *fact_of(Slicer *slicer, const void *thing);
Fact *variable_fact(Slicer *slicer, int owner, uint32_t slot);
Fact *cargo_fact(Slicer *slicer, Type channel);
// Of the local or the variable.
Fact *holder_fact(Slicer *slicer, const Term *term);
// Of the variable that a RECEIVE fills.
Fact *received_fact(Slicer *slicer, int class, const Action *action);
void establish(Slicer *slicer, bool *flag);
bool is_call_of(const Slicer *slicer, const Term *term, const char *name);
// Whether it is a built-in whose result the model cannot work out.
bool is_opaque(const Slicer *slicer, const Term *term);
bool is_in_c(const Term *term);
bool is_blurred(Slicer *slicer, Term *term);
// The argument of a waiting built-in that says for how long, or NULL.
Term *delay_of(const Slicer *slicer, const Term *term);
// Of an operation that can fail, one of these holds: its operands follow time or the scene, or not.
bool is_left_to_motion(Slicer *slicer, Term *term);
bool may_fail(Slicer *slicer, Term *term);
unsigned deeds_of(Slicer *slicer, Term *term);
// Finds what is mutable, what is blurred and what is scenery.
void survey(Slicer *slicer);
void settle_deeds(Slicer *slicer);

static inline bool waits(Term *term) {
    return term_effects(term) & EFFECT_WAITS;
}
static inline Routine *original_at(const Slicer *slicer, Entry entry) {
    return slicer->originals.items[entry - 1];
}

// grammar/abstract/sites.c
uint32_t site_number(const Fact *fact, SitePart part);
// Makes it a site.
uint32_t site_of(Slicer *slicer, const Term *term, SitePart part);
// Fills the model's `site_names`.
void name_sites(Slicer *slicer);

// grammar/abstract/making.c
// The operands may be NULL.
Term *make_native(Slicer *slicer, const Builtin *builtin, int detail, Type type, const Term *at,
                  Term *a, Term *b);
Term *make_number(Slicer *slicer, const Term *at, double number);
Term *make_anything(Slicer *slicer, const Term *like, unsigned traits);
Term *make_sequence(Slicer *slicer, Type type, const Term *at);
Term *make_choice(Slicer *slicer, Term *condition, Term *then, Term *otherwise);
// Without its parts.
Term *make_copy(Slicer *slicer, const Term *term);
// `first` may be NULL.
Term *make_after(Slicer *slicer, Term *first, Term *value);
// The search gives up here if the value is vague and it cannot try each that it may be.
Term *make_sure(Slicer *slicer, Term *value);
Term *add_item(Slicer *slicer, Term *term, Term *item);

// An operation that has a vague result if any of its operands is vague.
typedef struct {
    Term *steps, *test;
} Lift;

Lift lift_begin(Slicer *slicer, const Term *at, bool looks_into_lists);
// Works the operand out, and gives what stands for it.
Term *lift_hold(Slicer *slicer, Lift *lift, Term *operand, bool is_tested);
// With no `vague`, the result is then anything.
Term *lift_end(Slicer *slicer, Lift *lift, Term *plain, Term *vague);

// grammar/abstract/values.c
Term *value_of(Slicer *slicer, Term *term, Mode mode);
// With its deeds.
Term *estimate_of(Slicer *slicer, Term *term);
Term *call_of(Slicer *slicer, Term *term, Version version, Mode mode, Type type);

// grammar/abstract/statements.c. These give NULL for nothing.
Term *effects_of(Slicer *slicer, Term *term);
Term *effects_of_parts(Slicer *slicer, Term *term);
Term *declaration_of(Slicer *slicer, Term *term, Mode mode);
// NULL where a span or an estimate would rest on itself.
Routine *version_of(Slicer *slicer, Routine *original, Version version);
void translate_due(Slicer *slicer);

// grammar/abstract/spans.c
// How long the code takes, or NULL if it never waits.
Term *span_of(Slicer *slicer, Term *term, Mode mode);
Term *any_span(Slicer *slicer, const Term *at);
// Either may be NULL.
Term *join_spans(Slicer *slicer, Term *a, Term *b, SpanJoint joint);

// grammar/abstract/network.c. It looks at the routines in `made`.
bool is_network(Slicer *slicer);

// grammar/abstract/model.c
// Leaves the model's routines in `made`, each root under its original's number.
void slice(Slicer *slicer, Checker *checker, bool is_thorough, Model *model);
void use_module_first(Checker *checker, const Module *module);

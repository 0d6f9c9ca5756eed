// What the parts of the slicer share. A model is a backward program slice (Weiser, "Program
// Slicing", 1981) of the guards, the messages and the properties. Each round translates that code
// and marks the variables that it reads as wanted, until a round marks no new ones.
#pragma once

#include "grammar/module.h"
#include "runtime/base/intern_table.h"
#include "verify/slice/abstract.h"

// What code does that a model must keep.
enum {
    DEED_GLOBAL = 1, // it does something that machines can observe
    DEED_LOOP = 2,   // it waits in a loop that may not end, or in a timed model at all
    DEED_LOCAL = 4,
    DEED_RETURN = 8,
    DEED_JUMP = 16,
};

typedef enum { VERSION_WHOLE, VERSION_DURATION, VERSION_ESTIMATE, VERSION_COUNT } Version;
typedef enum { SITE_VALUE, SITE_INDEX, SITE_DELAY, SITE_PART_COUNT } SitePart;

// About a variable, a local, a routine and its result, a channel's message type, or an IR node.
typedef struct {
    uint32_t number;
    bool is_wanted;
    bool is_estimated; // a local that only a delay rests on
    bool is_mutable;
    bool is_blurred; // it follows time or the scene; a message type's messages may be abstract
    bool is_counted, is_set_whole, is_needed_whole; // see verify/slice/counters.c
    uint32_t modulus;
    unsigned deeds;
    Routine *versions[VERSION_COUNT];
    bool is_recursive;
    bool is_site[SITE_PART_COUNT];
    bool is_busy, is_walked, is_surveyed;
    IrNode *ir;
} Fact;

// Code that does nothing but wait, from the start of one IR node to the end of another.
typedef struct {
    IrNode *first, *last;
} IdleStretch;

typedef struct {
    Routine *original;
    Routine *version;
} Translation;

typedef struct Slicer {
    const CheckedModule *module;
    IrUnit *unit;     // a copy of the module's, to be rewritten
    Heap *heap;       // outlasts the rounds, whose IR nodes lie on the unit's scratch
    Routine *routine; // the one that is being made
    bool is_thorough, is_timed, has_changed;
    InternTable keys;
    ARRAY(Fact *) facts;
    RoutineList originals, made;
    ARRAY(Translation) due;
    ARRAY(IdleStretch) idle_stretches;
    bool gives_result; // the routine at hand
    Type estimated;    // its result, if it is an estimate
    int depth;
    IrNode *failure_text;
    Model *model;
} Slicer;

// How an expression is translated. MODE_EXACT adds what it reads to the slice, and may make the
// search branch. The others only estimate a delay, and do neither. MODE_STALE is for code that the
// model works out earlier than a run would, so it reads only what never changes.
typedef enum { MODE_EXACT, MODE_FRESH, MODE_STALE } Mode;

// verify/slice/facts.c
Fact *fact_of(Slicer *slicer, const void *thing);
Fact *variable_fact(Slicer *slicer, int owner, uint32_t slot);
Fact *message_type_fact(Slicer *slicer, Type channel);
// Of the local or the variable.
Fact *holder_fact(Slicer *slicer, const IrNode *ir);
// Of the variable that a RECEIVE fills.
Fact *received_fact(Slicer *slicer, int class, const Action *action);
void establish(Slicer *slicer, bool *flag);
// Whether it is a built-in whose result the model cannot work out.
bool is_opaque(const IrNode *ir);
bool is_blurred(Slicer *slicer, IrNode *ir);
// The argument of a waiting built-in that says for how long, or NULL.
IrNode *delay_of(const IrNode *ir);
// Of an operation that can fail, one of these holds: its operands follow time or the scene, or not.
bool is_left_to_motion(Slicer *slicer, IrNode *ir);
bool may_fail(Slicer *slicer, IrNode *ir);
unsigned deeds_of(Slicer *slicer, IrNode *ir);
// Without those of its parts.
unsigned own_deeds(Slicer *slicer, IrNode *ir);
// Finds what is mutable, what is blurred and what is scenery.
void survey(Slicer *slicer);
void settle_deeds(Slicer *slicer);

static inline bool waits(IrNode *ir) {
    return ir_effects(ir) & EFFECT_WAITS;
}
static inline Routine *original_at(const Slicer *slicer, Entry entry) {
    return slicer->originals.items[entry - 1];
}

// verify/slice/counters.c
void survey_counter(Slicer *slicer, const IrNode *assignment);
// 0 unless the model keeps only the variable's remainder.
uint32_t counter_modulus(const Fact *fact);
// These translate arithmetic and an assignment. They give NULL unless it is on such a variable.
IrNode *remainder_of_counter(Slicer *slicer, IrNode *ir);
IrNode *count_modulo(Slicer *slicer, IrNode *assignment);

// verify/slice/sites.c
uint32_t site_number(const Fact *fact, SitePart part);
// Makes it a site.
uint32_t site_of(Slicer *slicer, const IrNode *ir, SitePart part);
// For the delay of a wait or of a timer's routine: its site in a timed model, and else 0.
IrNode *make_delay_site(Slicer *slicer, const IrNode *ir);
// Fills the model's `site_names`.
void name_sites(Slicer *slicer);

// verify/slice/making.c
// The operands may be NULL.
IrNode *make_native(Slicer *slicer, const Builtin *builtin, int detail, Type type, const IrNode *at,
                    IrNode *a, IrNode *b);
IrNode *make_number(Slicer *slicer, const IrNode *at, double number);
IrNode *make_anything(Slicer *slicer, const IrNode *like, unsigned traits);
IrNode *make_sequence(Slicer *slicer, Type type, const IrNode *at);
IrNode *make_choice(Slicer *slicer, IrNode *condition, IrNode *then, IrNode *otherwise);
// Without its parts.
IrNode *make_copy(Slicer *slicer, const IrNode *ir);
// `first` may be NULL.
IrNode *make_after(Slicer *slicer, IrNode *first, IrNode *value);
// The search gives up here if the value is abstract and it cannot try each that it may be.
IrNode *make_sure(Slicer *slicer, IrNode *value);
IrNode *add_item(Slicer *slicer, IrNode *ir, IrNode *item);

// An operation that has an abstract result if any of its operands is abstract.
typedef struct {
    IrNode *steps, *test;
} Lift;

Lift lift_begin(Slicer *slicer, const IrNode *at, bool looks_into_lists);
// Works the operand out, and gives what stands for it.
IrNode *lift_hold(Slicer *slicer, Lift *lift, IrNode *operand, bool is_tested);
// With no `abstract`, the result is then anything.
IrNode *lift_end(Slicer *slicer, Lift *lift, IrNode *plain, IrNode *abstract);

// verify/slice/values.c
IrNode *value_of(Slicer *slicer, IrNode *ir, Mode mode);
// With its deeds.
IrNode *estimate_of(Slicer *slicer, IrNode *ir);
IrNode *call_of(Slicer *slicer, IrNode *ir, Version version, Mode mode, Type type);

// verify/slice/statements.c. These give NULL for nothing.
IrNode *effects_of(Slicer *slicer, IrNode *ir);
IrNode *effects_of_parts(Slicer *slicer, IrNode *ir);
IrNode *declaration_of(Slicer *slicer, IrNode *ir, Mode mode);
// NULL where a duration or an estimate would rest on itself.
Routine *version_of(Slicer *slicer, Routine *original, Version version);
void translate_due(Slicer *slicer);

// verify/slice/durations.c
// How long the code takes, or NULL if it never waits.
IrNode *duration_of(Slicer *slicer, IrNode *ir, Mode mode);
IrNode *any_duration(Slicer *slicer, const IrNode *at);
// Either may be NULL.
IrNode *join_durations(Slicer *slicer, IrNode *a, IrNode *b, DurationJoint joint);

// verify/slice/network.c. It looks at the routines in `made`.
bool is_network(Slicer *slicer);

// verify/slice/scalarset.c. Sets the model's `symmetric_class`, from the routines in `made`.
void find_symmetric_class(Slicer *slicer);

// verify/slice/film_only.c
static inline bool is_film_only(const Slicer *slicer, int class) {
    return class_at(slicer->unit, class)->is_film_only;
}
// Adds a gap to the model wherever a FILM_ONLY machine does more than watch.
void check_film_only(Slicer *slicer);

// verify/slice/model.c
// Slices a copy of the module's unit. It leaves the model's routines in `made`, each root under its
// original's number.
Slicer *slice(Heap *heap, const CheckedModule *module, unsigned traits, Reporter reporter);
// Slices, and emits the model's program. The slicer lies on its own `heap`, a block of this one.
Slicer *slice_and_emit(Heap *heap, const CheckedModule *module, unsigned traits);
// Adds a routine to `made`.
Routine *add_made(Slicer *slicer, int owner);
void use_module_first(IrUnit *unit, const Module *module);

// The one table of built-ins. Any source may define `const BuiltinTable name_builtins` at the start
// of a line, and the build finds it. The checker, "did you mean" and the reference all read it.
#pragma once

#include "runtime/vm/contract.h"
#include "runtime/vm/store.h"

typedef struct Actor Actor;
typedef struct Kind Kind;
typedef struct Module Module;

// A built-in function at work. It takes its arguments in order, and then gives its result.
typedef struct {
    World *world;
    Value *slots;
    Value *next; // the first argument not yet taken
    int count;   // of slots
    const struct Builtin *builtin;
    int detail; // set by the compiler for the language's own forms
} Call;

typedef enum {
    EFFECT_READS = 1,     // its result depends on variables, time or machines
    EFFECT_SCENE = 2,     // its result depends on actors
    EFFECT_RANDOM = 4,    // draws from world->random
    EFFECT_CHANGES = 8,   // changes actors, variables or the output
    EFFECT_WAITS = 16,    // may call task_wait
    EFFECT_DECLARES = 32, // stands as a declaration, as FPS does, and runs once before the start
    EFFECT_BUILDS = 64,   // makes a hidden actor
    EFFECT_STEERS = 128,  // acts on the machine's tasks, as pause does
} Effect;

// The signature is written as in a script, and its form picks the role:
//   "number clamp(number x, number low = 0, number high = 1)"   with `call`: a function
//   "number PI"                                                 with `call`: a value
//   "SPHERE(number radius = 0.5)"                               with `kind`: a constructor
//   "vec velocity = (0, 0, 0)"                                  an attribute of every actor
//   "number area"                                               with `read`: a read-only one
// Types are number, bool, text, vec, actor, event, color, size, point, path, any and item (see
// BaseType), and lists such as vec[]. "= NONE" lets any parameter be left out. A last parameter
// "any[] values" collects the remaining arguments. A parameter such as
// "vec force(vec position, vec velocity)" takes a function's name, or an expression that may use
// those names; it arrives as a closure. Of several entries with one name, the first that fits
// the arguments is called.
typedef struct Builtin {
    const char *signature;
    const char *help; // one line; NULL hides the entry from the reference
    void (*call)(Call *call);
    unsigned effects;
    const Kind *kind;
    void (*read)(World *world, Actor *actor, Value *out);
    // The constructors and attributes that a kind makes its parts with. It ends with NULL.
    const char *const *uses;
    double constant; // unless 0, a value that the compiler writes in its place

    // The rest is its contract, which is all that the checker and the verifier know of it. A
    // parameter of type actor needs one that exists, unless TRAIT_TAKES_GONE says otherwise.
    Safety safety;
    const Domain *domain[MAX_CONTRACT_ARGUMENTS]; // by argument; NULL allows any value
    // One of these three may bound its result. With none, it is taken to stay within ANY_NUMBER.
    const Interval *range;
    double (*rising)(double x); // the function itself, if it never falls as its argument rises
    Interval (*image)(const Interval *arguments);
    unsigned traits;
    Intrinsic intrinsic;
    int delay; // which argument gives the seconds that it takes; set it with DELAY
    Support support;
} Builtin;

// Bounds the result for arguments that lie in the intervals and in the domain. False if the entry
// states no bound.
static inline bool builtin_bounds(const Builtin *builtin, const Interval *arguments,
                                  Interval *result) {
    if (builtin->rising) {
        double least = builtin->domain[0] ? builtin->domain[0]->allowed.low : -DBL_MAX;
        *result = (Interval){builtin->rising(greater(arguments[0].low, least)),
                             builtin->rising(greater(arguments[0].high, least))};
    } else if (builtin->image || builtin->range) {
        *result = builtin->image ? builtin->image(arguments) : *builtin->range;
    }
    return builtin->rising || builtin->image || builtin->range;
}

typedef struct {
    const char *topic; // its heading in the reference
    const Builtin *entries;
    size_t count;
    const Module *module; // opened in each world whose script uses an entry; may be NULL
} BuiltinTable;

// Ends with NULL.
extern const BuiltinTable *const builtin_tables[];

static inline Value take_value(Call *call) {
    return *call->next++;
}
static inline const Value *take_slots(Call *call, int width) {
    call->next += width;
    return call->next - width;
}
static inline double take_number(Call *call) {
    return take_value(call).number;
}
static inline bool take_bool(Call *call) {
    return take_number(call) != 0;
}
static inline Vec3 take_vec(Call *call) {
    return slots_vec(take_slots(call, 3));
}
static inline const char *take_text(Call *call) {
    return text_bytes(call->world, take_value(call));
}
static inline const List *take_list(Call *call) {
    return list_of(call->world, take_value(call));
}
// Fails on NONE and on a removed actor.
Actor *take_actor(Call *call);
// Whether the next argument was left out. If so it is passed over.
static inline bool skip_none(Call *call, int width) {
    bool none = value_is_none(*call->next);
    call->next += none ? width : 0;
    return none;
}

_Noreturn void fail_not_finite(World *world);

static inline void give_value(Call *call, Value value) {
    call->slots[0] = value;
}
static inline void give_number(Call *call, double number) {
    if (!isfinite(number)) {
        fail_not_finite(call->world);
    }
    call->slots[0].number = number;
}
static inline void give_bool(Call *call, bool truth) {
    call->slots[0].number = truth;
}
static inline void give_vec(Call *call, Vec3 v) {
    if (!vec3_is_finite(v)) {
        fail_not_finite(call->world);
    }
    slots_set_vec(call->slots, v);
}
static inline void give_text(Call *call, const char *text) {
    give_value(call, text_from(call->world, text));
}

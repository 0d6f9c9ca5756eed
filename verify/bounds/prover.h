// What the parts of the search for hazards share. It goes through all the script's code, calls
// included, with an Extent for each value, and again until nothing grows.
#pragma once

#include "grammar/checker.h"
#include "runtime/base/intern_table.h"
#include "verify/bounds/extent.h"
#include "verify/bounds/hazards.h"

// An extent that gathers values from many places.
typedef struct {
    Extent extent;
    int growths;
} Pool;

// About a variable, a FIELD or a channel's message type, over the whole run.
typedef struct Summary {
    Key key;
    Pool all;
    Extent declared;          // a variable's value once the declarations are carried out
    bool is_drawn;            // that rests on the seed
    bool is_started;          // AT_START sets it before anything else can read it
    bool is_known;            // `key` and `declared` are set
    bool was_started;         // in the round before
    int party;                // whose it is, or 0
    Pool first;               // as the party first finds it
    Pool foreign;             // what others write,
    Pool late;                // what the party's tasks write after a wait,
    Pool overlapping;         // and what the party writes while an earlier task may be running
    bool is_heard_by_library; // a message type
} Summary;

typedef enum {
    LIFE_LOCAL,
    LIFE_OWNED,   // a variable of the party at hand
    LIFE_PASSING, // any other expression, until time passes or what it reads changes
} Lifetime;

typedef struct {
    Key key;
    Lifetime lifetime;
    int depth;        // of a local's call
    bool is_assigned; // on every way here
    Summary *summary; // a variable's
    Extent value;
} Known;

// What holds at one point of the code. A zeroed one is never reached.
typedef struct {
    ARRAY(Known) known;
    bool is_reached;
    bool has_waited;
    bool is_busy; // an earlier task of the machine may be running
} Moment;

// The tokens of what some code has done to actors.
typedef struct {
    uint64_t used, used_late, given_up;
} Handling;

// How the code at hand runs.
typedef struct {
    int party; // a class, or under 0 an AT_START; 0 for code that owns no variables
    bool is_declaring, is_starting, is_searched;
    bool is_muted;     // a failure here would have shown in the declarations
    bool is_detached;  // within `start`
    bool is_beside;    // within `together`
    uint64_t visiting; // names the machine whose function this is; 0 for the party's own
    uint64_t path;     // of calls
    int depth;
    Interval time;
    const IrNode *deciding; // the script's value on which the library's last branch rests
    Moment *broken, *continued, *returned, *waiting; // gather the moments of such jumps
    Extent *result;
} Stance;

typedef struct {
    const Routine *routine;
    bool is_general; // it is entered with any arguments, to stand for all deeper calls
} Activation;

typedef struct {
    Heap *heap;    // for one attempt
    Heap *moments; // for one root
    Checker *checker;
    Simulation *simulation;
    InternTable keys;
    ARRAY(Summary *) summaries;
    InternTable origins;
    Stops stops;
    Origins removable;
    Origins wild;  // may be removed by one who does not own them
    Words *claims; // pairs of a variable's hash and its party; they outlast the attempt
    bool has_grown, has_claimed, has_given_up;
    bool has_drawn;           // the code at hand rests on the seed
    bool start_has_drawn;     // so does a declaration or an AT_START before it
    const Routine **routines; // by their entries
    size_t effort, removals;
    Hazards hazards;

    Stance stance;
    Moment now;
    Handling handling;
    Words sites; // whose tokens are in use
    ARRAY(Activation) calls;
} Prover;

static inline bool is_library(SourceSpan span) {
    return !span.source || span.source->built_in;
}

// verify/bounds/moment.c
Moment moment_copy(Prover *prover, const Moment *moment);
void moment_free(Prover *prover, Moment *moment);
// Says whether `into` changed. `stops` is as for extent_absorb.
bool moment_absorb(Prover *prover, Moment *into, const Moment *more, const Stops *stops);
// Joins `more` to the present moment, and frees it.
void moment_merge(Prover *prover, Moment *more);
Known *known_find(const Moment *moment, Key key);
Known *known_set(Prover *prover, Key key, Lifetime lifetime, Extent value);
// Drops what rests on any of these bits.
void forget(Prover *prover, uint64_t reads, bool keeps_lengths);
// Other code has run, which has removed no actor, or may have.
void catch_up_on_variables(Prover *prover);
void catch_up(Prover *prover);
void pass_time(Prover *prover);

// verify/bounds/variables.c
Key key_of(const Prover *prover, const IrNode *ir);
Key key_of_local(const Local *local);
Key key_of_difference(Key a, Key b);
Summary *variable_summary(Prover *prover, int owner, uint32_t slot, Type type);
Summary *field_summary(Prover *prover, int attribute);
Summary *message_type_summary(Prover *prover, Type channel);
void pool_add(Prover *prover, Pool *pool, Extent value);
void claim(Prover *prover, Summary *summary);
// As its party finds it when the run begins.
Extent first_value(const Summary *summary);
// Enters it as a variable of the party at hand.
void own_variable(Prover *prover, Summary *summary, Extent value);
Extent read_holder(Prover *prover, IrNode *ir);
void write_holder(Prover *prover, IrNode *target, Extent value, bool keeps_lengths);

// verify/bounds/flow.c
Extent evaluate(Prover *prover, IrNode *ir);
// Runs a routine's body, and gives what it returns.
Extent evaluate_body(Prover *prover, IrNode *body);
// `operand` may be NULL. In the library, only one that came from the script makes a hazard.
void add_hazard(Prover *prover, SourceSpan span, const char *text, const Extent *operand,
                bool may_be_searched);
Extent checked_size(Prover *prover, const IrNode *ir, Extent value);

// verify/bounds/calls.c
Extent evaluate_call(Prover *prover, IrNode *ir);
// It stands for its result. Captured actors with these tokens exist whenever it runs.
Extent evaluate_closure(Prover *prover, IrNode *ir, uint64_t present);
void evaluate_start(Prover *prover, IrNode *ir);
void evaluate_together(Prover *prover, IrNode *ir);

// verify/bounds/conditions.c
// The present moment becomes the one in which it holds, and the result the one in which it fails.
// `given` may be NULL.
Moment branch(Prover *prover, IrNode *condition, const IrNode **given);
Extent narrowed(const Prover *prover, const IrNode *ir, Extent value);
// Gives the moment in which `counter < end` fails.
Moment branch_on_counter(Prover *prover, Key counter, Key end);

// verify/bounds/natives.c
bool is_native(const IrNode *ir, const char *name);
Extent evaluate_native(Prover *prover, IrNode *ir);
void demand_index(Prover *prover, const IrNode *at, const IrNode *list, const Extent *values,
                  const Extent *index, int spare);
void demand_delay(Prover *prover, SourceSpan span, const Extent *seconds);

// verify/bounds/numbers.c and verify/bounds/lists.c. They give nothing for other built-ins.
Extent number_result(Prover *prover, const IrNode *ir, const Extent *arguments);
Extent list_result(Prover *prover, const IrNode *ir, const Extent *arguments);

// verify/bounds/actors.c
Origins origin_at(Prover *prover, SourceSpan span, bool is_declared);
// A new token, for an actor that nobody else holds.
Extent as_owned(Prover *prover, const void *site, Extent actor);
void use_actor(Prover *prover, SourceSpan span, const Extent *actor);
void remove_actor(Prover *prover, SourceSpan span, const Extent *actor);
void adopt_actor(Prover *prover, SourceSpan span, const Extent *child, const Extent *parent);
// Gives it as its receiver finds it.
Extent send_actor(Prover *prover, SourceSpan span, Extent actor, const Summary *message_type);
// The actors that wait in a buffer.
Extent queued_actors(const Prover *prover, const Summary *message_type);
void mark_held(Moment *moment, uint64_t tokens, uint64_t flags);
// The machine's earlier tasks are over.
void end_loans(Moment *moment);

// verify/bounds/machines.c
typedef struct ClassFlow ClassFlow;
ClassFlow *class_flow_new(Prover *prover, int class);
void evaluate_class(Prover *prover, ClassFlow *flow);

// verify/bounds/hazards.c
// Its IR node, for an entry of the linked program.
IrNode *ir_of_entry(const Prover *prover, Entry entry);
// Starts afresh, with nothing known.
void begin_root(Prover *prover, Stance stance);
_Noreturn void give_up_following(Prover *prover);

// What the parts of the bounds analysis share. It goes through all the script's code, calls
// included, with an abstract value for each expression, and repeats that until it reaches a fixed
// point.
#pragma once

#include "grammar/module.h"
#include "runtime/base/intern_table.h"
#include "verify/bounds/abstract_value.h"
#include "verify/bounds/alarms.h"

// An abstract value that gathers values from many places.
typedef struct {
    AbstractValue value;
    int growths;
} Pool;

// What a variable, a FIELD or a channel's message type may hold over the whole run. A party is a
// class of machines or an AT_START: code that alone changes a variable, and so can follow it
// exactly.
typedef struct Summary {
    Key key;
    Pool all;
    AbstractValue declared;   // a variable's value once the declarations are carried out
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
    AbstractValue value;
} Known;

// What holds at one point of the code. A zeroed one is never reached.
typedef struct {
    ARRAY(Known) known;
    bool is_reached;
    bool has_waited;
    bool is_busy; // an earlier task of the machine may be running
} AbstractState;

// The ownership tokens of the actors that some code has used, used after a wait, or given up.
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
    uint64_t borrowed; // the tokens of the actors that the library has lent to this hook
    int depth;
    Interval time;
    const IrNode *deciding; // the script's value on which the library's last branch rests
    AbstractState *broken, *continued, *returned, *waiting; // gather the states of such jumps
    AbstractValue *result;
} FlowContext;

typedef struct {
    const Routine *routine;
    bool is_general; // it is entered with any arguments, to stand for all deeper calls
} OpenCall;

typedef struct {
    Heap *heap;   // for one attempt
    Heap *states; // for one root
    const CheckedModule *module;
    Simulation *simulation;
    InternTable keys;
    ARRAY(Summary *) summaries;
    InternTable origins;
    Stops stops;
    Origins removable;
    Origins wild;   // may be removed by one who does not own them
    Origins kept;   // the script gets hold of them while the library may still hold them
    Origins handed; // the script sends them to the library
    Words *claims;  // pairs of a variable's hash and its party; they outlast the attempt
    bool has_grown, has_claimed, has_given_up;
    bool has_drawn;           // the code at hand rests on the seed
    bool start_has_drawn;     // so does a declaration or an AT_START before it
    const Routine **routines; // by their entries
    size_t effort, removals;
    Alarms alarms;

    FlowContext context;
    AbstractState now;
    Handling handling;
    Words sites; // whose tokens are in use
    ARRAY(OpenCall) calls;
} Prover;

static inline const MachineClass *prover_class(const Prover *prover, int number) {
    return &prover->simulation->program->classes.items[number];
}

static inline bool is_trusted(SourceSpan span) {
    return !span.source || span.source->is_trusted;
}

// verify/bounds/abstract_state.c
AbstractState state_copy(Prover *prover, const AbstractState *state);
void state_free(Prover *prover, AbstractState *state);
// Says whether `into` changed. `stops` is as for abstract_absorb.
bool state_absorb(Prover *prover, AbstractState *into, const AbstractState *more,
                  const Stops *stops);
// Joins `more` to the present state, and frees it.
void state_merge(Prover *prover, AbstractState *more);
Known *known_find(const AbstractState *state, Key key);
Known *known_set(Prover *prover, Key key, Lifetime lifetime, AbstractValue value);
// Drops the facts that depend on any of these bits of Key.reads.
void forget(Prover *prover, uint64_t reads, bool keeps_lengths);
// These allow for other code having run. The first is for code that removes no actor.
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
void pool_add(Prover *prover, Pool *pool, AbstractValue value);
void claim(Prover *prover, Summary *summary);
// The variable's value as its party finds it when the run begins.
AbstractValue first_value(const Summary *summary);
// Enters it as a variable of the party at hand.
void own_variable(Prover *prover, Summary *summary, AbstractValue value);
AbstractValue read_holder(Prover *prover, IrNode *ir);
void write_holder(Prover *prover, IrNode *target, AbstractValue value, bool keeps_lengths);

// verify/bounds/flow.c
AbstractValue evaluate(Prover *prover, IrNode *ir);
// Runs a routine's body, and gives what it returns.
AbstractValue evaluate_body(Prover *prover, IrNode *body);
// `operand` may be NULL. In the library, only one that came from the script makes an alarm.
void add_alarm(Prover *prover, SourceSpan span, const char *text, const AbstractValue *operand,
               bool may_be_searched);
AbstractValue checked_size(Prover *prover, const IrNode *ir, AbstractValue value);

// verify/bounds/calls.c
AbstractValue evaluate_call(Prover *prover, IrNode *ir);
// The value of a closure is that of its result. Captured actors with the `present` tokens exist
// whenever it runs.
AbstractValue evaluate_closure(Prover *prover, IrNode *ir, uint64_t present);
void evaluate_start(Prover *prover, IrNode *ir);
void evaluate_together(Prover *prover, IrNode *ir);

// verify/bounds/conditions.c
// The present state becomes the one in which it holds, and the result the one in which it fails.
// `given` may be NULL.
AbstractState branch(Prover *prover, IrNode *condition, const IrNode **given);
AbstractValue narrowed(const Prover *prover, const IrNode *ir, AbstractValue value);
// Gives the state in which `counter < end` fails.
AbstractState branch_on_counter(Prover *prover, Key counter, Key end);

// verify/bounds/natives.c
AbstractValue evaluate_native(Prover *prover, IrNode *ir);

// verify/bounds/domains.c
// Raises an alarm for each argument that may lie outside what the built-in's entry allows.
void check_domain(Prover *prover, const IrNode *ir, const AbstractValue *arguments);
void demand_index(Prover *prover, const IrNode *at, const IrNode *list, const AbstractValue *values,
                  const AbstractValue *index);
void demand_delay(Prover *prover, SourceSpan span, const AbstractValue *seconds);

// verify/bounds/numbers.c and verify/bounds/lists.c. They give nothing for other built-ins.
AbstractValue number_result(Prover *prover, const IrNode *ir, const AbstractValue *arguments);
AbstractValue list_result(Prover *prover, const IrNode *ir, const AbstractValue *arguments);

// verify/bounds/actors.c
Origins origin_at(Prover *prover, SourceSpan span, bool is_declared);
// A new token, for an actor that nobody else holds.
AbstractValue as_owned(Prover *prover, const void *site, AbstractValue actor);
void use_actor(Prover *prover, SourceSpan span, const AbstractValue *actor);
void remove_actor(Prover *prover, SourceSpan span, const AbstractValue *actor);
void adopt_actor(Prover *prover, SourceSpan span, const AbstractValue *child,
                 const AbstractValue *parent);
// Gives up the actor, and returns it as its receiver will find it.
AbstractValue send_actor(Prover *prover, SourceSpan span, AbstractValue actor,
                         const Summary *message_type);
// The actors that wait in a buffer.
AbstractValue queued_actors(const Prover *prover, const Summary *message_type);
// Gives the value as a variable or an attribute will hold it.
AbstractValue keep_actor(Prover *prover, AbstractValue value);
// The script has looked at actors that the library holds.
void glimpse_actor(Prover *prover, const AbstractValue *actor);
void mark_held(AbstractState *state, uint64_t tokens, uint64_t flags);
// The machine's earlier tasks are over.
void end_loans(AbstractState *state);

// verify/bounds/machines.c
typedef struct ClassFlow ClassFlow;
ClassFlow *class_flow_new(Prover *prover, int class);
void evaluate_class(Prover *prover, ClassFlow *flow);

// verify/bounds/alarms.c
// The body of the routine at an entry of the linked program.
IrNode *ir_of_entry(const Prover *prover, Entry entry);
// Starts afresh, with nothing known.
void begin_root(Prover *prover, FlowContext context);
_Noreturn void give_up_following(Prover *prover);

// A compiled script. It is read-only, so any number of simulations on any threads may share it.
#pragma once

#include "runtime/vm/bytecode.h"

// An expression of a machine. The plainest kinds skip the interpreter.
typedef struct {
    enum { THUNK_ABSENT, THUNK_CONSTANT, THUNK_OWN, THUNK_DRAW, THUNK_CODE } form;
    uint32_t slot; // THUNK_OWN: in the machine's block
    Entry entry;   // of every form that is there
    Value constant;
    // THUNK_DRAW: a distribution whose arguments are constants, or slots of the first block.
    const Builtin *distribution;
    int argument_count;
    struct {
        uint32_t slot; // 0 for a constant
        Value constant;
    } arguments[3];
    SourceSpan span;
    unsigned effects;
} Thunk;

// The channel or event that an action names.
typedef struct {
    Thunk chosen;
    Thunk candidates; // a list, where `chosen` is not constant; absent for all events
    SourceSpan span;
} Address;

typedef enum {
    TRIGGER_NONE,
    TRIGGER_EVENT,
    TRIGGER_MATCH,
    TRIGGER_RECEIVE,
    TRIGGER_AFTER,
    TRIGGER_AT,
    TRIGGER_DONE,
    TRIGGER_HIT,
} Trigger;

typedef enum {
    OPERATION_NONE,
    OPERATION_PLAIN, // assignments, or stop, pause and resume
    OPERATION_SEND,
    OPERATION_BRIEF_TASK, // one that cannot wait
    OPERATION_TASK,
} Operation;

#define MAX_PHASE 100
#define PHASE_OF_SCHEDULES (-1)

// A hook is an ON_ENTRY or ON_EXIT line. It has only an operation, and its state at both ends.
typedef enum { ACTION_TRANSITION, ACTION_ENTRY, ACTION_EXIT } ActionKind;

typedef struct Action {
    int number; // among its class's actions
    int from, to;
    ActionKind kind;
    const struct Action *next; // to try: that of the same state, or else of a parent round it
    Trigger trigger;
    Operation operation;
    int phase; // orders it within an instant: early below 0, and late above
    bool is_report;
    bool is_inherited;   // `from` is a parent
    bool is_nested;      // it changes the state of a machine that has parents or hooks
    int kept_depth;      // how many parents strictly hold both its ends, and so are not left
    Address source;      // the trigger's event or channel
    Thunk first, second; // the trigger's other arguments: value, delay, time or actors
    Thunk condition;
    struct {
        int levels_up; // blocks above the machine's own; -1 for the first block
        uint32_t slot;
    } received; // RECEIVE's variable
    int received_width;

    Address target;
    Type message_type;
    int message_width;
    uint32_t message_slot; // in the machine's block
    Thunk message;
    Entry prepare; // works out the other right sides of a send; may be 0
    Entry perform; // the operation, or the assignments that land with a send; may be 0

    SourceSpan span, guard_span, operation_span;
} Action;

typedef enum { HISTORY_NONE, HISTORY_SHALLOW, HISTORY_DEEP } History;
enum { NO_PARENT = -1, NO_CHILD = -1 };

// Its marks and its `has_` flags take in those of the parents round it. See esm/hierarchy.h.
typedef struct {
    const char *name;
    Value label;
    int first_own, own_count; // the actions that are written for this very state
    int action_count;         // with those of its parents
    bool is_rest;             // marked with REST: standing still here is no deadlock
    bool is_closed;           // marked with CLOSED: its time is not open time
    bool is_busy;             // marked with BUSY: it is work, although it uses a channel
    bool has_channels, has_hits, has_early_actions;
    const Action *actions; // the first to try, or NULL
    int parent, first_child, depth;
    int first_hook, hook_count;
    History history;
    uint32_t history_slot; // holds 1 more than the state to go back to; 0 for none, or while inside
} State;

typedef struct {
    const char *name;
    Type type;
    uint32_t slot; // in the block
    bool is_constant;
    bool is_hidden; // the compiler's own
    SourceSpan span;
} Variable;

// The machines of one DEF_ESM, which share their code. Class 0 is the script's outer level: it has
// one block and no states.
typedef struct {
    const char *name;
    const char *template_name; // of the reusable machine, or NULL
    int parent;                // the class in whose block it is declared
    bool is_family;
    bool is_ordered;   // it declares ORDERED
    bool is_film_only; // it declares FILM_ONLY, or lies within a class that does
    bool is_nested;    // it has parents or hooks
    uint32_t block_size;
    ARRAY(int) inner_classes; // in declaration order
    ARRAY(State) states;      // the initial one first, unless an expression picks it
    // The transitions by their source, the deepest states first and otherwise in order; then the
    // hooks.
    ARRAY(Action) actions;
    size_t transition_count;
    ARRAY(Variable) variables;
    ARRAY(Entry) closings; // the conditions of CLOSED
    Entry raise_listed;    // raises the events of its EVENT lines, for a stand-in
    SourceSpan span;
} MachineClass;

typedef enum {
    SETUP_RUN,       // entry
    SETUP_PARAMETER, // entry gives the default
    SETUP_MACHINES,  // `detail` is the class
    SETUP_CHANNELS,  // entry(index) gives capacity and sharing
    SETUP_EVENTS,
    SETUP_ACTORS,      // `detail` says whether they are prototypes
    SETUP_ACTOR_PARTS, // entry(index) sets the attributes
} SetupKind;

// One declaration's part in building a world. It is done once for each block of class `owner`.
typedef struct {
    SetupKind kind;
    int owner;
    const char *name;
    uint32_t slot; // takes the value; for a family, the list of its members
    Type type;     // of a parameter, or of a channel's messages
    int detail;
    bool reads_scene, comes_first;
    Entry count; // 0 unless a family
    Entry entry;
    SourceSpan span;
} Setup;

typedef enum { CLAUSE_INVARIANT, CLAUSE_AT_START, CLAUSE_AT_END, CLAUSE_LEADS_TO } ClauseKind;

// It holds once for each block of class `owner`.
typedef struct {
    ClauseKind kind;
    int owner;
    Entry entry;
    Entry consequence; // LEADS_TO's second condition
    Entry within;      // its deadline in seconds; may be 0
    SourceSpan span;
} Clause;

typedef struct {
    Bytecode bytecode;
    ARRAY(const Source *) sources; // includes and library files too
    ARRAY(MachineClass) classes;
    ARRAY(Setup) setups; // in an order in which each finds what it needs
    ARRAY(Clause) clauses;
    const Entry *routine_entries; // of the routines that it was emitted from, by their numbers
} Program;

// Raises the events that the calling machine lists. It ends the stand-in of an external function.
extern const Builtin form_raise_listed;
extern const Builtin form_machine_name;

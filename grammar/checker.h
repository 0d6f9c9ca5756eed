// What the parts of the checker share. Until the bytecode is there, each Entry in the program holds
// a routine's number, from 1.
#pragma once

#include "grammar/catalogue.h"
#include "grammar/compile.h"
#include "runtime/base/spelling.h"

typedef struct Scope Scope;

typedef struct {
    const char *name;
    Type type;
    const Node *fallback; // its default, or NULL
    const Signature *callback;
    SourceSpan span;
} Parameter;

struct Signature {
    const char *name;
    Type result;
    ARRAY(Parameter) parameters;
    Scope *scope; // in which the defaults stand; NULL for a built-in
};

typedef enum {
    SYMBOL_VARIABLE,
    SYMBOL_CONSTANT, // also a reusable machine's argument, and `index`
    SYMBOL_PARAMETER,
    SYMBOL_MACHINE,
    SYMBOL_CHANNEL,
    SYMBOL_EVENT,
    SYMBOL_ACTOR, // or prototype
    SYMBOL_FUNCTION,
    SYMBOL_TEMPLATE,  // a reusable machine
    SYMBOL_OWN_STATE, // a reusable machine's name, inside it
    SYMBOL_FIELD,
} SymbolKind;

struct Symbol {
    SymbolKind kind;
    const char *name;
    SourceSpan span;
    Scope *scope;
    const Node *declaration;
    const Node *count;  // of a family
    const Node *value;  // an initial value, an argument or a function's body
    Scope *value_scope; // where that stands
    enum { UNRESOLVED, RESOLVING, RESOLVED } progress;

    Type type;     // before it is resolved, TYPE_VOID or the declared type
    Type declared; // what an assignment converts to
    uint32_t slot;
    IrNode *literal;            // a constant's value, where it is plain
    int setup, parts_setup;     // from 1
    int detail;                 // a machine's class, or a field's attribute
    ARRAY(const Node *) blocks; // a machine's BEGIN_ESM lines
    int uses;                   // of its name, apart from those in raise and EVENT

    const Signature *signature; // NULL for an external function declared by its name alone
    Routine *routine;           // NULL for an external function
    bool is_argument;           // a function given to a reusable machine
    bool has_native_body;
};

struct Scope {
    Scope *outer;
    int owner; // the class whose block holds its variables
    Map names, fields;
    Symbol *machine; // whose block it is
};

typedef struct {
    const Symbol *symbol;
    SourceSpan span;
} Mention;

typedef ARRAY(Mention) Mentions;

// What the checker keeps beside a MachineClass.
typedef struct {
    Symbol *symbol;
    Scope *scope;
    Map states;                     // to their numbers
    ARRAY(SourceSpan) state_spans;  // where each is first named
    Mentions listed, ported, named; // in CHANNEL and EVENT lines; as addresses; anywhere in actions
    ARRAY(const Node *) rests;      // its REST and CLOSED lines
    const Node *initial;            // where the initial state is not a plain text
    IrNode *raise_listed;
    bool has_listing[2]; // CHANNEL lines, EVENT lines
    bool calls_external;
    bool has_phases;
    bool has_dropped_actions; // that its arguments rule out
    bool is_broken;           // its DEF_ESM drew an error
} ClassNotes;

// Channels that may stand for each other carry one type.
typedef struct {
    int same_as; // itself, or an earlier one
    Type type;
    SourceSpan span; // of the use that settled the type
} MessageType;

// A constant text that is compared with a machine's state or matched on a channel, or a message.
typedef struct {
    enum { LABEL_OF_STATE, LABEL_MATCHED, LABEL_SENT } use;
    int subject;       // a class, or a message type
    const char *label; // NULL for a message that is not constant
    int state_of;      // the class whose state is sent, or 0
    SourceSpan span;
} LabelUse;

typedef struct {
    const Node *node;
    Scope *scope;
    Symbol *symbol; // that it declares, or NULL
} Declaration;

typedef struct Checker {
    Heap *heap;    // the program's
    Heap *scratch; // for all that is not needed once it is compiled
    const CompileOptions *options;
    Program *program;
    Catalogue catalogue;
    uint32_t local_count;
    Map words, texts, files, told, action_texts;
    Scope script, library;
    ARRAY(Declaration) declarations;
    ARRAY(ClassNotes *) classes;
    ARRAY(MessageType) message_types;
    ARRAY(LabelUse) labels;
    RoutineList routines;
    const Signature *move_signature, *channel_signature;
    int errors, warnings, depth, forward_height;
    size_t parts;        // IR nodes and declarations so far
    bool is_unreadable;  // a file is missing or has syntax errors, so checking would only mislead
    bool note_is_wanted; // the last message was passed on
} Checker;

// Where code is being checked.
typedef struct {
    Checker *checker;
    Scope *scope; // NULL in a built-in's defaults
    int owner;
    Routine *routine;
    Type result;
    Local *locals;
    int loops, task_depth;
    bool is_declaring;   // attributes are live here
    const Symbol *actor; // whose declaration this is, or NULL
    bool is_in_action;
    int *doubts;    // while this is set, errors are only counted here
    bool is_branch; // of `together` or `start`
} Context;

#define MAX_PARAMETERS 250
#define EFFECTS_OF_ACTING (EFFECT_CHANGES | EFFECT_WAITS | EFFECT_BUILDS)

// grammar/messages.c. check_error gives an IR node of TYPE_INVALID, which draws no further errors.
IrNode *check_error(const Context *context, SourceSpan span, const char *format, ...)
    PRINTF_LIKE(3, 4);
void check_warning(Checker *checker, SourceSpan span, const char *format, ...) PRINTF_LIKE(3, 4);
void check_note(Checker *checker, SourceSpan span, const char *format, ...) PRINTF_LIKE(3, 4);
// Whether further warnings would go unheard, so that looking for them is a waste.
bool has_warned_enough(const Checker *checker);
// An error after which nothing more is checked.
_Noreturn void check_give_up(Checker *checker, SourceSpan span, const char *format, ...)
    PRINTF_LIKE(3, 4);
// Reusable machines and defaults are written out at each use, which can make a short script huge.
void count_part(Checker *checker, SourceSpan span);
// With its article: "a list of vecs".
const char *type_text(Checker *checker, Type type);

// grammar/load.c
void load_scripts(Checker *checker);
// The file that a text in the script names. Backslashes part folders, even in "old\new\top.obj".
const char *path_as_written(Checker *checker, const Source *script, const char *written);

// grammar/declare.c
Context context_in(Checker *checker, Scope *scope);
void declare_outer_level(Checker *checker);
void declare(Checker *checker, Scope *scope, const Node *node);
void declare_machine_blocks(Checker *checker);
Symbol *symbol_find(const Scope *scope, const char *name);
// Offers all names that could stand here.
void suggest_names(const Context *context, Speller *speller);
void suggest_keys(const Map *map, Speller *speller);
bool is_word(const Node *node, const char *word);

// grammar/check_declaration.c
void check_declarations(Checker *checker);
void symbol_resolve(Checker *checker, Symbol *symbol);
uint32_t add_variable(Checker *checker, int owner, Variable variable);
// Makes `index` the routine's parameter.
IrNode *declare_index(Context *context, const Symbol *symbol);
int add_setup(Checker *checker, Setup setup);
// Makes `context` that of a new routine, and gives the routine's number.
Entry begin_routine(Context *context, unsigned forbidden, const char *purpose);

// grammar/check_action.c
int state_number(Checker *checker, int class, const Node *name);
void check_action(Context *context, const Node *node);

// grammar/check_class.c
void check_listing(Context *context, const Node *node);
void finish_classes(Checker *checker);

// grammar/message_types.c
// The detail for a new channel's type.
Type new_message_type(Checker *checker);
// Checks a message against the channel, or settles what it carries.
IrNode *message_type_check(const Context *context, const IrNode *channel, IrNode *message);
// -1 for a channel of which nothing is known.
int message_type_root(const Checker *checker, Type channel);
// Gives false if the two carry different types.
bool message_type_join(Checker *checker, Type a, Type b);

// grammar/ir.c
IrNode *ir_new(const Context *context, IrKind kind, Type type, SourceSpan span);
// Stands for code whose error has been told.
IrNode *ir_invalid(const Context *context, SourceSpan span);
IrNode *ir_of(const Context *context, IrKind kind, Type type, SourceSpan span, IrNode *a,
              IrNode *b);
IrNode *ir_add(const Context *context, IrNode *ir, IrNode *item);
IrNode *ir_constant(const Context *context, Type type, SourceSpan span, Value value);
IrNode *ir_number(const Context *context, SourceSpan span, double number);
IrNode *ir_text(const Context *context, SourceSpan span, const char *text);
// The operands may be NULL.
IrNode *ir_native(const Context *context, const Builtin *builtin, Type type, SourceSpan span,
                  IrNode *a, IrNode *b);
IrNode *ir_local(const Context *context, Local *local, SourceSpan span);
IrNode *ir_return(const Context *context, IrNode *value);
IrNode *ir_retyped(const Context *context, const IrNode *ir, Type type);
IrNode *ir_slot(const Context *context, IrNode *block, int owner, uint32_t slot, Type type,
                SourceSpan span);
// NULL where a variable needs none: for the first block, and for self.
IrNode *ir_block_of(const Context *context, int owner, SourceSpan span);
// NULL unless it is a constant text.
const char *ir_literal_text(const Context *context, const IrNode *ir);
Local *local_add(Context *context, const char *name, Type type);
Local *local_for_parameter(Context *context, const Parameter *parameter);
Local *local_find(const Context *context, const char *name);
// Adds a local that holds the value to the sequence, and gives the local.
IrNode *ir_hold(const Context *context, IrNode *sequence, IrNode *value);

void ir_relocate(IrNode *ir, SourceSpan span);

// A path stays one, so that it is not resolved twice.
static inline Type type_stored(Type type) {
    return type == TYPE_PATH ? type : type_held(type);
}
static inline bool is_invalid(const IrNode *ir) {
    return type_base(ir->type) == TYPE_INVALID;
}
// That of `C` in `C` and in `C[i]`; may be NULL.
static inline Symbol *root_symbol(const IrNode *ir) {
    return (ir->kind == IR_ELEMENT ? ir->a : ir)->symbol;
}
static inline MachineClass *class_at(const Checker *checker, int number) {
    return &checker->program->classes.items[number];
}

// grammar/convert.c
Type check_type(const Context *context, const Node *type);
const Signature *check_signature(const Context *context, const Node *node);
// A machine becomes its state.
IrNode *as_value(const Context *context, IrNode *ir);
bool is_convertible(const Context *context, IrNode *ir, Type to);
// `what` names the place in an error: "the condition".
IrNode *convert(const Context *context, IrNode *ir, Type to, const char *what);
// The type that both can take, or TYPE_INVALID.
Type common_type(const Context *context, Type a, Type b);
// For a value that is stored or handed on: a list is marked as shared.
IrNode *kept(const Context *context, IrNode *ir);
IrNode *default_value(const Context *context, Type type, SourceSpan span);

// grammar/check_expression.c. `hint` is the type that is wanted, or TYPE_VOID.
IrNode *check_expression(Context *context, const Node *node, Type hint);
IrNode *check_value(Context *context, const Node *node, Type hint);
// As check_value, but NONE may stand for any type.
IrNode *check_optional(Context *context, const Node *node, Type type);
Type type_of_parts(const Context *context, IrNode *const *parts, size_t count, Type hint);
IrNode *misplaced_form(const Context *context, const Node *name);
IrNode *unknown_name(const Context *context, const Node *name);
IrNode *check_as(Context *context, const Node *node, Type type, const char *what);
IrNode *ir_variable(const Context *context, Symbol *symbol, IrNode *block, SourceSpan span);
// The member of a machine that `node` names, with the machine's block; NULL after an error.
Symbol *check_machine_member(Context *context, const Node *node, IrNode **block);
// The built-in form that a name stands for here, or NULL.
const char *form_named(const Context *context, const Node *name);

// grammar/check_operator.c
IrNode *check_unary(Context *context, const Node *node);
IrNode *apply_operator(const Context *context, Operator op, IrNode *a, IrNode *b, SourceSpan span);

// grammar/arguments.c
typedef struct {
    const Node *node; // NULL if it was left out
    IrNode *ir;       // if it has been checked already
} Argument;

typedef struct {
    const Node *call;
    const Node *first;     // the first argument that counts
    bool takes_attributes; // names that are no parameter's are left to the caller
    IrNode **checked;      // by position
    Argument *bound;       // by parameter
    const Node *rest;      // the first of those that a last parameter collects
} Arguments;

const Signature *entry_signature(Checker *checker, CatalogueEntry *entry);
const Signature *signature_from_text(Checker *checker, const char *text);
// NULL unless it is written `name = value`.
const char *argument_name(const Node *argument);
// -1 for an unknown name.
int parameter_number(const Signature *signature, const char *name);
bool bind_arguments(Context *context, const Signature *signature, Arguments *arguments);
// Picks the first overload that fits, and binds the arguments; NULL after an error.
CatalogueEntry *choose_overload(Context *context, CatalogueEntry *first, Arguments *arguments);
IrNode *check_argument(Context *context, const Signature *signature, const Arguments *arguments,
                       size_t number);
// Adds the arguments to the call of a script's function, and gives the IR node that makes the call.
IrNode *add_arguments(Context *context, const Node *node, const Signature *signature, IrNode *call);
// The body of a function that is given as an argument; its parameters are added to `parameters`.
IrNode *check_callback(const Context *outer, const Signature *signature, const Node *node,
                       LocalList *parameters);

// grammar/check_call.c
IrNode *check_call(Context *context, const Node *node, Type hint);
IrNode *check_builtin_call(Context *context, const Node *node, CatalogueEntry *entry);
void use_entry(Checker *checker, const CatalogueEntry *entry);
void use_module(Checker *checker, const Module *module);
// `call` gives the arguments' types, and may be NULL.
const Builtin *find_native_body(Checker *checker, Symbol *function, const IrNode *call);

// grammar/check_actor.c
void declare_attributes(Checker *checker);
int add_attribute(const Context *context, AttributeInfo info, SourceSpan span);
void check_actor_parts(Checker *checker, Symbol *symbol);
IrNode *check_construction(Context *context, const Node *node, CatalogueEntry *entry);
// For a name that is not declared: "; ..." if the actor in declaration has that attribute, or NULL.
const char *own_attribute_hint(const Context *context, const char *name);
IrNode *check_spawn(Context *context, const Node *node);
IrNode *check_attribute(Context *context, IrNode *actor, const Node *member);
void check_writable(const Context *context, int attribute, SourceSpan span);
const Node *without_live(const Context *context, const Node *node);
// Whether an attribute that is given this value in a function follows it.
bool is_live_value(const Context *context, const Node *node, const IrNode *value, Type type);
IrNode *check_attribute_value(Context *context, const Node *node, Type type, const char *name);
IrNode *ir_set_attribute(const Context *context, IrNode *actor, int attribute, IrNode *value,
                         bool is_live);
IrNode *ir_set_default(const Context *context, int attribute, IrNode *value);

// grammar/check_motion.c
IrNode *check_move(Context *context, const Node *node);
IrNode *check_keys(Context *context, const Node *node, Type hint);

// grammar/check_assignment.c
typedef enum { LANDS_ALONE, LANDS_WITH_OTHERS, LANDS_WITH_SEND } Landing;
// Right sides and indices go into `prepare`, to be worked out before anything lands. For a send
// they are held in the machine's block, and otherwise in locals.
IrNode *check_assignment(Context *context, const Node *node, IrNode *target, IrNode *prepare,
                         Landing landing);
IrNode *check_lone_assignment(Context *context, const Node *node, IrNode *target);

// grammar/check_statement.c
IrNode *check_statement(Context *context, const Node *node);
IrNode *check_body(Context *context, const Node *node, const char *name, SourceSpan span);
// `value` may be NULL if there is a declared type, and `declared` TYPE_VOID if there is a value.
IrNode *check_initial_value(Context *context, const Node *value, Type declared, const char *name,
                            SourceSpan span);
// An external function's body may lie in an outer scope.
Symbol *function_with_body(Symbol *function);
Routine *function_routine(Checker *checker, Symbol *function);
void check_function(Checker *checker, Symbol *symbol);

// grammar/effects.c
// Works out every routine's effects, and refuses those that are out of place.
void check_effects(Checker *checker);
// Works them out again, after IR nodes have changed.
void settle_effects(Checker *checker);
// grammar/order.c
void order_setups(Checker *checker);
// grammar/schedules.c
void find_schedules(Checker *checker);
// grammar/lints.c
void run_lints(Checker *checker);
// grammar/link.c: emits the bytecode and puts the entries into the program.
void link_program(Checker *checker);

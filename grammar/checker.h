// What the parts of the checker share.
#pragma once

#include "grammar/module.h"
#include "runtime/base/spelling.h"

// A constant text that is compared with a machine's state or matched on a channel, or a message.
typedef struct {
    enum { LABEL_OF_STATE, LABEL_OF_IN, LABEL_MATCHED, LABEL_SENT } use;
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
    Heap *heap;    // the module's
    Heap *scratch; // for the syntax, the symbols and the IR
    const CheckOptions *options;
    CheckedModule *module;
    IrUnit *unit;     // the module's
    Program *program; // the unit's
    Map words, files, told, action_texts;
    ARRAY(Declaration) declarations;
    ARRAY(LabelUse) labels;
    const Signature *move_signature, *channel_signature;
    int errors, warnings, depth, forward_height;
    bool is_unreadable;  // a file is missing or has syntax errors, so checking would only mislead
    bool note_is_wanted; // the last message was passed on
} Checker;

// Where code is being checked.
typedef struct {
    Checker *checker;
    IrUnit *unit;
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

static inline bool is_for_editor(const Checker *checker) {
    return checker->options->syntax_reporter.report != NULL;
}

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
// Offers all names that could stand here.
void suggest_names(const Context *context, Speller *speller);
void suggest_keys(const Map *map, Speller *speller);
bool is_word(const Node *node, const char *word);
bool is_file_trait(const Node *node);

// grammar/check_declaration.c
void check_declarations(Checker *checker);
void symbol_resolve(Checker *checker, Symbol *symbol);
// Makes `index` the routine's parameter.
IrNode *declare_index(Context *context, const Symbol *symbol);
// Makes `context` that of a new routine, and gives the routine's number.
Entry begin_routine(Context *context, unsigned forbidden, const char *purpose);

// grammar/check_state.c
int state_number(Checker *checker, int class, const Node *name);
// NULL after an error.
const char *check_state_name(Context *context, const Node *node);
// Gives the state's number, and adds it to the machine if it is new.
int check_state(Context *context, const Node *node);
// For use once all states have been named. Gives -1 after an error.
int known_state(const Context *context, int class, const char *name, SourceSpan span);
// Checks the STATE lines of all machines, which IN needs wherever it stands.
void declare_parents(Checker *checker);
IrNode *check_in(Context *context, const Node *node);
void check_states_asked_for(Checker *checker);

// grammar/check_action.c
void check_action(Context *context, const Node *node);
// Checks the lines that need all of a machine's states: actions from ANY, and hooks.
void check_postponed_actions(Checker *checker, int class);

// grammar/check_class.c
void check_listing(Context *context, const Node *node);
void finish_classes(Checker *checker);

// grammar/message_types.c
// The detail for a new channel's type.
Type new_message_type(Checker *checker);
// Checks a message against the channel, or settles what it carries.
IrNode *message_type_check(const Context *context, const IrNode *channel, IrNode *message);
// Gives false if the two carry different types.
bool message_type_join(Checker *checker, Type a, Type b);

// grammar/names.c
// Stands for code whose error has been reported.
IrNode *ir_invalid(const Context *context, SourceSpan span);
// NULL where a variable needs none: for the first block, and for self.
IrNode *ir_block_of(const Context *context, int owner, SourceSpan span);
Local *local_add(Context *context, const char *name, SourceSpan span, Type type);
Local *local_for_parameter(Context *context, const Parameter *parameter);
Local *local_find(const Context *context, const char *name);
// Records what the name stands for, in the module's uses.
void note_use(const Context *context, const Node *name, Use use);
// Gives the symbol, which may be NULL, and records the name as a use of it.
Symbol *note_symbol(const Context *context, const Node *name, Symbol *symbol);

// The type of a stored value. A path keeps its type, so that it is not resolved twice.
static inline Type type_stored(Type type) {
    return type == TYPE_PATH ? type : type_held(type);
}
static inline bool is_invalid(const IrNode *ir) {
    return type_base(ir->type) == TYPE_INVALID;
}
// The symbol of `C` in `C` and in `C[i]`; may be NULL.
static inline Symbol *root_symbol(const IrNode *ir) {
    return (ir->kind == IR_ELEMENT ? ir->a : ir)->symbol;
}

// grammar/convert.c
Type check_type(const Context *context, const Node *type);
const Signature *check_signature(const Context *context, const Node *node);
// A machine that is used as a value gives the name of its state.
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
// `call` gives the arguments' types, and may be NULL.
const Builtin *find_native_body(Checker *checker, Symbol *function, const IrNode *call);

// grammar/check_actor.c
// NULL where only the run can tell.
const Kind *known_kind(Checker *checker, const Symbol *actor);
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
// Whether an attribute that a function sets to this value keeps following it as it changes.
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
// grammar/film_clock.c
void check_film_clock(Checker *checker);
// grammar/order.c
void order_setups(Checker *checker);
// grammar/schedules.c
void find_schedules(Checker *checker);
// grammar/lints.c
void run_lints(Checker *checker);

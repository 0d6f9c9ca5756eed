// The checked module: all that checking has found out about a script. Nothing changes it
// afterwards, so it may be emitted, verified and asked about any number of times.
#pragma once

#include "grammar/catalogue.h"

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

typedef struct {
    const Node *node;
    size_t position; // how many of its class's actions are written before it
} PostponedAction;

// What is known of a MachineClass besides what a run needs.
typedef struct {
    Symbol *symbol;
    const Symbol *model; // the reusable machine of which it is an instance, or NULL
    Scope *scope;
    Map states;                     // to their numbers
    ARRAY(SourceSpan) state_spans;  // where each is first named
    Mentions listed, ported, named; // in CHANNEL and EVENT lines; as addresses; anywhere in actions
    ARRAY(const Node *) rests;      // its REST, CLOSED and BUSY lines
    ARRAY(PostponedAction) from_any;
    ARRAY(const Node *) hooks;
    const Node *initial; // where the initial state is not a plain text
    IrNode *raise_listed;
    bool has_listing[2]; // CHANNEL lines, EVENT lines
    bool calls_external;
    bool has_phases;
    bool has_dropped_actions; // that its arguments rule out
    bool is_broken;           // its DEF_ESM drew an error
} ClassNotes;

// A name in a source, and what it stands for. Exactly one of the four is set.
typedef struct {
    SourceSpan span;
    const Symbol *symbol;
    const Local *local;
    const CatalogueEntry *builtin;
    const Parameter *parameter; // that an argument names
} Use;

typedef struct {
    bool has_errors; // it then holds what was found in spite of them, and cannot be emitted
    IrUnit unit;
    Catalogue catalogue;
    Scope script, library;
    ARRAY(ClassNotes *) classes; // in step with the program's
    ARRAY(Symbol *) symbols;     // of all scopes
    // In order within each source. A name in a reusable machine has one for each DEF_ESM of it.
    ARRAY(Use) uses;
} CheckedModule;

typedef struct {
    const char *path;
    const char *text; // NULL to read the file
} ScriptFile;

typedef struct {
    const ScriptFile *files;
    size_t file_count;
    // For an editor: texts that stand in for included files.
    const ScriptFile *unsaved;
    size_t unsaved_count;
    // If it has a function, it hears the syntax errors, and what is left after them is checked.
    Reporter syntax_reporter;
    // Bodies in C for the script's external functions: gives the entry for one of that name, or
    // NULL. It is called with the parameters that the script declared. May be NULL.
    const Builtin *(*find_external)(void *context, const char *name, const Type *parameters,
                                    size_t parameter_count, Type result);
    // Hears of each file before it is read, also when compiling then fails. May be NULL.
    void (*note_file)(void *context, const char *path);
    void *context;
    Reporter reporter;
} CheckOptions;

// Reads, parses and checks the scripts. Errors go to the reporter. The module and the spans in the
// messages lie on `heap`. Like all of the runtime, it expects the thread's locale to be "C".
const CheckedModule *check_module(Heap *heap, const CheckOptions *options);
// The module must have no errors, and outlive the program. It fails through the heap, with no
// message if the reporter has heard why.
const Program *module_emit(Heap *heap, const CheckedModule *module, Reporter reporter);
// As heap_try, and reports a failure that has a message.
bool try_and_report(Heap *heap, const Reporter *reporter, void (*body)(void *context),
                    void *context);

// The use that covers this byte of the source, or NULL.
const Use *module_use_at(const CheckedModule *module, const Source *source, uint32_t offset);
// Looks in the scope and then in those round it.
Symbol *symbol_find(const Scope *scope, const char *name);
// -1 for an unknown name.
int parameter_number(const Signature *signature, const char *name);

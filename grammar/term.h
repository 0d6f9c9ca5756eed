// Terms: checked code, with names resolved, conversions spelt out and all but a few forms lowered
// to calls of built-ins. A term may stand in several places.
#pragma once

#include "esm/program.h"
#include "grammar/syntax.h"

typedef struct Symbol Symbol;
typedef struct Signature Signature;
typedef struct Term Term;

typedef struct Local {
    const char *name; // NULL for the compiler's own
    Type type;
    Type declared;              // what an assignment converts to
    const Signature *signature; // of a function parameter
    bool is_fixed;
    int task_depth;  // how many `together` or `start` it lies in
    int position;    // its register
    uint32_t serial; // counts the program's locals
    struct Local *outer;
} Local;

typedef ARRAY(Local *) LocalList;

// Code with an entry of its own: a function, a guard, an operation or a declaration's part.
typedef struct Routine {
    int owner; // the class whose block is `self`
    LocalList parameters;
    Term *body;
    unsigned effects;    // with those of what it calls
    unsigned forbidden;  // effects that it must not have,
    const char *purpose; // because it is this: "a guard"
    Entry entry;
    ARRAY(struct Routine *) callers;
    size_t visit;     // for walks of the call graph
    unsigned settled; // see grammar/order.c
} Routine;

typedef enum {
    TERM_CONSTANT,   // value
    TERM_LOCAL,      // local
    TERM_VARIABLE,   // slot of the block a; with no a, of self or, if `owner` is 0, the first block
    TERM_SELF,       //
    TERM_TIME,       //
    TERM_ARITHMETIC, // a op b, on numbers or with a vec a
    TERM_COMPARE,    // a op b, on single slots
    TERM_LOGIC,      // a && b, a || b, !a
    TERM_CHOICE,     // a ? b : c; also `if`, where c may be NULL
    TERM_PACK,       // the items' slots in a row, filled up to the type's width
    TERM_LIST,       // items
    TERM_COMPONENT,  // slot `detail` of a
    TERM_ELEMENT,    // a[b]
    TERM_CALL,       // routine(items), with self from a if there is one
    TERM_NATIVE,     // builtin(items), with `detail`
    TERM_CLOSURE,    // of a, with `parameters`
    TERM_SEQUENCE,   // items; the last gives the value
    TERM_DECLARE,    // local = a, until the end of the sequence
    TERM_ASSIGN,     // a = b, where a is a local, a variable or a component of one
    TERM_WHILE,      // while (a) c
    TERM_FOR,        // for (local in a..b) c
    TERM_BREAK,      //
    TERM_CONTINUE,   //
    TERM_RETURN,     // a, which may be NULL
    TERM_START,      // a
    TERM_TOGETHER,   // items
} TermKind;

struct Term {
    TermKind kind;
    Type type;
    Place place;
    Operator op;
    Term *a, *b, *c;
    ARRAY(Term *) items;
    Value value;
    Local *local;
    LocalList parameters;
    Routine *routine;
    const Builtin *builtin;
    int detail;
    Type declared;    // of an attribute that is read by name
    unsigned effects; // beyond those of the built-in

    Symbol *symbol; // a variable's, unless it is the compiler's own or a block's header
    int owner;      // the class that has the variable
    uint32_t slot;
    bool is_fixed;     // a variable that never changes once it is set
    bool is_none;      // a pack that stands for a value left out
    bool is_formula;   // a closure that an attribute follows,
    bool may_be_plain; // unless it proves constant
};

// Calls `visit` on each part of the term.
void term_each_part(Term *term, void (*visit)(Term *part, void *context), void *context);

// Those of the routines that it calls count as far as they are known.
unsigned term_effects(Term *term);

typedef ARRAY(Routine *) RoutineList;

// Fills the bytecode and sets each routine's entry.
void emit_routines(Heap *heap, Bytecode *bytecode, const RoutineList *routines,
                   const Reporter *reporter);

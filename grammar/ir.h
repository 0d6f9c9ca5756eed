// IR nodes: checked code, with names resolved, conversions spelt out and all but a few forms
// lowered to calls of built-ins. An IR node may stand in several places.
#pragma once

#include "esm/program.h"
#include "grammar/syntax.h"

typedef struct Symbol Symbol;
typedef struct Signature Signature;
typedef struct IrNode IrNode;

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
    IrNode *body;
    unsigned effects;    // with those of what it calls
    unsigned forbidden;  // effects that it must not have,
    const char *purpose; // because it is this: "a guard"
    Entry entry;
    ARRAY(struct Routine *) callers;
    size_t visit;     // for walks of the call graph
    unsigned settled; // see grammar/order.c
} Routine;

typedef enum {
    IR_CONSTANT,   // value
    IR_LOCAL,      // local
    IR_VARIABLE,   // slot of the block a; with no a, of self or, if `owner` is 0, the first block
    IR_SELF,       //
    IR_TIME,       //
    IR_ARITHMETIC, // a op b, on numbers or with a vec a
    IR_COMPARE,    // a op b, on single slots
    IR_LOGIC,      // a && b, a || b, !a
    IR_CHOICE,     // a ? b : c; also `if`, where c may be NULL
    IR_PACK,       // the items' slots in a row, filled up to the type's width
    IR_LIST,       // items
    IR_COMPONENT,  // slot `detail` of a
    IR_ELEMENT,    // a[b]
    IR_CALL,       // routine(items), with self from a if there is one
    IR_NATIVE,     // builtin(items), with `detail`
    IR_CLOSURE,    // of a, with `parameters`
    IR_SEQUENCE,   // items; the last gives the value
    IR_DECLARE,    // local = a, until the end of the sequence
    IR_ASSIGN,     // a = b, where a is a local, a variable or a component of one
    IR_WHILE,      // while (a) c
    IR_FOR,        // for (local in a..b) c
    IR_BREAK,      //
    IR_CONTINUE,   //
    IR_RETURN,     // a, which may be NULL
    IR_START,      // a
    IR_TOGETHER,   // items
} IrKind;

struct IrNode {
    IrKind kind;
    Type type;
    SourceSpan span;
    Operator op;
    IrNode *a, *b, *c;
    ARRAY(IrNode *) items;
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

// Calls `visit` on each part of the IR node.
void ir_each_part(IrNode *ir, void (*visit)(IrNode *part, void *context), void *context);

// Those of the routines that it calls count as far as they are known.
unsigned ir_effects(IrNode *ir);

typedef ARRAY(Routine *) RoutineList;

// Fills the bytecode and sets each routine's entry.
void emit_routines(Heap *heap, Bytecode *bytecode, const RoutineList *routines,
                   const Reporter *reporter);

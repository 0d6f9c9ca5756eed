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
    SourceSpan span;  // of the name in its declaration
    Type type;
    Type declared;              // what an assignment converts to
    const Signature *signature; // of a function parameter
    bool is_fixed;
    int task_depth;  // how many `together` or `start` it lies in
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
    uint32_t number;     // its place in the unit, from 1
    ARRAY(struct Routine *) callers;
    size_t visit;     // for walks of the call graph
    unsigned settled; // see grammar/order.c
    bool is_function;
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
    // Whose attribute it sets, where the checker can tell. The first stands in for a held operand.
    const Symbol *actor;
    const Kind *actor_kind;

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

// The node's effects, with those that have been found so far for the routines that it calls.
unsigned ir_effects(IrNode *ir);

typedef ARRAY(Routine *) RoutineList;

// Channels that may stand for each other carry one type.
typedef struct {
    int same_as; // itself, or an earlier one
    Type type;
    SourceSpan span; // of the use that settled the type
} MessageType;

// A script's code before it becomes bytecode. Each Entry in `program` holds a routine's number.
typedef struct {
    Heap *heap;        // for the program's tables
    Heap *scratch;     // for IR nodes, locals and routines
    Reporter reporter; // hears of a limit that is passed, before the heap fails with no message
    Program *program;
    RoutineList routines;
    ARRAY(MessageType) message_types;
    Map texts; // to their handles
    uint32_t local_count;
    size_t parts; // IR nodes and declarations so far
} IrUnit;

static inline MachineClass *class_at(const IrUnit *unit, int number) {
    return &unit->program->classes.items[number];
}

// grammar/unit.c
// The copy has tables of its own on `heap`, and shares the original's routines.
IrUnit *unit_copy_tables(Heap *heap, const IrUnit *original, Reporter reporter);
// The copy also has routines and IR nodes of its own, so it may be rewritten.
IrUnit *unit_copy(Heap *heap, const IrUnit *original, Reporter reporter);
// Reusable machines and defaults are written out at each use, which can make a short script huge.
void count_part(IrUnit *unit, SourceSpan span);
// Its body does nothing yet.
Routine *add_routine(IrUnit *unit, int owner);
// Gives its slot.
uint32_t add_variable(IrUnit *unit, int owner, Variable variable);
// Gives its number, from 1.
int add_setup(IrUnit *unit, Setup setup);
// Has the program open this module of built-ins, which may be NULL.
void use_module(IrUnit *unit, const Module *module);
// -1 for a channel of which nothing is known.
int message_type_root(const IrUnit *unit, Type channel);

// grammar/ir.c
Local *local_new(IrUnit *unit, Type type);
IrNode *ir_new(IrUnit *unit, IrKind kind, Type type, SourceSpan span);
IrNode *ir_of(IrUnit *unit, IrKind kind, Type type, SourceSpan span, IrNode *a, IrNode *b);
IrNode *ir_add(IrUnit *unit, IrNode *ir, IrNode *item);
IrNode *ir_constant(IrUnit *unit, Type type, SourceSpan span, Value value);
IrNode *ir_number(IrUnit *unit, SourceSpan span, double number);
IrNode *ir_text(IrUnit *unit, SourceSpan span, const char *text);
// The operands may be NULL.
IrNode *ir_native(IrUnit *unit, const Builtin *builtin, Type type, SourceSpan span, IrNode *a,
                  IrNode *b);
IrNode *ir_operation(IrUnit *unit, IrKind kind, Type type, Operator op, IrNode *a, IrNode *b,
                     SourceSpan span);
IrNode *ir_logic(IrUnit *unit, Operator op, IrNode *a, IrNode *b, SourceSpan span);
// For == and !=, of operands that both have the type.
IrNode *ir_equality(IrUnit *unit, Operator op, Type type, IrNode *a, IrNode *b, SourceSpan span);
IrNode *ir_local(IrUnit *unit, Local *local, SourceSpan span);
IrNode *ir_return(IrUnit *unit, IrNode *value);
IrNode *ir_retyped(IrUnit *unit, const IrNode *ir, Type type);
IrNode *ir_slot(IrUnit *unit, IrNode *block, int owner, uint32_t slot, Type type, SourceSpan span);
// NULL unless it is a constant text.
const char *ir_literal_text(IrUnit *unit, const IrNode *ir);
// Adds a local that holds the value to the sequence, and gives the local.
IrNode *ir_hold(IrUnit *unit, IrNode *sequence, IrNode *value);

void ir_relocate(IrNode *ir, SourceSpan span);

// grammar/effects.c
// Works out every routine's effects, as a fixed point over the call graph.
void settle_effects(IrUnit *unit);
// grammar/emit.c
// Fills the program's bytecode and its `routine_entries`. The routines are only read.
void emit_routines(const IrUnit *unit);
// grammar/link.c
// Emits the bytecode, and replaces the routine numbers in the unit's program with entries.
const Program *link_program(const IrUnit *unit);

static inline bool is_intrinsic(const IrNode *ir, Intrinsic intrinsic) {
    return ir->kind == IR_NATIVE && ir->builtin->intrinsic == intrinsic;
}
static inline bool has_trait(const IrNode *ir, Trait trait) {
    return ir->kind == IR_NATIVE && (ir->builtin->traits & trait);
}
// The argument that gives the seconds that a call of a built-in takes; -1 if it has none.
static inline int delay_argument(const IrNode *ir) {
    return ir->builtin->delay - 1;
}

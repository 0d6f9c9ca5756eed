// Typed register bytecode, and the tables that it refers to.
#pragma once

#include "runtime/base/source.h"
#include "runtime/vm/builtin.h"

// a, b and c name registers, k is a constant, and a jump is relative. Variables lie in blocks, one
// for each machine; `self` is the block of the running code. An OWN slot lies in that block, a
// GLOBAL one in the first block, and a MEMBER in the block whose start is in register b.
#define OPCODES(X)                                                           \
    X(MOVE)           /* a = b */                                            \
    X(MOVE_VEC)       /* a = b */                                            \
    X(CONSTANT)       /* a = k */                                            \
    X(SELF)           /* a = self */                                         \
    X(TIME)           /* a = time */                                         \
    X(TIME_AGAINST)   /* a = time, only to be compared with b */             \
    X(TIME_WITH)      /* a = the TimeSum c of time and b */                  \
    X(LOAD_OWN)       /* a = c slots; b says whether they may change */      \
    X(LOAD_GLOBAL)    /* likewise */                                         \
    X(LOAD_MEMBER)    /* a = c slots */                                      \
    X(STORE_OWN)      /* c slots = a */                                      \
    X(STORE_GLOBAL)   /* likewise */                                         \
    X(STORE_MEMBER)   /* likewise */                                         \
    X(ADD)            /* a = b + c */                                        \
    X(SUBTRACT)       /* a = b - c */                                        \
    X(MULTIPLY)       /* a = b * c */                                        \
    X(DIVIDE)         /* a = b / c */                                        \
    X(MODULO)         /* a = b % c */                                        \
    X(ADD_K)          /* a = b + k */                                        \
    X(MULTIPLY_K)     /* a = b * k */                                        \
    X(ADD_PRODUCT_K)  /* a = b + c * k */                                    \
    X(VEC_ADD)        /* a = b + c */                                        \
    X(VEC_SUBTRACT)   /* a = b - c */                                        \
    X(VEC_MULTIPLY)   /* a = b * c, by component */                          \
    X(VEC_SCALE)      /* a = b * the number c */                             \
    X(VEC_DIVIDE)     /* a = b / the number c */                             \
    X(ELEMENT)        /* a = b[c] */                                         \
    X(JUMP)           /* forward */                                          \
    X(LOOP)           /* backward */                                         \
    X(IF_LESS)        /* jump if a < other */                                \
    X(IF_NOT_LESS)    /* jump unless a < other */                            \
    X(IF_EQUAL)       /* jump if a == other, as numbers or handles */        \
    X(IF_NOT_EQUAL)   /* jump unless so */                                   \
    X(IF_LESS_K)      /* jump if a < k */                                    \
    X(IF_NOT_LESS_K)  /* jump unless a < k */                                \
    X(IF_MORE_K)      /* jump if a > k */                                    \
    X(IF_NOT_MORE_K)  /* jump unless a > k */                                \
    X(IF_EQUAL_K)     /* jump if a == k */                                   \
    X(IF_NOT_EQUAL_K) /* jump unless so */                                   \
    X(FOR_NEXT)       /* a += 1; jump if it is under register a + 1 */       \
    X(CALL)           /* jump to a routine whose frame starts at a */        \
    X(CALL_MEMBER)    /* likewise, with self from register other */          \
    X(NATIVE)         /* a built-in, with b slots from a and detail c */     \
    X(RETURN)         /* gives the c slots from a */                         \
    X(CLOSURE)        /* a = the next code with `other` registers; jump */   \
    X(FORK)           /* a task runs the next code with a registers; jump */ \
    X(START)          /* likewise, a task that goes on by itself */          \
    X(JOIN)           /* waits for the forked tasks; a registers live */     \
    X(HALT)           /* returns to C */

typedef enum {
#define OPCODE_NAME(name) OP_##name,
    OPCODES(OPCODE_NAME)
#undef OPCODE_NAME
} Opcode;

typedef enum { TIME_PLUS, TIME_MINUS, TIME_UNTIL } TimeSum;

typedef struct {
    uint16_t op, a;
    union {
        struct {
            uint16_t b, c;
        };
        int32_t jump;
    };
    union {
        Value k;
        uint32_t other, slot;
        const Builtin *builtin;
    };
} Instruction;

// The index of a routine's first instruction. The first two are HALT, so 0 is no routine.
typedef uint32_t Entry;

// A frame starts with the caller's instruction and self; the result replaces them.
#define FRAME_HEADER 2

// Every block starts with these.
typedef enum { SLOT_STATE, SLOT_PARENT, SLOT_INDEX, BLOCK_HEADER } BlockSlot;

// An index into Bytecode.attributes. The first are those of CoreAttribute.
typedef int AttributeId;

typedef struct {
    const char *name;
    Type type;
    bool general;           // every actor has it; otherwise it is a constructor's parameter
    const Builtin *builtin; // NULL for a parameter and for a script's FIELD
} AttributeInfo;

typedef struct {
    const char *name;
    const Kind *kind;
    ARRAY(AttributeId) parameters;
} Constructor;

typedef struct {
    ARRAY(Instruction) code;
    ARRAY(SourceSpan) spans; // one for each instruction
    ARRAY(const char *) texts;
    ARRAY(AttributeInfo) attributes;
    ARRAY(Constructor) constructors;
    ARRAY(const Module *) modules;
    int largest_frame;
} Bytecode;

// An abstract value: a description that covers every value that an expression can have.
#pragma once

#include "grammar/ir.h"
#include "runtime/base/interval.h"

// Names an expression, by its form. `reads` has a bit for each thing that its value rests on.
typedef struct {
    uint64_t hash, reads; // a hash of 0 is no key
} Key;

enum { READS_SCENE = 1, READS_VARIABLE = 2, READS_FIRST_FREE_BIT = 2 };

// Where actors come from, a bit for each place. Places may share a bit.
typedef struct {
    uint64_t spawned, declared;
} Origins;

// One machine or task at a time owns an actor, and it alone may use and remove it freely. Values
// that may be the same owned actor share a token.
enum {
    HOLD_SHARED = 1, // others may own it
    HOLD_GONE = 2,   // it may have been removed or handed on
    HOLD_LENT = 4,   // a task of this machine may still use it
    HOLD_KEPT = 8,   // some other task may
    HOLD_FLAGS = 15,
    HOLD_FIRST_TOKEN_BIT = 4,
};

// A zeroed one is nothing: the value of code that is never reached.
typedef struct {
    bool is_some;
    bool is_whole, is_nonzero;
    bool has_positive;  // each innermost list has an element over 0, as weights must
    Interval number;    // of a number or a truth, of a vec's parts, or of a list's elements
    Interval length[2]; // of a list, and of the lists in it
    Key list;           // the number is at most this list's length plus `margin`
    double margin;

    Origins origins;
    uint64_t hold;
    bool may_be_none;
    bool is_present;        // it exists, until time passes or something is removed
    struct Summary *holder; // the variable from which it was read, or NULL

    const IrNode *given; // the script's expression from which the library took it, or NULL
    bool was_given_negative;
    bool is_as_given; // the library has done no arithmetic on it
} AbstractValue;

static inline Origins origins_join(Origins a, Origins b) {
    return (Origins){a.spawned | b.spawned, a.declared | b.declared};
}
static inline bool origins_meet(Origins a, Origins b) {
    return (a.spawned & b.spawned) || (a.declared & b.declared);
}
static inline uint64_t tokens_of(const AbstractValue *value) {
    return value->hold & ~(uint64_t)HOLD_FLAGS;
}

// A value with no number, no list and no actor in it.
AbstractValue abstract_blank(void);
AbstractValue abstract_between(double low, double high, bool is_whole);
AbstractValue abstract_exact(double number);
AbstractValue abstract_of_type(Type type);
bool abstract_may_be_zero(const AbstractValue *value);
AbstractValue abstract_join(AbstractValue a, AbstractValue b);
// Joins, and says whether that changed anything. With `stops`, which may be empty, it widens with
// thresholds: a bound that has to move leaps to the next stop or to a round size, so that loops
// end.
typedef ARRAY(double) Stops;
bool abstract_absorb(AbstractValue *into, AbstractValue more, const Stops *stops);
// Drops the facts that hold only in the code at hand, for a value that is stored or passed on.
AbstractValue abstract_stored(AbstractValue value);
AbstractValue abstract_element(AbstractValue list);
// Adds an element to those that are gathered for abstract_list_of.
AbstractValue abstract_gather(AbstractValue elements, AbstractValue element, bool is_row);
AbstractValue abstract_list_of(AbstractValue element, Interval length);
// Bounds the results of the operations that do not fail. Bounds past DBL_MAX tell of an overflow.
AbstractValue abstract_arithmetic(Operator op, const AbstractValue *a, const AbstractValue *b);

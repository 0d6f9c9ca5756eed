// The words in which a built-in's entry tells the checker and the verifier what it needs and does.
#pragma once

#include "runtime/base/interval.h"

typedef enum {
    SAFETY_UNSTATED, // `verify` takes every call to be able to fail
    SAFETY_DOMAIN,   // it fails only outside its stated domain, on an overflow or at a limit
    SAFETY_TRIALS,   // `verify` leaves other failures to trial runs, as docs/verify.md must say
} Safety;

#define SAFE .safety = SAFETY_DOMAIN
#define TRIED .safety = SAFETY_TRIALS

typedef enum {
    DOMAIN_INTERVAL,    // a number within `allowed`
    DOMAIN_WHOLE,       // a whole number within `allowed`
    DOMAIN_NONZERO,     // a number other than 0
    DOMAIN_UPPER,       // a number that is no less than the argument before it
    DOMAIN_UPPER_WHOLE, // likewise, with a whole number between the two
    DOMAIN_EXPONENT,    // a power to which the argument before it can be raised
    DOMAIN_INDEX,       // an index into the first argument
    DOMAIN_GAP,         // likewise, or its length
    DOMAIN_FILLED,      // a list that is not empty
    DOMAIN_WEIGHTS,     // NONE, or one for each of the first argument: none negative, not all 0
    DOMAIN_TEXT,        // a text that `accepts` passes; without that, only a run can tell
} DomainKind;

// What one argument must be.
typedef struct {
    DomainKind kind;
    const char *alarm; // what `verify` says if it cannot show this
    Interval allowed;
    bool (*accepts)(const char *text);
} Domain;

#define NEEDS(...) (&(const Domain){.kind = __VA_ARGS__})
#define WITHIN(low, high, alarm) NEEDS(DOMAIN_INTERVAL, alarm, {low, high})
#define FROM_ZERO(what) WITHIN(0, DBL_MAX, what " may be negative")
#define OVER_ZERO(what) WITHIN(DBL_MIN, DBL_MAX, what " may be 0 or less")
#define AN_INDEX(kind) NEEDS(kind, "the index may be out of range")
#define FILLED NEEDS(DOMAIN_FILLED, "the list may be empty")
#define RANGE(low, high) .range = (&(const Interval){low, high})
#define DELAY(argument) .delay = ((argument) + 1)

typedef enum {
    TRAIT_WHOLE = 1,         // its result is a whole number
    TRAIT_GENERIC = 2,       // it passes actors on or compares them, and never looks into them
    TRAIT_STRUCTURAL = 4,    // it moves a list's elements about, whatever their values
    TRAIT_TAKES_GONE = 8,    // its actor may be NONE or removed
    TRAIT_PRINTS = 16,       // it writes to the script's output
    TRAIT_SETS_CLOCK = 32,   // a declaration on which the machines' times depend
    TRAIT_FIXES_LENGTH = 64, // a declaration that is made for a run of a set length
    TRAIT_COMES_FIRST = 128, // a declaration that is carried out before the others
    TRAIT_TRIGGER = 256,     // a form that stands as an action's guard
    TRAIT_SEES_FRAMES =
        1 << 15, // it tells when frames fall, so only FILM_ONLY machines may call it
} Trait;

// The operations that the checker or the verifier models with code of its own.
// clang-format off
typedef enum {
    INTRINSIC_NONE,
    INTRINSIC_FLOOR, INTRINSIC_CEIL, INTRINSIC_ROUND, INTRINSIC_TRUNC,
    INTRINSIC_MIN, INTRINSIC_MAX, INTRINSIC_CLAMP, INTRINSIC_ABS, INTRINSIC_POWER,
    INTRINSIC_LENGTH, INTRINSIC_INDEX_OF, INTRINSIC_SLICE, INTRINSIC_WITHOUT, INTRINSIC_INSERTED,
    INTRINSIC_REPEAT, INTRINSIC_RANGE, INTRINSIC_SUM,
    INTRINSIC_PERMUTE, // gives its list in some order
    INTRINSIC_PICK,    // gives one of its list's elements
    INTRINSIC_REMOVE, INTRINSIC_ATTACH, INTRINSIC_EXISTS, INTRINSIC_CHILD, INTRINSIC_QUEUED,
    INTRINSIC_WAIT, INTRINSIC_RAISE, INTRINSIC_STOP, INTRINSIC_PAUSE, INTRINSIC_FAIL,
    INTRINSIC_FILMING, INTRINSIC_DRAW_APART,
    INTRINSIC_HOST_TASK, // a function in C with no result, which may wait and raise any event
} Intrinsic;
// clang-format on

// How the search finds the values of a draw from two of its arguments.
typedef enum {
    DRAW_ANY,
    DRAW_BETWEEN,
    DRAW_WHOLE_BETWEEN,
    DRAW_POSITIVE, // over 0 if the first is
    DRAW_COUNT,
    DRAW_CHANCE
} Draw;

typedef struct {
    Draw kind;
    unsigned char first, second;
} Support;

enum { MAX_CONTRACT_ARGUMENTS = 3 };

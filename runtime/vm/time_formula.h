// Formulas of the clock, such as `time % DAY` and `floor(time / HOUR)`. They run straight between
// their jumps, so the tick at which a condition on one changes can be solved for, and not polled.
#pragma once

#include "runtime/vm/world.h"

// What is done to the value so far, x, with an operand k. The first x is the time.
typedef enum {
    STAGE_NONE,
    STAGE_PLUS,
    STAGE_MINUS,
    STAGE_TAKEN_FROM, // k - x
    STAGE_TIMES,
    STAGE_OVER,
    STAGE_MODULO,
} FormulaStage;

enum { FORMULA_STAGE_BITS = 3, MAX_FORMULA_STAGES = 5 };

// The call's detail holds the stages, the first in the lowest bits, and each has an argument.
// This one gives the formula's value, which may only be compared with a further, first argument.
extern const Builtin form_time_compared;
// This one gives the value rounded down.
extern const Builtin form_time_floored;

static inline double modulo(double a, double b) {
    // Whole numbers are the usual case, and fmod is slow.
    bool whole = fabs(a) < 0x1p31 && fabs(b) < 0x1p31 && a == (int32_t)a && b == (int32_t)b;
    double rest = whole ? (int32_t)a % (int32_t)b : fmod(a, b);
    if (rest != 0 && (rest < 0) != (b < 0)) {
        rest += b;
    }
    return rest == b ? 0 : rest;
}

// Late in a long run, a sum of doubles would miss the tick that the same sum hits early on.
static inline double time_with(Tick now, TimeSum sum, double seconds) {
    if (!tick_is_coarse(now) || fabs(seconds) > MAX_SECONDS) {
        double time = tick_to_seconds(now);
        return sum == TIME_PLUS    ? time + seconds
               : sum == TIME_MINUS ? time - seconds
                                   : seconds - time;
    }
    Tick other = tick_seen_from(now, seconds);
    return tick_to_seconds(sum == TIME_PLUS    ? now + other
                           : sum == TIME_MINUS ? now - other
                                               : other - now);
}

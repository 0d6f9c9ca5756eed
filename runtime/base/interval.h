// Interval arithmetic (Moore, "Interval Analysis", 1966): the one domain of numbers that the
// built-ins' entries, the bounds analysis and the search share.
#pragma once

#include "runtime/base/maths.h"

#include <float.h>

// Stands for the size of what has no known bound. Adding an ordinary number leaves it as it is, so
// a counter settles here, while a value that keeps doubling goes on and overflows.
#define VAST 1e30
// Stands for a number that is only known to be over 0.
#define SLIGHT 1e-30

// Both ends are included. It is empty if they cross.
typedef struct {
    double low, high;
} Interval;

#define NO_NUMBER ((Interval){DBL_MAX, -DBL_MAX})
#define ANY_NUMBER ((Interval){-VAST, VAST})

typedef enum { SUM, DIFFERENCE, PRODUCT, QUOTIENT, REMAINDER, LEAST, GREATEST } Arithmetic;

static inline Interval interval_join(Interval a, Interval b) {
    return (Interval){lesser(a.low, b.low), greater(a.high, b.high)};
}
static inline Interval interval_meet(Interval a, Interval b) {
    return (Interval){greater(a.low, b.low), lesser(a.high, b.high)};
}
static inline bool interval_is_empty(Interval interval) {
    return interval.low > interval.high;
}
static inline bool interval_within(Interval inner, double low, double high) {
    return interval_is_empty(inner) || (inner.low >= low && inner.high <= high);
}
static inline Interval interval_abs(Interval a) {
    return (Interval){greater(greater(a.low, -a.high), 0), greater(greater(-a.low, a.high), 0)};
}
// Moves infinite ends to the greatest finite numbers.
static inline Interval interval_finite(Interval a) {
    return (Interval){clamp(a.low, -DBL_MAX, DBL_MAX), clamp(a.high, -DBL_MAX, DBL_MAX)};
}

// For all operations but REMAINDER, whose extremes do not lie at the ends. A divisor must not
// include 0. An infinite end tells of an overflow.
static inline Interval interval_apply(Arithmetic operation, Interval a, Interval b) {
    Interval result = NO_NUMBER;
    for (int corner = 0; corner < 4 && !interval_is_empty(a) && !interval_is_empty(b); corner++) {
        double x = corner & 1 ? a.low : a.high;
        double y = corner & 2 ? b.low : b.high;
        double results[] = {[SUM] = x + y,          [DIFFERENCE] = x - y,
                            [PRODUCT] = x * y,      [QUOTIENT] = y != 0 ? x / y : 0,
                            [LEAST] = lesser(x, y), [GREATEST] = greater(x, y)};
        result = interval_join(result, (Interval){results[operation], results[operation]});
    }
    return result;
}

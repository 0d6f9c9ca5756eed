#include "verify/timed/dbm.h"

// A sum beyond this is loosened, which only widens the zone, and so nothing overflows.
#define MAX_BOUND ((ClockBound)1 << 61)

static inline ClockBound add(ClockBound a, ClockBound b) {
    if (a == UNBOUNDED || b == UNBOUNDED) {
        return UNBOUNDED;
    }
    ClockBound sum = a + b - ((a | b) & 1);
    return sum > MAX_BOUND ? UNBOUNDED : sum < -MAX_BOUND ? -MAX_BOUND : sum;
}

// Tightens a row by the way that leads to `via` within `first`, and on from there.
static inline void shorten(Dbm zone, size_t row, ClockBound first, size_t via) {
    for (size_t column = 0; first != UNBOUNDED && column < zone.size; column++) {
        ClockBound sum = add(first, *dbm_at(zone, via, column));
        if (sum < *dbm_at(zone, row, column)) {
            *dbm_at(zone, row, column) = sum;
        }
    }
}

bool dbm_constrain(Dbm zone, size_t row, size_t column, ClockBound bound) {
    if (bound >= *dbm_at(zone, row, column)) {
        return true;
    }
    if (add(bound, *dbm_at(zone, column, row)) < at_most(0)) {
        return false;
    }
    for (size_t other = 0; other < zone.size; other++) {
        shorten(zone, other, add(*dbm_at(zone, other, row), bound), column);
    }
    return true;
}

void dbm_delay(Dbm zone) {
    for (size_t clock = 1; clock < zone.size; clock++) {
        *dbm_at(zone, clock, 0) = UNBOUNDED;
        *dbm_at(zone, 0, clock) = less_than(bound_ticks(*dbm_at(zone, 0, clock)));
    }
}

void dbm_map(Dbm to, Dbm from, const size_t *sources) {
    for (size_t row = 0; row < to.size; row++) {
        for (size_t column = 0; column < to.size; column++) {
            *dbm_at(to, row, column) = *dbm_at(from, sources[row], sources[column]);
        }
    }
}

static bool surely_exceeds(Dbm zone, size_t clock, Tick constant) {
    return -bound_ticks(*dbm_at(zone, 0, clock)) > constant;
}

// This is Extra+LU of Behrmann, Bouyer, Larsen and Pelanek (2006). Row 0 changes last, since the
// others are judged by it.
void dbm_extrapolate(Dbm zone, const Tick *lower, const Tick *upper) {
    bool has_changed = false;
    for (size_t row = 1; row < zone.size; row++) {
        bool is_past = surely_exceeds(zone, row, lower[row]);
        for (size_t column = 0; column < zone.size; column++) {
            ClockBound *bound = dbm_at(zone, row, column);
            if (row != column && *bound != UNBOUNDED &&
                (is_past || bound_ticks(*bound) > lower[row] ||
                 (column && surely_exceeds(zone, column, upper[column])))) {
                *bound = UNBOUNDED;
                has_changed = true;
            }
        }
    }
    for (size_t clock = 1; clock < zone.size; clock++) {
        if (surely_exceeds(zone, clock, upper[clock])) {
            *dbm_at(zone, 0, clock) =
                upper[clock] == NO_CONSTANT ? at_most(0) : less_than(-upper[clock]);
            has_changed = true;
        }
    }
    for (size_t via = 0; has_changed && via < zone.size; via++) {
        for (size_t row = 0; row < zone.size; row++) {
            shorten(zone, row, *dbm_at(zone, row, via), via);
        }
    }
}

bool dbm_includes(Dbm outer, const ClockBound *inner) {
    for (size_t at = 0; at < outer.size * outer.size; at++) {
        if (inner[at] > outer.bounds[at]) {
            return false;
        }
    }
    return true;
}

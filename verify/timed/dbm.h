// A zone is a convex set of clock values, kept as a difference-bound matrix (Dill, 1989). The entry
// in row i and column j bounds clock i less clock j, and clock 0 is always zero. Each function
// takes and leaves the tightest such matrix, so zones compare entry by entry.
#pragma once

#include "runtime/base/tick.h"

#include <stddef.h>

// Twice a number of ticks, and 1 more if the difference may equal it. A tighter bound is less.
typedef int64_t ClockBound;

#define UNBOUNDED INT64_MAX
// No clock is compared with more, which is nearly 13 years.
#define MAX_CLOCK_TICKS ((Tick)1 << 58)
// For extrapolation: the clock is compared with nothing on that side.
#define NO_CONSTANT ((Tick)-1)

static inline ClockBound at_most(Tick ticks) {
    return 2 * ticks + 1;
}
static inline ClockBound less_than(Tick ticks) {
    return 2 * ticks;
}
static inline Tick bound_ticks(ClockBound bound) {
    return (bound - (bound & 1)) / 2;
}

typedef struct {
    ClockBound *bounds; // size * size, by rows
    size_t size;        // the clocks, with clock 0
} Dbm;

static inline ClockBound *dbm_at(Dbm zone, size_t row, size_t column) {
    return &zone.bounds[row * zone.size + column];
}
static inline size_t dbm_bytes(size_t size) {
    return size * size * sizeof(ClockBound);
}

// Bounds clock `row` less clock `column`. False if that leaves the zone empty, and of no more use.
bool dbm_constrain(Dbm zone, size_t row, size_t column, ClockBound bound);
// Lets any time over 0 pass.
void dbm_delay(Dbm zone);
// Clock i of `to` becomes clock sources[i] of `from`. A source of 0 resets it, and a clock that is
// no source is dropped.
void dbm_map(Dbm to, Dbm from, const size_t *sources);
// Widens the zone by values that can do no more than some value in it. `lower` and `upper` have the
// greatest constant that each clock must reach, and that it must stay under.
void dbm_extrapolate(Dbm zone, const Tick *lower, const Tick *upper);
bool dbm_includes(Dbm outer, const ClockBound *inner);

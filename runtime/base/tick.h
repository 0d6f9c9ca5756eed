// Exact time. The unit holds thirds, tenths and the usual frame periods without rounding.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

typedef int64_t Tick;

#define TICKS_PER_SECOND 705600000
// Later than any run, and small enough that two times add without overflow.
#define TICK_NEVER ((Tick)4000000000000000000)
#define MAX_SECONDS 5e9
#define MAX_FRAME_COUNT 100000000

// From here on, neighbouring doubles lie more than a tick apart, so one stands for several ticks.
#define COARSE_SECONDS 0x1p23
#define COARSE_TICKS ((Tick)COARSE_SECONDS * TICKS_PER_SECOND)

static inline bool tick_is_coarse(Tick tick) {
    return tick >= COARSE_TICKS || tick <= -COARSE_TICKS;
}

Tick tick_from_coarse_seconds(double seconds);
double tick_to_coarse_seconds(Tick tick);

// The tick that the number stands for. Times beyond MAX_SECONDS become plus or minus TICK_NEVER.
static inline Tick tick_from_seconds(double seconds) {
    // The plain product is already too coarse at half that time.
    return fabs(seconds) >= COARSE_SECONDS / 2 ? tick_from_coarse_seconds(seconds)
                                               : llrint(seconds * TICKS_PER_SECOND);
}

// The nearest double.
static inline double tick_to_seconds(Tick tick) {
    return tick_is_coarse(tick) ? tick_to_coarse_seconds(tick) : (double)tick / TICKS_PER_SECOND;
}

// As tick_from_seconds, but the number that the clock reads at `now` always stands for `now`.
static inline Tick tick_seen_from(Tick now, double seconds) {
    return tick_is_coarse(now) && seconds == tick_to_coarse_seconds(now)
               ? now
               : tick_from_seconds(seconds);
}

// The first tick after `now` at which a comparison of the clock with `seconds` may change.
Tick tick_of_next_comparison(Tick now, double seconds);

// A time such as 0.1 + 0.2 without the error that arithmetic has left in it. A time that is not
// that close to a round one is given back as it is.
double seconds_without_error(double seconds);

// What never ends stays TICK_NEVER, also when it begins before 0.
static inline Tick tick_after(Tick now, Tick duration) {
    return duration < TICK_NEVER && now + duration < TICK_NEVER ? now + duration : TICK_NEVER;
}

static inline Tick tick_min(Tick a, Tick b) {
    return a < b ? a : b;
}
static inline Tick tick_max(Tick a, Tick b) {
    return a > b ? a : b;
}

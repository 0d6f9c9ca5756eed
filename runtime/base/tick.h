// Exact time. The unit holds thirds, tenths and the usual frame periods without rounding.
#pragma once

#include <math.h>
#include <stdint.h>

typedef int64_t Tick;

#define TICKS_PER_SECOND 705600000
// Later than any run, and small enough that two times add without overflow.
#define TICK_NEVER ((Tick)4000000000000000000)
#define MAX_SECONDS 5e9
#define MAX_FRAME_COUNT 100000000

// The nearest tick; times beyond MAX_SECONDS become plus or minus TICK_NEVER.
static inline Tick tick_from_seconds(double seconds) {
    if (fabs(seconds) > MAX_SECONDS) {
        return seconds > 0 ? TICK_NEVER : -TICK_NEVER;
    }
    return llrint(seconds * TICKS_PER_SECOND);
}

static inline double tick_to_seconds(Tick tick) {
    return (double)tick / TICKS_PER_SECOND;
}
static inline Tick tick_min(Tick a, Tick b) {
    return a < b ? a : b;
}
static inline Tick tick_max(Tick a, Tick b) {
    return a > b ? a : b;
}

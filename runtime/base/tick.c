// Converts between ticks and seconds at times so late that one double stands for several ticks.
#include "runtime/base/tick.h"

#include <float.h>

// Times that people write are multiples of this many ticks: it holds ten-thousandths of a second,
// ninths, sevenths and the frame periods. No two multiples share a double within the limits.
#define ROUND_TICKS 560
// Arithmetic may leave an error in the last few bits, so such times snap to a wider grid.
#define ROUND_PARTS_OF_SECOND 126000
#define ARITHMETIC_ERROR (4 * DBL_EPSILON)

double tick_to_coarse_seconds(Tick tick) {
    Tick whole = tick / TICKS_PER_SECOND;
    return (double)whole + (double)(tick % TICKS_PER_SECOND) / TICKS_PER_SECOND;
}

// If one of the ticks that the double stands for is round, the author probably meant that one.
Tick tick_from_coarse_seconds(double seconds) {
    if (fabs(seconds) > MAX_SECONDS) {
        return seconds > 0 ? TICK_NEVER : -TICK_NEVER;
    }
    double whole = floor(seconds);
    double ticks = (seconds - whole) * TICKS_PER_SECOND;
    Tick base = (Tick)whole * TICKS_PER_SECOND;
    Tick round = base + llrint(ticks / ROUND_TICKS) * ROUND_TICKS;
    return tick_to_coarse_seconds(round) == seconds ? round : base + llrint(ticks);
}

Tick tick_of_next_comparison(Tick now, double seconds) {
    Tick bound = tick_from_seconds(seconds);
    if (bound > now) {
        return bound;
    }
    if (tick_is_coarse(now) && tick_to_seconds(now) <= seconds) {
        return tick_from_seconds(nextafter(seconds, INFINITY));
    }
    return bound == now ? now + 1 : TICK_NEVER;
}

double seconds_without_error(double seconds) {
    double round = rint(seconds * ROUND_PARTS_OF_SECOND) / ROUND_PARTS_OF_SECOND;
    return fabs(round - seconds) <= ARITHMETIC_ERROR * fmax(fabs(seconds), 1e3) ? round : seconds;
}

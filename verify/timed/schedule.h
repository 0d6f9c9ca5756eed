// Gives real times and delays to the moves of a timed counterexample.
#pragma once

#include "verify/timed/clocks.h"

// How late the last move must be to show a missed deadline.
typedef struct {
    size_t deadline;
    ClockBound longest; // that the zone allows
} Lateness;

// Sets the `timings` of the search's `way`. `late` may be NULL. False, with a doubt, if an ordinary
// run may be unable to follow.
bool schedule_way(Search *search, const Lateness *late);

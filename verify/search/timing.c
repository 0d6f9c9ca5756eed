#include "verify/search/timing.h"

// Longer counterexamples are not examined to the end.
#define MAX_WORK 200000000

// The Bellman-Ford algorithm (Bellman, 1958). Each round moves every instant to the earliest time
// that the constraints allow. If the times never settle, a cycle of constraints is contradictory.
// Gives the constraint that was the last to move an instant, or NULL if the times have settled.
static const DifferenceConstraint *relax(const DifferenceConstraints *bounds, size_t instants,
                                         Tick *times, const DifferenceConstraint **pushers,
                                         bool *gave_up) {
    const DifferenceConstraint *last = NULL;
    for (size_t round = 0; round <= instants && !*gave_up; round++) {
        last = NULL;
        ARRAY_EACH (const DifferenceConstraint, bound, *bounds) {
            Tick earliest = tick_min(times[bound->earlier] + bound->gap, TICK_NEVER);
            if (earliest > times[bound->later]) {
                times[bound->later] = earliest;
                pushers[bound->later] = last = bound;
            }
        }
        if (!last) {
            break;
        }
        *gave_up = round * bounds->count > MAX_WORK;
    }
    return last;
}

Tick *timing_earliest(Heap *heap, const DifferenceConstraints *bounds, size_t instants) {
    Tick *times = HEAP_ARRAY(heap, Tick, instants);
    const DifferenceConstraint **pushers = HEAP_ARRAY(heap, const DifferenceConstraint *, instants);
    bool gave_up = false;
    return relax(bounds, instants, times, pushers, &gave_up) || times[0] ? NULL : times;
}

void timing_find_conflict(Heap *heap, const DifferenceConstraints *bounds, size_t instants,
                          Remarks *causes) {
    Tick *times = HEAP_ARRAY(heap, Tick, instants);
    const DifferenceConstraint **pushers = HEAP_ARRAY(heap, const DifferenceConstraint *, instants);
    bool gave_up = false;
    const DifferenceConstraint *last = relax(bounds, instants, times, pushers, &gave_up);
    if (gave_up) {
        return;
    }
    for (size_t back = 0; back < instants && last; back++) {
        last = pushers[last->earlier];
    }
    for (const DifferenceConstraint *bound = last; bound;) {
        if (bound->cause.text) {
            ARRAY_PUSH(heap, *causes, bound->cause);
        }
        bound = pushers[bound->earlier];
        bound = bound == last ? NULL : bound;
    }
}

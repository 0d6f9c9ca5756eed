#include "verify/search/timing.h"

// Longer counterexamples are not examined to the end.
#define MAX_WORK 200000000

// The Bellman-Ford algorithm (Bellman, 1958). Each round moves every instant to the earliest time
// that the constraints allow. If the times never settle, a cycle of constraints is contradictory.
void timing_find_conflict(Heap *heap, const DifferenceConstraints *bounds, size_t instants,
                          Remarks *causes) {
    Tick *times = HEAP_ARRAY(heap, Tick, instants);
    const DifferenceConstraint **pushers = HEAP_ARRAY(heap, const DifferenceConstraint *, instants);
    const DifferenceConstraint *last = NULL;
    for (size_t round = 0; round <= instants; round++) {
        last = NULL;
        ARRAY_EACH (const DifferenceConstraint, bound, *bounds) {
            Tick earliest = tick_min(times[bound->earlier] + bound->gap, TICK_NEVER);
            if (earliest > times[bound->later]) {
                times[bound->later] = earliest;
                pushers[bound->later] = last = bound;
            }
        }
        if (!last || round * bounds->count > MAX_WORK) {
            return;
        }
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

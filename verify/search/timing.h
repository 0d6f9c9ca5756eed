// Whether a counterexample's instants can be given times that its delays allow.
#pragma once

#include "runtime/base/tick.h"
#include "verify/search/model.h"

// The instant `later` comes at least `gap` ticks after `earlier`. The gap may be negative.
typedef struct {
    size_t earlier, later;
    Tick gap;
    Remark cause; // with no text, it goes without saying
} DifferenceConstraint;

typedef ARRAY(DifferenceConstraint) DifferenceConstraints;

// The earliest time of each instant, with the first at 0. NULL if none are found.
Tick *timing_earliest(Heap *heap, const DifferenceConstraints *bounds, size_t instants);
// Appends the causes of some bounds that contradict each other, if any do.
void timing_find_conflict(Heap *heap, const DifferenceConstraints *bounds, size_t instants,
                          Remarks *causes);

// The broad phase, by sweep and prune. Pairs come in an order that depends on the boxes alone.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/pose.h"

#include <stdint.h>

typedef struct {
    Bounds bounds;
    uint32_t id;
    bool passive; // two passive boxes make no pair
    double key;
} BroadPhaseBox;

typedef ARRAY(BroadPhaseBox) BroadPhaseBoxes;

// Reorders the boxes, and calls `visit` with the lesser id first.
void broad_phase_pairs(BroadPhaseBoxes *boxes, void (*visit)(void *context, uint32_t a, uint32_t b),
                       void *context);

// A second, silent run of the same story, for looking ahead of the real one or back behind it.
#pragma once

#include "esm/simulation.h"

// Only takes memory, from `heap`. Its messages and prints go nowhere.
Simulation *understudy_new(Heap *heap, const Simulation *real, RunOptions options);
// Carries out its declarations, and gives it the real run's events from outside.
void understudy_build(Simulation *copy, const Simulation *real);
// The same, with the length and the frame rate that an event file may have given the real run.
void understudy_build_alike(Simulation *copy, const Simulation *real);

// Space-time constraints on a jointed multibody: from rest to rest with the least joint effort,
// under the laws of motion, the joints' limits and what a floor can do.
#pragma once

#include "runtime/base/heap.h"
#include "runtime/motion/spacetime/multibody.h"

enum { MANOEUVRE_STEPS = 64 };

typedef struct {
    const Multibody *multibody;
    Vec3 gravity;
    double duration;
    double start[MULTIBODY_MAX_LINKS], end[MULTIBODY_MAX_LINKS];
    // Seconds in the air, in the middle of the duration. Before and after them the base stands on
    // a level floor. With none, the base is held where it is and there is no floor.
    double flight;
    double friction;
    double softness; // the cost of pressing on the floor, against that of effort
    double poise;    // likewise, of straying from the poses at the ends
} ManoeuvreTask;

// One heap block.
typedef struct {
    int count;
    double duration;
    int takeoff, landing; // the last knot on the floor, and the first one back on it
    double knots[];       // `count` amounts for each of MANOEUVRE_STEPS + 1 knots
} Manoeuvre;

// Fails through the heap, naming the constraint, when it finds no motion that meets them all.
Manoeuvre *manoeuvre_plan(Heap *heap, const ManoeuvreTask *task);
void manoeuvre_at(const Manoeuvre *manoeuvre, double time, double *amounts);

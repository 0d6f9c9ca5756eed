// The shape of a run, or of several together: how its main quantities went over time, and how its
// flow times were spread. The choice of a warm-up and the page's charts read it.
#pragma once

#include "stats/figures.h"
#include "stats/measures.h"

enum { CURVE_SLICES = 200, MOST_CURVES = 6 };

// The mean of a slice is its total over its weight.
typedef struct Curve {
    const char *name;
    double totals[CURVE_SLICES], weights[CURVE_SLICES];
    Tick since; // a level has had `value` from then
    double value;
    bool is_level;
} Curve;

// A zeroed one is empty.
typedef struct Profile {
    ARRAY(Curve *) curves;
    Tally flow_times;
} Profile;

// Call it straight after figures_open.
void profile_open(Figures *figures);
// When the run has ended. NULL without profile_open.
const Profile *profile_close(Figures *figures);
void profile_merge(Heap *heap, Profile *into, const Profile *more);

// NULL when there are enough curves, or no profile.
Curve *profile_add_curve(Figures *figures, const char *name, bool is_level);
// Adds an observation, or sets the level.
void curve_note(const Figures *figures, Curve *curve, double value);

// How many slices the marginal standard error rule (White, Simulation 69, 1997) cuts from the start
// of the curve, up to half of them. It is -1 for a curve with too few observations.
int curve_truncation(const Curve *curve);

// The figures of one run. Gathering them only listens, so it never changes the run.
// Everything here lies on the simulation's heap and fails through it.
#pragma once

#include "esm/simulation.h"

typedef struct Figures Figures;

typedef enum {
    FIGURE_MACHINE,
    FIGURE_CHANNEL,
    FIGURE_FLOW,   // the throughput of parts
    FIGURE_SERIES, // of a tally or a level; its measure is "mean", or "mean_NAME", and so on
    FIGURE_RUN,    // that it locked up
    FIGURE_FAMILY, // of machines or channels, as a whole
    FIGURE_KINDS,
} FigureKind;

typedef struct {
    const char *subject, *measure;
    FigureKind kind;
    double value; // NAN where there was nothing to measure
    double unmet; // its value in a run that never came to name it: 0 or NAN
} Figure;

// A family's measures start with this, so that a sum over the rows of one measure counts no member
// twice.
#define FAMILY_PREFIX "family_"

// Only a run that locked up has this figure, which is 1.
#define LOCK_UP_SUBJECT "run"
#define LOCK_UP_MEASURE "locked_up"

typedef ARRAY(Figure) FigureList;

// Call it after simulation_build and before the first advance. With a warm-up, the figures cover
// what comes after the instant at which it ends.
Figures *figures_open(Simulation *simulation, Tick warmup);
// The figures up to the time that is shown.
FigureList figures_list(Figures *figures);

bool program_has_requirements(const Program *program);

// Figures leave out a machine or channel if a part of its name starts with "_".
bool name_is_private(const char *name);

// Rules out run-time errors without running: it works out bounds for every value of a script, and
// who may remove which actor. What it cannot rule out is an alarm. The library's code is trusted,
// except with what the script gives it.
#pragma once

#include "esm/simulation.h"
#include "grammar/module.h"

typedef struct {
    SourceSpan span;
    const char *text;     // "the divisor may be 0"
    bool is_searched;     // a thorough model meets it in every way in which a run can
    bool is_in_every_run; // it lies at the start, before any draw, so one run decides it
} Alarm;

typedef ARRAY(Alarm) Alarms;

// The simulation, of the module's program, must be built and not started. The result lies on its
// heap, in the order of the sources.
Alarms find_alarms(const CheckedModule *module, Simulation *simulation);

// Rules out run-time errors without running, by abstract interpretation over intervals, with
// widening (Cousot and Cousot, POPL 1977). It also follows who may remove which actor. An error
// that it cannot rule out is an alarm. Trusted code is checked only for what the script gives it.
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

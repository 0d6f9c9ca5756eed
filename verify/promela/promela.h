// The machines in Promela, for SPIN. docs/verify.md says what it covers.
#pragma once

#include "esm/simulation.h"
#include "verify/slice/slicer.h"

// The simulation, of the slicer's model, must be built. It fails through the simulation's heap,
// which must be the program's, and names the line that it cannot do.
void promela_write(Buffer *out, Slicer *slicer, Simulation *simulation);

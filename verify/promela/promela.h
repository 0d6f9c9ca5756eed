// The machines in Promela, for SPIN. docs/verify.md says what it covers.
#pragma once

#include "verify/slice/abstract.h"

// The abstraction must have kept its IR nodes, and the simulation, of its model, be built. It fails
// through the simulation's heap, which must be the program's, and names the line that it cannot do.
void promela_write(Buffer *out, const Abstraction *abstraction, Simulation *simulation);

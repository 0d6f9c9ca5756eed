// The machines in Promela, for SPIN. docs/verify.md says what it covers.
#pragma once

#include "grammar/abstract/abstract.h"

// The abstraction must have kept its terms, and the simulation, of its model, be built. It fails
// through the simulation's heap, which must be the program's, and names the line that it cannot do.
void promela_write(Buffer *out, const Abstraction *abstraction, Simulation *simulation);

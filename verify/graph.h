// The machines and the channels between them, in Graphviz's DOT.
#pragma once

#include "esm/simulation.h"

// The simulation must be built.
void graph_write(Heap *heap, Buffer *out, const Simulation *simulation);

// The colours of states, in a film's charts and in the viewer.
#pragma once

#include "esm/program.h"
#include "runtime/frame/frame.h"

// One for each name. The usual names keep theirs, so that "broken" is red wherever it stands.
Srgba *colors_of_names(Heap *heap, const char *const *names, size_t count);
Srgba *colors_of_states(Heap *heap, const MachineClass *class);

// The colours of states, in a film's charts, in the viewer and on the page of figures.
#pragma once

#include "esm/program.h"
#include "runtime/builtins/stage/canvas.h"

// The states that have the same colour wherever they stand.
typedef struct {
    Hue hue;              // for the dark ground of a film's charts and of the viewer
    const char *on_paper; // for the light ground of the page
    const char *names[9]; // up to a NULL
} UsualStates;

enum { USUAL_STATE_ROWS = 8 };
extern const UsualStates usual_states[USUAL_STATE_ROWS];

// One for each name. The usual names keep theirs, so that "broken" is red wherever it stands.
Srgba *colors_of_names(Heap *heap, const char *const *names, size_t count);
Srgba *colors_of_states(Heap *heap, const MachineClass *class);

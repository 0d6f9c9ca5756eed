// Finds out where the action of a run will be, before it has happened.
#pragma once

#include "esm/simulation.h"
#include "film/framing.h"

// Runs the script a second time in silence, and looks at it at times that depend on TIME_INTERVAL
// alone. A run that fails is framed as far as it got.
FramedView rehearse(Simulation *simulation);
// Frames only what the simulation shows now.
FramedView frame_present(Simulation *simulation);
// Whether nothing in the scene will ever change, which makes a rehearsal needless.
bool scene_is_still(Simulation *simulation);

// The chart of machines' states over time.
#pragma once

#include "runtime/builtins/stage/canvas.h"
#include "stats/state_samples.h"

// Both follow every machine through the whole run, in as many tracks as their chart has room for.
StateSamples *timeline_page_history(Simulation *simulation);
StateSamples *timeline_panel_history(Simulation *simulation);

// Fills the picture.
void timeline_paint_page(Canvas *canvas, StateSamples *history);
// Along the bottom of a scene.
void timeline_paint_panel(Canvas *canvas, StateSamples *history);

bool script_has_timeline(const Bytecode *bytecode);

// The chart of machines' states over time.
#pragma once

#include "film/history.h"
#include "runtime/builtins/stage/canvas.h"

// Both follow every machine through the whole run, in as many tracks as their chart has room for.
History *timeline_page_history(Simulation *simulation);
History *timeline_panel_history(Simulation *simulation);

// Fills the picture.
void timeline_paint_page(Canvas *canvas, History *history);
// Along the bottom of a scene.
void timeline_paint_panel(Canvas *canvas, History *history);

bool script_has_timeline(const Bytecode *bytecode);

// The lines of an event file that say how its run was opened, and so come before any world.
#pragma once

#include "app/tookima.h"
#include "runtime/base/heap.h"

// Puts the file's @param lines before the definitions in `options`, which so have the last word,
// and sets the seed from @seed if `takes_seed`. Faults are left for tk_load_events to report.
void events_read_options(Heap *heap, const char *path, bool takes_seed, tk_world_options *options);
// Whether it is a pipe or the like, which can be read only once.
bool events_come_once(const char *path);

// Times as text that reads back as the same tick.
#pragma once

#include "runtime/base/array.h"
#include "runtime/base/tick.h"

// Appends the time in seconds.
void tick_write(Heap *heap, Buffer *out, Tick time);

// KEYS whose times and values are all known before the run.
#pragma once

#include "runtime/vm/builtin.h"

// Acts as form_keys, but holds the keys itself, each as its time and then its value, so that a
// reading need not go through them all. NULL if the times fall.
const Builtin *keys_table_new(Heap *heap, const Value *slots, int count, int width);

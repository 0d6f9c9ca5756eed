// Finding the files that a model names, whose paths often come from another computer.
#pragma once

#include "runtime/base/heap.h"

// The path of a plain file, or NULL. `name` is taken from the model's folder if `is_relative`, and
// otherwise as it stands. Backslashes, %20 and the wrong case are forgiven; failing that, the last
// part of the name is looked for beside the model and in a folder "textures" there.
const char *companion_find(Heap *heap, const char *model, const char *name, bool is_relative);

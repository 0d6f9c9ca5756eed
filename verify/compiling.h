// Compiling scripts once more, in silence.
#pragma once

#include "app/api/handles.h"

// The rewrite may be NULL. It fails through the heap, which frees the program.
tk_program *compile_again(Heap *heap, const tk_program_options *scripts, Rewrite *rewrite);

// Real runs, which meet the errors that no model has: those of the scene, and of draws' values.
#pragma once

#include "app/api/handles.h"
#include "verify/verification.h"

// verify_module, and then runs under seed 1, 2 and on, within a fixed amount of work, which take
// some frames without drawing them. A run that fails makes the findings broken. It fails through
// the heap, and the findings need both the heap and the program to last.
Findings *program_verify(Heap *heap, const tk_program *program, const VerifyOptions *options);

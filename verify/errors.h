// The run-time errors of code that the model of global control leaves out.
#pragma once

#include "grammar/module.h"
#include "verify/search/verify.h"

// Gives findings that are broken, or else `first` with a doubt for each error that is not ruled
// out. `filmed` is as for verify_module.
Findings *look_for_errors(Heap *heap, const CheckedModule *module, Simulation *filmed,
                          VerifyOptions options, Findings *first);

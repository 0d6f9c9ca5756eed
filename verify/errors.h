// The run-time errors of code that the model of global control leaves out.
#pragma once

#include "app/api/handles.h"
#include "verify/search/verify.h"

// Gives findings that are broken, or else `first` with a doubt for each error that is not ruled
// out.
Findings *look_for_errors(Heap *heap, const tk_program_options *scripts, VerifyOptions options,
                          Findings *first);

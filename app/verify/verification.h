// Verifying scripts, and telling what came of it.
#pragma once

#include "app/api/handles.h"
#include "esm/verify/verify.h"
#include "grammar/abstract/abstract.h"

// The scripts are known to compile, so their warnings are not told again. The program lasts as long
// as the heap, through which these fail.
void compile_model(Heap *heap, const tk_program_options *scripts, Abstraction *abstraction);
// Searches the model, and then looks for run-time errors in what that left out.
Findings *verify_scripts(Heap *heap, const tk_program_options *scripts,
                         const VerifyOptions *options);

// Appends all but the verdict.
void describe_findings(Heap *heap, Buffer *out, const Findings *findings);
const char *verdict_name(Verdict verdict);

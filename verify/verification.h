// Verifying scripts, and telling what came of it.
#pragma once

#include "app/api/handles.h"
#include "verify/search/verify.h"

// The scripts are known to compile, so their warnings are not told again. These fail through the
// heap, and the findings last as long as it does.
// Searches the model, and then looks for run-time errors in what that left out.
Findings *verify_scripts(Heap *heap, const tk_program_options *scripts,
                         const VerifyOptions *options);

Buffer export_promela(Heap *heap, const tk_program_options *scripts, const VerifyOptions *options);

// Appends all but the verdict.
void describe_findings(Heap *heap, Buffer *out, const Findings *findings);
const char *verdict_name(Verdict verdict);

// Verifying scripts, and telling what came of it.
#pragma once

#include "grammar/module.h"
#include "verify/search/verify.h"

// The module must have no errors. These fail through the heap, and their results lie on it.

// Searches the module's model, and then looks for run-time errors in what that left out. `filmed`
// runs the module's program with `filming` set: it is built and not started, or NULL if building it
// failed. The findings need it to last. The caller makes the trial runs of `options->trials`.
Findings *verify_module(Heap *heap, const CheckedModule *module, Simulation *filmed,
                        const VerifyOptions *options);
Buffer export_promela(Heap *heap, const CheckedModule *module, const VerifyOptions *options);

// Appends all but the verdict.
void describe_findings(Heap *heap, Buffer *out, const Findings *findings);
const char *verdict_name(Verdict verdict);

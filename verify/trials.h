// Real runs, which meet the errors that no model has: those of the scene, and of draws' values.
#pragma once

#include "app/api/handles.h"
#include "verify/search/verify.h"

// Those of a first trial, with no host.
tk_world_options trial_options(Heap *heap, const VerifyOptions *options);
// Runs the scripts under seed 1, 2 and on, within a fixed amount of work, and takes some frames of
// each run without drawing them. A run that fails makes the findings broken.
void run_trials(Heap *heap, tk_program *program, const VerifyOptions *options, Findings *findings);

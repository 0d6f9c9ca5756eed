// The timed search. It takes the moves of the untimed one, and keeps with each state the zones of
// clock values in which the delays let it be reached.
#pragma once

#include "verify/search/verify.h"

// As verify_model, for a timed model and options that say so. A fault that no run is sure to show
// becomes a doubt.
Findings *verify_timed_model(Heap *heap, const Model *model, const VerifyOptions *options);

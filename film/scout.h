// Runs ahead of the story, to find the moments that shots start and end at.
#pragma once

#include "esm/simulation.h"
#include "runtime/builtins/stage/shots.h"

// Sets the answer of each cue, which shots_ask has listed in the real run. That run must not have
// started. False, with the reason and its place, if a moment never comes or the run fails first.
bool scout_cues(Simulation *real, ShotCues *cues, Error *reason, SourceSpan *place);

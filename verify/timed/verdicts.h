// How the timed search and the untimed one help each other.
#pragma once

#include "grammar/module.h"
#include "verify/search/verify.h"

// The timed search, with the untimed one for what that cannot settle.
Findings *verify_timed(Heap *heap, const CheckedModule *module, const VerifyOptions *options);

// For the timed search that follows a counterexample which the delays do not allow.
VerifyOptions second_opinion_options(const VerifyOptions *options);
// Gives the timed findings if they have a counterexample, and else the others with their verdict.
Findings *weigh_second_opinion(Heap *heap, Findings *untimed, Findings *timed);

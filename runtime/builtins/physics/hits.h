// HIT: only the pairs that machines wait for are tested.
#pragma once

#include "runtime/builtins/physics/state.h"

Hits *hits_new(Heap *heap);
// Whether the last step tested any pair, and whether a machine now waits for one that it did not.
bool hits_were_awaited(const Hits *hits);
bool hits_await_more(const Physics *physics);
void hits_prepare(Physics *physics);
// Returns the time at which the step should end, which is `to` or sooner.
Tick hits_find(Physics *physics, Tick to);
void hits_commit(Physics *physics, Tick time);
// Whether a pair is awaited that the tried step did not look for.
bool hits_await_others(const Physics *physics);
// Whether an awaited pair names the actor or its prototype.
bool hits_name(const Physics *physics, const Actor *actor);

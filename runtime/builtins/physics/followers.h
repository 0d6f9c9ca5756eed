// Emitters, cloth and strands feel the bodies but do not act on them. So they need no trial step:
// they keep a time of their own on the grid of whole steps, and a frame between two of those draws
// a copy that is stepped on from there.
#pragma once

#include "runtime/builtins/physics/state.h"

Followers *followers_new(Heap *heap);
// Advances the followers to the present time.
void followers_catch_up(Physics *physics);
// A follower calls this as it starts.
void followers_mark_obstacles(Physics *physics);
// A follower brackets its step with this. A force or a pin that looks at a follower meanwhile sees
// it as it was.
void followers_set_stepping(Followers *followers, bool stepping);
// Whether a look at a follower needs a step from its own time to the present.
bool followers_lag(const Physics *physics);
// What they meet between their own time and the present. Its span may be 0.
const Surroundings *followers_surroundings(Physics *physics);

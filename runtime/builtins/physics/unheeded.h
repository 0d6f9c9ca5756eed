// The warning for an attribute that the actor's body, or its lack of one, leaves without effect. It
// waits until time passes, so that a script may set the two in either order.
#pragma once

#include "runtime/builtins/physics/state.h"

Unheeded *unheeded_new(Heap *heap);
// Notes that the script has given the attribute. The next step calls unheeded_warn.
void unheeded_note(Physics *physics, Actor *actor, AttributeId attribute);
void unheeded_warn(Physics *physics);

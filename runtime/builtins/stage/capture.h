// From the scene, as it is now shown, to a Frame.
#pragma once

#include "runtime/frame/frame.h"
#include "runtime/scene/actor.h"

typedef ARRAY(Value) ActorHandles;

// Adds the shown actors, the lights and the settings, but no overlays. `item_actors` may be NULL;
// it is refilled with the actor of each item, or NONE.
void stage_capture(World *world, Frame *frame, ActorHandles *item_actors);

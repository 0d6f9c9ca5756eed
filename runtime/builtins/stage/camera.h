// The script's cameras.
#pragma once

#include "runtime/frame/frame.h"
#include "runtime/scene/actor.h"

// The one that was last cut to, or else the first. NULL if the scene has none.
Actor *camera_filming(World *world);
FrameCamera camera_view(World *world, Actor *camera);
// What it looks at or follows. False if it only points somewhere.
bool camera_target(World *world, Actor *camera, Vec3 *target);

bool actor_looks_at_something(World *world, Actor *actor);
// A rigid map whose -z is `forward`, with y up as far as that allows.
Affine aim_along(Vec3 origin, Vec3 forward);

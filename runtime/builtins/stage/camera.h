// The script's cameras.
#pragma once

#include "runtime/frame/frame.h"
#include "runtime/scene/actor.h"

enum { MAX_SPLIT_CAMERAS = 16 };

// The views of a SPLIT. The labels last until the script next runs.
typedef struct {
    int count, columns; // 0 columns leaves the choice open
    Actor *cameras[MAX_SPLIT_CAMERAS];
    const char *labels[MAX_SPLIT_CAMERAS];
} SplitViews;

// Whether it is a CAMERA or a SPLIT.
bool kind_films(const Kind *kind);
// The one that was last cut to, or else a bare SPLIT, or else the first camera. May be NULL.
Actor *camera_or_split_filming(World *world);
// Has a count of 0 unless the actor is a SPLIT. Cameras that were removed are left out.
SplitViews split_views(World *world, Actor *actor);
// A SPLIT's first camera, or the camera itself. It takes and may give NULL.
Actor *camera_leading(World *world, Actor *actor);
static inline Actor *camera_filming(World *world) {
    return camera_leading(world, camera_or_split_filming(world));
}
FrameCamera camera_view(World *world, Actor *camera);
// What it looks at or follows. False if it only points somewhere.
bool camera_target(World *world, Actor *camera, Vec3 *target);

bool actor_looks_at_something(World *world, Actor *actor);
// A rigid map whose -z is `forward`, with y up as far as that allows.
Affine aim_along(Vec3 origin, Vec3 forward);

// The animator's own way of looking, and what lies under a point of the picture.
#pragma once

#include "runtime/frame/frame.h"

// It counts from the script's camera, and so goes along with that. A zeroed one changes nothing.
typedef struct {
    double yaw, pitch;
    double zoom; // the distance is halved this many times
    Vec3 pan;
} Lens;

typedef struct {
    double yaw, pitch; // in degrees
    double zoom;
    double right, up; // in heights of the picture
} Steering;

bool lens_is_neutral(const Lens *lens);
// `focus` is the point that the script's camera is about.
FrameCamera lens_camera(const Lens *lens, const FrameCamera *script, Vec3 focus);
void lens_steer(Lens *lens, const FrameCamera *script, Vec3 focus, Steering steering);

typedef struct {
    Vec3 origin, direction;
} Sight;

// x and y run from 0 to 1, from the top left.
Sight sight_through(const Frame *frame, double x, double y);
// False if the plane lies behind the camera, or is seen edge on.
bool sight_meets_plane(Sight sight, Vec3 on_plane, Vec3 normal, Vec3 *point);
// The number of the nearest item, or -1.
ptrdiff_t sight_first_item(Sight sight, const Frame *frame);

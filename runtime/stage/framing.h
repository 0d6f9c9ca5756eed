// Finds the camera for a script that has none: one fixed view that holds all that it was shown.
#pragma once

#include "runtime/scene/frame.h"

enum { FRAMING_SIZE_CLASSES = 48 };

// How far some points reach: in the world, and towards each side of the view.
typedef struct {
    Bounds bounds;
    double right, left, top, bottom;
} Reach;

// Floors and walls are kept apart by size, so that those which dwarf the action can be left out.
typedef struct {
    Affine view;
    double aspect;
    Reach solids, slabs[FRAMING_SIZE_CLASSES];
} Framing;

typedef struct {
    FrameCamera camera;
    Vec3 focus;
    double aspect;
} FramedView;

// `aspect` is the picture's width over its height.
void framing_open(Framing *framing, double aspect);
void framing_add(Framing *framing, const Frame *frame);
FramedView framing_view(const Framing *framing);
// Widens the view where the picture is narrower than the one that it was found for.
FrameCamera framed_camera(const FramedView *view, double aspect);

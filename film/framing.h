// Finds the camera for a script that has none: one fixed view that holds all that it was shown.
#pragma once

#include "runtime/builtins/stage/canvas.h"

enum { FRAMING_SIZE_CLASSES = 48 };

typedef struct {
    double right, left, top, bottom;
} Sides;

// How far some points reach: in the world, and towards each side of a clear area.
typedef struct {
    Bounds bounds;
    Sides sides;
} Reach;

// A part of the picture that could hold the action. Floors and walls are kept apart by size, so
// that those which dwarf the action can be left out.
typedef struct {
    Affine view;
    Sides slopes; // outwards from the view's axis
    Reach solids, slabs[FRAMING_SIZE_CLASSES];
} ClearArea;

// The action may go above and below the panels, or beside those at the sides.
typedef struct {
    double aspect;
    ClearArea areas[2];
    int area_count;
} Framing;

typedef struct {
    FrameCamera camera;
    Vec3 focus;
    double aspect;
} FramedView;

// `aspect` is the picture's width over its height, and `panels` are in shares of it.
void framing_open(Framing *framing, double aspect, const Boxes *panels);
void framing_add(Framing *framing, const Frame *frame);
FramedView framing_view(const Framing *framing);
// Widens the view where the picture is narrower than the one that it was found for.
FrameCamera framed_camera(const FramedView *view, double aspect);

// A frame's item, with what every view of it needs worked out once.
#pragma once

#include "runtime/frame/frame.h"

typedef struct {
    const FrameItem *item;
    Affine to_camera;
    Affine normals_to_camera; // its results are not of unit length
    Vec3 centre;              // of a sphere around it, in the world
    double radius;
    bool mirrored;
    bool clear; // light passes through some of it
} Prop;

typedef ARRAY(Prop) Props;
typedef ARRAY(const Prop *) PropList;

// A sphere around it, in the world. False for an item that cannot show.
bool item_sphere(const FrameItem *item, Vec3 *centre, double *radius);
// Replaces `props` with those of the frame's items that can show.
void props_place(Heap *heap, Props *props, const Frame *frame, const Affine *world_to_camera);

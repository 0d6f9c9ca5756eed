// A frame's item, with what every view of it needs worked out once.
#pragma once

#include "runtime/frame/frame.h"

typedef struct {
    const FrameItem *source;
    Affine to_camera;
    Affine normals_to_camera; // its results are not of unit length
    Vec3 centre;              // of a sphere around it, in the world
    double radius;
    bool mirrored;
    bool clear;       // light passes through some of it
    bool is_cut;      // its texture or its cut-off makes holes in its shadow
    bool has_details; // maps, emission or glass
    bool is_painted;  // it has those, a texture, a pattern or vertex colours
} DrawItem;

typedef ARRAY(DrawItem) DrawItems;
typedef ARRAY(const DrawItem *) DrawList;

// A sphere around it, in the world. False for an item that cannot show.
bool item_sphere(const FrameItem *item, Vec3 *centre, double *radius);
// Replaces `draw_items` with those of the frame's items that can show.
void draw_items_place(Heap *heap, DrawItems *draw_items, const Frame *frame,
                      const Affine *world_to_camera);

// A shape as collisions see it, in its own frame and at its final size. It is made of convex
// pieces: one for a simple shape, and one for each triangle of a mesh.
#pragma once

#include "runtime/base/box_tree.h"
#include "runtime/base/pose.h"
#include "runtime/frame/mesh.h"

// Surfaces this close, in metres, touch.
#define TOUCH_GAP 1e-6

typedef enum {
    COLLIDER_SPHERE,
    COLLIDER_BOX,
    COLLIDER_PLANE,
    COLLIDER_CYLINDER,
    COLLIDER_CAPSULE,
    COLLIDER_MESH
} ColliderKind;

typedef struct {
    ColliderKind kind;
    Bounds bounds;
    double reach;     // from the origin to the farthest corner of the bounds
    double thickness; // half of the least extent
    uint32_t vertex_count, triangle_count;
    Vec3 *vertices;
    uint32_t (*triangles)[3];
    BoxTree tree; // of the triangles
} Collider;

// A simple shape that fills the box from -half to half, with its axis along y.
Collider collider_simple(ColliderKind kind, Vec3 half);
// The mesh must have a triangle. The arrays belong to `heap`.
Collider collider_of_mesh(Heap *heap, const Mesh *mesh, const Affine *stretch);
Bounds collider_bounds(const Collider *collider, const Affine *map);

// Calls `visit` for each piece that may reach into `region`.
void collider_pieces(const Collider *collider, const Bounds *region,
                     void (*visit)(void *context, uint32_t piece), void *context);

// As collider_distance, for the box from -half to half.
double box_distance(Vec3 half, Vec3 p, Vec3 *normal);
// The distance from a piece, negative inside it, and the direction in which it grows.
double collider_distance(const Collider *collider, uint32_t piece, Vec3 point, Vec3 *normal);

// The share of the way from `from` to `to` at which a ball runs into a piece, or INFINITY.
double collider_cast(const Collider *collider, uint32_t piece, Vec3 from, Vec3 to, double radius);

// The least distance from any piece, or `limit` if that is less.
double collider_nearest(const Collider *collider, Vec3 point, double limit, Vec3 *normal);

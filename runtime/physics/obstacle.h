// A collider that moves at a steady rate through one step.
#pragma once

#include "runtime/base/box_tree.h"
#include "runtime/physics/collider.h"

// How a rigid body gives way to the particles that push it.
typedef struct {
    double inverse_mass;
    Affine inverse_inertia; // in the world's axes; the origin is the centre of mass
    Vec3 velocity_change, spin_change;
    // The way in which it lies pressed against something, or zero. It stands firm against pushes
    // that way, and bears a lasting one as a load.
    Vec3 braced;
    Vec3 force, torque;
} Recoil;

typedef struct {
    const Collider *collider;
    Pose from, to;
    double span;
    Affine start, end;
    Vec3 velocity, spin;
    Vec3 belt;     // the velocity of the surface over the shape
    Bounds bounds; // of all that it passes through
    bool moves;
    Recoil *recoil;      // NULL where nothing can move it
    struct Solid *solid; // set where rigid bodies meet it
    const void *owner;   // what it is a part of
} Obstacle;

// `belt` is in the collider's own axes.
Obstacle obstacle_make(const Collider *collider, Pose from, Pose to, double span, Vec3 belt);
Affine obstacle_map_at(const Obstacle *obstacle, double elapsed);
// The velocity of the surface at a point with the given normal.
Vec3 obstacle_velocity_at(const Obstacle *obstacle, double elapsed, Vec3 point, Vec3 normal);

// The least radius of anything that is cast, so that a point knows its side of a thin sheet.
#define POINT_RADIUS 1e-7

typedef struct {
    const Obstacle *obstacle; // NULL for no hit
    double share;             // of the step
    Vec3 normal;
    Vec3 position; // where the ball ends the step if it stays on the spot that it hit
} ObstacleHit;

// Casts a ball along a straight path through the whole step, and keeps the earlier hit in `hit`.
void obstacle_cast(const Obstacle *obstacle, Vec3 from, Vec3 to, double radius, ObstacleHit *hit);

// An ARRAY of obstacles, with a tree over them where they are many.
typedef struct {
    Obstacle *items;
    size_t count, capacity;
    BoxTree tree;
} Obstacles;

typedef void VisitObstacle(void *context, const Obstacle *obstacle);

// Call it when the list is complete, before any search.
void obstacles_index(Heap *heap, Obstacles *obstacles);
// Visits those whose bounds meet the region.
void obstacles_visit(const Obstacles *obstacles, const Bounds *region, VisitObstacle *visit,
                     void *context);

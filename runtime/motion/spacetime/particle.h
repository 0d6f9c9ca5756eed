// The space-time particle (Witkin and Kass, "Spacetime Constraints", 1988): the flight that obeys
// Newton's law with the least integral of its own force squared.
#pragma once

#include "runtime/base/heap.h"
#include "runtime/base/maths.h"

enum { PARTICLE_MAX_WAYPOINTS = 200 };

typedef struct {
    double time; // from the start
    Vec3 position;
} Waypoint;

// A box with rounded edges: a sphere where the box has no size.
typedef struct {
    Vec3 centre;
    Quat rotation;
    Vec3 half_size;
    double rounding;
    const char *name;
} PathObstacle;

typedef struct {
    double mass, drag, radius, duration;
    double max_force; // may be infinite
    Vec3 gravity;
    Vec3 position, velocity; // at the start
    Vec3 goal, arrival;
    bool has_arrival;
    const Waypoint *waypoints;
    int waypoint_count;
    const PathObstacle *obstacles;
    int obstacle_count;
} ParticleTask;

typedef struct {
    double time;
    Vec3 position, velocity;
} ParticleState;

// A cubic between each two knots. It is one heap block.
typedef struct {
    double effort; // the integral of the force squared
    int knot_count;
    ParticleState knots[];
} ParticlePath;

// Fails through the heap, naming the constraint, when no path meets them all.
ParticlePath *particle_path_plan(Heap *heap, const ParticleTask *task);
ParticleState particle_path_at(const ParticlePath *path, double time);

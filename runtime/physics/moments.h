// How the mass of a shape is spread.
#pragma once

#include "runtime/physics/collider.h"

// The integrals of 1, of r and of r r' over a shape at unit density.
typedef struct {
    double volume;
    Vec3 first;
    Vec3 second[3];
} Moments;

// Adds a collider's moments, as it stands at `pose`. An open mesh counts as its bounds.
void moments_add(Moments *sum, const Collider *collider, Pose pose);

typedef struct {
    const Collider *collider;
    Pose pose;
} PlacedCollider;

// Of the space that any of them fills, so that an overlap counts once. It reorders them.
Moments moments_of_union(PlacedCollider *shapes, size_t count);
// The inertia tensor for a mass, about the centre of mass, which is given as the origin.
Affine moments_inertia(const Moments *moments, double mass);

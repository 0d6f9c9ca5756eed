// A collider that can meet any other, through ODE, and that knows how its mass is spread.
#pragma once

#include "runtime/physics/collider.h"

// One heap block: heap_free ends it.
typedef struct Solid {
    Collider collider;
    uint64_t serial; // the caller's: it tells solids apart from step to step
    Heap storage;
    struct dxGeom *geom, *half_space; // made at first use
    struct dxTriMeshData *triangles;
} Solid;

Solid *solid_of_mesh(Heap *heap, const Mesh *mesh, Vec3 scale);
Solid *solid_simple(Heap *heap, ColliderKind kind, Vec3 half);

typedef struct {
    Vec3 position, normal; // the normal points toward the first solid
    double depth;
} SolidContact;

enum { MAX_SOLID_CONTACTS = 12 };

// Only within ode_run. Returns the number of contacts.
int solid_contacts(Solid *a, Pose pose_a, Solid *b, Pose pose_b, SolidContact *contacts);
// Outside ode_run. A sphere counts as larger by `margin`.
bool solids_touch(Heap *heap, Solid *a, Pose pose_a, Solid *b, Pose pose_b, double margin);

// The integrals of 1, of r and of r r' over a shape at unit density.
typedef struct {
    double volume;
    Vec3 first;
    Vec3 second[3];
} Moments;

// Adds a collider's moments, as it stands at `pose`. An open mesh counts as its bounds.
void moments_add(Moments *sum, const Collider *collider, Pose pose);
// The inertia tensor for a mass, about the centre of mass, which is given as the origin.
Affine moments_inertia(const Moments *moments, double mass);

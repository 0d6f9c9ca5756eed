// A collider that can meet any other, through ODE.
#pragma once

#include "runtime/physics/collider.h"

// One heap block: heap_free ends it.
typedef struct Solid {
    Collider collider;
    uint64_t serial; // the caller's: it tells solids apart from step to step
    uint64_t tag;    // the caller's: what it is the shape of
    Heap storage;
    struct dxGeom *geom, *half_space; // made at first use
    struct dxTriMeshData *triangles;
} Solid;

Solid *solid_of_mesh(Heap *heap, const Mesh *mesh, const Affine *stretch);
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

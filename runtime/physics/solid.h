// A collider that can meet any other, through ODE.
#pragma once

#include "runtime/physics/collider.h"

// One heap block: heap_free ends it.
typedef struct Solid {
    Collider collider;
    uint64_t serial; // the caller's: it tells solids apart from step to step
    uint64_t tag;    // the caller's: what it is the shape of
    uint64_t family; // the caller's: solids of one family, unless that is 0, let each other through
    Heap storage;
    struct dxGeom *geom, *half_space; // made at first use
    struct dxTriMeshData *triangles;
} Solid;

static inline bool solids_are_kin(const Solid *a, const Solid *b) {
    return a->family && a->family == b->family;
}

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

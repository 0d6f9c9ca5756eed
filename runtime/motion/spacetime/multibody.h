// A tree of rigid links with one freedom each, and the forces that a motion of it takes.
#pragma once

#include "runtime/motion/joint.h"

enum {
    MULTIBODY_BASE_FREEDOMS = 6, // along x, y and z of the world; about z, y and x of the base
    MULTIBODY_BASE = MULTIBODY_BASE_FREEDOMS - 1,
    MULTIBODY_MAX_JOINTS = 24,
    MULTIBODY_MAX_LINKS = MULTIBODY_BASE_FREEDOMS + MULTIBODY_MAX_JOINTS,
};

// Vectors are in the link's own space.
typedef struct {
    int parent;        // an earlier link, or -1 for the world
    Affine offset;     // rigid, from the parent
    Joint joint;       // a hinge or a slider
    double max_effort; // torque or force; may be infinite
    const char *name;
    double mass;
    Vec3 mass_moment; // the mass times its centre
    Affine inertia;   // about the link's origin
    Bounds bounds;
} MultibodyLink;

typedef struct {
    int count;
    MultibodyLink links[MULTIBODY_MAX_LINKS];
} Multibody;

// A multibody that is only its base, link MULTIBODY_BASE, which stands at `place` when all is zero.
void multibody_start(Multibody *multibody, Vec3 place, Quat rotation, const char *name);
// There must be room for it. Returns its number.
int multibody_add_link(Multibody *multibody, int parent, const Affine *offset, const Joint *joint,
                       double max_effort, const char *name);
// Adds an even solid that fills `box`, which `map` places in the link's space.
void multibody_add_solid(Multibody *multibody, int link, const Affine *map, Bounds box,
                         double mass);
double multibody_mass(const Multibody *multibody);

// Where each link is in the world.
void multibody_place(const Multibody *multibody, const double *amounts, Affine *spaces);

// The mass times its centre. `slopes` gets how that changes with each link's amount.
Vec3 multibody_mass_moment(const Multibody *multibody, const Affine *spaces, Vec3 *slopes);

// Inverse dynamics, by the recursive Newton-Euler method (Luh, Walker and Paul, 1980). The first
// six efforts are the force on the base from outside and its moment about the base's origin, in the
// world's axes; the others are the joints' torques and forces.
void multibody_inverse_dynamics(const Multibody *multibody, const Affine *spaces,
                                const double *speeds, const double *accelerations, Vec3 gravity,
                                double *efforts);

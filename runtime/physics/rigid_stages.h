// What the files of the rigid step share. All of it runs within ode_run.
#pragma once

#include "runtime/physics/ode.h"
#include "runtime/physics/rigid.h"

// The share of an overlap, or of a joint's error, that one step takes away.
#define RECOVERY 0.2

// A part of a body, or an obstacle.
typedef struct RigidShape {
    Solid *solid;
    RigidBody *body;
    const Obstacle *obstacle;
    Pose offset, pose;
    Affine map;    // of the pose
    Bounds bounds; // at the start of the step
} RigidShape;

typedef struct RigidContact {
    uint32_t a, b; // shapes; a is a body's
    SolidContact point;
    Vec3 goal;       // the velocity of a against b that a firm grip would leave
    Vec3 along;      // a tangent: the way that it slides, if it does
    double recovery; // the speed at which an overlap is taken away
    double friction;
    bool strikes;
} RigidContact;

// Finds the contacts at the start of the step, and wakes the bodies that they disturb.
void rigid_find_contacts(RigidWorld *world);
// Gives ODE the contacts of islands with joints.
void rigid_join_contacts(RigidWorld *world);
// Solves the other contacts, and hands ODE the velocities that they leave. Returns their number.
size_t rigid_solve_contacts(RigidWorld *world);
// Moves the end of a body's step out of its overlaps.
void rigid_correct_position(const RigidWorld *world, RigidBody *body);
// Keeps the forces as the first guess for the next step.
void rigid_store_warm_starts(RigidWorld *world);
// The share of the solved step after which a fast shape has run into another; 1 if none does.
double rigid_first_impact(RigidWorld *world);

void islands_find(RigidWorld *world);
// Times how long the body has been nearly still. Every awake body needs this before islands_sleep.
void island_note_quiet(RigidBody *body, double elapsed);
void islands_sleep(RigidWorld *world);

// Readies a joint for a step of the world's span.
void rigid_link_prepare(const RigidWorld *world, RigidLink *link);
// The force that the joint bore in the solved step.
double rigid_link_load(const RigidLink *link);

void rigid_load_state(dBodyID id, const RigidState *state);

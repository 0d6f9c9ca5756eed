// Rigid bodies and their joints. The state is kept here, and ODE solves one step at a time, so a
// step can be tried, looked into and cut short.
#pragma once

#include "runtime/physics/broad_phase.h"
#include "runtime/physics/solid.h"
#include "runtime/physics/surroundings.h"
#include "runtime/physics/tumbling.h"

// Of the centre of mass.
typedef struct {
    Pose pose;
    Vec3 velocity, spin;
} RigidState;

typedef struct {
    Solid *solid;
    Pose offset; // from the centre of mass
} RigidPart;

typedef struct RigidBody {
    // The caller's, to set before a step.
    ARRAY(RigidPart) parts;
    double mass, restitution, friction, drag;
    Affine inertia;
    Vec3 force, torque;
    RigidState start;
    const void *owner;

    RigidState end;
    Inertia principal; // of `inertia`
    Vec3 solved_spin;  // with which it sets out from the start of the step
    Pose shown_pose;
    Vec3 acceleration, last_torque; // a sleeping body keeps those that it fell asleep under
    bool asleep;
    bool constrained; // by a contact or a joint in this step
    bool supported;   // likewise, by something that is not a rigid body
    bool jointed;     // something in its island has a joint
    struct RigidBody *island;
    struct RigidLink *links; // of which it is the `body`, in this step
    ARRAY(struct WarmStart) warm_starts;
    double quiet_time; // for how long it has stayed near `quiet_pose`
    double island_quiet_time;
    Pose quiet_pose;
    double pace;        // in its own sizes and radians a second
    double steady_time; // for how long that has hardly fallen
    uint32_t solver_body;
    struct dxBody *id;
} RigidBody;

typedef enum { LINK_HINGE, LINK_SLIDER, LINK_BALL, LINK_WELD } LinkKind;

typedef struct RigidLink {
    // The caller's, to set before the first step.
    LinkKind kind;
    RigidBody *body, *base; // without a base, it holds on to a frame that the caller moves
    const void *base_owner; // obstacles with this owner let the body through
    Vec3 anchor, axis;      // in the world
    double min, max;        // from where it stands at first
    Quat first_turn;        // of a ball from the middle of its limit, in the world
    // The caller's, to set before each step.
    Pose base_from, base_to;
    double motor_speed, motor_force;
    double strength; // the force that breaks it

    bool broken;
    struct RigidLink *next; // of the same body
    struct dxJoint *id, *limiter;
    struct dxBody *frame;
    struct dJointFeedback *feedback;
    Quat rest; // the body's rotation against the base, in the middle of a ball's limit
} RigidLink;

typedef struct RigidWorld {
    Heap *heap;
    // The caller's, to set before a step: those that take part.
    ARRAY(RigidBody *) bodies;
    ARRAY(RigidLink *) links;
    double usual_span; // of a step that nothing cuts short
    bool exact;        // whether every impact ends the step, or only those that would pass through

    const Surroundings *around;
    double span, clear_span; // as solved, and up to the first impact
    ARRAY(struct RigidShape) shapes;
    ARRAY(struct RigidContact) contacts;
    ARRAY(struct ContactRows) rows; // one for each contact
    ARRAY(struct ContactPatch) patches;
    ARRAY(struct SolverBody) solver_bodies;
    BroadPhaseBoxes boxes;
    struct dxWorld *id;
    struct dxJointGroup *contact_group;
    struct OdeWorkspace *workspace;
} RigidWorld;

// The world and each link is a heap block that heap_free ends. Links end before their bodies, and
// both before the world.
RigidWorld *rigid_world_new(Heap *heap);
RigidBody *rigid_body_new(RigidWorld *world);
void rigid_body_free(RigidWorld *world, RigidBody *body);
RigidLink *rigid_link_new(RigidWorld *world);

// From a moment to the change of spin that it makes, in the world. The origin is the centre of
// mass.
Affine rigid_inverse_inertia(const RigidBody *body);

// The time into a step at which a force that depends on the body's place must be taken, if it is
// neither to feed energy in nor to drain it. A free body moves at its mean velocity, and any other
// at its last.
static inline double rigid_lead(const RigidBody *body, double span) {
    return body->constrained ? 0 : span / 2;
}

// Wakes the body and all that fell asleep with it.
void rigid_wake(RigidWorld *world, RigidBody *body);
void rigid_wake_all(RigidWorld *world);

// Tries a step among the obstacles that have a `solid`. Returns the time covered, which is less
// than the span when a fast body would pass into something.
double rigid_step(RigidWorld *world, const Surroundings *around);
RigidState rigid_at(const RigidWorld *world, const RigidBody *body, double elapsed);
// Makes the state at `elapsed` the start of the next step.
void rigid_commit(RigidWorld *world, double elapsed);

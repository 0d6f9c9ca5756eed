// Rigid bodies and their joints. A step can be tried, looked into and cut short.
#pragma once

#include "runtime/physics/broad_phase.h"
#include "runtime/physics/moments.h"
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

// The mean force that a solid put on a body.
typedef struct {
    uint64_t own, other; // the tags of the two solids
    Vec3 force;
} RigidPush;

typedef struct RigidBody {
    // The caller's, to set before a step.
    ARRAY(RigidPart) parts;
    double mass, restitution, friction, drag;
    Affine inertia;
    Vec3 force, torque;
    RigidState start;
    const void *owner;

    RigidState end;
    RigidState cut;     // see rigid_cut
    RigidState settled; // what the last step left, so that a change from outside shows
    Inertia principal;  // of `inertia`
    Vec3 solved_spin;   // with which it sets out from the start of the step
    Vec3 impulse;       // from contacts and from joints that close loops, in the solved step
    Vec3 acceleration, last_torque; // a sleeping body keeps those that it fell asleep under
    bool asleep;
    bool constrained;         // by a contact or a joint in this step
    bool supported;           // likewise, by something that is not a rigid body
    bool jointed;             // something in its island has a joint
    bool coupled;             // by a contact, or by a joint that is no part of a tree
    bool flies;               // it moves at its mean velocity in this step, and not at its last
    struct RigidLink *hanger; // the joint from which it hangs in its tree
    struct RigidBody *root, *first_child, *next_sibling;
    struct TreeNode *node; // NULL unless it is in a tree and awake
    struct RigidBody *island;
    struct RigidLink *links; // of which it is the `body`, in this step
    ARRAY(struct WarmStart) warm_starts;
    ARRAY(RigidPush) pushes; // in the last step for which it was awake
    double quiet_time;       // for how long it has stayed near `quiet_pose`
    double island_quiet_time;
    Pose quiet_pose;
    double pace;        // in its own sizes and radians a second
    double steady_time; // for how long that has hardly fallen
    uint32_t solver_body;
    struct Blow { // of its island, if it stands for that
        size_t contacts, patches;
        bool between_bodies;
        double speed; // of the fastest bounce
    } blow;
} RigidBody;

typedef enum { LINK_HINGE, LINK_SLIDER, LINK_BALL, LINK_PLANAR, LINK_WELD, LINK_FREE } LinkKind;

// Where a joint stands, in the axes that the world had when the joint was made.
typedef struct {
    double amount; // about or along the axis
    Vec3 shift;    // in a plane
    Quat turn;     // of a ball, from the middle of its limit
} JointPlace;

typedef struct {
    JointPlace place;
    double speeds[3]; // one for each degree of freedom
} JointState;

// What acts in a joint. A hinge and a slider use the first of each three numbers.
typedef struct {
    double torques[3];
    JointPlace target;
    double stiffness, damping, friction;
    bool has_motor; // which keeps `speed`; otherwise a servo's damping aims at that
    double speed;
    double most; // torque of the motor or the servo
} JointDrive;

// Where a joint keeps the force of each of its rows for the next step. Those of a loop come first.
enum {
    SLOT_DRIVE = 6,
    SLOT_FRICTION = 9,
    SLOT_TORQUE = 12,
    SLOT_DAMPING = 15,
    SLOT_STOP = 18,
    SLOT_GEAR = 20,
    SLOT_COUNT
};

typedef struct RigidLink {
    // The caller's, to set before rigid_link_fasten.
    LinkKind kind;
    RigidBody *body, *base; // without a base, it holds on to a frame that the caller moves
    Vec3 axis;              // in the world
    JointState start;
    // The caller's, to set before each step.
    const void *base_owner; // obstacles with this owner let the body through
    Pose base_from, base_to;
    double min, max;
    JointDrive drive;
    struct RigidLink *leader; // its amount is the leader's times `ratio`, plus `offset`
    double ratio, offset;
    double strength; // the force that breaks it

    JointState end, cut;
    bool broken;
    Pose on_body, on_base; // the joint's two frames
    Pose base_settled;
    bool was_in_tree, base_moved;
    double loads[2]; // the force that it bore in the last two steps
    Vec3 impulse;    // on the body, in the solved step
    double forces[SLOT_COUNT];
    // A capped drive is solved within its tree until it reaches the cap, and as a row from then on.
    bool saturated, was_saturated, near_stop;
    double shares[3];       // of the cap, for each axis
    struct RigidLink *next; // of the same body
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
    ARRAY(struct Tree) trees;
    ARRAY(struct TreeNode) nodes;
    ARRAY(struct Freedom) freedoms;
    ARRAY(double) speeds; // of the trees, with room to work in
    ARRAY(struct JointRow) joint_rows;
    ARRAY(double) terms; // of those rows
    double solved_span;
    const RigidBody *runaway; // the first whose motion has blown up
} RigidWorld;

// Each link is a heap block that heap_free ends. Links end before their bodies.
RigidWorld *rigid_world_new(Heap *heap);
RigidBody *rigid_body_new(RigidWorld *world);
void rigid_body_free(RigidWorld *world, RigidBody *body);
RigidLink *rigid_link_new(RigidWorld *world);
// Makes the joint at a point of the world, as its bodies and its `start` stand now.
void rigid_link_fasten(RigidLink *link, Vec3 anchor);
// Only its amount and its speeds.
JointState rigid_link_at(const RigidWorld *world, const RigidLink *link, double elapsed);

// From a moment to the change of spin that it makes, in the world. The origin is the centre of
// mass.
Affine rigid_inverse_inertia(const RigidBody *body);

// The time into a step at which a force that depends on the body's place must be taken, if it is
// neither to feed energy in nor to drain it.
static inline double rigid_lead(const RigidBody *body, double span) {
    return body->flies || !body->constrained ? span / 2 : 0;
}

// Wakes the body and all that fell asleep with it.
void rigid_wake(RigidWorld *world, RigidBody *body);
void rigid_wake_all(RigidWorld *world);

// Tries a step among the obstacles that have a `solid`. Returns the time covered, which is less
// than the span when a fast body would pass into something.
double rigid_step(RigidWorld *world, const Surroundings *around);
RigidState rigid_at(const RigidWorld *world, const RigidBody *body, double elapsed);
// Sets the `cut` of each body and link to what rigid_commit would leave, and keeps the tried step.
void rigid_cut(RigidWorld *world, double elapsed);
// Makes the state at `elapsed` the start of the next step.
void rigid_commit(RigidWorld *world, double elapsed);

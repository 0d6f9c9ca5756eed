// Jointed bodies in reduced coordinates. Each body hangs from at most one joint of a tree, and any
// other joint closes a loop. The articulated-body algorithm solves a tree in linear time.
#pragma once

#include "runtime/physics/rigid_stages.h"
#include "runtime/physics/spatial.h"

// One degree of freedom. A joint with several is a chain of them, with no mass in between.
typedef struct Freedom {
    int parent; // within the tree, or -1
    Spatial axis;
    // Its drive's impulse over the step is `pull`, less `resistance` times the change of speed.
    double pull, resistance;
    double viscosity; // the part of the resistance that is damping, where that may be centred
    double ballast;   // inertia that steadies a light link under a heavy load
    SpatialInertia inertia;
    Spatial momentum; // of what hangs from it, at a unit speed
    double give;      // one over its own share of that, with the resistance
    Spatial load;     // an impulse on it that tree_respond has yet to take
} Freedom;

typedef struct TreeNode {
    struct Tree *tree;
    RigidBody *body;
    RigidLink *link;         // NULL for a root that floats
    struct TreeNode *parent; // NULL for the root
    int first, count;        // its joint's freedoms
    int carrier;             // the last freedom above it, or -1
    JointPlace place, whole_place;
    Pose pose;
    Vec3 centre;       // from the tree's origin
    Symmetric inertia; // in the world's axes
    Spatial velocity, acceleration;
    Vec3 given_velocity; // before the joints had their say
} TreeNode;

typedef struct Tree {
    TreeNode *nodes; // parents first
    Freedom *freedoms;
    int node_count, count;
    double *speeds, *end_speeds, *work[2];
    Vec3 origin;
    Spatial base_velocity, base_acceleration;
    bool coupled;     // rows may act on it
    bool flies, flew; // in the solved step, and in the whole one
} Tree;

// tree.c. Makes the trees of the awake bodies, and brings those that were changed from outside
// into line with their joints.
void trees_build(RigidWorld *world);
void tree_rewind(Tree *tree);
// Puts the bodies where the nodes' places say, at a time within the step.
void tree_place(const RigidWorld *world, Tree *tree, double elapsed);
void tree_find_velocities(Tree *tree, const double *speeds);
// Takes the drives from the freedoms, for the calls of tree_respond that follow.
void tree_factorise(Tree *tree);
// Turns impulses on the freedoms, with their loads, into changes of speed.
void tree_respond(Tree *tree, double *impulses);
// Loads the freedoms with the impulses that act over a time at those speeds: the bodies' own
// inertial ones, and with `pushed` their forces too.
void tree_load(Tree *tree, const double *speeds, double span, bool pushed);
RigidState tree_node_state(const TreeNode *node);

// tree_step.c. Takes a step of the second order, if no row acts on the tree. False if one must.
bool tree_fly(const RigidWorld *world, Tree *tree);
// Otherwise, this gives the speeds that the rows then correct.
void tree_start_step(const RigidWorld *world, Tree *tree);
// Marks the joints that the corrected speeds take past a stop or a cap. True if there are any.
bool tree_needs_rows(const RigidWorld *world, Tree *tree);
// Moves the tree by its end speeds, and by its `speeds`, which by now only take overlaps away.
void tree_finish_step(const RigidWorld *world, Tree *tree);
void trees_keep_whole_step(RigidWorld *world);

// What the files of the rigid step share.
#pragma once

#include "runtime/physics/rigid.h"

// The share of an overlap, or of a joint's error, that one step takes away.
#define RECOVERY 0.2

// A part of a body, or an obstacle.
typedef struct RigidShape {
    Solid *solid;
    RigidBody *body;
    const Obstacle *obstacle;
    Pose offset, pose;
    Affine map;            // of the pose
    Bounds bounds;         // at the start of the step
    uint32_t last_contact; // with an obstacle, counted from 1
} RigidShape;

typedef struct RigidContact {
    uint32_t a, b; // shapes; a is a body's
    SolidContact point;
    Vec3 goal;       // the velocity of an obstacle's surface
    Vec3 along;      // a tangent: the way that it slides, if it does
    double recovery; // the speed at which an overlap is taken away
    double friction;
    double bounce;  // the restitution
    double fall;    // the rate at which the forces alone would close it, or 0
    double parting; // the least speed along the normal, apart from a bounce
    double rebound; // the speed at which a blow parts it
    bool strikes, is_hidden;
    uint32_t previous; // of the same shape with an obstacle, counted from 1
    Vec3 guess;        // of the force
    Vec3 impulse;      // on a, as solved
} RigidContact;

// A body outside the trees, as the solver sees it. The first stands for every obstacle.
typedef struct SolverBody {
    union {
        struct {
            Vec3 velocity, spin;
        };
        double speeds[6];
    };
    double inverse_mass;
    Affine inverse_inertia;
} SolverBody;

// rigid_contacts.c. These two run within ode_run. The first finds the contacts at the start of the
// step, and wakes the bodies that they disturb. The second gives the share of the solved step after
// which a fast shape has run into another; 1 if none does.
void rigid_find_contacts(RigidWorld *world);
double rigid_first_impact(RigidWorld *world);
void rigid_aim_contacts(RigidWorld *world);
double rigid_slop(const RigidShape *a, const RigidShape *b);

// The velocity of a against b that the contact must have at the end of a step.
static inline Vec3 contact_goal(const RigidContact *contact, double span) {
    return vec3_add_scaled(contact->goal, contact->point.normal,
                           contact->strikes ? greater(contact->rebound - contact->fall * span, 0)
                                            : contact->parting);
}

// The end of the run of contacts between the same two shapes.
static inline size_t patch_end(const RigidWorld *world, size_t first) {
    const RigidContact *contacts = world->contacts.items;
    size_t end = first;
    while (end < world->contacts.count && contacts[end].a == contacts[first].a &&
           contacts[end].b == contacts[first].b) {
        end++;
    }
    return end;
}

static inline bool contact_is_on_tree(const RigidWorld *world, const RigidContact *contact) {
    const RigidBody *other = world->shapes.items[contact->b].body;
    return world->shapes.items[contact->a].body->node || (other && other->node);
}

// seams.c. Mends the contacts with edges that lie flush in the ground on which a shape rests.
void rigid_smooth_seams(RigidWorld *world);

// contact_solver.c, for contacts between bodies outside the trees. Passes return the greatest
// change of speed that they made.
void contacts_guess(RigidWorld *world);
size_t contacts_start(RigidWorld *world);
double contacts_pass(const RigidWorld *world);
// Keeps the impulses, and readies the passes that take overlaps away. False if there are none.
bool contacts_finish(RigidWorld *world);
void contacts_separate(const RigidWorld *world);
// Keeps the forces, for those who ask and as the first guess for the next step.
void contacts_commit(RigidWorld *world);

// rigid_solver.c. Gives each awake body and link its `end`, after a step of that length. It changes
// nothing that a later call depends on.
void rigid_solve(RigidWorld *world, double span);

// island.c
void islands_find(RigidWorld *world);
// Times how long the body has been nearly still. Every awake body needs this before islands_sleep.
void island_note_quiet(RigidBody *body, double elapsed);
void islands_sleep(RigidWorld *world);

// rigid_links.c
static inline bool link_is_active(const RigidLink *link) {
    return !link->broken && !link->body->asleep;
}
static inline bool link_closes_loop(const RigidLink *link) {
    return link->body->hanger != link;
}
static inline int link_freedoms(LinkKind kind) {
    return kind <= LINK_SLIDER ? 1 : kind == LINK_WELD ? 0 : kind == LINK_FREE ? 6 : 3;
}
// How many of its freedoms its drive acts on.
static inline int link_driven_freedoms(const RigidLink *link) {
    return link->kind <= LINK_BALL ? link_freedoms(link->kind) : 0;
}
// The state of the frame that a link with no base holds on to.
RigidState link_frame_at(const RigidWorld *world, const RigidLink *link, double elapsed);
// Of the body's frame against the base's.
Pose link_relative_pose(const RigidLink *link, const JointPlace *place);
// The place nearest to the two poses. A hinge counts its turns from the start of the step.
JointPlace link_measure(const RigidLink *link, Pose body, Pose base);
// How far a servo is from its target, for each freedom.
Vec3 link_servo_error(const RigidLink *link, const JointPlace *place);
bool link_is_past_stop(const RigidLink *link, const JointPlace *place);

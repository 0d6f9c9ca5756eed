// One joint of a rigid body, as links.c and drives.c share it.
#pragma once

#include "runtime/builtins/physics/state.h"

// A link outlasts the solver's joint, which is made anew when either side is held or let go.
typedef struct Link {
    Actor *holder; // has the joint's attributes: the jointed actor, or the JOIN
    Value first, second;
    LinkKind kind;
    Vec3 anchor, axis; // against the first actor's place and rotation
    double min, max, amount;
    AttributeId attribute; // for the amount, or -1
    bool broken;
    RigidLink *solved;
    double sense; // -1 where the solver's joint has the two the other way round
    Affine turns; // from a turn in the second actor's axes to the solver's joint's
    Vec3 speeds;  // as shown
    Inputs inputs;
    struct Link *leader; // whose amount it follows
} Link;

// NULL if the actor has no simulated joint.
Link *link_held_by(const Physics *physics, const Actor *holder);

// drives.c. Gives the solver's joint what acts in it during the tried step.
void link_read_drive(Physics *physics, Link *link);

// The bodies of one world, which tie actors to the solvers in runtime/physics, and the little else
// that all stages of a step share.
#pragma once

#include "runtime/builtins/physics/inputs.h"
#include "runtime/physics/particles.h"
#include "runtime/physics/rigid.h"
#include "runtime/vm/builtin.h"

// A microsecond: the time over which a keyframed velocity is measured.
#define GLANCE (TICKS_PER_SECOND / 1000000)

// A ghost has no body: it stops nothing, and is known only because a HIT names it.
typedef enum { ROLE_GHOST, ROLE_FIXED, ROLE_PARTICLE, ROLE_RIGID } Role;

// The shape of a body's actor, or of one below it that has no body of its own.
typedef struct {
    Value actor;
    Solid *solid;
    const Mesh *mesh; // where the solid was made from one; `keeper` retains it
    void *keeper;
    Affine stretch; // what scales a mesh; a simple shape has half its extents on the diagonal
    Vec3 belt;
    Pose offset;   // from the body's actor, for a rigid body
    Pose from, to; // in the tried step
    Pose trailing; // at the followers' time
    Bounds swept;  // in the tried step, if a HIT waits for it
} BodyPart;

typedef struct Body {
    Actor *actor;
    Role role;
    bool held;            // keyframes or a carrier move it for now
    bool told_to_hold;    // by the attribute `held`
    bool follows_formula; // the script gave it a live position after it appeared
    bool reload;          // the attributes, and not the state here, say where it is
    bool watched, moves, shown_moving;
    bool is_second;     // in some awaited pair
    int depth;          // in the hierarchy
    bool measured;      // it has been given a keyframed velocity
    Pose glimpse;       // just before the end of the step
    bool is_unscaled;   // and so is all above it
    struct Body *above; // its parent's, if that is a simulated rigid body
    Pose shown;         // of its actor in the world, if it is simulated
    Pose outer;         // of its parent, while `placing` holds
    Inputs settings, placing;
    ARRAY(BodyPart) parts;

    Particle particle;
    Phase phase;
    uint32_t index; // among the particles of the tried step

    RigidBody *rigid;
    Moments moments;   // of its parts
    struct Link *link; // of its own joint
    Vec3 centre;       // of mass, against the actor's place and rotation
    Vec3 force, torque;
    Recoil recoil, borne; // from particles, in the tried step and in the last one
} Body;

// Each of these is defined in one file, and no other file sees inside it.
typedef struct Forces Forces;
typedef struct Links Links;
typedef struct Hits Hits;
typedef struct Followers Followers;
typedef struct Unheeded Unheeded;
typedef struct Stepper Stepper;

typedef struct {
    World *world;
    struct {
        AttributeId body, velocity, spin, held, force, torque, belt, solid, joint, motor_speed;
        AttributeId joint_torque, joint_stiffness, ball_torque;
    } ids;
    ARRAY(Body *) bodies;       // in the order of their actors
    ARRAY(Actor *) controllers; // likewise
    bool stirred;               // something may move
    News news;
    bool rearranged; // since the bodies were last shown, in a way that cannot wait for a reader
    bool wake_all;   // before the next step, since something that bore weight may have gone
    uint64_t solids_made;
    int deepest; // the greatest depth of any body

    // The step that is being tried, and the solvers that take it.
    Tick from, to;
    Surroundings around; // with the keyframed obstacles
    Particles particles;
    RigidWorld *rigids; // NULL until there is a rigid body

    Forces *forces;
    Links *links;
    Hits *hits;
    Followers *followers;
    Unheeded *unheeded;
    Stepper *stepper;
} Physics;

extern const Module physics_module;

static inline bool body_is_simulated(const Body *body) {
    return body->role >= ROLE_PARTICLE && !body->held;
}

static inline bool body_is_free(const Body *body, Role role) {
    return body && body->role == role && !body->held;
}

// bodies.c
Body *body_find(const Physics *physics, const Actor *actor);
Body *body_ensure(Physics *physics, Actor *actor);
// The body that the actor is, or is a part of; NULL if there is none.
Body *body_carrying(Physics *physics, Actor *actor);
void body_note_change(Physics *physics, Actor *actor, AttributeId attribute);
void body_drop(Physics *physics, Actor *actor);
// Brings the body up to date with its actor.
void body_refresh(Physics *physics, Body *body);
// What the actor's `body` makes it. Fails on anything that is no body.
Role actor_role(World *world, Actor *actor);
// The inertia of a rigid body with these settings, about the centre of mass, which is the origin.
Affine body_inertia(World *world, Actor *settings, const Moments *moments);
// Where its centre of mass is, by its actor.
Pose body_pose(Physics *physics, const Body *body);
void wake_rigid_bodies(Physics *physics);

// attach.c. A joint acts on top of `position` and `rotation`. Where these hold all of the `wanted`
// pose, it takes the joint's share out of them.
void discount_joint(World *world, Actor *actor, Pose wanted);

// parts.c. True if the shapes differ from before.
bool parts_refresh(Physics *physics, Body *body);
Moments parts_moments(Physics *physics, const Body *body);
void parts_free(Physics *physics, Body *body);

// step.c. An instant that acts on no body leaves the step in which it falls whole. Whatever is
// about to act on one calls this first, which ends the step at that instant.
void physics_settle(Physics *physics);
// Where a part is within the tried step.
Pose part_pose_at(const Physics *physics, const Body *body, const BodyPart *part, Tick time);

// The physics of one world: what ties actors to the kernels in the folder above.
#pragma once

#include "runtime/base/index_map.h"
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
    Vec3 size; // a mesh's scale, or else half the extents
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
    bool is_second; // in some awaited pair
    int depth;      // in the hierarchy
    bool measured;  // it has been given a keyframed velocity
    Pose glimpse;   // just before the end of the step
    Inputs settings, placing;
    ARRAY(BodyPart) parts;

    Particle particle;
    Phase phase;
    uint32_t index; // among the particles of the tried step

    RigidBody *rigid;
    Vec3 centre; // of mass, against the actor's place and rotation
    Vec3 force, torque;
    Recoil recoil, borne; // from particles, in the tried step and in the last one
} Body;

typedef struct Physics Physics;

// A kind whose actors act on the bodies. Its `kind.appear` is controller_appear.
typedef struct {
    Kind kind;
    // Each may be NULL, and is called for the actors in the script's order.
    void (*gather)(Physics *physics, Actor *actor); // forces, when their inputs have changed
    void (*act)(Physics *physics, Actor *actor);    // before each step
    // Followers go after the bodies, on whole steps, and have no effect on them.
    void (*follow)(Physics *physics, Actor *actor, const Surroundings *around);
    // A new list of where its particles or vertices are now.
    Value (*points)(Physics *physics, Actor *actor);
} Controller;

typedef struct {
    Body *body;
    Value closure;
} ScriptForce;

typedef struct {
    Value actor;
    AttributeId attribute;
} Unheeded;

struct Physics {
    World *world;
    struct {
        AttributeId body, velocity, spin, held, force, torque, belt, solid, joint, motor_speed;
    } ids;
    ARRAY(Body *) bodies;       // in the order of their actors
    ARRAY(Actor *) controllers; // likewise
    ARRAY(struct Link *) links;
    bool stirred;  // something may move
    bool wake_all; // before the next step, since something that bore weight may have gone
    uint64_t solids_made;
    int deepest;
    ARRAY(Unheeded) unheeded; // noted since the last step
    bool has_warned_of_unheeded;

    // The tried step.
    Tick from, to;
    bool trying; // it has not been accepted yet, and may be tried again
    bool ends_early;
    Inputs forces;
    Surroundings around; // with the keyframed obstacles
    Surroundings crowd;  // with the rigid bodies too
    ARRAY(struct ScriptField) script_fields;
    ARRAY(ScriptForce) script_forces;
    Particles particles;
    RigidWorld *rigids; // NULL until there is a rigid body
    bool rigids_stepped;
    Tick tally_step; // the whole step in which `early_ends` were counted
    size_t early_ends;

    ARRAY(struct Touch) touches;
    IndexMap touch_index;  // by the pair
    IndexMap awaited;      // the pairs of the last step
    uint64_t known_actors; // how many had been made by then
    IndexMap awaiting;     // the pairs of the tried step
    IndexMap sides[2];     // the first and the second actors in those
    BroadPhaseBoxes watched_boxes;

    Tick trailing_time;     // the followers'
    bool trailing_is_known; // the parts have their poses for that time
    bool following;         // one of them is being stepped
    Surroundings trailing;
};

extern const Module physics_module;

static inline bool body_is_simulated(const Body *body) {
    return body->role >= ROLE_PARTICLE && !body->held;
}

static inline bool body_is_free(const Body *body, Role role) {
    return body && body->role == role && !body->held;
}

// Whether a motion or a formula gives the attribute.
bool attribute_is_scripted(const Actor *actor, AttributeId attribute);
bool attribute_has_motion(const Actor *actor, AttributeId attribute);
// The place and rotation in a map, without its scale.
Pose pose_of_map(const Affine *map);
Pose actor_pose(World *world, Actor *actor);
// The `rotation` that gives the actor's x and y these directions against its parent, with the
// mirroring of its `scale`.
Vec3 actor_rotation_for(World *world, Actor *actor, Affine axes);
// These fail at the actor's line, and name the parameter.
double number_within(World *world, Actor *actor, const char *name, double low, double high);
double number_above_zero(World *world, Actor *actor, const char *name);

// bodies.c
Body *body_find(const Physics *physics, const Actor *actor);
Body *body_ensure(Physics *physics, Actor *actor);
// The body that the actor is, or is a part of; NULL if there is none.
Body *body_carrying(Physics *physics, Actor *actor);
void body_note_change(Physics *physics, Actor *actor, AttributeId attribute);
void body_drop(Physics *physics, Actor *actor);
// Brings the body up to date with its actor.
void body_refresh(Physics *physics, Body *body);
// Writes a simulated body's state to its actor.
void body_show(Physics *physics, Body *body, RigidState state, bool moving);
// Where its centre of mass is, by its actor.
Pose body_pose(Physics *physics, const Body *body);
// Gives the actor the velocity that took it from `before` to `after`.
void actor_show_velocity(Physics *physics, Actor *actor, Pose before, Pose after, Tick span);
void wake_rigid_bodies(Physics *physics);

// attach.c. A joint acts on top of `position` and `rotation`. Where these hold all of the `wanted`
// pose, it takes the joint's share out of them.
void discount_joint(World *world, Actor *actor, Pose wanted);

// unheeded.c. The first hears of an attribute that has been given.
void unheeded_note(Physics *physics, Actor *actor, AttributeId attribute);
void unheeded_warn(Physics *physics);

// parts.c. True if the shapes differ from before.
bool parts_refresh(Physics *physics, Body *body);
void parts_free(Physics *physics, Body *body);

// forces.c
void controller_appear(World *world, Actor *actor);
static inline const Controller *controller_of(const Actor *actor) {
    const Kind *kind = actor_kind(actor);
    return kind && kind->appear == controller_appear ? (const Controller *)kind : NULL;
}
void forces_gather(Physics *physics);
// Ties two actors for the tried step.
void spring_add(Physics *physics, Actor *a, Actor *b, Spring spring);
// Particles.add_forces, with the physics as its context.
void script_forces_add(void *context, double elapsed, const Phase *state, Vec3 *forces);

// links.c
void link_note_joint(Physics *physics, Body *body);
// Moves a simulated joint to an angle or a slide that it has been given. False if that is no
// change.
bool link_note_amount(Physics *physics, Actor *actor, AttributeId attribute);
// Ends the simulation of the actor's own joint, and leaves the actor where it stands.
void link_return_joint(Physics *physics, Actor *actor);
void link_note_hold(Physics *physics, Actor *actor);
void links_prepare(Physics *physics);
void links_show(Physics *physics, bool committed);
// Drops what the actor holds, and the solver's joints on its body.
void links_release(Physics *physics, const Actor *actor, bool removed);

// hits.c
bool hits_await_more(const Physics *physics);
void hits_prepare(Physics *physics);
// Where the step should end, at `to` or sooner.
Tick hits_find(Physics *physics, Tick to);
void hits_commit(Physics *physics);

// followers.c
// Advances the followers to the present time.
void followers_catch_up(Physics *physics);
// A follower calls this as it starts.
void followers_mark_obstacles(Physics *physics);
// Whether a look at a follower needs a step from its own time. A force or a pin that looks at one
// during such a step sees it as it was.
static inline bool followers_lag(const Physics *physics) {
    return !physics->following && physics->world->now > physics->trailing_time;
}
// What they meet between their own time and the present. Its span may be 0.
const Surroundings *followers_surroundings(Physics *physics);

// step.c. Where a part is within the tried step.
Pose part_pose_at(const Physics *physics, const Body *body, const BodyPart *part, Tick time);

// constraints.c
bool any_constraints(World *world);
bool actor_is_constrained(World *world, const Actor *actor);

// The joints of actors.
#pragma once

#include "runtime/motion/joint.h"
#include "runtime/scene/actor.h"

// An actor stands against its parent by joint_mount, then joint_map, and then `carried`.
typedef struct {
    Joint joint;
    Vec3 pivot; // in the actor's own space, after its scale
    Affine carried;
    double strength;       // infinite where none is given
    AttributeId attribute; // that says where the joint stands: angle, slide or rotation
} ActorJoint;

// False for an actor that has none. Fails on a joint that makes no sense.
bool actor_joint(World *world, Actor *actor, ActorJoint *out);
// A PLANAR joint binds only a rigid body, so actor_joint leaves it out. This is true for one.
bool actor_plane(World *world, Actor *actor, Vec3 *normal);
// The actor whose joint a ROBOT's mimic joint follows, or NULL.
Actor *joint_leader(World *world, Actor *actor);
// The space in which the joint moves, against the actor's parent.
Affine joint_mount(World *world, Actor *actor, const ActorJoint *joint);
// Within the limits.
JointValue joint_read(World *world, Actor *actor, const ActorJoint *joint);
// Where that puts the actor, against its parent.
Affine joint_place(World *world, Actor *actor, const ActorJoint *joint);
// What the joint's attribute holds for that value; a number is in x.
Vec3 joint_attribute_value(const Joint *joint, JointValue value);

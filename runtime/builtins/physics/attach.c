// Changing an actor's parent without moving it.
#include "runtime/builtins/motion/jointed.h"
#include "runtime/builtins/physics/reading.h"
#include "runtime/builtins/physics/state.h"

void discount_joint(World *world, Actor *actor, Pose wanted) {
    ActorJoint joint;
    if (!actor_joint(world, actor, &joint)) {
        return;
    }
    Affine local = actor_local(world, actor);
    if (joint.joint.kind == JOINT_HINGE && value_is_none(actor_value(world, actor, "look_at"))) {
        Quat undo = quat_mul(quat_inverse(affine_rotation(&local)),
                             quat_from_degrees(actor_read_vec(world, actor, ATTRIBUTE_ROTATION)));
        actor_set_vec(world, actor, ATTRIBUTE_ROTATION,
                      quat_to_degrees(quat_mul(wanted.rotation, undo)));
        local = actor_local(world, actor);
    }
    actor_set_vec(world, actor, ATTRIBUTE_POSITION, vec3_lerp(local.origin, wanted.position, 2));
}

static void reparent(World *world, Actor *actor, Actor *parent) {
    Affine place = actor_to_world(world, actor);
    if (parent) {
        Affine outer = actor_to_world(world, parent), inverse = actor_invert(world, parent, &outer);
        place = affine_mul(&inverse, &place);
    }
    Pose pose = pose_of_map(&place);
    Affine turn = pose_map(pose);
    Vec3 scale =
        vec3(vec3_dot(place.x, turn.x), vec3_dot(place.y, turn.y), vec3_dot(place.z, turn.z));
    Value handle = parent ? parent->handle : VALUE_NONE;
    actor_set(world, actor, ATTRIBUTE_PARENT, &handle);
    actor_set_vec(world, actor, ATTRIBUTE_POSITION, pose.position);
    // look_at turns an actor in the world, whatever its parent.
    if (value_is_none(actor_value(world, actor, "look_at"))) {
        actor_set_vec(world, actor, ATTRIBUTE_ROTATION, quat_to_degrees(pose.rotation));
    }
    // A scale that stays the same keeps its formula or motion.
    if (vec3_distance(scale, actor_read_vec(world, actor, ATTRIBUTE_SCALE)) > 1e-12) {
        actor_set_vec(world, actor, ATTRIBUTE_SCALE, scale);
    }
    discount_joint(world, actor, pose);
    actor_set(world, actor, attribute_named(world, NULL, "held"),
              &(Value){.number = parent != NULL});
}

static void attach(Call *call) {
    Actor *actor = take_actor(call);
    reparent(call->world, actor, take_actor(call));
}

static void detach(Call *call) {
    reparent(call->world, take_actor(call), NULL);
}

static const Builtin entries[] = {
    {"attach(actor actor, actor to)",
     "Gives an actor a new parent and leaves it where it is. A body is then held.", .call = attach,
     .effects = EFFECT_SCENE | EFFECT_CHANGES, TRIED, .intrinsic = INTRINSIC_ATTACH},
    {"detach(actor actor)",
     "Frees an actor from its parent and leaves it where it is. A body flies on as it was going.",
     .call = detach, .effects = EFFECT_SCENE | EFFECT_CHANGES, TRIED},
};
const BuiltinTable attach_builtins = {"Placing actors", entries, COUNT_OF(entries), NULL};

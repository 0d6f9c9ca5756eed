#include "runtime/builtins/motion/limb.h"

Affine limb_mount(World *world, Actor *actor) {
    ActorJoint joint;
    if (!actor_joint(world, actor, &joint)) {
        world_fail(world, "'%s' lost its joint while it was reaching", actor->name);
    }
    Affine above = actor_parent_to_world(world, actor);
    Affine mount = joint_mount(world, actor, &joint);
    return affine_mul(&above, &mount);
}

void limb_read(World *world, Actor *tip, Actor *base, Limb *limb) {
    Affine tip_to_world = actor_to_world(world, tip); // fails on a cycle of parents
    Actor *found[CHAIN_MAX_JOINTS];
    int count = 0;
    for (Actor *actor = tip; actor != base; actor = actor_parent(world, actor)) {
        if (!actor) {
            world_fail(world, "the base '%s' is not above '%s'", base->name, tip->name);
        }
        if (!actor_actor(world, actor, "joint")) {
            continue;
        }
        if (count == CHAIN_MAX_JOINTS) {
            world_fail(world, "more than %d joints lie above '%s'; name a base among them",
                       CHAIN_MAX_JOINTS, tip->name);
        }
        found[count++] = actor;
    }
    if (count == 0) {
        world_fail(world,
                   "no joint lies above '%s'; give it or a parent one, such as joint = HINGE()",
                   tip->name);
    }
    limb->chain.count = count;
    Affine from_world = AFFINE_IDENTITY;
    for (int i = 0; i < count; i++) {
        Actor *actor = found[count - 1 - i];
        ActorJoint joint;
        actor_joint(world, actor, &joint);
        Affine mount = limb_mount(world, actor);
        limb->actors[i] = actor;
        limb->attributes[i] = joint.attribute;
        limb->chain.links[i] = (ChainLink){affine_mul(&from_world, &mount), joint.joint};
        limb->pose.joints[i] = joint_read(world, actor, &joint);
        Affine moved = joint_map(&joint.joint, limb->pose.joints[i]);
        moved = affine_mul(&mount, &moved);
        from_world = actor_invert(world, actor, &moved);
    }
    limb->chain.tip = affine_mul(&from_world, &tip_to_world);
}

#include "runtime/builtins/motion/limb.h"

#include "runtime/builtins/motion/player.h"

// A bone that has no joint of its own turns any way.
static bool limb_joint(World *world, Actor *actor, ActorJoint *joint) {
    int bone;
    if (actor_joint(world, actor, joint)) {
        return true;
    }
    *joint = (ActorJoint){.joint = {JOINT_BALL, {0, 0, 1}, 0, INFINITY},
                          .strength = INFINITY,
                          .attribute = ATTRIBUTE_ROTATION};
    return bone_owner(world, actor, &bone);
}

static bool is_fork(World *world, const Actor *actor) {
    int limbs = 0, bone;
    for (Actor *child = actor->first_child; child; child = child->next_sibling) {
        limbs += bone_owner(world, child, &bone) != NULL;
    }
    return limbs > 1;
}

// With no base, a limb of bones ends below the fork from which it hangs.
static int find_bones(World *world, Actor *tip, const Actor *base, Actor **found) {
    int count = 0, bone;
    for (Actor *at = tip; at && at != base && count < CHAIN_MAX_JOINTS; at = at->parent) {
        bool is_bone = bone_owner(world, at, &bone);
        if (count && (!is_bone || (!base && count > 2 && is_fork(world, at)))) {
            break;
        }
        if (is_bone) {
            found[count++] = at;
        }
    }
    return count;
}

Affine limb_local_mount(World *world, Actor *actor) {
    ActorJoint joint;
    if (!limb_joint(world, actor, &joint)) {
        world_fail(world, "'%s' lost its joint while it was reaching", actor->name);
    }
    return joint_mount(world, actor, &joint);
}

Affine limb_mount(World *world, Actor *actor) {
    Affine mount = limb_local_mount(world, actor);
    Affine above = actor_parent_to_world(world, actor);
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
    count = count ? count : find_bones(world, tip, base, found);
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
        limb_joint(world, actor, &joint);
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

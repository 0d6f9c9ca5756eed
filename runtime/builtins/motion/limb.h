// The joints above an actor, as a chain.
#pragma once

#include "runtime/builtins/motion/jointed.h"
#include "runtime/motion/chain.h"

typedef struct {
    Chain chain;
    ChainPose pose;
    Actor *actors[CHAIN_MAX_JOINTS]; // from the top down
    AttributeId attributes[CHAIN_MAX_JOINTS];
} Limb;

// Takes the joints from `tip` up to `base`, which stays still and may be NULL. With none it takes
// the bones, and with none of those it fails.
void limb_read(World *world, Actor *tip, Actor *base, Limb *limb);
// The space in which a jointed actor's joint moves, in the world.
Affine limb_mount(World *world, Actor *actor);
// The same against its parent.
Affine limb_local_mount(World *world, Actor *actor);

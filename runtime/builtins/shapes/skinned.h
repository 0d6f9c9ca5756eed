// Actors whose shape follows bones or morph targets.
#pragma once

#include "runtime/motion/skin.h"
#include "runtime/scene/actor.h"

typedef struct {
    const Deformer *deformer;
    double *weights; // of its morph targets, now
    int joint_count; // 0 with no skin
    Actor **joints;
    Affine *inverse_binds; // from the deformer's mesh to each joint's own space
    Affine place;          // with no skin, from that mesh to the actor's own space
} ActorSkin;

// False for an actor whose shape follows neither. The arrays are taken from `heap`.
bool actor_skin(World *world, Heap *heap, Actor *actor, ActorSkin *skin);

// Kind.build and Kind.other_inputs for such an actor.
Mesh *build_skinned(World *world, Actor *actor);
uint64_t hash_skinned(World *world, Actor *actor);

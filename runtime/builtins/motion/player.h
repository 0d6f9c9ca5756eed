// What plays on the skeleton of a MOCAP or a MESH. Bones are child actors, which the clips place;
// their own position and rotation come on top.
#pragma once

#include "runtime/motion/mixer.h"
#include "runtime/scene/actor.h"

typedef struct Playing Playing;

// A hand or a foot that is held to an actor.
typedef struct {
    Value bones[3]; // from the top down
    Value target, pole;
    Quat turn; // of the last bone, against the skeleton's actor
} BonePin;

typedef struct {
    Mixer mixer;
    Playing *playing; // the wait for the last layer; may be NULL
    Affine upright;   // from the skeleton's space to the actor's
    Vec3 shift;       // of its first bone, after that
    bool is_captured;
    ARRAY(BonePin) pins;
    bool is_pinning; // so the bones stand as the clips have them
} Player;

extern const Module player_module;

// Each file is read once in a world.
const Clip *capture_named(World *world, const char *path);
// The capture as it plays on that skeleton. `pairs` are texts of the form "joint=bone", or NULL.
const Clip *capture_fitted(World *world, const Player *player, const Clip *capture,
                           const List *pairs);

// Fails for an actor that is neither a MOCAP nor a MESH with parts.
Player *player_of(World *world, Actor *skeleton);
// The MOCAP or the MESH that has the actor as a bone, or NULL.
Actor *bone_owner(World *world, Actor *actor, int *bone);
// What the clips put before a bone's own placement. False where they put nothing.
bool bone_offset(World *world, Actor *actor, Affine *offset);

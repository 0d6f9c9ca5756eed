// Which bones of a skeleton are which parts of a person, by the names that common rigs give them.
#pragma once

#include "runtime/motion/skeleton.h"

typedef enum {
    LIMB_COLLAR,
    LIMB_UPPER_ARM,
    LIMB_FOREARM,
    LIMB_HAND,
    LIMB_THIGH,
    LIMB_SHIN,
    LIMB_FOOT,
    LIMB_TOE,
    LIMB_PARTS
} LimbPart;

// A part that is not found is -1.
typedef struct {
    int limbs[2][LIMB_PARTS]; // left, then right
    int head;
    int hips, chest; // where the legs part, and where the arms do
} Humanoid;

enum { BONE_KEY_SIZE = 96 };

// A name without what differs between programs: its namespace, "DEF-", case and punctuation.
void bone_key(const char *name, char key[BONE_KEY_SIZE]);

Humanoid humanoid_of(const Skeleton *skeleton);
// Finds the hips and the chest from the limbs. False unless there are two whole legs.
bool humanoid_complete(const Skeleton *skeleton, Humanoid *humanoid);

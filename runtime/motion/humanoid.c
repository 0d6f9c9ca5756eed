#include "runtime/motion/humanoid.h"

#include "runtime/base/heap.h"

#include <ctype.h>
#include <string.h>

static const char *without(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : text;
}

void bone_key(const char *name, char key[BONE_KEY_SIZE]) {
    static const char *const prefixes[] = {"mixamorig", "DEF-", "Bip001", "Bip01"};
    name = strrchr(name, ':') ? strrchr(name, ':') + 1 : name;
    for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
        name = without(name, prefixes[i]);
    }
    size_t size = 0;
    for (; *name && size + 1 < BONE_KEY_SIZE; name++) {
        if (!strchr(" _-.", *name)) {
            key[size++] = (char)tolower((unsigned char)*name);
        }
    }
    key[size] = 0;
}

// Whether the key is one of the words, which are parted by spaces, with the side before or after.
static bool is_named(const char *key, const char *side, const char *words) {
    const char *const sides[2] = {side, (const char[]){side[0], 0}};
    while (*words) {
        size_t size = strcspn(words, " ");
        for (int k = 0; k < 2; k++) {
            const char *rest = without(key, sides[k]);
            if ((rest != key && strlen(rest) == size && !strncmp(rest, words, size)) ||
                (!strncmp(key, words, size) && !strcmp(key + size, sides[k]))) {
                return true;
            }
        }
        words += size + (words[size] == ' ');
    }
    return false;
}

// The first such bone below `above`, which may be -1.
static int find_part(const Skeleton *skeleton, int above, const char *side, const char *words) {
    for (int i = above + 1; i < skeleton->bone_count; i++) {
        char key[BONE_KEY_SIZE] = {0};
        bone_key(skeleton->bones[i].name, key);
        if (is_named(key, side, words) && skeleton_holds(skeleton, above, i)) {
            return i;
        }
    }
    return -1;
}

// Rigs name a bone after itself or after the joint at its top, so "shoulder", "hip" and "leg" each
// mean two things. They count only where a plainer name is lacking.
static void find_limbs(const Skeleton *skeleton, const char *side, int parts[LIMB_PARTS]) {
    int arm = find_part(skeleton, -1, side, "arm upperarm uparm humerus shldr");
    parts[LIMB_UPPER_ARM] = arm >= 0 ? arm : find_part(skeleton, -1, side, "shoulder");
    parts[LIMB_COLLAR] =
        find_part(skeleton, -1, side, arm >= 0 ? "shoulder collar clavicle" : "collar clavicle");
    parts[LIMB_FOREARM] =
        find_part(skeleton, parts[LIMB_UPPER_ARM], side, "forearm lowerarm lowarm elbow radius");
    parts[LIMB_HAND] = find_part(skeleton, parts[LIMB_FOREARM], side, "hand wrist");
    int thigh = find_part(skeleton, -1, side, "upleg upperleg thigh femur");
    thigh = thigh >= 0 ? thigh : find_part(skeleton, -1, side, "hip leg");
    parts[LIMB_THIGH] = thigh;
    int shin = find_part(skeleton, thigh, side, "lowerleg lowleg shin calf knee tibia");
    parts[LIMB_SHIN] = shin >= 0 ? shin : find_part(skeleton, thigh, side, "leg");
    parts[LIMB_FOOT] = find_part(skeleton, parts[LIMB_SHIN], side, "foot ankle");
    parts[LIMB_TOE] = find_part(skeleton, parts[LIMB_FOOT], side, "toe toes toebase toe0 ball");
}

Humanoid humanoid_of(const Skeleton *skeleton) {
    Humanoid humanoid = {.head = -1, .hips = -1, .chest = -1};
    find_limbs(skeleton, "left", humanoid.limbs[0]);
    find_limbs(skeleton, "right", humanoid.limbs[1]);
    for (int i = 0; i < skeleton->bone_count && humanoid.head < 0; i++) {
        char key[BONE_KEY_SIZE];
        bone_key(skeleton->bones[i].name, key);
        // Rigify's head is the last bone of its spine.
        humanoid.head = !strcmp(key, "head") || !strcmp(key, "spine006") ? i : -1;
    }
    return humanoid;
}

bool humanoid_complete(const Skeleton *skeleton, Humanoid *humanoid) {
    const int *left = humanoid->limbs[0], *right = humanoid->limbs[1];
    for (int side = 0; side < 2; side++) {
        const int *parts = humanoid->limbs[side];
        if (parts[LIMB_THIGH] < 0 || parts[LIMB_SHIN] < 0 ||
            !skeleton_holds(skeleton, parts[LIMB_THIGH], parts[LIMB_SHIN]) ||
            !skeleton_holds(skeleton, parts[LIMB_SHIN], parts[LIMB_FOOT])) {
            return false;
        }
    }
    humanoid->chest = skeleton_fork(skeleton, left[LIMB_UPPER_ARM], right[LIMB_UPPER_ARM]);
    humanoid->hips = skeleton_fork(skeleton, left[LIMB_THIGH], right[LIMB_THIGH]);
    if (humanoid->chest >= 0) {
        humanoid->hips = skeleton_fork(skeleton, humanoid->hips, humanoid->chest);
    }
    return humanoid->hips >= 0;
}

#include "runtime/motion/skeleton.h"

#include "runtime/motion/joint.h"

#include <string.h>

BonePose bone_pose_of(const Affine *map) {
    Affine turn = *map;
    Vec3 scale = affine_scale(map);
    if (affine_determinant(map) < 0) {
        scale.x = -scale.x;
        turn.x = vec3_scale(turn.x, -1);
    }
    // A flat map still says how it is turned, through the two axes that it has left.
    turn.x = scale.x == 0 ? vec3_cross(turn.y, turn.z) : turn.x;
    turn.y = scale.y == 0 ? vec3_cross(turn.z, turn.x) : turn.y;
    bool has_turn = !vec3_is_zero(vec3_cross(turn.x, turn.y));
    return (BonePose){map->origin, has_turn ? affine_rotation(&turn) : QUAT_IDENTITY, scale};
}

BonePose bone_pose_between(BonePose a, BonePose b, double share) {
    return (BonePose){vec3_lerp(a.position, b.position, share),
                      quat_slerp(a.rotation, b.rotation, share),
                      vec3_lerp(a.scale, b.scale, share)};
}

int skeleton_find(const Skeleton *skeleton, const char *name) {
    for (int i = 0; i < skeleton->bone_count; i++) {
        if (strcmp(skeleton->bones[i].name, name) == 0) {
            return i;
        }
    }
    return -1;
}

bool skeleton_holds(const Skeleton *skeleton, int above, int bone) {
    while (bone > above) {
        bone = skeleton->bones[bone].parent;
    }
    return bone == above;
}

int skeleton_fork(const Skeleton *skeleton, int a, int b) {
    while (a != b) {
        int *later = a > b ? &a : &b;
        *later = skeleton->bones[*later].parent;
    }
    return a;
}

void skeleton_compose(const Skeleton *skeleton, const Affine *frame, Affine *maps) {
    for (int i = 0; i < skeleton->bone_count; i++) {
        int parent = skeleton->bones[i].parent;
        maps[i] = affine_mul(parent < 0 ? frame : &maps[parent], &maps[i]);
    }
}

void skeleton_rest(const Skeleton *skeleton, const Affine *frame, Affine *maps) {
    for (int i = 0; i < skeleton->bone_count; i++) {
        maps[i] = bone_pose_map(skeleton->bones[i].rest);
    }
    skeleton_compose(skeleton, frame, maps);
}

static Quat turn_onto(Vec3 from, Vec3 to) {
    return vec3_is_zero(from) || vec3_is_zero(to) ? QUAT_IDENTITY
                                                  : quat_between(vec3_unit(from), vec3_unit(to));
}

LimbTurns limb_turns(Vec3 root, Vec3 middle, Vec3 end, Vec3 goal, Vec3 bend) {
    Vec3 upper = vec3_sub(middle, root);
    Vec3 lower = vec3_sub(end, middle);
    Vec3 knee = two_link_middle(root, goal, vec3_length(upper), vec3_length(lower), bend);
    Quat first = turn_onto(upper, vec3_sub(knee, root));
    Quat second = turn_onto(quat_rotate(first, lower), vec3_sub(goal, knee));
    return (LimbTurns){first, quat_mul(second, first)};
}

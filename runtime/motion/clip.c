#include "runtime/motion/clip.h"

#include "runtime/base/elementary.h"

#include <stdint.h>
#include <string.h>

// Hips sway by less than this between the ends of a loop that is meant to go straight.
#define LEAST_TURN radians(20)

int clip_bone_named(const Clip *clip, const char *name) {
    for (int i = 0; i < clip->bone_count; i++) {
        if (strcmp(clip->bones[i].name, name) == 0) {
            return i;
        }
    }
    return -1;
}

// Holds the first and the last frame.
static Pose clip_pose(const Clip *clip, int bone, double seconds) {
    double place = clamp(seconds / clip->frame_time, 0, clip->frame_count - 1);
    int frame = (int)place;
    const Pose *pose = clip->poses + (size_t)bone * clip->frame_count + frame;
    return place > frame ? pose_between(pose[0], pose[1], place - frame) : pose[0];
}

static Pose level_shift(Quat turn, Pose from, Pose to) {
    Vec3 shift = vec3_sub(to.position, quat_rotate(turn, from.position));
    return (Pose){{shift.x, 0, shift.z}, turn};
}

Pose ground_alignment(Pose from, Pose to) {
    Quat between = quat_mul(to.rotation, quat_inverse(from.rotation));
    return level_shift(quat_unit((Quat){between.w, 0, between.y, 0}), from, to);
}

static Pose repeated(Pose stride, uint64_t times) {
    Pose total = POSE_IDENTITY;
    for (; times; times /= 2) {
        total = times % 2 ? pose_mul(total, stride) : total;
        stride = pose_mul(stride, stride);
        stride.rotation = quat_unit(stride.rotation);
    }
    return total;
}

Pose clip_range_pose(const ClipRange *range, int bone, double seconds) {
    const Clip *clip = range->clip;
    double length = range->to - range->from;
    if (!range->loops || length <= 0) {
        return clip_pose(clip, bone, range->from + lesser(seconds, length));
    }
    double rounds = floor(lesser(seconds / length, 1e15));
    double share = lesser(seconds / length - rounds, 1);
    Pose first = clip_pose(clip, bone, range->from);
    Pose last = clip_pose(clip, bone, range->to);
    Pose stride = POSE_IDENTITY;
    if (bone == 0) {
        stride = ground_alignment(first, last);
        if (fabs(stride.rotation.y) < portable_sin(LEAST_TURN / 2)) {
            stride = level_shift(QUAT_IDENTITY, first, last);
        }
    }
    Pose next = pose_mul(stride, first);
    Pose pose = clip_pose(clip, bone, range->from + share * length);
    Quat lacking = quat_mul(next.rotation, quat_inverse(last.rotation));
    pose.rotation = quat_mul(quat_slerp(QUAT_IDENTITY, lacking, share), pose.rotation);
    pose.position = vec3_add_scaled(pose.position, vec3_sub(next.position, last.position), share);
    return bone == 0 ? pose_mul(repeated(stride, (uint64_t)rounds), pose) : pose;
}

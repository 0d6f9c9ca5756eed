#include "runtime/motion/clip.h"

#include "runtime/base/elementary.h"

#include <stdint.h>
#include <stdlib.h>

// Hips sway by less than this between the ends of a loop that is meant to go straight.
#define LEAST_TURN radians(20)

Clip *clip_new(Heap *heap, const char *name, const Skeleton *skeleton) {
    Clip *clip = HEAP_NEW(heap, Clip);
    *clip = (Clip){.name = name, .skeleton = skeleton, .root = -1, .from_ground = AFFINE_IDENTITY};
    clip->tracks = HEAP_ARRAY(heap, BoneTrack, skeleton->bone_count);
    return clip;
}

void clip_set_frames(Heap *heap, Clip *clip, int bone, const Pose *poses, size_t count,
                     double frame_time) {
    double *positions = HEAP_ARRAY(heap, double, 7 * count);
    double *rotations = positions + 3 * count;
    for (size_t i = 0; i < count; i++) {
        Quat turn = poses[i].rotation;
        const double parts[4] = {turn.x, turn.y, turn.z, turn.w};
        for (int k = 0; k < 4; k++) {
            rotations[4 * i + k] = parts[k];
        }
        for (int k = 0; k < 3; k++) {
            positions[3 * i + k] = vec3_along(poses[i].position, k);
        }
    }
    KeyCurve *curves = HEAP_ARRAY(heap, KeyCurve, 2);
    curves[0] = (KeyCurve){KEYS_LINEAR, count, 3, NULL, frame_time, positions};
    curves[1] = (KeyCurve){KEYS_LINEAR, count, 4, NULL, frame_time, rotations};
    clip->tracks[bone] = (BoneTrack){.position = &curves[0], .rotation = &curves[1]};
    clip->duration = greater(clip->duration, (double)(count - 1) * frame_time);
}

// A time, as a key and a share of the way to the next.
typedef struct {
    size_t key;
    double share, length;
} KeyPlace;

static KeyPlace find_key(const KeyCurve *curve, double seconds) {
    if (!curve->times) {
        double place = clamp(seconds / curve->interval, 0, (double)curve->count - 1);
        return (KeyPlace){(size_t)place, place - floor(place), curve->interval};
    }
    // Files hold times as floats, so a step at 0.1 s may be written a little after that.
    double reached = curve->kind == KEYS_STEP ? seconds * (1 + 0x1p-23) : seconds;
    size_t low = 0;
    for (size_t high = curve->count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(curve->times[middle] <= reached ? &low : &high) = middle;
    }
    if (low + 1 == curve->count || seconds <= curve->times[low] || curve->kind == KEYS_STEP) {
        return (KeyPlace){.key = low};
    }
    double length = curve->times[low + 1] - curve->times[low];
    return (KeyPlace){low, (seconds - curve->times[low]) / length, length};
}

void key_curve_read(const KeyCurve *curve, double seconds, double *out) {
    KeyPlace at = find_key(curve, seconds);
    size_t width = curve->width;
    bool is_cubic = curve->kind == KEYS_CUBIC;
    const double *value = curve->values + (is_cubic ? 3 * at.key + 1 : at.key) * width;
    double s = at.share;
    for (size_t i = 0; i < width; i++, value++) {
        if (s == 0) {
            out[i] = *value;
        } else if (is_cubic) {
            out[i] = lerp(*value, value[3 * width], smooth_share(s)) +
                     at.length * s * (1 - s) * ((1 - s) * value[width] - s * value[2 * width]);
        } else {
            out[i] = lerp(*value, value[width], s);
        }
    }
}

static Quat quat_at(const double *xyzw) {
    return (Quat){xyzw[3], xyzw[0], xyzw[1], xyzw[2]};
}

static Quat read_rotation(const KeyCurve *curve, double seconds) {
    if (curve->kind == KEYS_CUBIC) {
        double parts[4] = {0};
        key_curve_read(curve, seconds, parts);
        return quat_unit(quat_at(parts));
    }
    KeyPlace at = find_key(curve, seconds);
    const double *key = curve->values + 4 * at.key;
    return at.share > 0 ? quat_slerp(quat_at(key), quat_at(key + 4), at.share) : quat_at(key);
}

static Vec3 read_vector(const KeyCurve *curve, double seconds) {
    double parts[3] = {0};
    key_curve_read(curve, seconds, parts);
    return vec3(parts[0], parts[1], parts[2]);
}

static BonePose keyed_pose(const BoneTrack *track, double seconds, BonePose otherwise) {
    return (BonePose){track->position ? read_vector(track->position, seconds) : otherwise.position,
                      track->rotation ? read_rotation(track->rotation, seconds)
                                      : otherwise.rotation,
                      track->scale ? read_vector(track->scale, seconds) : otherwise.scale};
}

BonePose clip_pose(const Clip *clip, int bone, double seconds, BonePose otherwise) {
    BonePose pose = keyed_pose(&clip->tracks[bone], seconds, otherwise);
    pose.position = vec3_add(pose.position, clip->tracks[bone].shift);
    return pose;
}

BonePose clip_from_ground(const Clip *clip, BonePose pose) {
    return (BonePose){affine_point(&clip->from_ground, pose.position),
                      quat_mul(affine_rotation(&clip->from_ground), pose.rotation), pose.scale};
}

void clip_compose(const Clip *clip, double seconds, const Affine *frame, Affine *maps) {
    for (int i = 0; i < clip->skeleton->bone_count; i++) {
        BonePose pose = clip_pose(clip, i, seconds, clip->skeleton->bones[i].rest);
        maps[i] = bone_pose_map(i == clip->root ? clip_from_ground(clip, pose) : pose);
    }
    skeleton_compose(clip->skeleton, frame, maps);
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

double clip_range_time(const ClipRange *range, double seconds) {
    double length = range->to - range->from;
    return range->from +
           (range->loops && length > 0 ? fmod(seconds, length) : lesser(seconds, length));
}

static Pose rigid_pose(const BoneTrack *track, double seconds) {
    return (Pose){read_vector(track->position, seconds), read_rotation(track->rotation, seconds)};
}

BonePose clip_range_pose(const ClipRange *range, int bone, double seconds, BonePose otherwise) {
    const Clip *clip = range->clip;
    const BoneTrack *track = &clip->tracks[bone];
    double length = range->to - range->from;
    if (!range->loops || length <= 0 || clip->root < 0 || !track->rotation) {
        return clip_pose(clip, bone, clip_range_time(range, seconds), otherwise);
    }
    double rounds = floor(lesser(seconds / length, 1e15));
    double share = lesser(seconds / length - rounds, 1);
    Pose first = rigid_pose(track, range->from);
    Pose last = rigid_pose(track, range->to);
    Pose stride = POSE_IDENTITY;
    if (bone == clip->root) {
        stride = ground_alignment(first, last);
        if (fabs(stride.rotation.y) < portable_sin(LEAST_TURN / 2)) {
            stride = level_shift(QUAT_IDENTITY, first, last);
        }
    }
    Pose next = pose_mul(stride, first);
    Pose pose = rigid_pose(track, range->from + share * length);
    Quat lacking = quat_mul(next.rotation, quat_inverse(last.rotation));
    pose.rotation = quat_mul(quat_slerp(QUAT_IDENTITY, lacking, share), pose.rotation);
    pose.position = vec3_add_scaled(pose.position, vec3_sub(next.position, last.position), share);
    pose = bone == clip->root ? pose_mul(repeated(stride, (uint64_t)rounds), pose) : pose;
    return (BonePose){vec3_add(pose.position, track->shift), pose.rotation, otherwise.scale};
}

static int compare_numbers(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static double median(double *numbers, size_t count) {
    if (!count) {
        return 0;
    }
    qsort(numbers, count, sizeof *numbers, compare_numbers);
    return numbers[count / 2];
}

// A foot is a bone that swings to and fro and comes near the lowest point that any such bone
// reaches. It is planted while it is near its own lowest.
double clip_ground_speed(Heap *heap, const ClipRange *range, const Affine *frame) {
    enum { STEPS = 96 };
    size_t count = (size_t)range->clip->skeleton->bone_count;
    double step = (range->to - range->from) / STEPS;
    Heap *scratch = heap_scratch(heap);
    Affine *maps = HEAP_ARRAY(scratch, Affine, count);
    Vec3(*paths)[STEPS + 1] = heap_alloc(scratch, count, sizeof *paths);
    Bounds *swept = HEAP_ARRAY(scratch, Bounds, count);
    Bounds all = BOUNDS_EMPTY;
    for (int k = 0; k <= STEPS; k++) {
        clip_compose(range->clip, range->from + k * step, frame, maps);
        for (size_t i = 0; i < count; i++) {
            paths[i][k] = maps[i].origin;
            swept[i] = bounds_with_point(k ? swept[i] : BOUNDS_EMPTY, maps[i].origin);
            all = bounds_with_point(all, maps[i].origin);
        }
    }
    double height = bounds_size(all).y;
    double lowest = INFINITY;
    for (size_t i = 0; i < count; i++) {
        Vec3 size = bounds_size(swept[i]);
        swept[i].min.y = greater(size.x, size.z) > 0.05 * height ? swept[i].min.y : INFINITY;
        lowest = lesser(lowest, swept[i].min.y);
    }
    double *xs = HEAP_ARRAY(scratch, double, count *STEPS);
    double *zs = HEAP_ARRAY(scratch, double, count *STEPS);
    size_t planted = 0;
    for (size_t i = 0; i < count && lowest < all.min.y + 0.2 * height; i++) {
        for (int k = 0; k < STEPS && swept[i].min.y < lowest + 0.1 * height; k++) {
            if (greater(paths[i][k].y, paths[i][k + 1].y) < swept[i].min.y + 0.02 * height) {
                xs[planted] = (paths[i][k + 1].x - paths[i][k].x) / step;
                zs[planted++] = (paths[i][k + 1].z - paths[i][k].z) / step;
            }
        }
    }
    double speed = portable_hypot(median(xs, planted), median(zs, planted));
    heap_free(heap, scratch);
    return speed;
}

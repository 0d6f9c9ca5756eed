#include "runtime/motion/clip.h"

#include "runtime/base/elementary.h"
#include "runtime/base/file.h"
#include "runtime/geometry/import/assimp.h"

#include <string.h>
#include <strings.h>

// Hips sway by less than this between the ends of a loop that is meant to go straight.
#define LEAST_TURN radians(20)

typedef ARRAY(const struct aiNode *) Nodes;

static void gather_nodes(Extraction *extraction, const struct aiNode *node, Nodes *nodes) {
    if (nodes->count == CLIP_MAX_BONES) {
        heap_fail(extraction->heap, "it has over %d joints", CLIP_MAX_BONES);
    }
    ARRAY_PUSH(extraction->heap, *nodes, node);
    for (unsigned i = 0; i < node->mNumChildren; i++) {
        gather_nodes(extraction, node->mChildren[i], nodes);
    }
}

static Vec3 node_offset(const struct aiNode *node) {
    return vec3(node->mTransformation.a4, node->mTransformation.b4, node->mTransformation.c4);
}

static Pose keyed_pose(const struct aiNodeAnim *keys, unsigned frame) {
    struct aiVector3D at = keys->mPositionKeys[frame < keys->mNumPositionKeys ? frame : 0].mValue;
    struct aiQuaternion turn =
        keys->mRotationKeys[frame < keys->mNumRotationKeys ? frame : 0].mValue;
    return (Pose){{at.x, at.y, at.z}, quat_unit((Quat){turn.w, turn.x, turn.y, turn.z})};
}

static void extract_clip(Extraction *extraction, const struct aiScene *scene) {
    const struct aiAnimation *animation = scene->mNumAnimations ? scene->mAnimations[0] : NULL;
    if (!animation || !animation->mNumChannels || !animation->mChannels[0]->mNumRotationKeys) {
        heap_fail(extraction->heap, "it holds no frames");
    }
    Nodes nodes = {0};
    gather_nodes(extraction, scene->mRootNode, &nodes);
    Clip clip = {.bone_count = (int)nodes.count,
                 .frame_count = (int)animation->mChannels[0]->mNumRotationKeys,
                 .frame_time = 1 / animation->mTicksPerSecond};
    if (!(clip.frame_time > 0 && isfinite(clip.frame_time))) {
        heap_fail(extraction->heap, "its Frame Time must be more than 0");
    }
    extraction_write(extraction, &clip, sizeof clip);
    // The channels come in the order of the joints, and end sites have none.
    unsigned channel = 0;
    for (int i = 0; i < clip.bone_count; i++) {
        const struct aiNode *node = nodes.items[i];
        int parent = i - 1;
        while (parent >= 0 && nodes.items[parent] != node->mParent) {
            parent--;
        }
        extraction_write(extraction, &(Bone){NULL, parent, node_offset(node)}, sizeof(Bone));
        extraction_write_text(extraction, node->mName.data);
        bool keyed = channel < animation->mNumChannels &&
                     strcmp(animation->mChannels[channel]->mNodeName.data, node->mName.data) == 0;
        for (int frame = 0; frame < clip.frame_count; frame++) {
            Pose pose = keyed ? keyed_pose(animation->mChannels[channel], frame)
                              : (Pose){node_offset(node), QUAT_IDENTITY};
            if (!vec3_is_finite(pose.position) || !isfinite(pose.rotation.w)) {
                heap_fail(extraction->heap, "frame %d of '%s' is not finite", frame,
                          node->mName.data);
            }
            extraction_write(extraction, &pose, sizeof pose);
        }
        channel += keyed;
    }
}

Clip *clip_read(Heap *heap, const char *path) {
    if (strcasecmp(path_extension(path), "bvh") != 0) {
        heap_fail(heap, "cannot read '%s': a motion capture must be a .bvh file", path);
    }
    Buffer bytes = assimp_extract(heap, path, extract_clip);
    Extract extract = {bytes.items};
    Clip *clip = HEAP_NEW(heap, Clip);
    extract_read(&extract, clip, sizeof *clip);
    clip->path = heap_format(heap, "%s", path);
    clip->bones = HEAP_ARRAY(heap, Bone, clip->bone_count);
    clip->poses = HEAP_ARRAY(heap, Pose, (size_t)clip->bone_count * clip->frame_count);
    for (int i = 0; i < clip->bone_count; i++) {
        extract_read(&extract, &clip->bones[i], sizeof(Bone));
        clip->bones[i].name = heap_format(heap, "%s", extract_text(&extract));
        extract_read(&extract, clip->poses + (size_t)i * clip->frame_count,
                     sizeof(Pose) * clip->frame_count);
    }
    heap_free(heap, bytes.items);
    return clip;
}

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

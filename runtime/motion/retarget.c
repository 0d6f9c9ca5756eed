// Each bone turns, against the ground, as its partner has turned from a pose that the two share.
// So the bones' own axes do not matter, and neither do joints that only one skeleton has.
#include "runtime/motion/retarget.h"

#include "runtime/motion/humanoid.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Heap *heap, *scratch;
    const Retargeting *job;
    const Skeleton *source, *target;
    int *partners; // the source's joint for each of the target's bones, or -1
    Humanoid from, to;
    bool is_human;
    int root;
    size_t frames;
    double frame_time;
    Affine *reference, *rest; // the source's and the target's poses that stand for each other
    Quat *corrections;        // from a partner's turn against the ground to the bone's
    double scale;
    Vec3 lift; // added to the source's places after the scale
} Retargeter;

static void pair(Retargeter *transfer, int joint, int bone) {
    if (joint >= 0 && bone >= 0 && transfer->partners[bone] < 0) {
        transfer->partners[bone] = joint;
    }
}

static int bone_following(const Retargeter *transfer, int joint) {
    for (int i = 0; joint >= 0 && i < transfer->target->bone_count; i++) {
        if (transfer->partners[i] == joint) {
            return i;
        }
    }
    return -1;
}

static int steps_between(const Skeleton *skeleton, int above, int bone) {
    int steps = 0;
    for (; bone > above; bone = skeleton->bones[bone].parent) {
        steps++;
    }
    return above >= 0 && bone == above ? steps : 0;
}

// Spreads the joints of a back or a neck evenly over the bones, however many each has.
static void pair_chains(Retargeter *transfer, int top_joint, int joint, int top_bone, int bone) {
    int joints = steps_between(transfer->source, top_joint, joint);
    int bones = steps_between(transfer->target, top_bone, bone);
    for (int place = bones, at = joints; place > 0 && joints; place--) {
        for (; at > 1 && (2 * at - 1) * bones > 2 * place * joints; at--) {
            joint = transfer->source->bones[joint].parent;
        }
        pair(transfer, joint, bone);
        bone = transfer->target->bones[bone].parent;
    }
}

// A pair that the script gave tells either skeleton's part from the other's.
static void share_part(const Retargeter *transfer, int *joint, int *bone) {
    int given = bone_following(transfer, *joint);
    if (given >= 0) {
        *bone = given;
    } else if (*bone >= 0 && transfer->partners[*bone] >= 0) {
        *joint = transfer->partners[*bone];
    }
}

static void pair_humans(Retargeter *transfer) {
    Humanoid *from = &transfer->from, *to = &transfer->to;
    *from = humanoid_of(transfer->source);
    *to = humanoid_of(transfer->target);
    share_part(transfer, &from->head, &to->head);
    for (int i = 0; i < 2 * LIMB_PARTS; i++) {
        share_part(transfer, &from->limbs[i % 2][i / 2], &to->limbs[i % 2][i / 2]);
    }
    transfer->is_human =
        humanoid_complete(transfer->source, from) && humanoid_complete(transfer->target, to);
    if (!transfer->is_human) {
        return;
    }
    for (int i = 0; i < 2 * LIMB_PARTS; i++) {
        pair(transfer, from->limbs[i % 2][i / 2], to->limbs[i % 2][i / 2]);
    }
    pair(transfer, from->hips, to->hips);
    pair_chains(transfer, from->hips, from->chest, to->hips, to->chest);
    pair_chains(transfer, from->chest, from->head, to->chest, to->head);
}

static void pair_names(Retargeter *transfer) {
    char(*keys)[BONE_KEY_SIZE] =
        heap_alloc(transfer->scratch, transfer->source->bone_count, sizeof *keys);
    for (int k = 0; k < transfer->source->bone_count; k++) {
        if (bone_following(transfer, k) < 0) {
            bone_key(transfer->source->bones[k].name, keys[k]);
        }
    }
    for (int i = 0; i < transfer->target->bone_count; i++) {
        char key[BONE_KEY_SIZE];
        bone_key(transfer->target->bones[i].name, key);
        for (int k = 0; *key && k < transfer->source->bone_count; k++) {
            pair(transfer, strcmp(key, keys[k]) == 0 ? k : -1, i);
        }
    }
}

static bool limbs_share_names(const Retargeter *transfer) {
    for (int i = 0; i < 2 * LIMB_PARTS && transfer->is_human; i++) {
        int joint = transfer->from.limbs[i % 2][i / 2], bone = transfer->to.limbs[i % 2][i / 2];
        if (joint >= 0 && bone >= 0 &&
            strcmp(transfer->source->bones[joint].name, transfer->target->bones[bone].name) != 0) {
            return false;
        }
    }
    return true;
}

static _Noreturn void fail_unrelated(const Retargeter *transfer) {
    heap_fail(transfer->heap, "'%s' names none of the joints of '%s'; `bones` can pair them",
              transfer->source->path, transfer->target->path);
}

// The skeleton keeps its own proportions, and shares the capture's keys.
static void lend_tracks(Retargeter *transfer, Clip *clip) {
    bool related = transfer->source->bone_count <= 2;
    for (int i = 0; i < transfer->target->bone_count; i++) {
        const Bone *bone = &transfer->target->bones[i];
        int joint = transfer->partners[i] = i ? skeleton_find(transfer->source, bone->name) : 0;
        if (joint >= 0) {
            clip->tracks[i] = transfer->job->capture->tracks[joint];
        }
        if (joint >= 0 && i) {
            clip->tracks[i].shift =
                vec3_sub(bone->rest.position, transfer->source->bones[joint].rest.position);
            related = true;
        }
    }
    if (!related) {
        fail_unrelated(transfer);
    }
    clip->root = 0;
}

static Vec3 between_bones(const Affine *maps, int from, int to) {
    return vec3_sub(maps[to].origin, maps[from].origin);
}

static double leg_length(const Affine *maps, const Humanoid *human) {
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        const int *leg = human->limbs[side];
        sum += vec3_length(between_bones(maps, leg[LIMB_THIGH], leg[LIMB_SHIN])) +
               vec3_length(between_bones(maps, leg[LIMB_SHIN], leg[LIMB_FOOT]));
    }
    return sum / 2;
}

static Vec3 across_hips(const Affine *maps, const Humanoid *human) {
    return between_bones(maps, human->limbs[0][LIMB_THIGH], human->limbs[1][LIMB_THIGH]);
}

static Vec3 mid_hips(const Affine *maps, const Humanoid *human) {
    return vec3_add_scaled(maps[human->limbs[0][LIMB_THIGH]].origin, across_hips(maps, human), 0.5);
}

static double lower_ankle(const Affine *maps, const Humanoid *human) {
    return lesser(maps[human->limbs[0][LIMB_FOOT]].origin.y,
                  maps[human->limbs[1][LIMB_FOOT]].origin.y);
}

// Some captures fold all bones along one axis when no joint is turned. Their first frame serves.
static void choose_reference(Retargeter *transfer) {
    Affine *maps = transfer->reference;
    skeleton_rest(transfer->source, &AFFINE_IDENTITY, maps);
    for (int side = 0; side < 2 && transfer->is_human; side++) {
        const int *leg = transfer->from.limbs[side];
        if (vec3_unit(between_bones(maps, leg[LIMB_THIGH], leg[LIMB_FOOT])).y > -0.7) {
            clip_compose(transfer->job->capture, 0, &AFFINE_IDENTITY, maps);
        }
    }
}

// The bone that shows which way this one points, or -1 to go with its parent.
static int bone_ahead(const Retargeter *transfer, int bone) {
    static const LimbPart long_bones[] = {LIMB_UPPER_ARM, LIMB_FOREARM, LIMB_THIGH, LIMB_SHIN};
    int ahead = -1;
    if (transfer->is_human) {
        for (size_t i = 0; i < 2 * COUNT_OF(long_bones); i++) {
            const int *part = &transfer->to.limbs[i % 2][long_bones[i / 2]];
            ahead = *part == bone ? part[1] : ahead;
        }
        return ahead >= 0 && transfer->partners[ahead] >= 0 ? ahead : -1;
    }
    int children = 0;
    for (int i = bone + 1; i < transfer->target->bone_count; i++) {
        if (transfer->target->bones[i].parent == bone && transfer->partners[i] >= 0) {
            ahead = i;
            children++;
        }
    }
    return children == 1 && bone != transfer->root ? ahead : -1;
}

static Quat shortest_turn(Vec3 from, Vec3 to, Quat otherwise) {
    from = quat_rotate(otherwise, from);
    return vec3_is_zero(from) || vec3_is_zero(to)
               ? otherwise
               : quat_mul(quat_between(vec3_unit(from), vec3_unit(to)), otherwise);
}

static Quat heading_turn(const Retargeter *transfer) {
    if (!transfer->is_human) {
        return QUAT_IDENTITY;
    }
    Vec3 up = vec3(0, 1, 0);
    Vec3 from = vec3_unit(vec3_across(across_hips(transfer->rest, &transfer->to), up));
    Vec3 to = vec3_unit(vec3_across(across_hips(transfer->reference, &transfer->from), up));
    return vec3_dot(from, to) < -0.999999 ? quat_from_axis(up, PI)
                                          : shortest_turn(from, to, QUAT_IDENTITY);
}

// Bends the target's rest pose into the source's, as from an A to a T.
static void find_corrections(Retargeter *transfer) {
    Quat *bends = HEAP_ARRAY(transfer->scratch, Quat, transfer->target->bone_count);
    for (int i = 0; i < transfer->target->bone_count; i++) {
        int parent = transfer->target->bones[i].parent;
        int joint = transfer->partners[i];
        bends[i] = parent < 0 ? heading_turn(transfer) : bends[parent];
        int ahead = joint < 0 ? -1 : bone_ahead(transfer, i);
        if (ahead >= 0) {
            bends[i] = shortest_turn(
                between_bones(transfer->rest, i, ahead),
                between_bones(transfer->reference, joint, transfer->partners[ahead]), bends[i]);
        }
        if (joint >= 0) {
            transfer->corrections[i] =
                quat_mul(quat_inverse(affine_rotation(&transfer->reference[joint])),
                         quat_mul(bends[i], affine_rotation(&transfer->rest[i])));
        }
    }
}

static int compare_heights(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

// A person's stride goes with the legs, and the ankles stand as high as they do at rest.
static void measure_human(Retargeter *transfer, Affine *maps) {
    double legs = leg_length(transfer->reference, &transfer->from);
    transfer->scale = legs > 0 ? leg_length(transfer->rest, &transfer->to) / legs : 1;
    double *heights = HEAP_ARRAY(transfer->scratch, double, transfer->frames);
    for (size_t frame = 0; frame < transfer->frames; frame++) {
        clip_compose(transfer->job->capture, (double)frame * transfer->frame_time, &AFFINE_IDENTITY,
                     maps);
        heights[frame] = lower_ankle(maps, &transfer->from);
    }
    qsort(heights, transfer->frames, sizeof *heights, compare_heights);
    // A capture's rest pose has its hips at the origin, so its lowest point stands for the ground.
    double ground = transfer->job->is_captured ? INFINITY : 0;
    for (int i = 0; i < transfer->target->bone_count && transfer->job->is_captured; i++) {
        ground = lesser(ground, transfer->rest[i].origin.y);
    }
    transfer->lift.y = lower_ankle(transfer->rest, &transfer->to) - ground -
                       transfer->scale * heights[transfer->frames / 5];
}

static void measure_other(Retargeter *transfer, Affine *maps) {
    int root = transfer->root, top = transfer->partners[root];
    double own = 0, captured = 0;
    for (int i = root + 1; i < transfer->target->bone_count; i++) {
        if (transfer->partners[i] >= 0) {
            own += vec3_length(between_bones(transfer->rest, root, i));
            captured += vec3_length(between_bones(transfer->reference, top, transfer->partners[i]));
        }
    }
    transfer->scale = captured > 0 ? own / captured : 1;
    clip_compose(transfer->job->capture, 0, &AFFINE_IDENTITY, maps);
    if (!transfer->job->is_captured) {
        transfer->lift.y = transfer->rest[root].origin.y - transfer->scale * maps[top].origin.y;
    }
}

// One frame of the target, against the ground.
typedef struct {
    const Affine *captured;
    Quat *turns;
    Vec3 *places;
} Stance;

static Vec3 scaled_place(const Retargeter *transfer, Vec3 captured) {
    return vec3_add_scaled(transfer->lift, captured, transfer->scale);
}

static void turn_bones(const Retargeter *transfer, const Stance *stance) {
    for (int i = transfer->root; i < transfer->target->bone_count; i++) {
        int joint = transfer->partners[i], parent = transfer->target->bones[i].parent;
        Quat rest = affine_rotation(&transfer->rest[i]);
        Quat carried = QUAT_IDENTITY;
        stance->places[i] = vec3(0, 0, 0);
        if (parent >= transfer->root) {
            carried = quat_mul(stance->turns[parent],
                               quat_inverse(affine_rotation(&transfer->rest[parent])));
            stance->places[i] =
                vec3_add(stance->places[parent],
                         quat_rotate(carried, between_bones(transfer->rest, parent, i)));
        }
        stance->turns[i] = joint < 0 ? quat_mul(carried, rest)
                                     : quat_mul(affine_rotation(&stance->captured[joint]),
                                                transfer->corrections[i]);
    }
}

// Thighs, shins and hips differ in proportion, so equal angles would let a planted foot slide.
static void plant_foot(const Retargeter *transfer, const Stance *stance, int side, Vec3 origin) {
    const int *leg = transfer->to.limbs[side], *source = transfer->from.limbs[side];
    Vec3 hip = stance->places[leg[LIMB_THIGH]], knee = stance->places[leg[LIMB_SHIN]];
    Vec3 ankle = stance->places[leg[LIMB_FOOT]];
    Vec3 goal =
        vec3_sub(scaled_place(transfer, stance->captured[source[LIMB_FOOT]].origin), origin);
    Vec3 rest_ahead = vec3_cross(vec3(0, 1, 0), across_hips(transfer->reference, &transfer->from));
    Quat swung = quat_mul(affine_rotation(&stance->captured[source[LIMB_THIGH]]),
                          quat_inverse(affine_rotation(&transfer->reference[source[LIMB_THIGH]])));
    // A straight leg does not show which way its knee bends, so the thigh's front has a say.
    Vec3 bend =
        vec3_add_scaled(vec3_across(vec3_sub(knee, hip), vec3_unit(vec3_sub(ankle, hip))),
                        quat_rotate(swung, vec3_unit(rest_ahead)), 0.1 * vec3_distance(hip, knee));
    LimbTurns turns = limb_turns(hip, knee, ankle, goal, bend);
    for (int i = transfer->target->bones[leg[LIMB_FOOT]].parent; i >= leg[LIMB_THIGH];
         i = transfer->target->bones[i].parent) {
        stance->turns[i] =
            quat_mul(i >= leg[LIMB_SHIN] ? turns.lower : turns.upper, stance->turns[i]);
    }
}

static Vec3 place_root(const Retargeter *transfer, const Stance *stance) {
    if (!transfer->is_human) {
        return scaled_place(transfer, stance->captured[transfer->partners[transfer->root]].origin);
    }
    Vec3 middle = vec3_lerp(stance->places[transfer->to.limbs[0][LIMB_THIGH]],
                            stance->places[transfer->to.limbs[1][LIMB_THIGH]], 0.5);
    Vec3 origin =
        vec3_sub(scaled_place(transfer, mid_hips(stance->captured, &transfer->from)), middle);
    plant_foot(transfer, stance, 0, origin);
    plant_foot(transfer, stance, 1, origin);
    return origin;
}

static void bake(Retargeter *transfer, Clip *clip, Affine *captured) {
    const Bone *bones = transfer->target->bones;
    int count = transfer->target->bone_count, root = transfer->root;
    // The bones between two partners get keys too, or an earlier clip would bend them.
    Pose **poses = HEAP_ARRAY(transfer->scratch, Pose *, count);
    for (int i = root; i < count; i++) {
        for (int at = i; transfer->partners[i] >= 0 && at >= root && !poses[at];
             at = bones[at].parent) {
            poses[at] = HEAP_ARRAY(transfer->scratch, Pose, transfer->frames);
        }
    }
    Stance stance = {captured, HEAP_ARRAY(transfer->scratch, Quat, count),
                     HEAP_ARRAY(transfer->scratch, Vec3, count)};
    for (size_t frame = 0; frame < transfer->frames; frame++) {
        clip_compose(transfer->job->capture, (double)frame * transfer->frame_time, &AFFINE_IDENTITY,
                     captured);
        turn_bones(transfer, &stance);
        poses[root][frame] = (Pose){place_root(transfer, &stance), stance.turns[root]};
        for (int i = root + 1; i < count; i++) {
            if (poses[i]) {
                Quat turn = quat_mul(quat_inverse(stance.turns[bones[i].parent]), stance.turns[i]);
                poses[i][frame] = (Pose){bones[i].rest.position, quat_unit(turn)};
            }
        }
    }
    for (int i = root; i < count; i++) {
        if (poses[i]) {
            clip_set_frames(transfer->heap, clip, i, poses[i], transfer->frames,
                            transfer->frame_time);
        }
    }
}

static void transfer_motion(Retargeter *transfer, Clip *clip) {
    int count = transfer->target->bone_count;
    int root = transfer->is_human ? transfer->to.hips : 0;
    while (root < count && transfer->partners[root] < 0) {
        root++;
    }
    if (root == count) {
        fail_unrelated(transfer);
    }
    for (int i = 0; i < count; i++) {
        transfer->partners[i] =
            skeleton_holds(transfer->target, root, i) ? transfer->partners[i] : -1;
    }
    transfer->root = clip->root = root;
    transfer->rest = HEAP_ARRAY(transfer->scratch, Affine, count);
    transfer->corrections = HEAP_ARRAY(transfer->scratch, Quat, count);
    transfer->reference = HEAP_ARRAY(transfer->scratch, Affine, transfer->source->bone_count);
    Affine *captured = HEAP_ARRAY(transfer->scratch, Affine, transfer->source->bone_count);
    skeleton_rest(transfer->target, &transfer->job->upright, transfer->rest);
    int above = transfer->target->bones[root].parent;
    if (!affine_invert(above < 0 ? &transfer->job->upright : &transfer->rest[above],
                       &clip->from_ground) ||
        affine_determinant(&transfer->rest[root]) <= 0) {
        heap_fail(transfer->heap,
                  "the bone '%s' of '%s' is flat or mirrored, so no capture fits it",
                  transfer->target->bones[root].name, transfer->target->path);
    }
    choose_reference(transfer);
    find_corrections(transfer);
    (transfer->is_human ? measure_human : measure_other)(transfer, captured);
    bake(transfer, clip, captured);
}

static bool ever_turns(const KeyCurve *rotations) {
    for (size_t i = 4; i < 4 * rotations->count; i++) {
        if (fabs(rotations->values[i] - rotations->values[i % 4]) > 1e-6) {
            return true;
        }
    }
    return false;
}

// `is_carried` says that a joint's turn shows in any partner below it.
static void list_strays(const Retargeter *transfer, bool is_carried, Buffer *strays) {
    enum { MOST_NAMED = 8 };
    bool *shows = HEAP_ARRAY(transfer->scratch, bool, transfer->source->bone_count);
    for (int i = 0; i < transfer->target->bone_count; i++) {
        for (int joint = transfer->partners[i]; joint >= 0;
             joint = is_carried ? transfer->source->bones[joint].parent : -1) {
            shows[joint] = true;
        }
    }
    int count = 0;
    for (int i = 0; i < transfer->source->bone_count; i++) {
        if (!shows[i] && ever_turns(transfer->job->capture->tracks[i].rotation) &&
            ++count <= MOST_NAMED) {
            buffer_printf(transfer->heap, strays, "%s%s", count > 1 ? ", " : "",
                          transfer->source->bones[i].name);
        }
    }
    if (count > MOST_NAMED) {
        buffer_printf(transfer->heap, strays, " and %d more", count - MOST_NAMED);
    }
}

Clip *clip_retarget(Heap *heap, const Retargeting *job, Buffer *strays) {
    const KeyCurve *keys = job->capture->tracks[0].rotation;
    Retargeter transfer = {.heap = heap,
                           .scratch = heap_scratch(heap),
                           .job = job,
                           .source = job->capture->skeleton,
                           .target = job->skeleton,
                           .frames = keys->count,
                           .frame_time = keys->interval};
    transfer.partners = HEAP_ARRAY(transfer.scratch, int, job->skeleton->bone_count);
    memset(transfer.partners, -1, job->skeleton->bone_count * sizeof(int));
    for (size_t i = 0; i < job->pair_count; i++) {
        pair(&transfer, job->pairs[i].joint, job->pairs[i].bone);
    }
    pair_humans(&transfer);
    Clip *clip = clip_new(heap, job->capture->name, job->skeleton);
    clip->duration = job->capture->duration;
    bool lends = job->is_captured && !job->pair_count && limbs_share_names(&transfer);
    if (lends) {
        lend_tracks(&transfer, clip);
    } else {
        pair_names(&transfer);
        transfer_motion(&transfer, clip);
    }
    list_strays(&transfer, !lends, strays);
    heap_free(heap, transfer.scratch);
    return clip;
}

#include "runtime/motion/mixer.h"

#include <string.h>

Mixer mixer_open(const Skeleton *skeleton) {
    return (Mixer){.skeleton = skeleton, .starts_at_rest = true, .halted_at = TICK_NEVER};
}

static Tick clock_at(const Mixer *mixer, Tick now) {
    return tick_min(now, mixer->halted_at) - mixer->lost;
}

static double layer_share(const MixerLayer *layer, Tick clock) {
    double seconds = tick_to_seconds(clock - layer->began);
    double s = seconds < layer->blend ? greater(seconds, 0) / layer->blend : 1;
    return layer->weight * smooth_share(s);
}

static double layer_seconds(const MixerLayer *layer, Tick clock) {
    return greater(tick_to_seconds(clock - layer->began), 0) * layer->speed;
}

// A model's own clip at full weight says all: what it does not key is at rest. Any other clip
// leaves that to the earlier ones.
static bool is_whole(const MixerLayer *layer) {
    return layer->range.clip->root < 0 && layer->weight == 1;
}

static bool track_moves(const BoneTrack *track) {
    return track->position || track->rotation || track->scale;
}

bool mixer_moves(const Mixer *mixer, int bone) {
    for (int i = 0; i < mixer->layer_count; i++) {
        if (track_moves(&mixer->layers[i].range.clip->tracks[bone])) {
            return true;
        }
    }
    return false;
}

BonePose mixer_pose(const Mixer *mixer, Tick now, int bone) {
    Tick clock = clock_at(mixer, now);
    BonePose rest = mixer->skeleton->bones[bone].rest;
    BonePose pose = rest;
    for (int i = 0; i < mixer->layer_count; i++) {
        const MixerLayer *layer = &mixer->layers[i];
        const Clip *clip = layer->range.clip;
        if (!is_whole(layer) && !track_moves(&clip->tracks[bone])) {
            continue;
        }
        BonePose played = clip_range_pose(&layer->range, bone, layer_seconds(layer, clock),
                                          is_whole(layer) || clip->root >= 0 ? rest : pose);
        if (bone == clip->root) {
            Pose aligned = pose_mul(layer->alignment, (Pose){played.position, played.rotation});
            played =
                clip_from_ground(clip, (BonePose){aligned.position, aligned.rotation, rest.scale});
        }
        double share = i || mixer->starts_at_rest ? layer_share(layer, clock) : 1;
        pose = share == 1 ? played : bone_pose_between(pose, played, share);
    }
    return pose;
}

void mixer_weights(const Mixer *mixer, Tick now, int bone, const double *rest, size_t count,
                   double *weights, double *spare) {
    Tick clock = clock_at(mixer, now);
    memcpy(weights, rest, count * sizeof *rest);
    for (int i = 0; i < mixer->layer_count; i++) {
        const MixerLayer *layer = &mixer->layers[i];
        const KeyCurve *curve = layer->range.clip->tracks[bone].weights;
        if (curve) {
            key_curve_read(curve, clip_range_time(&layer->range, layer_seconds(layer, clock)),
                           spare);
        }
        double share = i || mixer->starts_at_rest ? layer_share(layer, clock) : 1;
        for (size_t k = 0; k < count && (curve || is_whole(layer)); k++) {
            weights[k] = lerp(weights[k], curve ? spare[k] : rest[k], share);
        }
    }
}

void mixer_run(Mixer *mixer, Tick now, bool runs) {
    if (runs && mixer->halted_at != TICK_NEVER) {
        mixer->lost += now - mixer->halted_at;
    }
    mixer->halted_at = runs ? TICK_NEVER : tick_min(mixer->halted_at, now);
}

void mixer_skip(Mixer *mixer, Tick now) {
    const MixerLayer *layer = &mixer->layers[mixer->layer_count - 1];
    if (!layer->range.loops) {
        Tick length = tick_from_seconds((layer->range.to - layer->range.from) / layer->speed);
        mixer->lost -= tick_max(0, layer->began + length - clock_at(mixer, now));
    }
}

// Whether the layers before it no longer show.
static bool covers(const Mixer *mixer, const MixerLayer *layer, Tick clock) {
    for (int i = 0; i < mixer->skeleton->bone_count && !is_whole(layer); i++) {
        if (!layer->range.clip->tracks[i].rotation && mixer_moves(mixer, i)) {
            return false;
        }
    }
    return layer_share(layer, clock) == 1;
}

static Pose alignment_of(const Mixer *mixer, Tick now, const ClipRange *range) {
    const Clip *clip = range->clip;
    Affine to_ground;
    if (clip->root < 0 || !affine_invert(&clip->from_ground, &to_ground)) {
        return POSE_IDENTITY;
    }
    BonePose present = mixer_pose(mixer, now, clip->root);
    BonePose first = clip_range_pose(range, clip->root, 0, present);
    return ground_alignment((Pose){first.position, first.rotation},
                            (Pose){affine_point(&to_ground, present.position),
                                   quat_mul(affine_rotation(&to_ground), present.rotation)});
}

void mixer_add(Mixer *mixer, Tick now, MixerLayer layer) {
    mixer_run(mixer, now, true);
    layer.began = clock_at(mixer, now);
    layer.alignment = alignment_of(mixer, now, &layer.range);
    int hidden = mixer->layer_count == MIXER_MAX_LAYERS;
    for (int i = 1; i < mixer->layer_count; i++) {
        hidden = covers(mixer, &mixer->layers[i], layer.began) ? i : hidden;
    }
    mixer->starts_at_rest &= !hidden;
    mixer->layer_count -= hidden;
    memmove(mixer->layers, mixer->layers + hidden, sizeof layer * mixer->layer_count);
    mixer->layers[mixer->layer_count++] = layer;
}

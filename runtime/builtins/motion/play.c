// play() and what goes with it.
#include "runtime/base/file.h"
#include "runtime/builtins/motion/player.h"
#include "runtime/builtins/shapes/imported.h"

#include <string.h>
#include <strings.h>

// A task's wait for a clip.
struct Playing {
    Activity activity;
    Value skeleton;
    Task *task;
};

static void announce(World *world, Actor *skeleton) {
    world->epoch++;
    signal_notify(&skeleton->changed);
}

static void tell_playing(World *world, Activity *activity, ActivityNews news) {
    Playing *playing = (Playing *)activity;
    Actor *skeleton = actor_find(world, playing->skeleton);
    Player *player = skeleton ? player_of(world, skeleton) : NULL;
    bool over = news == ACTIVITY_STOPPED || news == ACTIVITY_ENDED;
    if (player && player->playing == playing) {
        if (news == ACTIVITY_HURRIED) {
            mixer_skip(&player->mixer, world->now);
        }
        mixer_run(&player->mixer, world->now, news == ACTIVITY_RESUMED || news == ACTIVITY_ENDED);
        world->epoch++;
        player->playing = over ? NULL : playing;
    }
    if (over) {
        heap_free(world->heap, playing);
    }
}

static const Rig *rig_of(World *world, Actor *actor) {
    Affine upright;
    Vec3 shift;
    return imported_rig(world, actor, &upright, &shift);
}

// A clip's name arrives as a path, with the script's folder before it. No name is the first clip.
static const Clip *own_clip(World *world, Actor *skeleton, const Rig *rig, const char *path) {
    const Clip *found = NULL;
    Buffer names = {0};
    ARRAY_EACH (const Clip *, clip, rig->clips) {
        size_t size = strlen((*clip)->name);
        const char *tail = path && strlen(path) >= size ? path + strlen(path) - size : NULL;
        bool fits = tail && !strcmp(tail, (*clip)->name) && (tail == path || tail[-1] == '/');
        found =
            (fits && (!found || size > strlen(found->name))) || (!path && !found) ? *clip : found;
    }
    if (found || (path && !strcasecmp(path_extension(path), "bvh"))) {
        return found;
    }
    if (!rig->clips.count || !path) {
        world_fail(world, "'%s' has no clips of its own; give it a .bvh file", skeleton->name);
    }
    ARRAY_EACH (const Clip *, clip, rig->clips) {
        buffer_printf(world->heap, &names, "%s\"%s\"", names.count ? ", " : "", (*clip)->name);
    }
    world_fail(world, "'%s' has no clip \"%s\"; it has %s", skeleton->name,
               strrchr(path, '/') ? strrchr(path, '/') + 1 : path, names.items);
}

// As it is written: a capture is not yet fitted to the skeleton.
static const Clip *take_clip(Call *call, Actor *skeleton) {
    World *world = call->world;
    const char *path = skip_none(call, 1) ? NULL : take_text(call);
    const Rig *rig = rig_of(world, skeleton);
    const Clip *own = rig ? own_clip(world, skeleton, rig, path) : NULL;
    return own ? own
               : capture_named(world,
                               path ? path : player_of(world, skeleton)->mixer.skeleton->path);
}

static ClipRange take_range(Call *call, Actor *skeleton) {
    ClipRange range = {.clip = take_clip(call, skeleton)};
    range.from = take_number(call);
    range.to = lesser(skip_none(call, 1) ? INFINITY : take_number(call), range.clip->duration);
    if (range.from < 0 || range.from > range.to) {
        world_fail(call->world, "'from' is %g s, but must be from 0 to %g s", range.from, range.to);
    }
    return range;
}

static void play(Call *call) {
    World *world = call->world;
    Actor *skeleton = take_actor(call);
    Player *player = player_of(world, skeleton);
    MixerLayer layer = {.range = take_range(call, skeleton)};
    layer.range.loops = take_bool(call);
    layer.speed = take_number(call);
    layer.blend = tick_to_seconds(duration_from_seconds(world, take_number(call)));
    layer.weight = take_number(call);
    const List *pairs = skip_none(call, 1) ? NULL : take_list(call);
    if (!(layer.speed > 0) || layer.weight < 0 || layer.weight > 1) {
        world_fail(world, "the speed must be more than 0, and the weight from 0 to 1");
    }
    if (layer.range.clip->skeleton != player->mixer.skeleton) {
        layer.range.clip = capture_fitted(world, player, layer.range.clip, pairs);
    }
    if (player->playing) {
        task_wake(world, player->playing->task); // a loop would otherwise hold its task for ever
    }
    mixer_add(&player->mixer, world->now, layer);
    announce(world, skeleton);
    double seconds = (layer.range.to - layer.range.from) / layer.speed;
    Task *task = task_wait(world, layer.range.loops ? TICK_NEVER : tick_from_seconds(seconds));
    player->playing = HEAP_NEW(world->heap, Playing);
    *player->playing = (Playing){{.tell = tell_playing}, skeleton->handle, task};
    task_add_activity(task, &player->playing->activity);
}

static void list_clips(Call *call) {
    World *world = call->world;
    const Rig *rig = rig_of(world, take_actor(call));
    Value names = list_new(world, 0, 1);
    for (size_t i = 0; rig && i < rig->clips.count; i++) {
        Value name = text_from(world, rig->clips.items[i]->name);
        list_append(world, names, &name);
    }
    give_value(call, names);
}

static void capture_length(Call *call) {
    give_number(call, capture_named(call->world, take_text(call))->duration);
}

static void clip_length(Call *call) {
    give_number(call, take_clip(call, take_actor(call))->duration);
}

static void clip_speed(Call *call) {
    World *world = call->world;
    Actor *skeleton = take_actor(call);
    const Player *player = player_of(world, skeleton);
    ClipRange range = take_range(call, skeleton);
    if (range.clip->skeleton != player->mixer.skeleton) {
        range.clip = capture_fitted(world, player, range.clip, NULL);
    }
    Affine frame = actor_to_world(world, skeleton);
    frame = affine_mul(&frame, &player->upright);
    give_number(call, clip_ground_speed(world->heap, &range, &frame));
}

static void pin(Call *call) {
    World *world = call->world;
    Actor *end = take_actor(call);
    BonePin made = {.target = take_value(call)};
    made.pole = take_value(call);
    int bone;
    Actor *owner = bone_owner(world, end, &bone), *at = end;
    for (int i = 2; i >= 0; i--, at = at->parent) {
        if (!owner || !at || bone_owner(world, at, &bone) != owner) {
            world_fail(world, "'%s' is not a bone with two more above it", end->name);
        }
        made.bones[i] = at->handle;
    }
    Affine stance = actor_to_world(world, owner), placed = actor_to_world(world, end);
    made.turn = quat_mul(quat_inverse(affine_rotation(&stance)), affine_rotation(&placed));
    Player *player = player_of(world, owner);
    size_t kept = 0;
    ARRAY_EACH (const BonePin, old, player->pins) {
        if (old->bones[2].bits != end->handle.bits) {
            player->pins.items[kept++] = *old;
        }
    }
    player->pins.count = kept;
    if (!value_is_none(made.target)) {
        ARRAY_PUSH(world->heap, player->pins, made);
    }
    announce(world, owner);
}

static const Builtin entries[] = {
    {"play(actor skeleton, path file = NONE, number from = 0, number to = NONE, bool loop = FALSE, "
     "number speed = 1, number blend = 0.25, number weight = 1, text[] bones = NONE)",
     "Fades a MOCAP or a MESH over to a clip of its own or a BVH file, and waits for its end.",
     .call = play, .effects = EFFECT_SCENE | EFFECT_CHANGES | EFFECT_WAITS, TRIED},
    {"text[] clips(actor model)", "The names of the clips in a MESH's file.", .call = list_clips,
     .effects = EFFECT_SCENE, TRIED},
    {"number clip_length(path file)", "The seconds from a BVH file's first frame to its last.",
     .call = capture_length, TRIED, RANGE(0, VAST)},
    {"number clip_length(actor model, path clip)", "The seconds that a model's clip takes.",
     .call = clip_length, .effects = EFFECT_SCENE, TRIED, RANGE(0, VAST)},
    {"number clip_speed(actor model, path clip = NONE, number from = 0, number to = NONE)",
     "How fast the model must move for the feet of a clip on the spot not to slide.",
     .call = clip_speed, .effects = EFFECT_SCENE, TRIED, RANGE(0, VAST)},
    {"pin(actor bone, actor target = NONE, actor pole = NONE)",
     "Holds a foot or a hand to an actor by bending the two bones above it; NONE lets it go.",
     .call = pin, .effects = EFFECT_SCENE | EFFECT_CHANGES, TRIED},
};
const BuiltinTable play_builtins = {"Motion capture", entries, COUNT_OF(entries), &player_module};

// MOCAP and play(). A skeleton's joints are child actors, which the capture places; their own
// position and rotation come on top.
#include "runtime/geometry/basic.h"
#include "runtime/geometry/builder.h"
#include "runtime/motion/clip.h"
#include "runtime/scene/actor.h"

#include <string.h>

enum { MAX_LAYERS = 8 };

typedef struct {
    ClipRange range;
    Tick began; // on the player's clock
    double speed, blend, weight;
    Pose alignment; // of the root
} Layer;

// A task's wait for a clip.
typedef struct {
    Activity activity;
    Value skeleton;
    Task *task;
} Playing;

typedef struct {
    const Clip *rig;          // whose bones the joints are
    Layer layers[MAX_LAYERS]; // each later one fades in over those before
    int layer_count;
    Tick lost, halted_at; // the clock is the time less what pauses have lost
    Playing *playing;     // for the last layer; may be NULL
} Player;

typedef struct {
    ARRAY(Clip *) clips;
} Library;

static const Module mocap_module;
static const Kind skeleton_kind;

static const Clip *find_clip(World *world, const char *path) {
    Library *library = world_module(world, &mocap_module);
    ARRAY_EACH (Clip *, clip, library->clips) {
        if (strcmp((*clip)->path, path) == 0) {
            return *clip;
        }
    }
    Clip *clip = clip_read(world->heap, path);
    ARRAY_PUSH(world->heap, library->clips, clip);
    return clip;
}

static Player *player_of(World *world, Actor *skeleton) {
    if (!skeleton->data) {
        const Clip *clip = find_clip(world, actor_text(world, skeleton, "file"));
        Player *player = HEAP_NEW(world->heap, Player);
        *player = (Player){.rig = clip, .layer_count = 1, .halted_at = TICK_NEVER};
        player->layers[0] =
            (Layer){.range = {clip, 0, clip_duration(clip), actor_bool(world, skeleton, "loop")},
                    .speed = 1,
                    .weight = 1,
                    .alignment.rotation = QUAT_IDENTITY};
        skeleton->data = player;
    }
    return skeleton->data;
}

static Tick player_clock(const World *world, const Player *player) {
    return tick_min(world->now, player->halted_at) - player->lost;
}

static double layer_share(const Layer *layer, Tick clock) {
    double seconds = tick_to_seconds(clock - layer->began);
    double s = seconds < layer->blend ? greater(seconds, 0) / layer->blend : 1;
    return layer->weight * smooth_share(s);
}

static Pose player_pose(const World *world, const Player *player, int bone) {
    Tick clock = player_clock(world, player);
    const Bone *own = &player->rig->bones[bone];
    Pose pose = {own->offset, QUAT_IDENTITY};
    for (int i = 0; i < player->layer_count; i++) {
        const Layer *layer = &player->layers[i];
        const Clip *clip = layer->range.clip;
        int match = bone == 0 || clip == player->rig ? bone : clip_bone_named(clip, own->name);
        if (match < 0) {
            continue;
        }
        double seconds = greater(tick_to_seconds(clock - layer->began), 0) * layer->speed;
        Pose played = clip_range_pose(&layer->range, match, seconds);
        if (bone == 0) {
            played = pose_mul(layer->alignment, played);
        } else { // the skeleton keeps its own proportions
            played.position =
                vec3_add(played.position, vec3_sub(own->offset, clip->bones[match].offset));
        }
        pose = i == 0 ? played : pose_between(pose, played, layer_share(layer, clock));
    }
    return pose;
}

static int bone_number(World *world, Actor *actor) {
    Value number = actor_value(world, actor, "captured_bone");
    return value_is_none(number) ? -1 : (int)clamp(number.number, -1, CLIP_MAX_BONES);
}

static void place_joint(World *world, void *library, Actor *actor, Affine *local) {
    (void)library;
    int bone = bone_number(world, actor);
    Actor *skeleton = bone < 0 ? NULL : actor->parent;
    while (skeleton && actor_kind(skeleton) != &skeleton_kind) {
        skeleton = skeleton->parent;
    }
    if (!skeleton || bone >= player_of(world, skeleton)->rig->bone_count) {
        return;
    }
    world_depend_on_time(world);
    Affine captured = pose_map(player_pose(world, skeleton->data, bone));
    *local = affine_mul(&captured, local);
}

static void make_joints(World *world, Actor *skeleton) {
    const Clip *rig = player_of(world, skeleton)->rig;
    Actor *joints[CLIP_MAX_BONES];
    for (int i = 0; i < rig->bone_count; i++) {
        Actor *parent = i ? joints[rig->bones[i].parent] : skeleton;
        joints[i] = actor_new(world, rig->bones[i].name);
        actor_set(world, joints[i], ATTRIBUTE_PARENT, &parent->handle);
        actor_set(world, joints[i], attribute_named(world, NULL, "captured_bone"),
                  &(Value){.number = i});
        actor_appear(world, joints[i]);
    }
}

// A bone as it is drawn, in the skeleton's space.
typedef void VisitBone(void *context, Vec3 from, Vec3 to);

static void visit_bones(World *world, Actor *actor, const Affine *space, VisitBone *visit,
                        void *context) {
    for (Actor *joint = actor->first_child; joint; joint = joint->next_sibling) {
        int bone = bone_number(world, joint);
        if (bone >= 0) {
            Affine local = actor_local(world, joint);
            Affine placed = affine_mul(space, &local);
            visit(context, bone ? space->origin : placed.origin, placed.origin);
            visit_bones(world, joint, &placed, visit, context);
        }
    }
}

static void hash_bone(void *hash, Vec3 from, Vec3 to) {
    const Vec3 ends[2] = {from, to};
    *(uint64_t *)hash = hash_combine(*(uint64_t *)hash, hash_bytes(ends, sizeof ends));
}

static uint64_t hash_pose(World *world, Actor *skeleton) {
    uint64_t hash = 0;
    visit_bones(world, skeleton, &AFFINE_IDENTITY, hash_bone, &hash);
    return hash;
}

typedef struct {
    Builder builder;
    double radius;
} Bones;

static void add_bone(void *context, Vec3 from, Vec3 to) {
    Bones *bones = context;
    Builder *builder = &bones->builder;
    double length = vec3_distance(from, to);
    Vec3 along = length > 0 ? vec3_unit(vec3_sub(to, from)) : vec3(0, 1, 0);
    Vec3 across = vec3_perpendicular(along);
    Affine map = {across, along, vec3_cross(across, along), vec3_lerp(from, to, 0.5)};
    Mesh *capsule = mesh_capsule(builder->scratch, bones->radius, length + 2 * bones->radius, 16);
    builder_add_mesh(builder, capsule, &map);
}

// The longest way from the root to an end.
static double rig_reach(const Clip *rig) {
    double reaches[CLIP_MAX_BONES] = {0};
    double longest = 0;
    for (int i = 1; i < rig->bone_count; i++) {
        reaches[i] = reaches[rig->bones[i].parent] + vec3_length(rig->bones[i].offset);
        longest = greater(longest, reaches[i]);
    }
    return longest;
}

static Mesh *build_bones(World *world, Actor *skeleton) {
    Value radius = actor_value(world, skeleton, "radius");
    Bones bones = {builder_open(world->heap), radius.number};
    if (value_is_none(radius)) {
        bones.radius = rig_reach(player_of(world, skeleton)->rig) / 28;
    }
    visit_bones(world, skeleton, &AFFINE_IDENTITY, add_bone, &bones);
    return builder_finish(&bones.builder, true);
}

static void run_clock(World *world, Player *player, bool runs) {
    if (runs && player->halted_at != TICK_NEVER) {
        player->lost += world->now - player->halted_at;
    }
    player->halted_at = runs ? TICK_NEVER : tick_min(player->halted_at, world->now);
    world->epoch++;
}

static void skip_to_end(const World *world, Player *player) {
    const Layer *layer = &player->layers[player->layer_count - 1];
    Tick length = tick_from_seconds((layer->range.to - layer->range.from) / layer->speed);
    if (!layer->range.loops) {
        player->lost -= tick_max(0, layer->began + length - player_clock(world, player));
    }
}

static void tell_playing(World *world, Activity *activity, ActivityNews news) {
    Playing *playing = (Playing *)activity;
    Actor *skeleton = actor_find(world, playing->skeleton);
    Player *player = skeleton ? skeleton->data : NULL;
    bool over = news == ACTIVITY_STOPPED || news == ACTIVITY_ENDED;
    if (player && player->playing == playing) {
        if (news == ACTIVITY_HURRIED) {
            skip_to_end(world, player);
        }
        run_clock(world, player, news == ACTIVITY_RESUMED || news == ACTIVITY_ENDED);
        player->playing = over ? NULL : playing;
    }
    if (over) {
        heap_free(world->heap, playing);
    }
}

// Whether the layers before it no longer show.
static bool covers(const Player *player, const Layer *layer, Tick clock) {
    for (int i = 1; i < player->rig->bone_count; i++) {
        if (clip_bone_named(layer->range.clip, player->rig->bones[i].name) < 0) {
            return false;
        }
    }
    return layer_share(layer, clock) == 1;
}

static void add_layer(World *world, Player *player, Layer layer) {
    run_clock(world, player, true);
    layer.began = player_clock(world, player);
    layer.alignment =
        ground_alignment(clip_range_pose(&layer.range, 0, 0), player_pose(world, player, 0));
    int hidden = player->layer_count == MAX_LAYERS;
    for (int i = 1; i < player->layer_count; i++) {
        hidden = covers(player, &player->layers[i], layer.began) ? i : hidden;
    }
    player->layer_count -= hidden;
    memmove(player->layers, player->layers + hidden, sizeof(Layer) * player->layer_count);
    player->layers[player->layer_count++] = layer;
}

static Actor *take_skeleton(Call *call) {
    Actor *skeleton = take_actor(call);
    if (actor_kind(skeleton) != &skeleton_kind) {
        world_fail(call->world, "'%s' is not a MOCAP, so it cannot play a clip", skeleton->name);
    }
    return skeleton;
}

static ClipRange take_passage(Call *call, const Clip *rig) {
    World *world = call->world;
    const Clip *clip = skip_none(call, 1) ? rig : find_clip(world, take_text(call));
    bool related = clip->bone_count <= 2;
    for (int i = 1; i < clip->bone_count; i++) {
        related = related || clip_bone_named(rig, clip->bones[i].name) >= 0;
    }
    if (!related) {
        world_fail(world, "'%s' names none of the joints of '%s'", clip->path, rig->path);
    }
    ClipRange range = {.clip = clip, .from = take_number(call)};
    range.to = lesser(skip_none(call, 1) ? INFINITY : take_number(call), clip_duration(clip));
    range.loops = take_bool(call);
    if (range.from < 0 || range.from > range.to) {
        world_fail(world, "'from' is %g s, but must be from 0 to %g s", range.from, range.to);
    }
    return range;
}

static void play(Call *call) {
    World *world = call->world;
    Actor *skeleton = take_skeleton(call);
    Player *player = player_of(world, skeleton);
    Layer layer = {.range = take_passage(call, player->rig)};
    layer.speed = take_number(call);
    layer.blend = tick_to_seconds(duration_from_seconds(world, take_number(call)));
    layer.weight = take_number(call);
    if (!(layer.speed > 0) || layer.weight < 0 || layer.weight > 1) {
        world_fail(world, "the speed must be more than 0, and the weight from 0 to 1");
    }
    if (player->playing) {
        task_wake(world, player->playing->task); // a loop would otherwise hold its task for ever
    }
    add_layer(world, player, layer);
    double seconds = (layer.range.to - layer.range.from) / layer.speed;
    Task *task = task_wait(world, layer.range.loops ? TICK_NEVER : tick_from_seconds(seconds));
    player->playing = HEAP_NEW(world->heap, Playing);
    *player->playing = (Playing){{.tell = tell_playing}, skeleton->handle, task};
    task_add_activity(task, &player->playing->activity);
}

static void clip_length(Call *call) {
    give_number(call, clip_duration(find_clip(call->world, take_text(call))));
}

static const Module mocap_module = {.state_size = sizeof(Library), .adjust_local = place_joint};
static const Kind skeleton_kind = {
    .build = build_bones, .other_inputs = hash_pose, .appear = make_joints};

static const Builtin entries[] = {
    {"MOCAP(path file, bool loop = FALSE, number radius = NONE)",
     "A skeleton that plays a BVH file from time 0. Its joints are its children.",
     .kind = &skeleton_kind},
    {"play(actor skeleton, path file = NONE, number from = 0, number to = NONE, bool loop = FALSE, "
     "number speed = 1, number blend = 0.25, number weight = 1)",
     "Fades a skeleton over to a clip, from where it stands, and waits for the clip's end.",
     .call = play, .effects = EFFECT_SCENE | EFFECT_CHANGES | EFFECT_WAITS, TRIED},
    {"number clip_length(path file)", "The seconds from a BVH file's first frame to its last.",
     .call = clip_length, TRIED, RANGE(0, VAST)},
    {"number captured_bone = NONE", NULL, .call = NULL},
};
const BuiltinTable mocap_builtins = {"Motion capture", entries, COUNT_OF(entries), &mocap_module};

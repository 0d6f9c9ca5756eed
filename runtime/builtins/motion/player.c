#include "runtime/builtins/motion/player.h"

#include "runtime/base/map.h"
#include "runtime/builtins/shapes/imported.h"
#include "runtime/motion/retarget.h"

#include <string.h>

typedef struct {
    Map captures, fitted;
    ARRAY(Player *) players; // by the slots of their actors
    AttributeId captured_bone, joint;
} Players;

const Clip *capture_named(World *world, const char *path) {
    Players *players = world_module(world, &player_module);
    Clip *clip = map_get(&players->captures, path);
    if (!clip) {
        clip = clip_read(world->heap, path);
        map_put(world->heap, &players->captures, clip->name, clip);
    }
    return clip;
}

static int named_bone(World *world, const Skeleton *skeleton, const char *name) {
    int bone = skeleton_find(skeleton, name);
    if (bone < 0) {
        world_fail(world, "`bones` names '%s', which is not in '%s'", name, skeleton->path);
    }
    return bone;
}

static BonePair read_pair(World *world, Heap *heap, const Retargeting *job, const char *text) {
    const char *sign = strchr(text, '=');
    if (!sign) {
        world_fail(world, "each of `bones` is like \"LeftArm=arm.L\", but one is \"%s\"", text);
    }
    const char *joint = heap_format(heap, "%.*s", (int)(sign - text), text);
    return (BonePair){named_bone(world, job->capture->skeleton, joint),
                      named_bone(world, job->skeleton, sign + 1)};
}

const Clip *capture_fitted(World *world, const Player *player, const Clip *capture,
                           const List *pairs) {
    Players *players = world_module(world, &player_module);
    Heap *scratch = heap_scratch(world->heap);
    size_t count = pairs ? pairs->count : 0;
    BonePair *given = HEAP_ARRAY(scratch, BonePair, count);
    Retargeting job = {capture, player->mixer.skeleton, player->upright, given,
                       count,   player->is_captured};
    Buffer key = {0}, strays = {0};
    buffer_printf(scratch, &key, "%p %p %a %a", (const void *)capture, (const void *)job.skeleton,
                  job.upright.y.y, job.upright.y.z);
    for (size_t i = 0; i < count; i++) {
        given[i] = read_pair(world, scratch, &job, text_bytes(world, pairs->slots[i]));
        buffer_printf(scratch, &key, " %d=%d", given[i].joint, given[i].bone);
    }
    Clip *clip = map_get(&players->fitted, key.items);
    if (!clip) {
        clip = clip_retarget(world->heap, &job, &strays);
        map_put(world->heap, &players->fitted, heap_format(world->heap, "%s", key.items), clip);
    }
    if (strays.count) {
        world_warn(world, "these joints of '%s' find no partner in '%s': %s; `bones` can pair them",
                   capture->name, job.skeleton->path, strays.items);
    }
    heap_free(world->heap, strays.items);
    heap_free(world->heap, scratch);
    return clip;
}

static Player *present_player(const Players *players, const Actor *skeleton) {
    size_t slot = actor_slot(skeleton);
    return slot < players->players.count ? players->players.items[slot] : NULL;
}

static Player new_player(World *world, Actor *skeleton) {
    Player player = {.upright = AFFINE_IDENTITY};
    const Rig *rig = imported_rig(world, skeleton, &player.upright, &player.shift);
    if (rig) {
        player.mixer = mixer_open(&rig->skeleton);
        return player;
    }
    if (!actor_is_made_by(skeleton, "MOCAP")) {
        world_fail(world,
                   "'%s' is not a MOCAP or a MESH with bones or clips, so it cannot play one",
                   skeleton->name);
    }
    const Clip *clip = capture_named(world, actor_text(world, skeleton, "file"));
    player.is_captured = true;
    player.mixer = mixer_open(clip->skeleton);
    player.mixer.starts_at_rest = false;
    player.mixer.layers[player.mixer.layer_count++] =
        (MixerLayer){.range = {clip, 0, clip->duration, actor_bool(world, skeleton, "loop")},
                     .speed = 1,
                     .weight = 1,
                     .alignment.rotation = QUAT_IDENTITY};
    return player;
}

Player *player_of(World *world, Actor *skeleton) {
    Players *players = world_module(world, &player_module);
    Player *player = present_player(players, skeleton);
    if (!player) {
        Player made = new_player(world, skeleton);
        while (players->players.count <= actor_slot(skeleton)) {
            ARRAY_PUSH(world->heap, players->players, NULL);
        }
        player = heap_copy(world->heap, &made, 1, sizeof made);
        players->players.items[actor_slot(skeleton)] = player;
        imported_follow(world, skeleton, &player->mixer);
    }
    return player;
}

Actor *bone_owner(World *world, Actor *actor, int *bone) {
    const Players *players = world_module(world, &player_module);
    Actor *owner = imported_owner(actor, bone);
    if (owner || !players || !actor_cell(actor, players->captured_bone)) {
        return owner;
    }
    Value number[3];
    actor_read(world, actor, players->captured_bone, number);
    *bone = value_is_none(number[0]) ? -1 : (int)clamp(number->number, -1, CLIP_MAX_BONES);
    owner = *bone < 0 ? NULL : actor->parent;
    while (owner && !actor_is_made_by(owner, "MOCAP")) {
        owner = owner->parent;
    }
    return owner && *bone < player_of(world, owner)->mixer.skeleton->bone_count ? owner : NULL;
}

// A pose in the skeleton's space, as one in the axes and the units of the actors.
static Affine upright_map(const Player *player, int bone, BonePose pose) {
    Affine map = bone_pose_map(pose), undo;
    if (!player->is_captured && affine_invert(&player->upright, &undo)) {
        map = affine_mul(&map, &undo);
        map = affine_mul(&player->upright, &map);
        map.origin = bone ? map.origin : vec3_add(map.origin, player->shift);
    }
    return map;
}

// `replaces` is set for a bone that is scaled to nothing at rest, on which nothing can be built.
static bool find_offset(World *world, Actor *actor, Affine *offset, bool *replaces) {
    const Players *players = world_module(world, &player_module);
    int bone;
    Actor *owner = players ? bone_owner(world, actor, &bone) : NULL;
    if (!owner) {
        return false;
    }
    world_depend_on(world, &owner->changed);
    const Player *player = present_player(players, owner);
    if (!player || !mixer_moves(&player->mixer, bone)) {
        return false;
    }
    world_depend_on_time(world);
    *offset = upright_map(player, bone, mixer_pose(&player->mixer, world->now, bone));
    if (!player->is_captured) { // A model's bone has its rest pose in its own attributes.
        Affine rest = upright_map(player, bone, player->mixer.skeleton->bones[bone].rest), undo;
        *replaces = !affine_invert(&rest, &undo);
        *offset = *replaces ? *offset : affine_mul(offset, &undo);
    }
    return true;
}

bool bone_offset(World *world, Actor *actor, Affine *offset) {
    bool replaces = false;
    return find_offset(world, actor, offset, &replaces) && !replaces;
}

static Affine turned_about_origin(Quat turn, const Affine *map) {
    return (Affine){quat_rotate(turn, map->x), quat_rotate(turn, map->y), quat_rotate(turn, map->z),
                    map->origin};
}

// Where the pin puts the bone of that place in it, against its parent.
static void solve_pin(World *world, Actor *owner, const BonePin *pin, int which, Affine *local) {
    Player *player = player_of(world, owner);
    Actor *target = actor_find(world, pin->target), *pole = actor_find(world, pin->pole);
    if (!target) {
        return;
    }
    Affine free[4] = {actor_parent_to_world(world, actor_of(world, pin->bones[0]))};
    Vec3 goal = actor_to_world(world, target).origin;
    for (int i = 0; i < 3; i++) {
        player->is_pinning = true;
        Affine own = actor_local(world, actor_of(world, pin->bones[i]));
        player->is_pinning = false;
        free[i + 1] = affine_mul(&free[i], &own);
    }
    Vec3 hip = free[1].origin, knee = free[2].origin, ankle = free[3].origin;
    Vec3 bend = pole ? vec3_sub(actor_to_world(world, pole).origin, hip)
                     : vec3_across(vec3_sub(knee, hip), vec3_unit(vec3_sub(ankle, hip)));
    LimbTurns turns = limb_turns(hip, knee, ankle, goal, bend);
    Affine stance = actor_to_world(world, owner);
    Quat level = quat_mul(quat_mul(affine_rotation(&stance), pin->turn),
                          quat_inverse(affine_rotation(&free[3])));
    Affine held[4] = {free[0], turned_about_origin(turns.upper, &free[1]),
                      turned_about_origin(turns.lower, &free[2]),
                      turned_about_origin(level, &free[3])};
    held[2].origin = vec3_add(hip, quat_rotate(turns.upper, vec3_sub(knee, hip)));
    held[3].origin = vec3_add(held[2].origin, quat_rotate(turns.lower, vec3_sub(ankle, knee)));
    Affine undo;
    if (affine_invert(&held[which], &undo)) {
        *local = affine_mul(&undo, &held[which + 1]);
    }
}

static void place_bone(World *world, void *state, Actor *actor, Affine *local) {
    const Players *players = state;
    Affine offset;
    bool replaces = false;
    // A joint takes the offset into its mount.
    bool has_joint = players->joint >= 0 && !actor->joint_is_simulated &&
                     actor_cell(actor, players->joint) && actor_actor(world, actor, "joint");
    if (!has_joint && find_offset(world, actor, &offset, &replaces)) {
        *local = replaces ? offset : affine_mul(&offset, local);
    }
    int bone;
    Actor *owner = bone_owner(world, actor, &bone);
    const Player *player = owner ? present_player(players, owner) : NULL;
    for (size_t i = 0; player && !player->is_pinning && i < 3 * player->pins.count; i++) {
        if (player->pins.items[i / 3].bones[i % 3].bits == actor->handle.bits) {
            solve_pin(world, owner, &player->pins.items[i / 3], (int)(i % 3), local);
        }
    }
}

static void open_players(World *world, void *state) {
    Players *players = state;
    players->captured_bone = attribute_find(world, NULL, "captured_bone");
    players->joint = attribute_find(world, NULL, "joint");
}

static void drop_player(World *world, void *state, Actor *actor) {
    Players *players = state;
    Player *player = present_player(players, actor);
    if (player) {
        imported_follow(world, actor, NULL);
        heap_free(world->heap, player->pins.items);
        heap_free(world->heap, player);
        players->players.items[actor_slot(actor)] = NULL;
    }
}

const Module player_module = {.state_size = sizeof(Players),
                              .open = open_players,
                              .actor_removed = drop_player,
                              .adjust_local = place_bone};

// MOCAP: a skeleton that is drawn as its bones.
#include "runtime/builtins/motion/player.h"
#include "runtime/geometry/basic.h"
#include "runtime/geometry/builder.h"

static int bone_number(World *world, Actor *actor) {
    Value number = actor_value(world, actor, "captured_bone");
    return value_is_none(number) ? -1 : (int)clamp(number.number, -1, CLIP_MAX_BONES);
}

static void make_joints(World *world, Actor *skeleton) {
    const Skeleton *rig = player_of(world, skeleton)->mixer.skeleton;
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
static double rig_reach(const Skeleton *rig) {
    double reaches[CLIP_MAX_BONES] = {0};
    double longest = 0;
    for (int i = 1; i < rig->bone_count; i++) {
        reaches[i] = reaches[rig->bones[i].parent] + vec3_length(rig->bones[i].rest.position);
        longest = greater(longest, reaches[i]);
    }
    return longest;
}

static Mesh *build_bones(World *world, Actor *skeleton) {
    Value radius = actor_value(world, skeleton, "radius");
    Bones bones = {builder_open(world->heap), radius.number};
    if (value_is_none(radius)) {
        bones.radius = rig_reach(player_of(world, skeleton)->mixer.skeleton) / 28;
    }
    visit_bones(world, skeleton, &AFFINE_IDENTITY, add_bone, &bones);
    return builder_finish(&bones.builder, true);
}

static const Kind skeleton_kind = {
    .build = build_bones, .other_inputs = hash_pose, .appear = make_joints};

static const Builtin entries[] = {
    {"MOCAP(path file, bool loop = FALSE, number radius = NONE)",
     "A skeleton that plays a BVH file from time 0. Its joints are its children.",
     .kind = &skeleton_kind},
    {"number captured_bone = NONE", NULL, .call = NULL},
};
const BuiltinTable mocap_builtins = {"Motion capture", entries, COUNT_OF(entries), &player_module};

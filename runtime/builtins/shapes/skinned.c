#include "runtime/builtins/shapes/skinned.h"

#include "runtime/base/random.h"
#include "runtime/builtins/shapes/imported.h"
#include "runtime/builtins/shapes/operand.h"
#include "runtime/builtins/shapes/parameters.h"
#include "runtime/motion/clip.h"

// The data of a SKIN. It is one block, and its mesh and weights last as long as the world.
typedef struct {
    Deformer deformer;
    int joint_count;
    struct {
        Value actor;
        Affine inverse_bind;
    } joints[];
} SkinBinding;

static const Kind skin_kind;

static Actor *skeleton_root(World *world, Actor *skin) {
    return actor_of(world, actor_value(world, skin, "bones"));
}

static void bind_skin(World *world, Actor *skin) {
    Heap *scratch = heap_scratch(world->heap);
    double blend = actor_number(world, skin, "blend");
    require_between(world->heap, "blend", blend, 1e-9, 1e9);
    Actor *root = skeleton_root(world, skin);
    Actors bones = {0};
    for (Actor *at = root; at; at = actor_next_below(root, at)) {
        if (at == root || !actor_kind(at) || actor_is_made_by(at, "GROUP") ||
            (is_imported_part(at) && at->first_child)) {
            ARRAY_PUSH(scratch, bones, at);
        }
    }
    if (bones.count > CLIP_MAX_BONES) {
        world_fail(world, "a SKIN may have at most %d bones", CLIP_MAX_BONES);
    }
    Actor *shape = actor_of(world, actor_value(world, skin, "shape"));
    const Mesh *mesh = operand_mesh(world, world->heap, skin, shape);
    SkinBinding *binding =
        heap_alloc(world->heap, 1, sizeof *binding + bones.count * sizeof *binding->joints);
    binding->deformer.mesh = mesh;
    binding->joint_count = (int)bones.count;
    Affine to_world = actor_to_world(world, skin);
    Affine to_skin = actor_invert(world, skin, &to_world);
    ARRAY(BoneSegment) segments = {0};
    for (int i = 0; i < binding->joint_count; i++) {
        Affine placed = actor_to_world(world, bones.items[i]);
        placed = affine_mul(&to_skin, &placed);
        binding->joints[i].actor = bones.items[i]->handle;
        binding->joints[i].inverse_bind = actor_invert(world, bones.items[i], &placed);
        // A bone carries the stretch to each of its children. The last of a limb only marks its
        // end.
        for (int k = 0; k < i || bones.count == 1; k++) {
            if (bones.items[i]->parent == bones.items[k] || bones.count == 1) {
                Vec3 from = affine_point(&to_skin, actor_to_world(world, bones.items[k]).origin);
                ARRAY_PUSH(scratch, segments, (BoneSegment){k, from, placed.origin});
                break;
            }
        }
    }
    deformer_bind(world->heap, &binding->deformer, segments.items, segments.count, blend);
    skin->data = binding;
    heap_free(world->heap, scratch);
}

// A skin that is never drawn or measured still has to know the pose in which it was tied.
static void note_pose(World *world, Actor *skin) {
    if (!skin->data) {
        bind_skin(world, skin);
    }
}

bool actor_skin(World *world, Heap *heap, Actor *actor, ActorSkin *skin) {
    if (actor_kind(actor) != &skin_kind) {
        return imported_skin(world, heap, actor, skin);
    }
    note_pose(world, actor);
    const SkinBinding *binding = actor->data;
    int count = binding->joint_count;
    *skin = (ActorSkin){.deformer = &binding->deformer,
                        .joint_count = count,
                        .joints = HEAP_ARRAY(heap, Actor *, count),
                        .inverse_binds = HEAP_ARRAY(heap, Affine, count)};
    for (int i = 0; i < count; i++) {
        skin->joints[i] = actor_find(world, binding->joints[i].actor);
        skin->inverse_binds[i] = binding->joints[i].inverse_bind;
        if (!skin->joints[i]) {
            world_fail(world, "a bone of '%s' has been removed", actor->name);
        }
    }
    return true;
}

// The maps for deformer_apply, or NULL if the actor is scaled to nothing.
static Affine *joint_maps(World *world, Heap *heap, Actor *actor, const ActorSkin *skin) {
    Affine to_world = actor_to_world(world, actor);
    Affine to_actor;
    if (!affine_invert(&to_world, &to_actor)) {
        return NULL;
    }
    Affine *maps = HEAP_ARRAY(heap, Affine, skin->joint_count + 1);
    maps[0] = skin->place;
    for (int i = 0; i < skin->joint_count; i++) {
        Affine joint = actor_to_world(world, skin->joints[i]);
        joint = affine_mul(&to_actor, &joint);
        maps[i] = affine_mul(&joint, &skin->inverse_binds[i]);
    }
    return maps;
}

Mesh *build_skinned(World *world, Actor *actor) {
    Heap *scratch = heap_scratch(world->heap);
    ActorSkin skin;
    Affine *maps =
        actor_skin(world, scratch, actor, &skin) ? joint_maps(world, scratch, actor, &skin) : NULL;
    Mesh *mesh = maps ? deformer_apply(world->heap, skin.deformer, skin.weights, maps,
                                       skin.joint_count ? skin.joint_count : 1)
                      : NULL;
    heap_free(world->heap, scratch);
    return mesh;
}

uint64_t hash_skinned(World *world, Actor *actor) {
    Heap *scratch = heap_scratch(world->heap);
    ActorSkin skin;
    Affine *maps =
        actor_skin(world, scratch, actor, &skin) ? joint_maps(world, scratch, actor, &skin) : NULL;
    uint64_t hash = maps ? (uintptr_t)skin.deformer->mesh : 0;
    if (maps) {
        hash = hash_combine(hash, hash_bytes(maps, (skin.joint_count + 1) * sizeof *maps));
    }
    if (maps && skin.deformer->target_count) {
        hash = hash_combine(
            hash, hash_bytes(skin.weights, skin.deformer->target_count * sizeof *skin.weights));
    }
    heap_free(world->heap, scratch);
    return hash;
}

static const Kind skin_kind = {
    .build = build_skinned, .other_inputs = hash_skinned, .appear = note_pose};

static const Builtin entries[] = {
    {"SKIN(actor shape, actor bones, number blend = 0.1)",
     "The shape, tied to an actor and the groups below it as they stand when it appears.",
     .kind = &skin_kind},
};
const BuiltinTable skin_builtins = {"Shapes from shapes", entries, COUNT_OF(entries), NULL};

#include "runtime/builtins/shapes/imported.h"

#include "runtime/base/map.h"
#include "runtime/base/random.h"
#include "runtime/builtins/shapes/parameters.h"

// Each file is read once in a world.
typedef struct {
    Map models, rigs;            // both by the same key
    ARRAY(const Mixer *) mixers; // by the slots of MESH actors
} Imports;

static const Module imports_module = {.state_size = sizeof(Imports)};

// A model as one MESH asks for it. Turning and scaling go into the vertices and the nodes'
// positions, so that the parts' own axes and units are the script's.
typedef struct {
    const ImportedModel *model;
    const Rig *rig; // NULL for a model in which nothing moves
    Affine adjust;  // a rotation and a uniform scale
    Vec3 shift;     // of the whole, after that
} Fitting;

// The data of an actor that a MESH made.
typedef struct {
    const ModelPart *part; // NULL for a node that only holds others
    Affine place;          // of the part's mesh in the actor's frame
    const Rig *rig;
    const Deformer *deformer; // may be NULL
    int node;
    bool is_node; // and not one of several meshes below it
} ModelPiece;

static const ImportedModel *model_of(World *world, Actor *actor, const Rig **rig) {
    Value degrees = actor_value(world, actor, "crease");
    double crease = CREASE_OF_FILE;
    if (!value_is_none(degrees)) {
        require_between(world->heap, "crease", degrees.number, 0, 180);
        crease = radians(round(degrees.number));
    }
    Imports *imports = world_module(world, &imports_module);
    const char *path = actor_text(world, actor, "file");
    char *key = heap_format(world->heap, "%d %s", (int)(1000 * crease), path);
    ImportedModel *model = map_get(&imports->models, key);
    if (model) {
        *rig = map_get(&imports->rigs, key);
        heap_free(world->heap, key);
        return model;
    }
    model = model_load(world->heap, path, crease);
    if (model->is_rigged) {
        *rig = rig_read(world->heap, path, model);
        map_put(world->heap, &imports->rigs, key, (void *)*rig);
    }
    map_put(world->heap, &imports->models, key, model);
    for (size_t i = 0; i < model->warnings.count; i++) {
        world_warn(world, "%s", model->warnings.items[i]);
    }
    return model;
}

static Fitting fitting_of(World *world, Actor *actor) {
    static const char *const ups[] = {"y", "z", NULL};
    Fitting fitting = {0};
    fitting.model = model_of(world, actor, &fitting.rig);
    Bounds bounds = fitting.model->bounds;
    Vec3 size = bounds_size(bounds);
    double longest = greater(size.x, greater(size.y, size.z));
    double scale = 1;
    Value fit = actor_value(world, actor, "fit");
    if (!value_is_none(fit) && longest > 0) {
        require_between(world->heap, "fit", fit.number, 1e-9, 1e9);
        scale = fit.number / longest;
    }
    fitting.adjust = actor_choice(world, actor, "up", ups)
                         ? (Affine){{scale, 0, 0}, {0, 0, -scale}, {0, scale, 0}, {0, 0, 0}}
                         : (Affine){{scale, 0, 0}, {0, scale, 0}, {0, 0, scale}, {0, 0, 0}};
    if (actor_bool(world, actor, "center")) {
        Vec3 middle = affine_direction(&fitting.adjust, bounds_centre(bounds));
        fitting.shift = vec3_scale(middle, -1);
    }
    return fitting;
}

// The piece that the MESH actor holds itself: a model's only one, if no node has a name to be
// reached by. Otherwise its part is NULL.
static ModelPiece lone_piece(const Fitting *fitting) {
    const ModelNode *holder = NULL;
    ARRAY_EACH (const ModelNode, node, fitting->model->nodes) {
        if (fitting->rig || *node->name || node->part_count > (holder ? 0 : 1)) {
            return (ModelPiece){.part = NULL};
        }
        holder = node->part_count ? node : holder;
    }
    ModelPiece piece = {.part = holder ? holder->parts[0] : NULL, .place = AFFINE_IDENTITY};
    for (const ModelNode *node = holder; node;
         node = node->parent < 0 ? NULL : &fitting->model->nodes.items[node->parent]) {
        piece.place = affine_mul(&node->to_parent, &piece.place);
    }
    piece.place = affine_mul(&fitting->adjust, &piece.place);
    piece.place.origin = vec3_add(piece.place.origin, fitting->shift);
    return piece;
}

// An instance reads its prototype's.
static const void *data_of(const Actor *actor) {
    while (!actor->data && actor->prototype) {
        actor = actor->prototype;
    }
    return actor->data;
}

// glTF hides a node by scaling it to nothing.
static bool has_vanished(World *world, Actor *actor, const ModelPiece *piece) {
    if (!piece->part || !piece->rig || !piece->rig->clips.count) {
        return false;
    }
    Affine to_world = actor_to_world(world, actor);
    return vec3_is_zero(affine_scale(&to_world));
}

static Mesh *build_piece(World *world, Actor *actor) {
    const ModelPiece *piece = data_of(actor);
    if (piece->deformer) {
        return build_skinned(world, actor);
    }
    return piece->part && !has_vanished(world, actor, piece)
               ? mesh_placed(world->heap, piece->part->mesh, &piece->place)
               : NULL;
}

static uint64_t hash_piece(World *world, Actor *actor) {
    const ModelPiece *piece = data_of(actor);
    if (piece->deformer) {
        return hash_skinned(world, actor);
    }
    return has_vanished(world, actor, piece) ? 0 : hash_bytes(piece, offsetof(ModelPiece, rig));
}

static const Kind piece_kind = {.build = build_piece, .other_inputs = hash_piece};
static const Constructor piece_constructor = {.name = "part of a MESH", .kind = &piece_kind};

bool is_imported_part(const Actor *actor) {
    return actor_kind(actor) == &piece_kind;
}

// `which` is one of the node's meshes, or -1 for the node itself, which holds a lone one.
static Actor *new_piece(World *world, const Fitting *fitting, Actor *parent, int index, int which) {
    const ModelNode *node = &fitting->model->nodes.items[index];
    ModelPiece piece = {
        .place = fitting->adjust, .rig = fitting->rig, .node = index, .is_node = which < 0};
    if (which >= 0 || node->part_count == 1) {
        which = which < 0 ? 0 : which;
        piece.part = node->parts[which];
        piece.deformer = piece.rig ? piece.rig->nodes[index].deformers[which] : NULL;
    }
    Actor *actor = actor_new(world, piece.is_node ? node->name : "");
    actor->constructor = &piece_constructor;
    actor->data = heap_copy(world->heap, &piece, 1, sizeof piece);
    actor_set(world, actor, ATTRIBUTE_PARENT, &parent->handle);
    actor_parent(world, actor);
    return actor;
}

static void place_node(World *world, Actor *actor, const Fitting *fitting, const ModelNode *node) {
    Affine undo;
    affine_invert(&fitting->adjust, &undo);
    Affine map = affine_mul(&node->to_parent, &undo);
    map = affine_mul(&fitting->adjust, &map);
    Vec3 scale = affine_scale(&map);
    if (affine_determinant(&map) < 0) {
        scale.x = -scale.x;
        map.x = vec3_scale(map.x, -1);
    }
    actor_set_vec(world, actor, ATTRIBUTE_POSITION,
                  node->parent < 0 ? vec3_add(map.origin, fitting->shift) : map.origin);
    actor_set_vec(world, actor, ATTRIBUTE_ROTATION, quat_to_degrees(affine_rotation(&map)));
    actor_set_vec(world, actor, ATTRIBUTE_SCALE, scale);
}

static void make_parts(World *world, Actor *whole) {
    Fitting fitting = fitting_of(world, whole);
    if (lone_piece(&fitting).part) {
        return;
    }
    whole->data = heap_copy(world->heap, &fitting, 1, sizeof fitting);
    Actor **actors = HEAP_ARRAY(world->heap, Actor *, fitting.model->nodes.count);
    Actor *before = world->scene->last;
    for (size_t i = 0; i < fitting.model->nodes.count; i++) {
        const ModelNode *node = &fitting.model->nodes.items[i];
        actors[i] = new_piece(world, &fitting, i ? actors[node->parent] : whole, (int)i, -1);
        place_node(world, actors[i], &fitting, node);
        for (uint32_t k = 0; node->part_count > 1 && k < node->part_count; k++) {
            new_piece(world, &fitting, actors[i], (int)i, (int)k);
        }
    }
    heap_free(world->heap, actors);
    for (Actor *part = before->next; part; part = part->next) {
        actor_appear(world, part);
    }
}

static Mesh *build_whole(World *world, Actor *whole) {
    Fitting fitting = fitting_of(world, whole);
    ModelPiece piece = lone_piece(&fitting);
    const Fitting *made = data_of(whole);
    if (made ? hash_bytes(made, sizeof *made) != hash_bytes(&fitting, sizeof fitting)
             : !piece.part && whole->appeared) {
        world_fail(world, "the file and options of a MESH with parts cannot change; use `scale` "
                          "and `rotation`, or spawn another");
    }
    return piece.part ? mesh_placed(world->heap, piece.part->mesh, &piece.place) : NULL;
}

static const Kind whole_kind = {.build = build_whole, .appear = make_parts};

const Material *imported_material(World *world, Actor *actor) {
    const ModelPart *part = NULL;
    if (is_imported_part(actor)) {
        part = ((const ModelPiece *)data_of(actor))->part;
    } else if (actor_kind(actor) == &whole_kind) {
        Fitting fitting = fitting_of(world, actor);
        part = lone_piece(&fitting).part;
    }
    return part ? part->material : NULL;
}

const Rig *imported_rig(World *world, Actor *whole, Affine *upright, Vec3 *shift) {
    if (actor_kind(whole) != &whole_kind) {
        return NULL;
    }
    Fitting fitting = fitting_of(world, whole);
    *upright = fitting.adjust;
    *shift = fitting.shift;
    return fitting.rig;
}

static Actor *whole_above(Actor *actor, const Rig *rig) {
    while (actor && actor_kind(actor) != &whole_kind) {
        actor = actor->parent;
    }
    const Fitting *fitting = actor ? data_of(actor) : NULL;
    return fitting && fitting->rig == rig ? actor : NULL;
}

Actor *imported_owner(Actor *actor, int *node) {
    const ModelPiece *piece = is_imported_part(actor) ? data_of(actor) : NULL;
    if (!piece || !piece->rig || !piece->is_node) {
        return NULL;
    }
    *node = piece->node;
    return whole_above(actor, piece->rig);
}

void imported_follow(World *world, Actor *whole, const Mixer *mixer) {
    if (actor_kind(whole) == &whole_kind) {
        Imports *imports = world_module(world, &imports_module);
        while (imports->mixers.count <= actor_slot(whole)) {
            ARRAY_PUSH(world->heap, imports->mixers, NULL);
        }
        imports->mixers.items[actor_slot(whole)] = mixer;
    }
}

// The file's weights, then the clips', and then those that the script gave the part or a whole.
static double *morph_weights(World *world, Heap *heap, Actor *actor, Actor *whole) {
    const ModelPiece *piece = data_of(actor);
    const RigNode *node = &piece->rig->nodes[piece->node];
    const Imports *imports = world_module(world, &imports_module);
    size_t count = node->weight_count, slot = actor_slot(whole);
    double *weights = heap_copy(heap, node->weights, count, sizeof *weights);
    world_depend_on(world, &whole->changed);
    if (slot < imports->mixers.count && imports->mixers.items[slot]) {
        world_depend_on_time(world);
        mixer_weights(imports->mixers.items[slot], world->now, piece->node, node->weights, count,
                      weights, HEAP_ARRAY(heap, double, count));
    }
    for (Actor *at = actor; at != whole->parent; at = at->parent) {
        Value given = actor_value(world, at, "morph");
        if (!value_is_none(given)) {
            const List *list = list_of(world, given);
            for (size_t i = 0; i < list->count && i < count; i++) {
                weights[i] = list->slots[i].number;
            }
            break;
        }
    }
    return weights;
}

static void find_joints(World *world, Heap *heap, Actor *whole, const ModelPiece *piece,
                        ActorSkin *skin) {
    const Skeleton *skeleton = &piece->rig->skeleton;
    const Skin *tied = piece->rig->nodes[piece->node].skin;
    Actor **nodes = HEAP_ARRAY(heap, Actor *, skeleton->bone_count);
    for (Actor *at = whole; at; at = actor_next_below(whole, at)) {
        int node;
        if (imported_owner(at, &node) == whole) {
            nodes[node] = at;
        }
    }
    skin->joint_count = tied->joint_count;
    skin->joints = HEAP_ARRAY(heap, Actor *, tied->joint_count);
    skin->inverse_binds = HEAP_ARRAY(heap, Affine, tied->joint_count);
    for (int i = 0; i < tied->joint_count; i++) {
        skin->joints[i] = nodes[tied->bones[i]];
        skin->inverse_binds[i] = affine_mul(&piece->place, &tied->inverse_binds[i]);
        if (!skin->joints[i]) {
            world_fail(world, "the skin of '%s' needs the bone '%s', which has been taken from it",
                       whole->name, skeleton->bones[tied->bones[i]].name);
        }
    }
}

bool imported_skin(World *world, Heap *heap, Actor *actor, ActorSkin *skin) {
    const ModelPiece *piece = is_imported_part(actor) ? data_of(actor) : NULL;
    if (!piece || !piece->deformer) {
        return false;
    }
    Actor *whole = whole_above(actor, piece->rig);
    *skin = (ActorSkin){.deformer = piece->deformer, .place = piece->place};
    if (piece->deformer->target_count) {
        skin->weights = morph_weights(world, heap, actor, whole ? whole : actor);
    }
    if (piece->deformer->sets) {
        find_joints(world, heap, whole ? whole : actor, piece, skin);
    }
    return true;
}

static const Builtin entries[] = {
    {"number[] morph = NONE", "The weights of a model's morph targets, in the file's order.",
     .call = NULL},
    {"MESH(path file, number fit = NONE, bool center = FALSE, text up = \"y\", number crease = "
     "NONE)",
     "A model from an OBJ, STL, PLY, OFF, glTF or GLB file; its named nodes are children.",
     .kind = &whole_kind},
};
const BuiltinTable import_builtins = {"Importing", entries, COUNT_OF(entries), &imports_module};

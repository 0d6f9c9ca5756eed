#include "runtime/builtins/shapes/imported.h"

#include "runtime/base/map.h"
#include "runtime/base/random.h"
#include "runtime/builtins/shapes/parameters.h"

// Each file is read once in a world.
typedef struct {
    Map models;
} Imports;

static const Module imports_module = {.state_size = sizeof(Imports)};

// A model as one MESH asks for it. Turning and scaling go into the vertices and the nodes'
// positions, so that the parts' own axes and units are the script's.
typedef struct {
    const ImportedModel *model;
    Affine adjust; // a rotation and a uniform scale
    Vec3 shift;    // of the whole, after that
} Fitting;

// The data of an actor that a MESH made.
typedef struct {
    const ModelPart *part; // NULL for a node that only holds others
    Affine place;          // of the part's mesh in the actor's frame
} ModelPiece;

static const ImportedModel *model_of(World *world, Actor *actor) {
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
        heap_free(world->heap, key);
        return model;
    }
    model = model_load(world->heap, path, crease);
    map_put(world->heap, &imports->models, key, model);
    for (size_t i = 0; i < model->warnings.count; i++) {
        world_warn(world, "%s", model->warnings.items[i]);
    }
    return model;
}

static Fitting fitting_of(World *world, Actor *actor) {
    static const char *const ups[] = {"y", "z", NULL};
    Fitting fitting = {.model = model_of(world, actor)};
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
        if (*node->name || node->part_count > (holder ? 0 : 1)) {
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

static Mesh *build_piece(World *world, Actor *actor) {
    const ModelPiece *piece = data_of(actor);
    return piece->part ? mesh_placed(world->heap, piece->part->mesh, &piece->place) : NULL;
}

static uint64_t hash_piece(World *world, Actor *actor) {
    (void)world;
    return hash_bytes(data_of(actor), sizeof(ModelPiece));
}

static const Kind piece_kind = {.build = build_piece, .other_inputs = hash_piece};
static const Constructor piece_constructor = {.name = "part of a MESH", .kind = &piece_kind};

bool is_imported_part(const Actor *actor) {
    return actor_kind(actor) == &piece_kind;
}

static Actor *new_piece(World *world, const Fitting *fitting, Actor *parent, const char *name,
                        const ModelPart *part) {
    Actor *actor = actor_new(world, name);
    actor->constructor = &piece_constructor;
    actor->data =
        heap_copy(world->heap, &(ModelPiece){part, fitting->adjust}, 1, sizeof(ModelPiece));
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
        actors[i] = new_piece(world, &fitting, i ? actors[node->parent] : whole, node->name,
                              node->part_count == 1 ? node->parts[0] : NULL);
        place_node(world, actors[i], &fitting, node);
        for (uint32_t k = 0; node->part_count > 1 && k < node->part_count; k++) {
            new_piece(world, &fitting, actors[i], "", node->parts[k]);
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

static const Builtin entries[] = {
    {"MESH(path file, number fit = NONE, bool center = FALSE, text up = \"y\", number crease = "
     "NONE)",
     "A model from an OBJ, STL, PLY, OFF, glTF or GLB file; its named nodes are children.",
     .kind = &whole_kind},
};
const BuiltinTable import_builtins = {"Importing", entries, COUNT_OF(entries), &imports_module};

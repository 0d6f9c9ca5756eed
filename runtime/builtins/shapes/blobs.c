// BLOBBY: a skin over actors or points.
#include "runtime/base/elementary.h"
#include "runtime/base/random.h"
#include "runtime/builtins/shapes/operand.h"
#include "runtime/builtins/shapes/parameters.h"
#include "runtime/geometry/blobby.h"

static const double DEFAULT_RADIUS = 0.5;

typedef struct {
    World *world;
    Heap *heap;
    Value radius; // for all, or NONE
    Affine to_skin;
    bool wants_colors, has_colors;
    ARRAY(Blob) blobs;
} Gathering;

static double radius_of(const Gathering *gathering, Actor *actor, const Affine *placed) {
    World *world = gathering->world;
    if (!value_is_none(gathering->radius)) {
        return gathering->radius.number;
    }
    const Mesh *mesh = actor_mesh(world, actor);
    double scale = portable_cbrt(fabs(affine_determinant(placed)));
    if (!mesh) {
        return DEFAULT_RADIUS * scale;
    }
    Vec3 size = bounds_size(mesh->bounds);
    return mesh->vertex_count ? scale * (size.x + size.y + size.z) / 6 : 0;
}

static void add_actor(Gathering *gathering, Actor *actor) {
    Affine to_world = actor_to_world(gathering->world, actor);
    Affine placed = affine_mul(&gathering->to_skin, &to_world);
    Blob blob = {.centre = placed.origin, .radius = radius_of(gathering, actor, &placed)};
    if (gathering->wants_colors) {
        gathering->has_colors |= shape_color(gathering->world, actor, blob.color);
    }
    ARRAY_PUSH(gathering->heap, gathering->blobs, blob);
}

// A prototype stands for its instances, and an actor that has been removed is left out.
static void add_source(Gathering *gathering, Value handle) {
    World *world = gathering->world;
    Actor *source = actor_find(world, handle);
    const Kind *kind = source ? actor_kind(source) : NULL;
    if (kind && kind->draw && !kind->build) {
        world_fail(world, "'%s' is no ball; for an emitter's particles, give BLOBBY points_of(%s)",
                   source->name, source->name);
    }
    if (source && (!source->is_prototype || source->anonymous)) {
        add_actor(gathering, source);
    } else if (source) {
        world_depend_on_time(world);
        for (Actor *actor = world->scene->first; actor; actor = actor->next) {
            if (actor_is_a(actor, source) && actor_in_scene(world, actor)) {
                add_actor(gathering, actor);
            }
        }
    }
}

static Gathering gather(World *world, Heap *heap, Actor *skin) {
    Gathering gathering = {world, heap, .radius = actor_value(world, skin, "radius")};
    gathering.wants_colors = !shape_color(world, skin, (float[3]){0});
    Affine to_world = actor_to_world(world, skin);
    if (!affine_invert(&to_world, &gathering.to_skin)) {
        return gathering;
    }
    if (attribute_find(world, skin, "balls") < 0) {
        add_source(&gathering, actor_value(world, skin, "source"));
        return gathering;
    }
    const List *list = actor_list(world, skin, "balls");
    size_t count = list->count;
    const Value *handles = heap_copy(heap, list->slots, count, sizeof *handles);
    for (size_t i = 0; i < count; i++) {
        add_source(&gathering, handles[i]);
    }
    return gathering;
}

static uint64_t hash_actors(World *world, Actor *skin) {
    Heap *scratch = heap_scratch(world->heap);
    Gathering gathering = gather(world, scratch, skin);
    uint64_t hash = gathering.has_colors;
    ARRAY_EACH (const Blob, blob, gathering.blobs) {
        double values[] = {blob->centre.x, blob->centre.y, blob->centre.z, blob->radius,
                           blob->color[0], blob->color[1], blob->color[2]};
        hash = hash_combine(hash, hash_bytes(values, sizeof values));
    }
    heap_free(world->heap, scratch);
    return hash;
}

static Mesh *make_skin(World *world, Actor *skin, const Blob *blobs, size_t count, bool colored) {
    double blend = actor_number(world, skin, "blend");
    return mesh_blobby(world->heap, blobs, count, blend, actor_segments(world, skin), colored);
}

static Mesh *make_over_actors(World *world, Heap *scratch, Actor *skin) {
    Gathering gathering = gather(world, scratch, skin);
    return make_skin(world, skin, gathering.blobs.items, gathering.blobs.count,
                     gathering.has_colors);
}

static Mesh *make_over_points(World *world, Heap *scratch, Actor *skin) {
    Points points = points_from(scratch, actor_list(world, skin, "points"));
    double radius = actor_number(world, skin, "radius");
    Blob *blobs = HEAP_ARRAY(scratch, Blob, points.count);
    for (size_t i = 0; i < points.count; i++) {
        blobs[i] = (Blob){.centre = points.items[i], .radius = radius};
    }
    return make_skin(world, skin, blobs, points.count, false);
}

static const Kind over_actors = {MADE_BY(make_over_actors), .other_inputs = hash_actors};
static const Kind over_points = {MADE_BY(make_over_points)};

static const Builtin entries[] = {
    {"BLOBBY(actor[] balls, number radius = NONE, number blend = 1, number segments = 48)",
     "A skin over the actors that melts together where they come near.", .kind = &over_actors},
    {"BLOBBY(actor source, number radius = NONE, number blend = 1, number segments = 24)",
     "The same over every instance of a prototype.", .kind = &over_actors},
    {"BLOBBY(vec[] points, number radius = 0.5, number blend = 1, number segments = 24)",
     "The same over points.", .kind = &over_points},
};
const BuiltinTable blobby_builtins = {"Blobbies", entries, COUNT_OF(entries), NULL};

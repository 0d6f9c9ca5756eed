// Meshes are built when their inputs change, and shared between actors whose inputs are equal.
#include "runtime/scene/actor.h"

struct SharedMesh {
    uint64_t key;
    Mesh *mesh;
    size_t users;
    SharedMesh *next;
};

static uint64_t hash_slots(World *world, uint64_t hash, Type type, const Value *slots) {
    if (value_is_none(slots[0])) {
        return hash_mix(hash);
    }
    if (type_depth(type)) {
        const List *list = list_of(world, slots[0]);
        for (size_t at = 0; at < list->count; at++) {
            hash = hash_slots(world, hash, type_element(type), list->slots + at * list->width);
        }
        return hash_combine(hash, list->count);
    }
    if (value_has_tag(slots[0], TAG_TEXT)) {
        return hash_combine(hash, text_of(world, slots[0])->hash);
    }
    Actor *operand = actor_find(world, slots[0]);
    if (operand) {
        Affine local = actor_local(world, operand);
        hash = hash_combine(hash, hash_bytes(&local, sizeof local));
        return hash_combine(hash, actor_shape_key(world, operand));
    }
    for (int part = 0; part < type_width(type); part++) {
        hash = hash_combine(hash, slots[part].bits);
    }
    return hash;
}

uint64_t actor_shape_key(World *world, Actor *actor) {
    const Kind *kind = actor_kind(actor);
    if (!kind) {
        return 0;
    }
    scene_prepare_caches(world);
    if (actor->shape_key_epoch == world->epoch) {
        return actor->shape_key;
    }
    scene_descend(world, actor);
    uint64_t key = (uintptr_t)actor->constructor;
    ARRAY_EACH (AttributeId, id, actor->constructor->parameters) {
        Value value[3];
        actor_read(world, actor, *id, value);
        key = hash_slots(world, key, world->bytecode->attributes.items[*id].type, value);
    }
    if (kind->other_inputs) {
        key = hash_combine(key, kind->other_inputs(world, actor));
    }
    scene_ascend(world);
    actor->shape_key = key;
    actor->shape_key_epoch = world->epoch;
    return key;
}

static SharedMesh **link_to(Scene *scene, uint64_t key) {
    SharedMesh **link = &scene->mesh_buckets.items[key & (scene->mesh_buckets.count - 1)];
    while (*link && (*link)->key != key) {
        link = &(*link)->next;
    }
    return link;
}

static void make_room(World *world) {
    Scene *scene = world->scene;
    size_t old_count = scene->mesh_buckets.count;
    if (scene->mesh_count < old_count) {
        return;
    }
    SharedMesh **old = scene->mesh_buckets.items;
    size_t count = old_count ? 2 * old_count : 64;
    scene->mesh_buckets.items = HEAP_ARRAY(world->heap, SharedMesh *, count);
    scene->mesh_buckets.count = scene->mesh_buckets.capacity = count;
    for (size_t at = 0; at < old_count; at++) {
        for (SharedMesh *entry = old[at], *next; entry; entry = next) {
            next = entry->next;
            entry->next = NULL;
            *link_to(scene, entry->key) = entry;
        }
    }
    heap_free(world->heap, old);
}

void actor_drop_mesh(World *world, Actor *actor) {
    SharedMesh *entry = actor->mesh;
    actor->mesh = NULL;
    if (entry && --entry->users == 0) {
        *link_to(world->scene, entry->key) = entry->next;
        world->scene->mesh_count--;
        heap_free(world->heap, entry->mesh);
        heap_free(world->heap, entry);
    }
}

// A loop that never ends must use up the instant's fuel soon, also if it only measures shapes.
enum { FUEL_A_MESH = 500, FUEL_A_TRIANGLE = 10, FUEL_A_PART = 10 };

static SharedMesh *find_or_build(World *world, Actor *actor, uint64_t key) {
    make_room(world);
    SharedMesh *entry = *link_to(world->scene, key);
    if (!entry) {
        Mesh *mesh = actor_kind(actor)->build(world, actor);
        world->fuel -= FUEL_A_MESH + (mesh ? FUEL_A_TRIANGLE * (int64_t)mesh->triangle_count : 0);
        entry = HEAP_NEW(world->heap, SharedMesh);
        *entry = (SharedMesh){.key = key, .mesh = mesh};
        *link_to(world->scene, key) = entry;
        world->scene->mesh_count++;
    }
    return entry;
}

const Mesh *actor_mesh(World *world, Actor *actor) {
    const Kind *kind = actor_kind(actor);
    world->fuel -= FUEL_A_PART;
    if (!kind || !kind->build) {
        return NULL;
    }
    const SourceSpan *outer_span = world->span;
    world->span = actor->span;
    uint64_t key = actor_shape_key(world, actor);
    if (!actor->mesh || actor->mesh->key != key) {
        SharedMesh *entry = find_or_build(world, actor, key);
        entry->users++;
        actor_drop_mesh(world, actor);
        actor->mesh = entry;
    }
    world->span = outer_span;
    return actor->mesh->mesh;
}

// A map that only scales and moves keeps the order along each axis, so two corners tell it all.
static Bounds placed_bounds(const Mesh *mesh, const Affine *map) {
    if (map->x.y != 0 || map->x.z != 0 || map->y.x != 0 || map->y.z != 0 || map->z.x != 0 ||
        map->z.y != 0 || bounds_is_empty(mesh->bounds)) {
        return mesh_bounds(mesh, map);
    }
    Bounds corner = bounds_with_point(BOUNDS_EMPTY, affine_point(map, mesh->bounds.min));
    return bounds_with_point(corner, affine_point(map, mesh->bounds.max));
}

Bounds actor_bounds(World *world, Actor *actor) {
    Bounds bounds = BOUNDS_EMPTY;
    for (Actor *part = actor; part; part = actor_next_below(actor, part)) {
        const Mesh *mesh = actor_mesh(world, part);
        if (mesh) {
            Affine to_world = actor_to_world(world, part);
            world->fuel -= mesh->vertex_count;
            bounds = bounds_union(bounds, placed_bounds(mesh, &to_world));
        }
    }
    return bounds;
}

static Bounds bounds_or_origin(World *world, Actor *actor) {
    Bounds bounds = actor_bounds(world, actor);
    return bounds_is_empty(bounds) ? bounds_with_point(bounds, actor_to_world(world, actor).origin)
                                   : bounds;
}

static void read_bounds_min(World *world, Actor *actor, Value *out) {
    slots_set_vec(out, bounds_or_origin(world, actor).min);
}

static void read_bounds_max(World *world, Actor *actor, Value *out) {
    slots_set_vec(out, bounds_or_origin(world, actor).max);
}

static void read_triangles(World *world, Actor *actor, Value *out) {
    out->number = 0;
    for (Actor *part = actor; part; part = actor_next_below(actor, part)) {
        const Mesh *mesh = actor_mesh(world, part);
        out->number += mesh ? mesh->triangle_count : 0;
    }
}

static void read_area(World *world, Actor *actor, Value *out) {
    out->number = 0;
    for (Actor *part = actor; part; part = actor_next_below(actor, part)) {
        const Mesh *mesh = actor_mesh(world, part);
        if (mesh) {
            Affine to_world = actor_to_world(world, part);
            world->fuel -= 2 * (int64_t)mesh->triangle_count;
            out->number += mesh_area(mesh, &to_world);
        }
    }
}

static const Builtin entries[] = {
    {"vec bounds_min", "The low corner of the box round it and its children, in the world.",
     .read = read_bounds_min},
    {"vec bounds_max", "The high corner of that box.", .read = read_bounds_max},
    {"number triangles", "How many triangles it and its children have.", .read = read_triangles},
    {"number area", "Their surface in the world, in square metres.", .read = read_area},
};
const BuiltinTable measure_builtins = {"Measuring actors", entries, COUNT_OF(entries), NULL};

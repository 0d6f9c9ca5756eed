#include "runtime/builtins/shapes/operand.h"

#include "runtime/base/random.h"
#include "runtime/builtins/shapes/appearance.h"
#include "runtime/builtins/shapes/imported.h"
#include "runtime/builtins/shapes/parameters.h"
#include "runtime/frame/srgb.h"
#include "runtime/geometry/smooth.h"

Actor *shape_owner(World *world, Actor *actor) {
    return is_imported_part(actor) ? actor_parent(world, actor) : NULL;
}

bool shape_color(World *world, Actor *actor, float color[3]) {
    AttributeId id = attribute_named(world, NULL, "color");
    while (!actor_cell(actor, id) && shape_owner(world, actor)) {
        actor = shape_owner(world, actor);
    }
    Vec3 srgb = actor_read_vec(world, actor, id);
    vec3_store(color, vec3(srgb_to_linear(clamp(srgb.x, 0, 1)), srgb_to_linear(clamp(srgb.y, 0, 1)),
                           srgb_to_linear(clamp(srgb.z, 0, 1))));
    return actor_cell(actor, id);
}

// What multiplies the colours of the actor's vertices. False for an actor that no one has coloured.
static bool tint_of(World *world, Actor *actor, float tint[3]) {
    if (shape_color(world, actor, tint)) {
        return true;
    }
    const Material *material = shape_material(world, actor);
    if (material) {
        vec3_store(tint, vec3(material->color.r, material->color.g, material->color.b));
    }
    return material;
}

typedef struct {
    World *world;
    Builder builder;
    bool closed;
    size_t meshes;
} Merger;

static void merge_below(Merger *merger, Actor *actor, const Affine *place) {
    World *world = merger->world;
    Builder *builder = &merger->builder;
    const Mesh *mesh = actor_mesh(world, actor);
    if (mesh) {
        size_t first = builder->vertices.count;
        builder_add_mesh(builder, mesh, place);
        merger->closed &= mesh->closed;
        merger->meshes++;
        float tint[3];
        tint_of(world, actor, tint);
        for (size_t i = first; i < builder->vertices.count; i++) {
            for (int k = 0; k < 3; k++) {
                builder->vertices.items[i].color[k] *= tint[k];
            }
        }
    }
    for (Actor *child = actor->first_child; child; child = child->next_sibling) {
        Affine local = actor_local(world, child);
        local = affine_mul(place, &local);
        merge_below(merger, child, &local);
    }
}

// Whether any operand is coloured. If one is, the others must carry the default colour.
static bool operands_have_colors(World *world, Actor *result) {
    Actors operands = actor_operands(world, world->heap, result);
    bool colored = false;
    for (size_t i = 0; i < operands.count && !colored; i++) {
        Actor *operand = operands.items[i];
        for (Actor *at = operand; at && !colored; at = actor_next_below(operand, at)) {
            colored = actor_mesh(world, at) && tint_of(world, at, (float[3]){0});
        }
    }
    heap_free(world->heap, operands.items);
    return colored;
}

Mesh *operand_mesh(World *world, Heap *heap, Actor *result, Actor *operand) {
    Merger merger = {world, builder_open(heap), .closed = true};
    if (!shape_color(world, result, (float[3]){0}) && operands_have_colors(world, result)) {
        merger.builder.extras |= MESH_COLORS;
    }
    Affine place = actor_local(world, operand);
    merge_below(&merger, operand, &place);
    if (!merger.meshes && !(actor_kind(operand) && actor_kind(operand)->build)) {
        world_fail(world, "'%s' has no surface to make a shape from", operand->name);
    }
    Mesh *mesh = builder_finish(&merger.builder, merger.closed);
    // A solid that was split by its materials is whole again.
    if (!mesh->closed && merger.meshes > 1) {
        mesh->closed = mesh_is_solid(heap, mesh);
    }
    return mesh;
}

uint64_t operands_hash(World *world, Actor *result) {
    Actors operands = actor_operands(world, world->heap, result);
    uint64_t hash = shape_color(world, result, (float[3]){0});
    for (size_t i = 0; i < operands.count; i++) {
        Actor *operand = operands.items[i];
        for (Actor *at = operand; at; at = actor_next_below(operand, at)) {
            float color[3];
            hash = hash_combine(hash, shape_color(world, at, color));
            hash = hash_combine(hash, hash_bytes(color, sizeof color));
            world_depend_on(world, &at->changed);
            if (at != operand) {
                Affine local = actor_local(world, at);
                hash = hash_combine(hash, hash_bytes(&local, sizeof local));
                hash = hash_combine(hash, actor_shape_key(world, at));
            }
        }
    }
    heap_free(world->heap, operands.items);
    return hash;
}

// A shape that is made from one textured model keeps its material. The material's colour has gone
// into the vertices, so that serves only where it is white.
static const Material *textured_source(World *world, Actor *actor) {
    if (!actor_kind(actor) || actor_kind(actor)->other_inputs != operands_hash) {
        const Material *material = imported_material(world, actor);
        bool is_white = material && material->color.r + material->color.g + material->color.b == 3;
        return is_white && material->texture ? material : NULL;
    }
    Actors operands = actor_operands(world, world->heap, actor);
    Actor *first = operands.count ? operands.items[0] : NULL;
    heap_free(world->heap, operands.items);
    const Material *shared = NULL;
    for (Actor *at = first; at; at = actor_next_below(first, at)) {
        if (actor_mesh(world, at)) {
            const Material *material = textured_source(world, at);
            if (!material || (shared && material->texture != shared->texture)) {
                return NULL;
            }
            shared = material;
        }
    }
    return shared;
}

const Material *shape_material(World *world, Actor *actor) {
    static const Material white = {
        .color = {1, 1, 1}, .opacity = 1, .roughness = 0.5F, .casts_shadow = true};
    const Material *material = imported_material(world, actor);
    const Mesh *mesh = material ? NULL : actor_mesh(world, actor);
    if (mesh && mesh->colors) {
        material = textured_source(world, actor);
        return material ? material : &white;
    }
    return material;
}

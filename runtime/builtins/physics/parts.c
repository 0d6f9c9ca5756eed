// The shapes that a body collides with.
#include "runtime/builtins/physics/forces.h"
#include "runtime/builtins/physics/reading.h"
#include "runtime/builtins/physics/robot.h"

#include <string.h>

static bool nearly(double a, double b) {
    return fabs(a - b) <= 1e-9 * fabs(a);
}

static bool is_near(Vec3 a, Vec3 b) {
    return vec3_distance(a, b) <= 1e-9 * vec3_length(a);
}

static Affine diagonal(Vec3 v) {
    return (Affine){.x.x = v.x, .y.y = v.y, .z.z = v.z};
}

// Half the extents, from the parameters: a mesh has them only in floats.
static ColliderKind simple_kind(World *world, Actor *actor, Vec3 scale, Vec3 *half) {
    bool round = nearly(scale.x, scale.z), even = round && nearly(scale.x, scale.y);
    if (actor_is_made_by(actor, "BOX")) {
        *half = vec3_scale(actor_vec(world, actor, "size"), 0.5);
        return COLLIDER_BOX;
    }
    if (actor_is_made_by(actor, "PLANE")) {
        *half = vec3(actor_number(world, actor, "width") / 2, 0,
                     actor_number(world, actor, "depth") / 2);
        return COLLIDER_PLANE;
    }
    ColliderKind kind = even && actor_is_made_by(actor, "SPHERE")      ? COLLIDER_SPHERE
                        : even && actor_is_made_by(actor, "CAPSULE")   ? COLLIDER_CAPSULE
                        : round && actor_is_made_by(actor, "CYLINDER") ? COLLIDER_CYLINDER
                                                                       : COLLIDER_MESH;
    if (kind != COLLIDER_MESH) {
        double radius = actor_number(world, actor, "radius");
        double rise = kind == COLLIDER_SPHERE ? radius : actor_number(world, actor, "height") / 2;
        *half = vec3(radius, kind == COLLIDER_CAPSULE ? greater(rise, radius) : rise, radius);
    }
    return kind;
}

static void release_mesh(void *memory) {
    block_release(*(const Mesh **)memory);
}

static void part_free(Physics *physics, BodyPart *part) {
    heap_free(physics->world->heap, part->solid);
    heap_free(physics->world->heap, part->keeper);
}

typedef struct {
    Physics *physics;
    Body *body;
    size_t count;
    bool changed;
} PartWalk;

// Keeps the solid that stands at this place in the list, if it is still right.
static BodyPart *put_part(PartWalk *walk, Actor *actor, ColliderKind kind, const Mesh *mesh,
                          Affine stretch) {
    Heap *heap = walk->physics->world->heap;
    if (walk->count == walk->body->parts.count) {
        ARRAY_PUSH(heap, walk->body->parts, (BodyPart){0});
    }
    BodyPart *part = &walk->body->parts.items[walk->count++];
    if (part->solid && part->solid->collider.kind == kind && part->mesh == mesh &&
        is_near(part->stretch.x, stretch.x) && is_near(part->stretch.y, stretch.y) &&
        is_near(part->stretch.z, stretch.z) && part->actor.bits == actor->handle.bits) {
        return part;
    }
    part_free(walk->physics, part);
    *part = (BodyPart){
        .actor = actor->handle, .mesh = mesh, .stretch = stretch, .offset = POSE_IDENTITY};
    part->solid = mesh ? solid_of_mesh(heap, mesh, &stretch)
                       : solid_simple(heap, kind, vec3(stretch.x.x, stretch.y.y, stretch.z.z));
    part->solid->tag = actor->handle.bits;
    part->solid->serial = ++walk->physics->solids_made;
    if (mesh) {
        part->keeper = heap_alloc_finalized(heap, sizeof mesh, release_mesh);
        block_retain(*(const Mesh **)part->keeper = mesh);
    }
    walk->changed = true;
    return part;
}

// Where a body stands is no input of its shape.
static Affine unobserved_map(World *world, Actor *actor) {
    Observer *observer = world->observer;
    world->observer = NULL;
    Affine map = actor_to_world(world, actor);
    world->observer = observer;
    world->epoch++;
    return map;
}

static void add_shape(PartWalk *walk, Actor *actor) {
    World *world = walk->physics->world;
    Affine map = unobserved_map(world, actor);
    const Mesh *mesh = actor_mesh(world, actor);
    if (!mesh || !mesh->triangle_count || affine_determinant(&map) == 0) {
        return;
    }
    Vec3 scale = affine_scale(&map), half = {0};
    ColliderKind kind = simple_kind(world, actor, scale, &half);
    Pose pose = pose_of_map(&map);
    // What is left without the pose shows which axis a mirror has flipped. A shape that is turned
    // under an uneven scale is sheared too, and only its triangles can follow that.
    Affine back = pose_map(pose_inverse(pose)), stretch = affine_mul(&back, &map);
    Affine even = diagonal(vec3(stretch.x.x, stretch.y.y, stretch.z.z));
    bool is_sheared = !is_near(even.y, stretch.y) || !is_near(even.z, stretch.z);
    stretch.origin = vec3(0, 0, 0);
    kind = is_sheared ? COLLIDER_MESH : kind;
    if (walk->body->role == ROLE_PARTICLE && kind != COLLIDER_SPHERE) {
        return;
    }
    BodyPart *part = kind == COLLIDER_MESH
                         ? put_part(walk, actor, kind, mesh, is_sheared ? stretch : even)
                         : put_part(walk, actor, kind, NULL, diagonal(vec3_mul(half, scale)));
    part->solid->family = robot_family(world, walk->body->actor);
    part->belt = actor_read_vec(world, actor, walk->physics->ids.belt);
    if (walk->body->role == ROLE_RIGID && actor != walk->body->actor) {
        Affine root = unobserved_map(world, walk->body->actor);
        Pose offset = pose_mul(pose_inverse(pose_of_map(&root)), pose);
        if (vec3_distance(offset.position, part->offset.position) > 1e-9 ||
            vec3_length(turn_between(offset.rotation, part->offset.rotation)) > 1e-9) {
            part->offset = offset;
            walk->changed = true;
        }
    }
}

static void add_below(PartWalk *walk, Actor *actor) {
    World *world = walk->physics->world;
    Value value[3];
    actor_read(world, actor, walk->physics->ids.solid, value);
    if (value->number == 0 || controller_of(actor)) {
        return;
    }
    actor_read_vec(world, actor, ATTRIBUTE_SCALE);
    add_shape(walk, actor);
    for (Actor *child = actor->first_child; child && walk->body->role != ROLE_PARTICLE;
         child = child->next_sibling) {
        actor_read(world, child, walk->physics->ids.body, value);
        if (value_is_none(*value) && !child->is_prototype) {
            if (walk->body->role == ROLE_RIGID) {
                actor_local(world, child); // read, so that a part that moves is noticed
            }
            add_below(walk, child);
        }
    }
}

bool parts_refresh(Physics *physics, Body *body) {
    World *world = physics->world;
    PartWalk walk = {physics, body, 0, false};
    body->depth = 0;
    Vec3 one = vec3(1, 1, 1);
    body->is_unscaled = vec3_same(actor_read_vec(world, body->actor, ATTRIBUTE_SCALE), one);
    bool is_uneven = false;
    for (Actor *above = body->actor; (above = actor_parent(world, above)); body->depth++) {
        Vec3 scale = actor_read_vec(world, above, ATTRIBUTE_SCALE);
        body->is_unscaled &= vec3_same(scale, one);
        is_uneven |= fabs(scale.x) != fabs(scale.y) || fabs(scale.x) != fabs(scale.z);
    }
    if (is_uneven && body->role < ROLE_PARTICLE) {
        actor_to_world(world, body->actor); // read, since its shape changes as it turns
    }
    add_below(&walk, body->actor);
    if (!walk.count && (body->role == ROLE_PARTICLE || body->role == ROLE_GHOST) &&
        actor_bool(world, body->actor, "solid")) {
        put_part(&walk, body->actor, COLLIDER_SPHERE, NULL, (Affine){0});
    }
    while (body->parts.count > walk.count) {
        part_free(physics, &body->parts.items[--body->parts.count]);
        walk.changed = true;
    }
    for (size_t i = 0; walk.changed && i < body->parts.count; i++) {
        BodyPart *part = &body->parts.items[i];
        Affine map = unobserved_map(world, actor_of(world, part->actor));
        part->from = part->to = part->trailing = pose_of_map(&map);
    }
    return walk.changed;
}

Moments parts_moments(Physics *physics, const Body *body) {
    if (!body->parts.count) { // with no shape it turns as a ball 20 cm across would
        Collider ball = collider_simple(COLLIDER_SPHERE, vec3(0.1, 0.1, 0.1));
        return moments_of_union(&(PlacedCollider){&ball, POSE_IDENTITY}, 1);
    }
    PlacedCollider *shapes = HEAP_ARRAY(physics->world->heap, PlacedCollider, body->parts.count);
    for (size_t i = 0; i < body->parts.count; i++) {
        const BodyPart *part = &body->parts.items[i];
        shapes[i] = (PlacedCollider){&part->solid->collider, part->offset};
    }
    Moments moments = moments_of_union(shapes, body->parts.count);
    heap_free(physics->world->heap, shapes);
    return moments;
}

void parts_free(Physics *physics, Body *body) {
    ARRAY_EACH (BodyPart, part, body->parts) {
        part_free(physics, part);
    }
    heap_free(physics->world->heap, body->parts.items);
}

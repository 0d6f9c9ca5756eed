// The hierarchy, and where actors stand.
#include "runtime/scene/actor.h"

#include <string.h>

void actor_set_parent_link(Actor *actor, Actor *parent) {
    Actor *old = actor->parent;
    if (old) {
        Actor *before = actor->previous_sibling;
        Actor *after = actor->next_sibling;
        *(before ? &before->next_sibling : &old->first_child) = after;
        *(after ? &after->previous_sibling : &old->last_child) = before;
        signal_notify(&old->changed);
    }
    actor->parent = parent;
    actor->next_sibling = NULL;
    actor->previous_sibling = parent ? parent->last_child : NULL;
    if (parent) {
        *(parent->last_child ? &parent->last_child->next_sibling : &parent->first_child) = actor;
        parent->last_child = actor;
        signal_notify(&parent->changed);
    }
}

Actor *actor_parent(World *world, Actor *actor) {
    Value value[3];
    size_t missed = world->scene->parts_missed;
    actor_read(world, actor, ATTRIBUTE_PARENT, value);
    actor->lacks_parent = world->scene->parts_missed != missed;
    if (actor->lacks_parent) {
        world->epoch++; // no formula may keep the stand-in
        return actor->parent;
    }
    Actor *parent = actor_find(world, value[0]);
    if (parent == actor->parent) {
        return parent;
    }
    const Cell *cell = actor_cell(actor, ATTRIBUTE_PARENT);
    int depth = 0;
    for (const Actor *above = parent; above; above = above->parent) {
        if (above == actor) {
            world_fail_at(world, cell->span, "'%s' is its own ancestor: parents form a cycle",
                          actor->name);
        }
        if (++depth == MAX_HIERARCHY_DEPTH) {
            world_fail_at(world, cell->span, "parents nest over %d deep, which is the limit",
                          MAX_HIERARCHY_DEPTH);
        }
    }
    actor_set_parent_link(actor, parent);
    return parent;
}

Actor *actor_child(Actor *actor, const char *name) {
    Actor *at = actor->first_child;
    while (at) {
        const char *dot = strrchr(at->name, '.');
        if (strcmp(at->name, name) == 0 || (dot && strcmp(dot + 1, name) == 0)) {
            return at;
        }
        at = actor_next_below(actor, at);
    }
    for (at = actor->first_child; at; at = actor_next_below(actor, at)) {
        for (const Actor *model = at; model; model = model->prototype) {
            if (model->alias && strcmp(model->alias, name) == 0) {
                return at;
            }
        }
    }
    return NULL;
}

Actor *actor_next_below(const Actor *root, Actor *at) {
    if (at->first_child) {
        return at->first_child;
    }
    while (at != root && !at->next_sibling) {
        at = at->parent;
    }
    return at == root ? NULL : at->next_sibling;
}

bool actor_in_scene(World *world, Actor *actor) {
    while (actor && !actor->is_prototype) {
        actor = actor_parent(world, actor);
    }
    return !actor;
}

bool actor_is_shown(World *world, Actor *actor) {
    for (; actor; actor = actor_parent(world, actor)) {
        if (actor->is_prototype) {
            return false;
        }
        Value visible[3];
        actor_read(world, actor, ATTRIBUTE_VISIBLE, visible);
        if (visible[0].number == 0) {
            return false;
        }
    }
    return true;
}

Affine actor_local(World *world, Actor *actor) {
    Vec3 position = actor_read_vec(world, actor, ATTRIBUTE_POSITION);
    Vec3 rotation = actor_read_vec(world, actor, ATTRIBUTE_ROTATION);
    bool turned = rotation.x != 0 || rotation.y != 0 || rotation.z != 0;
    Affine local = affine_from_parts(position, turned ? quat_from_degrees(rotation) : QUAT_IDENTITY,
                                     actor_read_vec(world, actor, ATTRIBUTE_SCALE));
    MODULES_TELL(world, adjust_local, , actor, &local);
    return local;
}

// The rotation that points -z along `forward` with y up.
static Affine facing(Vec3 forward) {
    Vec3 back = vec3_scale(vec3_unit(forward), -1);
    Vec3 right = level_across(back);
    return (Affine){right, vec3_cross(back, right), back, vec3(0, 0, 0)};
}

static Affine aimed(World *world, Actor *actor, const Affine *outer, const Affine *local,
                    Vec3 target) {
    Vec3 origin = affine_point(outer, local->origin);
    Vec3 forward = vec3_sub(target, origin);
    if (vec3_length(forward) < 1e-12) {
        world_fail_at(world, actor_cell(actor, ATTRIBUTE_LOOK_AT)->span,
                      "'%s' looks at its own position: look_at must lie somewhere else",
                      actor->name);
    }
    Affine turn = facing(forward);
    turn.x = vec3_scale(turn.x, vec3_length(outer->x));
    turn.y = vec3_scale(turn.y, vec3_length(outer->y));
    turn.z = vec3_scale(turn.z, vec3_length(outer->z));
    Affine placed = affine_mul(&turn, local);
    placed.origin = origin;
    return placed;
}

Affine actor_parent_to_world(World *world, Actor *actor) {
    Actor *parent = actor_parent(world, actor);
    return parent ? actor_to_world(world, parent) : AFFINE_IDENTITY;
}

Affine actor_to_world(World *world, Actor *actor) {
    scene_prepare_caches(world);
    if (actor->to_world_epoch == world->epoch) {
        return actor->to_world;
    }
    if (actor->placing) {
        world_fail_at(world, actor->span,
                      "where '%s' stands depends on itself: live attributes form a cycle",
                      actor->name);
    }
    actor->placing = true;
    scene_descend(world, actor);
    Affine outer = actor_parent_to_world(world, actor);
    Affine local = actor_local(world, actor);
    Value target[3];
    actor_read(world, actor, ATTRIBUTE_LOOK_AT, target);
    Affine placed = value_is_none(target[0])
                        ? affine_mul(&outer, &local)
                        : aimed(world, actor, &outer, &local, slots_vec(target));
    if (!vec3_is_finite(
            vec3_add(vec3_add(placed.x, placed.y), vec3_add(placed.z, placed.origin)))) {
        world_fail_at(world, actor->span, "the place or size of '%s' is not a finite number",
                      actor->name);
    }
    scene_ascend(world);
    actor->placing = false;
    actor->to_world = placed;
    actor->to_world_epoch = world->epoch;
    return placed;
}

Affine actor_invert(World *world, const Actor *actor, const Affine *map) {
    Affine inverse;
    if (!affine_invert(map, &inverse)) {
        world_fail(world, "'%s' or an actor above it has a scale of zero", actor->name);
    }
    return inverse;
}

// It does without the actor's own look_at, so two actors can face each other.
static void read_world_position(World *world, Actor *actor, Value *out) {
    Affine outer = actor_parent_to_world(world, actor);
    slots_set_vec(out, affine_point(&outer, actor_local(world, actor).origin));
}

static void read_world_rotation(World *world, Actor *actor, Value *out) {
    Affine to_world = actor_to_world(world, actor);
    slots_set_vec(out, quat_to_degrees(affine_rotation(&to_world)));
}

static void read_name(World *world, Actor *actor, Value *out) {
    *out = text_from(world, actor->name);
}

static void point_to_world(Call *call) {
    Affine to_world = actor_to_world(call->world, take_actor(call));
    give_vec(call, affine_point(&to_world, take_vec(call)));
}

static void point_to_local(Call *call) {
    Actor *actor = take_actor(call);
    Affine to_world = actor_to_world(call->world, actor);
    Affine to_local = actor_invert(call->world, actor, &to_world);
    give_vec(call, affine_point(&to_local, take_vec(call)));
}

static const Builtin entries[] = {
    {"vec position = (0, 0, 0)", "Where it stands against its parent, in metres.", .call = NULL},
    {"vec rotation = (0, 0, 0)", "Degrees about x, then y, then z.", .call = NULL},
    {"size scale = 1", "A number, or one for each axis.", .call = NULL},
    {"actor parent = NONE", "It moves with this actor, and is removed with it.", .call = NULL},
    {"point look_at = NONE", "Turns its -z axis to a point or an actor, with y up.", .call = NULL},
    {"bool visible = TRUE", "FALSE hides it and its children.", .call = NULL},
    {"vec world_position", "Where its origin is in the world.", .read = read_world_position},
    {"vec world_rotation", "How it is turned in the world.", .read = read_world_rotation},
    {"text name", "Its declared name; a spawned actor has its prototype's.", .read = read_name},
    {"vec to_world(actor actor, vec point)", "Where a point of the actor is in the world.",
     .call = point_to_world, .effects = EFFECT_SCENE, TRIED},
    {"vec to_local(actor actor, point point)", "A point of the world as the actor sees it.",
     .call = point_to_local, .effects = EFFECT_SCENE, TRIED},
};
const BuiltinTable placement_builtins = {"Placing actors", entries, COUNT_OF(entries), NULL};

// Making, finding and ending actors.
#include "runtime/scene/actor.h"

#include <string.h>

// A handle is the slot's generation above its index.
#define INDEX_BITS 22
#define INDEX_MASK ((1U << INDEX_BITS) - 1)
#define MAX_GENERATION ((1U << (48 - INDEX_BITS)) - 1)
#define ACTOR_FUEL 100

static uint32_t claim_slot(World *world) {
    Scene *scene = world->scene;
    if (scene->free_slots.count) {
        return scene->free_slots.items[--scene->free_slots.count];
    }
    if (scene->slots.count == MAX_ACTORS) {
        world_fail(world,
                   "there are over %d actors, which is the limit; remove those that are "
                   "finished with",
                   MAX_ACTORS);
    }
    ARRAY_PUSH(world->heap, scene->slots, (ActorSlot){0});
    return (uint32_t)scene->slots.count - 1;
}

Actor *actor_new(World *world, const char *name) {
    Scene *scene = world->scene;
    size_t name_size = strlen(name) + 1;
    Actor *actor = heap_alloc(world->heap, 1, sizeof *actor + name_size);
    uint32_t index = claim_slot(world);
    ActorSlot *slot = &scene->slots.items[index];
    slot->actor = actor;
    actor->handle = value_handle(TAG_ACTOR, (uint64_t)slot->generation << INDEX_BITS | index);
    actor->name = memcpy(actor + 1, name, name_size);
    actor->span = world->span;
    actor->serial = scene->made++;
    actor->rank = actor->serial - scene->unseen;
    actor->seed = hash_combine(world->seed, actor->rank);
    actor->previous = scene->last;
    *(scene->last ? &scene->last->next : &scene->first) = actor;
    scene->last = actor;
    world->fuel -= ACTOR_FUEL;
    world->epoch++;
    return actor;
}

Actor *actor_find(const World *world, Value handle) {
    uint32_t index = handle.bits & INDEX_MASK;
    if (!value_has_tag(handle, TAG_ACTOR) || index >= world->scene->slots.count) {
        return NULL;
    }
    Actor *actor = world->scene->slots.items[index].actor;
    return actor && actor->handle.bits == handle.bits ? actor : NULL;
}

Actor *actor_of(World *world, Value handle) {
    Actor *actor = actor_find(world, handle);
    if (!actor && value_has_tag(handle, TAG_ACTOR)) {
        world_fail(world, "this actor has been removed");
    }
    if (!actor) {
        world_fail(world, "there is no actor here: the value is NONE");
    }
    return actor;
}

size_t actor_slot(const Actor *actor) {
    return actor->handle.bits & INDEX_MASK;
}

Actor *take_actor(Call *call) {
    return actor_of(call->world, take_value(call));
}

bool actor_is_bare(const Actor *actor) {
    return !actor->is_prototype && strstr(actor->name, " #");
}

bool actor_is_a(const Actor *actor, const Actor *model) {
    while (actor && actor != model) {
        actor = actor->prototype;
    }
    return actor != NULL;
}

bool actor_is_made_by(const Actor *actor, const char *constructor) {
    return actor->constructor && strcmp(actor->constructor->name, constructor) == 0;
}

void actor_inherit(World *world, Actor *actor, Actor *prototype) {
    int depth = 0;
    for (const Actor *above = prototype; above; above = above->prototype) {
        if (above == actor) {
            world_fail(world, "'%s' is its own prototype", actor->name);
        }
        if (++depth > MAX_HIERARCHY_DEPTH) {
            world_fail(world, "prototypes nest over %d deep, which is the limit",
                       MAX_HIERARCHY_DEPTH);
        }
    }
    actor->prototype = prototype;
    actor->constructor = prototype->constructor;
    prototype->instances++;
}

void scene_descend(World *world, const Actor *actor) {
    if (++world->scene->depth > MAX_HIERARCHY_DEPTH) {
        world_fail_at(world, actor->span,
                      "'%s' is part of itself, or lies over %d deep, which is the limit",
                      actor->name, MAX_HIERARCHY_DEPTH);
    }
}

void scene_ascend(World *world) {
    world->scene->depth--;
}

static void copy_parts(World *world, Actor *actor) {
    // An instance may be its prototype's child, so only the parts that were there before count.
    uint64_t end = world->scene->made;
    for (Actor *part = actor->prototype->first_child; part; part = part->next_sibling) {
        if (part->serial >= end || part == actor) {
            continue;
        }
        Actor *copy = actor_new(world, part->name);
        copy->span = part->span;
        actor_inherit(world, copy, part);
        actor_set(world, copy, ATTRIBUTE_PARENT, &actor->handle);
        actor_appear(world, copy);
    }
}

void actor_appear(World *world, Actor *actor) {
    actor->complete = true;
    if (actor->appeared) {
        return;
    }
    actor->appeared = true;
    const SourceSpan *outer_span = world->span;
    world->span = actor->span;
    scene_descend(world, actor);
    if (actor->prototype) {
        actor_appear(world, actor->prototype);
        actor->constructor = actor->prototype->constructor;
        actor->has_built_parts = actor->prototype->has_built_parts;
        copy_parts(world, actor);
    }
    actor_parent(world, actor);
    const Kind *kind = actor_kind(actor);
    world->scene->unseen += kind && kind->is_unseen;
    if (kind && kind->appear && !actor->has_built_parts) {
        const Actor *last_part = actor->last_child;
        kind->appear(world, actor);
        actor->has_built_parts = actor->last_child != last_part;
    }
    MODULES_TELL(world, actor_appeared, , actor);
    scene_ascend(world);
    world->span = outer_span;
}

static void remove_children(World *world, Actor *actor) {
    scene_descend(world, actor);
    while (actor->last_child) {
        Actor *child = actor->last_child;
        // A live `parent` may have moved on since it was last read.
        if (actor_parent(world, child) == actor) {
            actor_remove(world, child);
        }
    }
    scene_ascend(world);
}

void actor_remove(World *world, Actor *actor) {
    Scene *scene = world->scene;
    if (actor->instances) {
        world_fail(world, "'%s' cannot be removed while it has instances", actor->name);
    }
    remove_children(world, actor);
    if (actor->appeared) {
        MODULES_TELL(world, actor_removed, , actor);
    }
    if (world->scene->tell_removal) {
        world->scene->tell_removal(world, actor);
    }
    actor_set_parent_link(actor, NULL);
    actor_drop_mesh(world, actor);
    signal_notify(&actor->changed);
    if (actor->prototype) {
        actor->prototype->instances--;
    }
    *(actor->previous ? &actor->previous->next : &scene->first) = actor->next;
    *(actor->next ? &actor->next->previous : &scene->last) = actor->previous;

    uint32_t index = actor->handle.bits & INDEX_MASK;
    ActorSlot *slot = &scene->slots.items[index];
    slot->actor = NULL;
    // A slot whose generations are used up retires, so that no old handle comes back to life.
    if (++slot->generation < MAX_GENERATION) {
        ARRAY_PUSH(world->heap, scene->free_slots, index);
    }
    heap_free(world->heap, actor->data);
    heap_free(world->heap, actor->cells.items);
    heap_free(world->heap, actor);
    world->epoch++;
}

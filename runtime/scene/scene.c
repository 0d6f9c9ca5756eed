// The scene as the interpreter and its collector see it.
#include "runtime/scene/actor.h"

static const char *actor_name(const World *world, Value handle) {
    const Actor *actor = actor_find(world, handle);
    return actor ? actor->name : "(removed)";
}

size_t scene_mark(World *world) {
    size_t slots = 0;
    for (size_t at = 0; at < world->bytecode->attributes.count; at++) {
        store_mark(world, world->scene->defaults[at], 1);
    }
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        ARRAY_EACH (Cell, cell, actor->cells) {
            store_mark(world, cell->value, 1);
            store_mark(world, &cell->formula, 1);
        }
        slots += 8 * (actor->cells.count + 1);
    }
    return slots;
}

static void mark_actor(World *world, Value handle) {
    Actor *actor = actor_find(world, handle);
    if (actor) {
        actor->marked = true;
    }
}

static void sweep_actors(World *world) {
    ARRAY_EACH (ActorSlot, slot, world->scene->slots) {
        Actor *actor = slot->actor;
        if (actor && actor->anonymous && !actor->marked && !actor->instances) {
            actor_remove(world, actor);
        } else if (actor) {
            actor->marked = false;
        }
    }
}

void scene_open(World *world, const Bytecode *bytecode) {
    world->scene = HEAP_NEW(world->heap, Scene);
    world->scene->defaults = heap_alloc(world->heap, bytecode->attributes.count, sizeof(Value[3]));
    world->hooks.actor_name = actor_name;
    world->hooks.mark_actor = mark_actor;
    world->hooks.sweep_actors = sweep_actors;
}

void scene_add_contact(World *world, const Actor *a, const Actor *b) {
    ARRAY_PUSH(world->heap, world->scene->contacts, (ActorPair){a->handle, b->handle});
}

// Starting the declared actors. An instance copies its prototype's parts as it appears, so parents
// are found first. But a parent may be a part that only appearing makes, such as a captured joint.
#include "runtime/scene/actor.h"

Actor *actor_await_child(World *world, Actor *actor, const char *name) {
    Actor *found = actor_child(actor, name);
    if (!found && world->scene->is_linking) {
        world->scene->parts_missed++;
        actor->lacks_part = true;
        return actor;
    }
    for (Actor *at = actor; at && !found; at = actor_next_below(actor, at)) {
        if (at->complete && !at->appeared) {
            actor_appear(world, at);
            found = actor_child(actor, name);
        }
    }
    return found;
}

// Gives how many actors still lack their parents.
static size_t link_parents(World *world) {
    size_t lacking = 0;
    world->scene->is_linking = true;
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        if (actor->complete) {
            actor_parent(world, actor);
            lacking += actor->lacks_parent;
        }
    }
    world->scene->is_linking = false;
    return lacking;
}

static bool has_its_place(const Actor *actor) {
    while (actor && !actor->lacks_parent) {
        actor = actor->parent;
    }
    return !actor;
}

// A prototype goes a round before its instances, so that they copy what is then hung on its parts.
// Says whether any actor appeared.
static bool make_missed_parts(World *world) {
    ARRAY(Actor *) due = {0};
    for (Actor *whole = world->scene->first; whole; whole = whole->next) {
        for (Actor *at = whole; at && whole->lacks_part; at = actor_next_below(whole, at)) {
            Actor *first = at;
            while (first->prototype && !first->prototype->appeared) {
                first = first->prototype;
            }
            if (first->complete && !first->appeared && has_its_place(first)) {
                ARRAY_PUSH(world->heap, due, first);
            }
        }
        whole->lacks_part = false;
    }
    ARRAY_EACH (Actor *, actor, due) {
        actor_appear(world, *actor);
    }
    heap_free(world->heap, due.items);
    return due.count > 0;
}

void scene_start(World *world) {
    for (size_t before = SIZE_MAX, lacking; (lacking = link_parents(world)); before = lacking) {
        if (lacking >= before && !make_missed_parts(world)) {
            break;
        }
    }
    // A later declaration may still bring a missing part. After the last, appearing reports it.
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        if (actor->complete && (world->scene->started || has_its_place(actor))) {
            actor_appear(world, actor);
        }
    }
}

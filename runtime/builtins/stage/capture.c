#include "runtime/builtins/stage/capture.h"

#include "runtime/builtins/stage/lighting.h"
#include "runtime/builtins/stage/surface.h"

static void add_mesh(const SurfaceReader *surfaces, Actor *actor, Frame *frame) {
    World *world = surfaces->world;
    const Mesh *mesh = actor_mesh(world, actor);
    if (!mesh || mesh->triangle_count == 0) {
        return;
    }
    FrameItem item = {mesh, actor_to_world(world, actor), surface_material(surfaces, actor)};
    if (item.material.opacity > 0) {
        frame_add_item(world->heap, frame, &item);
    }
}

static void credit_items(World *world, const Frame *frame, ActorHandles *item_actors, Value actor) {
    while (item_actors && item_actors->count < frame->items.count) {
        ARRAY_PUSH(world->heap, *item_actors, actor);
    }
}

void stage_capture(World *world, Frame *frame, ActorHandles *item_actors) {
    if (item_actors) {
        item_actors->count = 0;
    }
    const SourceSpan *blamed = world->span;
    SurfaceReader surfaces = surface_reader(world);
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        const Kind *kind = actor_kind(actor);
        if (!kind || (!kind->build && !kind->draw) || !actor_is_shown(world, actor)) {
            continue;
        }
        world->span = actor->span;
        add_mesh(&surfaces, actor, frame);
        if (kind->draw) {
            kind->draw(world, actor, frame);
        }
        credit_items(world, frame, item_actors, actor->handle);
    }
    world->span = blamed;
    ARRAY_EACH (const Module *, module, world->bytecode->modules) {
        if ((*module)->draw) {
            (*module)->draw(world, world_module(world, *module), frame);
        }
    }
    credit_items(world, frame, item_actors, VALUE_NONE);
    fog_draw(world, frame);
}

// The height of what is drawn, so that a walker's ground need not be described twice.
#include "runtime/geometry/height.h"
#include "runtime/scene/actor.h"

enum { FUEL_A_TRIANGLE = 2 };

static double top_of(World *world, Actor *actor, Vec3 spot) {
    double top = -INFINITY;
    for (Actor *part = actor; part; part = actor_next_below(actor, part)) {
        const Mesh *mesh = actor_mesh(world, part);
        Affine to_world = actor_to_world(world, part);
        if (!mesh || !mesh_may_cover(mesh, &to_world, spot)) {
            continue;
        }
        world->fuel -= FUEL_A_TRIANGLE * (int64_t)mesh->triangle_count;
        top = greater(top, mesh_height(mesh, to_world, spot));
    }
    return top;
}

static void surface_height(Call *call) {
    const List *actors = take_list(call);
    Vec3 spot = {take_number(call), 0, 0};
    spot.z = take_number(call);
    double top = -INFINITY;
    for (size_t at = 0; at < actors->count; at++) {
        top = greater(top, top_of(call->world, actor_of(call->world, actors->slots[at]), spot));
    }
    give_number(call, isfinite(top) ? top : 0);
}

static const Builtin entries[] = {
    {"number surface_height(actor[] actors, number x, number z)",
     "The highest point of the actors and their children at that x and z; 0 where they have none.",
     .call = surface_height, .effects = EFFECT_SCENE, TRIED},
};
const BuiltinTable terrain_builtins = {"Paths", entries, COUNT_OF(entries), NULL};

// Paths, as lists of points: planning one round obstacles, and finding places along one.
#include "runtime/motion/route.h"
#include "runtime/scene/actor.h"

// Planning in a loop that never ends must use up the instant's fuel soon.
enum { FUEL_A_PAIR = 2000 };

static void trace_footprint(World *world, Actor *actor, Footprint *footprint) {
    for (Actor *part = actor; part; part = actor_next_below(actor, part)) {
        const Mesh *mesh = actor_mesh(world, part);
        if (!mesh) {
            continue;
        }
        Affine to_world = actor_to_world(world, part);
        Vec3 *points = HEAP_ARRAY(world->heap, Vec3, mesh->vertex_count);
        for (uint32_t i = 0; i < mesh->vertex_count; i++) {
            points[i] = affine_point(&to_world, mesh_position(mesh, i));
        }
        world->fuel -= FOOTPRINT_SIDES * (int64_t)mesh->vertex_count;
        footprint_add(footprint, points, mesh->vertex_count);
        heap_free(world->heap, points);
    }
    if (!footprint->filled) {
        Vec3 origin = actor_to_world(world, actor).origin;
        footprint_add(footprint, &origin, 1);
    }
}

static void plan_path(Call *call) {
    World *world = call->world;
    Vec3 from = take_vec(call);
    Vec3 to = take_vec(call);
    const List *actors = take_list(call);
    double clearance = take_number(call);
    if (clearance < 0) {
        world_fail(world, "the clearance is %g, but cannot be negative", clearance);
    }
    if (actors->count > ROUTE_MAX_OBSTACLES) {
        world_fail(world, "there are %zu obstacles, and the limit is %d", actors->count,
                   ROUTE_MAX_OBSTACLES);
    }
    Heap *scratch = heap_scratch(world->heap);
    Footprint *obstacles = HEAP_ARRAY(scratch, Footprint, actors->count);
    for (size_t i = 0; i < actors->count; i++) {
        Actor *actor = actor_of(world, actors->slots[i]);
        obstacles[i].name = actor->name;
        trace_footprint(world, actor, &obstacles[i]);
    }
    world->fuel -= FUEL_A_PAIR * (int64_t)((actors->count + 1) * (actors->count + 1));
    Route route =
        route_plan(scratch, from, to, obstacles, (int)actors->count, clearance, take_bool(call));
    Value path = list_new(world, route.count, 3);
    for (size_t i = 0; i < route.count; i++) {
        slots_set_vec(list_of(world, path)->slots + 3 * i, route.items[i]);
    }
    heap_free(world->heap, scratch);
    give_value(call, path);
}

static Vec3 leg_of(const List *path, size_t end) {
    return vec3_sub(slots_vec(path->slots + 3 * end), slots_vec(path->slots + 3 * (end - 1)));
}

static void polyline_length(Call *call) {
    const List *path = take_list(call);
    call->world->fuel -= (int64_t)path->count;
    double length = 0;
    for (size_t i = 1; i < path->count; i++) {
        length += vec3_length(leg_of(path, i));
    }
    give_number(call, length);
}

static void polyline_point(Call *call) {
    const List *path = take_list(call);
    double left = take_number(call);
    if (path->count == 0) {
        world_fail(call->world, "the path has no points");
    }
    Vec3 place = slots_vec(path->slots);
    for (size_t i = 1; i < path->count; i++) {
        call->world->fuel -= 2;
        Vec3 leg = leg_of(path, i);
        double length = vec3_length(leg);
        if (length == 0) {
            continue;
        }
        place = vec3_add_scaled(slots_vec(path->slots + 3 * (i - 1)), leg, left / length);
        if (left <= length) {
            break;
        }
        left -= length;
    }
    give_vec(call, place);
}

static const Builtin entries[] = {
    {"vec[] plan_path(point from, point to, actor[] avoid, number clearance = 0.5, "
     "bool strict = TRUE)",
     "The shortest way over the ground that keeps clear of the actors.", .call = plan_path,
     .effects = EFFECT_SCENE, TRIED},
    {"number polyline_length(vec[] points)", "The length of the straight lines through the points.",
     .call = polyline_length, TRIED},
    {"vec polyline_point(vec[] points, number distance)",
     "The place that far along them; past either end they run straight on.", .call = polyline_point,
     TRIED},
};
const BuiltinTable path_builtins = {"Paths", entries, COUNT_OF(entries), NULL};

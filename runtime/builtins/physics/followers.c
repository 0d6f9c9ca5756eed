#include "runtime/builtins/physics/followers.h"
#include "runtime/builtins/physics/forces.h"
#include "runtime/builtins/physics/reading.h"

struct Followers {
    Tick time;
    bool poses_are_known; // the bodies' parts have their poses for that time
    bool stepping;
    Surroundings around;
};

Followers *followers_new(Heap *heap) {
    return HEAP_NEW(heap, Followers);
}

void followers_set_stepping(Followers *followers, bool stepping) {
    followers->stepping = stepping;
}

bool followers_lag(const Physics *physics) {
    return !physics->followers->stepping && physics->world->now > physics->followers->time;
}

const Surroundings *followers_surroundings(Physics *physics) {
    Followers *followers = physics->followers;
    World *world = physics->world;
    Surroundings *around = &followers->around, last = *around;
    *around = physics->around;
    around->time = tick_to_seconds(followers->time);
    around->span = tick_to_seconds(world->now - followers->time);
    around->obstacles = last.obstacles;
    around->obstacles.count = 0;
    for (size_t i = 0; around->span > 0 && i < physics->bodies.count; i++) {
        const Body *body = physics->bodies.items[i];
        ARRAY_EACH (const BodyPart, part, body->parts) {
            Actor *actor = actor_find(world, part->actor);
            if (actor && body->role != ROLE_GHOST && part->solid->collider.reach > 0) {
                Obstacle obstacle =
                    obstacle_make(&part->solid->collider, part->trailing, actor_pose(world, actor),
                                  around->span, part->belt);
                obstacle.owner = body;
                ARRAY_PUSH(world->heap, around->obstacles, obstacle);
            }
        }
    }
    obstacles_index(world->heap, &around->obstacles);
    return around;
}

void followers_catch_up(Physics *physics) {
    World *world = physics->world;
    const Surroundings *around = NULL;
    ARRAY_EACH (Actor *, actor, physics->controllers) {
        const Controller *controller = controller_of(*actor);
        if (controller->follow && (*actor)->data) {
            around = around ? around : followers_surroundings(physics);
            const SourceSpan *outer = world->span;
            world->span = (*actor)->span;
            if (around->span > 0) {
                controller->follow(physics, *actor, around);
            }
            world->span = outer;
        }
    }
    physics->followers->time = world->now;
    physics->followers->poses_are_known = false;
    if (around) {
        followers_mark_obstacles(physics);
    }
}

void followers_mark_obstacles(Physics *physics) {
    World *world = physics->world;
    for (size_t i = 0; !physics->followers->poses_are_known && i < physics->bodies.count; i++) {
        ARRAY_EACH (BodyPart, part, physics->bodies.items[i]->parts) {
            Actor *actor = actor_find(world, part->actor);
            part->trailing = actor ? actor_pose(world, actor) : part->trailing;
        }
    }
    physics->followers->poses_are_known = true;
}

static void points_of(Call *call) {
    World *world = call->world;
    Actor *actor = take_actor(call);
    const Controller *controller = controller_of(actor);
    if (!controller || !controller->points) {
        world_fail(world, "'%s' is not an EMITTER, a CLOTH or a STRAND", actor->name);
    }
    world_depend_on_time(world);
    give_value(call, controller->points(world_module(world, &physics_module), actor));
}

static const Builtin entries[] = {
    {"vec[] points_of(actor actor)",
     "Where an emitter's particles are in the world, or the knots of a cloth or a strand.",
     .call = points_of, .effects = EFFECT_SCENE | EFFECT_READS, TRIED},
};
const BuiltinTable follower_builtins = {"Particles and cloth", entries, COUNT_OF(entries),
                                        &physics_module};

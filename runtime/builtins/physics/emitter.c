#include "runtime/builtins/physics/followers.h"
#include "runtime/builtins/physics/forces.h"
#include "runtime/builtins/physics/reading.h"
#include "runtime/builtins/stage/surface.h"
#include "runtime/physics/swarm.h"

// Colours, sizes and opacities are looked up in a table of this many ages.
enum { AGES = 256 };

typedef struct {
    Heap storage;
    Swarm swarm, preview;
    Pose nozzle; // at the followers' time
    double burst;
} ParticleEmitter;

static void finalize(void *memory) {
    heap_close(&((ParticleEmitter *)memory)->storage);
}

static void start_emitter(Physics *physics, Actor *actor) {
    World *world = physics->world;
    if (!actor->data) {
        ParticleEmitter *emitter = actor->data =
            heap_alloc_finalized(world->heap, sizeof *emitter, finalize);
        emitter->storage = heap_open(world->heap->allocator);
        emitter->storage.failures_to = world->heap;
        emitter->nozzle = actor_pose(world, actor);
        // By name, so that declaring another actor does not change the spray.
        emitter->swarm.random = random_stream(world->seed, actor->name);
        if (actor->prototype || actor->anonymous) {
            emitter->swarm.random.state = hash_combine(emitter->swarm.random.state, actor->rank);
        }
        followers_mark_obstacles(physics);
    }
}

static void advance(Physics *physics, Actor *actor, const Surroundings *around, Swarm *after) {
    World *world = physics->world;
    ParticleEmitter *emitter = actor->data;
    followers_set_stepping(physics->followers, true);
    Emission emission = {.from = emitter->nozzle,
                         .to = actor_pose(world, actor),
                         .rate = number_within(world, actor, "rate", 0, 1e12),
                         .burst = emitter->burst,
                         .speed = actor_number(world, actor, "speed"),
                         .lifetime = number_above_zero(world, actor, "lifetime"),
                         .spread = radians(number_within(world, actor, "spread", 0, 180)),
                         .variation = number_within(world, actor, "variation", 0, 1),
                         .radius = number_within(world, actor, "nozzle", 0, 1e9),
                         .drag = number_within(world, actor, "drag", 0, 1e9),
                         .weight = actor_number(world, actor, "weight"),
                         .restitution = number_within(world, actor, "restitution", 0, 10),
                         .friction = number_within(world, actor, "friction", 0, 1e6),
                         .collides = actor_bool(world, actor, "solid")};
    if (!swarm_advance(&emitter->storage, &emitter->swarm, &emission, around, after)) {
        world_fail_at(world, actor->span,
                      "the particles of '%s' have blown up; use weaker forces or a smaller step",
                      actor->name);
    }
    followers_set_stepping(physics->followers, false);
}

static void follow(Physics *physics, Actor *actor, const Surroundings *around) {
    ParticleEmitter *emitter = actor->data;
    advance(physics, actor, around, &emitter->swarm);
    emitter->nozzle = actor_pose(physics->world, actor);
    emitter->burst = 0;
}

static const Swarm *present_swarm(Physics *physics, Actor *actor) {
    static const Swarm empty = {0};
    ParticleEmitter *emitter = actor->data;
    if (!emitter || !followers_lag(physics)) {
        return emitter ? &emitter->swarm : &empty;
    }
    advance(physics, actor, followers_surroundings(physics), &emitter->preview);
    return &emitter->preview;
}

static Value list_points(Physics *physics, Actor *actor) {
    const Swarm *swarm = present_swarm(physics, actor);
    Value list = list_new(physics->world, swarm->particles.count, 3);
    Value *slots = list_of(physics->world, list)->slots;
    for (size_t i = 0; i < swarm->particles.count; i++) {
        slots_set_vec(slots + 3 * i, swarm->particles.items[i].position);
    }
    return list;
}

// A list's values lie evenly over a life.
static double over_life(const List *list, int slot, double share, double absent) {
    if (!list || !list->count) {
        return absent;
    }
    double place = share * (double)(list->count - 1);
    size_t first = (size_t)place, second = first + (first + 1 < list->count);
    return lerp(list->slots[first * list->width + slot].number,
                list->slots[second * list->width + slot].number, place - (double)first);
}

static const List *optional_list(World *world, Actor *actor, const char *name) {
    return value_is_none(actor_value(world, actor, name)) ? NULL : actor_list(world, actor, name);
}

static void tabulate_looks(World *world, Actor *actor, FrameSprite *looks) {
    const List *colors = optional_list(world, actor, "colors");
    const List *sizes = optional_list(world, actor, "sizes");
    const List *opacities = optional_list(world, actor, "opacities");
    Actor *shape = actor_actor(world, actor, "shape");
    Vec3 color = actor_color_or(world, actor, actor_vec(world, shape ? shape : actor, "color"));
    double opacity = actor_opacity(world, actor), size = shape ? 1 : 0.05;
    for (int age = 0; age < AGES; age++) {
        double share = (double)age / (AGES - 1);
        Vec3 tint = vec3(over_life(colors, 0, share, color.x), over_life(colors, 1, share, color.y),
                         over_life(colors, 2, share, color.z));
        looks[age] = (FrameSprite){
            .radius = (float)greater(over_life(sizes, 0, share, size) / 2, 0),
            .color = rgb_from_srgb(tint),
            .opacity = (float)clamp(opacity * over_life(opacities, 0, share, 1), 0, 1)};
    }
}

// Each copy points its axis the way that it flies.
static void draw_copies(World *world, Actor *actor, Actor *shape, const Swarm *swarm,
                        const FrameSprite *looks, Frame *frame) {
    FrameItem item = {.mesh = actor_mesh(world, shape)};
    if (!item.mesh) {
        world_fail_at(world, actor->span, "the shape of the emitter '%s' has no surface of its own",
                      actor->name);
    }
    SurfaceReader reader = surface_reader(world);
    item.material = surface_material(&reader, shape);
    float opacity = item.material.opacity;
    Affine own = actor_local(world, shape);
    ARRAY_EACH (const SwarmParticle, particle, swarm->particles) {
        const FrameSprite *look = &looks[(int)(particle->age / particle->lifetime * (AGES - 1))];
        Vec3 way = vec3_is_zero(particle->velocity) ? vec3(0, 1, 0) : vec3_unit(particle->velocity);
        double size = 2 * look->radius;
        Affine place = affine_from_parts(particle->position, quat_between(vec3(0, 1, 0), way),
                                         vec3(size, size, size));
        item.to_world = affine_mul(&place, &own);
        item.material.color = look->color;
        item.material.opacity = opacity * look->opacity;
        if (size > 0 && look->opacity > 0) {
            frame_add_item(world->heap, frame, &item);
        }
    }
}

static void draw(World *world, Actor *actor, Frame *frame) {
    const Swarm *swarm = present_swarm(world_module(world, &physics_module), actor);
    FrameSprite looks[AGES];
    tabulate_looks(world, actor, looks);
    Actor *shape = actor_actor(world, actor, "shape");
    if (shape) {
        draw_copies(world, actor, shape, swarm, looks, frame);
    } else if (swarm->particles.count) {
        FrameSprite *sprite = frame_add_sprites(world->heap, frame, swarm->particles.count);
        ARRAY_EACH (const SwarmParticle, particle, swarm->particles) {
            *sprite = looks[(int)(particle->age / particle->lifetime * (AGES - 1))];
            for (int i = 0; i < 3; i++) {
                sprite->position[i] = (float)vec3_along(particle->position, i);
            }
            sprite++;
        }
    }
}

static const Controller emitter_controller = {.kind = {.appear = controller_appear, .draw = draw},
                                              .act = start_emitter,
                                              .follow = follow,
                                              .points = list_points};

static void burst(Call *call) {
    World *world = call->world;
    Physics *physics = world_module(world, &physics_module);
    Actor *actor = take_actor(call);
    double count = take_number(call);
    if (controller_of(actor) != &emitter_controller || !actor_in_scene(world, actor)) {
        world_fail(world, "'%s' is not an EMITTER in the scene", actor->name);
    }
    if (count < 0 || count > MAX_SWARM_PARTICLES) {
        world_fail(world, "a burst has from 0 to %d particles, not %g", MAX_SWARM_PARTICLES, count);
    }
    followers_catch_up(physics);
    start_emitter(physics, actor);
    ParticleEmitter *emitter = actor->data;
    emitter->nozzle = actor_pose(world, actor);
    emitter->burst += round(count);
}

static const Builtin entries[] = {
    {"EMITTER(number rate = 100, number speed = 1, number spread = 15, number lifetime = 2, "
     "number variation = 0, number nozzle = 0, color[] colors = NONE, number[] sizes = NONE, "
     "number[] opacities = NONE, actor shape = NONE, number drag = 0, number weight = 1, "
     "number restitution = 0, number friction = 0)",
     "Sprays particles along its y axis, as soft discs or as copies of a shape.",
     .kind = &emitter_controller.kind},
    {"burst(actor emitter, number count)", "Makes an emitter spray that many particles at once.",
     .call = burst, .effects = EFFECT_SCENE | EFFECT_CHANGES, TRIED},
};
const BuiltinTable emitter_builtins = {"Particles and cloth", entries, COUNT_OF(entries),
                                       &physics_module};

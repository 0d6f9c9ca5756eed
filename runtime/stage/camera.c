#include "runtime/stage/camera.h"

// Where a following camera stands against its subject, when it has no position.
#define FOLLOWING_OFFSET vec3(3, 2, 5)

typedef struct {
    Value cut_to;
} Cameras;

static const Kind camera_kind = {0};

Affine aim_along(Vec3 origin, Vec3 forward) {
    Vec3 back = vec3_unit(vec3_scale(forward, -1));
    Vec3 right = vec3_cross(vec3(0, 1, 0), back);
    right = vec3_length(right) > 1e-9 ? vec3_unit(right) : vec3(1, 0, 0);
    return (Affine){right, vec3_cross(back, right), back, origin};
}

static void open_cameras(World *world, void *state) {
    (void)world;
    ((Cameras *)state)->cut_to = VALUE_NONE;
}

static void follow(World *world, void *state, Actor *actor, Affine *local) {
    (void)state;
    Actor *subject = actor_kind(actor) == &camera_kind ? actor_actor(world, actor, "follow") : NULL;
    if (!subject) {
        return;
    }
    if (actor_parent(world, actor)) {
        world_fail_at(world, actor->place, "a camera takes 'follow' or 'parent', not both");
    }
    Vec3 offset = actor_cell(actor, ATTRIBUTE_POSITION) ? local->origin : FOLLOWING_OFFSET;
    local->origin = vec3(0, 0, 0);
    if (!actor_cell(actor, ATTRIBUTE_LOOK_AT) && vec3_length(offset) > 0) {
        Affine aim = aim_along(local->origin, vec3_scale(offset, -1));
        *local = affine_mul(&aim, local);
    }
    local->origin = vec3_add(actor_to_world(world, subject).origin, offset);
}

static const Module camera_module = {
    .state_size = sizeof(Cameras), .open = open_cameras, .adjust_local = follow};

Actor *camera_filming(World *world) {
    const Cameras *cameras = world_module(world, &camera_module);
    if (!cameras) {
        return NULL;
    }
    Actor *chosen = actor_find(world, cameras->cut_to);
    for (Actor *actor = world->scene.first; actor && !chosen; actor = actor->next) {
        if (actor_kind(actor) == &camera_kind && actor_in_scene(world, actor)) {
            chosen = actor;
        }
    }
    return chosen;
}

FrameCamera camera_view(World *world, Actor *camera) {
    double fov = actor_number(world, camera, "fov");
    double ortho = actor_number(world, camera, "ortho");
    if (fov <= 0 || fov >= 180) {
        world_fail_at(world, camera->place,
                      "a camera's fov is %g, and must lie between 0 and 180 degrees", fov);
    }
    if (ortho < 0) {
        world_fail_at(world, camera->place, "a camera's ortho is %g, and must not be negative",
                      ortho);
    }
    Affine placed = actor_to_world(world, camera);
    return (FrameCamera){affine_from_parts(placed.origin, affine_rotation(&placed), vec3(1, 1, 1)),
                         radians(fov), ortho};
}

bool camera_target(World *world, Actor *camera, Vec3 *target) {
    if (actor_cell(camera, ATTRIBUTE_LOOK_AT)) {
        *target = actor_read_vec(world, camera, ATTRIBUTE_LOOK_AT);
        return vec3_is_finite(*target);
    }
    Actor *subject = actor_actor(world, camera, "follow");
    if (subject) {
        *target = actor_to_world(world, subject).origin;
    }
    return subject;
}

static void cut_to(Call *call) {
    Actor *camera = take_actor(call);
    if (actor_kind(camera) != &camera_kind) {
        world_fail(call->world, "cut_to takes a camera, and '%s' is not one", camera->name);
    }
    Cameras *cameras = world_module(call->world, &camera_module);
    cameras->cut_to = camera->handle;
}

static const Builtin entries[] = {
    {"CAMERA(number fov = 45, number ortho = 0, actor follow = NONE)",
     "Films along its -z. fov is vertical; an ortho over 0 is the height of a parallel view. With "
     "follow, it looks at that actor and its position counts from there.",
     .kind = &camera_kind},
    {"cut_to(actor camera)", "Films with that camera from now on.", .call = cut_to,
     .effects = EFFECT_CHANGES},
};
const BuiltinTable camera_builtins = {"Cameras", entries, COUNT_OF(entries), &camera_module};

#include "runtime/builtins/stage/camera.h"

// Where a following camera stands against its subject, when it has no position.
#define FOLLOWING_OFFSET vec3(3, 2, 5)

typedef struct {
    Value cut_to, bare_split;
    ARRAY(Actor *) all; // in the order of appearing
} Cameras;

static const Kind camera_kind = {0};

Affine aim_along(Vec3 origin, Vec3 forward) {
    Vec3 back = vec3_unit(vec3_scale(forward, -1));
    Vec3 right = vec3_cross(vec3(0, 1, 0), back);
    right = vec3_length(right) > 1e-9 ? vec3_unit(right) : vec3(1, 0, 0);
    return (Affine){right, vec3_cross(back, right), back, origin};
}

bool actor_looks_at_something(World *world, Actor *actor) {
    return !value_is_none(actor_value(world, actor, "look_at"));
}

static void open_cameras(World *world, void *state) {
    (void)world;
    Cameras *cameras = state;
    cameras->cut_to = cameras->bare_split = VALUE_NONE;
}

static void follow(World *world, void *state, Actor *actor, Affine *local) {
    (void)state;
    Actor *subject = actor_kind(actor) == &camera_kind ? actor_actor(world, actor, "follow") : NULL;
    if (!subject) {
        return;
    }
    if (actor_parent(world, actor)) {
        world_fail_at(world, actor->span, "a camera takes 'follow' or 'parent', not both");
    }
    Vec3 offset = actor_cell(actor, ATTRIBUTE_POSITION) ? local->origin : FOLLOWING_OFFSET;
    local->origin = vec3(0, 0, 0);
    if (!actor_looks_at_something(world, actor) && vec3_length(offset) > 0) {
        Affine aim = aim_along(local->origin, vec3_scale(offset, -1));
        *local = affine_mul(&aim, local);
    }
    local->origin = vec3_add(actor_to_world(world, subject).origin, offset);
}

static void note_camera(World *world, void *state, Actor *actor) {
    if (actor_kind(actor) == &camera_kind) {
        ARRAY_PUSH(world->heap, ((Cameras *)state)->all, actor);
    }
}

static void stay_put(World *world, Actor *camera) {
    Affine placed = actor_to_world(world, camera);
    const Value none[3] = {VALUE_NONE};
    actor_set(world, camera, attribute_named(world, camera, "follow"), none);
    actor_set(world, camera, ATTRIBUTE_LOOK_AT, none);
    actor_set_vec(world, camera, ATTRIBUTE_POSITION, placed.origin);
    actor_set_vec(world, camera, ATTRIBUTE_ROTATION, quat_to_degrees(affine_rotation(&placed)));
}

static void note_removal(World *world, void *state, Actor *actor) {
    Cameras *cameras = state;
    size_t kept = 0;
    ARRAY_EACH (Actor *, camera, cameras->all) {
        if (*camera == actor) {
            continue;
        }
        // A live `follow` chooses its next subject for itself.
        const Cell *subject = actor_cell(*camera, attribute_named(world, *camera, "follow"));
        if (subject && subject->value[0].bits == actor->handle.bits &&
            value_is_none(subject->formula)) {
            stay_put(world, *camera);
        }
        cameras->all.items[kept++] = *camera;
    }
    cameras->all.count = kept;
}

static const Module camera_module = {.state_size = sizeof(Cameras),
                                     .open = open_cameras,
                                     .actor_appeared = note_camera,
                                     .actor_removed = note_removal,
                                     .adjust_local = follow};

static void open_split(World *world, Actor *split) {
    split_views(world, split);
    if (actor_is_bare(split)) {
        ((Cameras *)world_module(world, &camera_module))->bare_split = split->handle;
    }
}

static const Kind split_kind = {.appear = open_split, .is_unseen = true};

bool kind_films(const Kind *kind) {
    return kind == &camera_kind || kind == &split_kind;
}

SplitViews split_views(World *world, Actor *actor) {
    SplitViews views = {0};
    if (!actor || actor_kind(actor) != &split_kind) {
        return views;
    }
    Value columns = actor_value(world, actor, "columns");
    const List *cameras = actor_list(world, actor, "cameras");
    const List *labels = actor_list(world, actor, "labels");
    if (cameras->count < 1 || cameras->count > MAX_SPLIT_CAMERAS) {
        world_fail_at(world, actor->span, "a SPLIT takes from 1 to the limit of %d cameras",
                      MAX_SPLIT_CAMERAS);
    }
    if (labels->count && labels->count != cameras->count) {
        world_fail_at(world, actor->span, "a SPLIT takes one label for each camera, or none");
    }
    if (!value_is_none(columns)) {
        if (columns.number < 1 || columns.number != floor(columns.number)) {
            world_fail_at(world, actor->span, "a SPLIT's columns must be a whole number from 1");
        }
        views.columns = (int)lesser(columns.number, MAX_SPLIT_CAMERAS);
    }
    for (size_t at = 0; at < cameras->count; at++) {
        Actor *camera = actor_find(world, cameras->slots[at]);
        // An actor that is declared later may not have its constructor yet.
        if (camera && camera->constructor && actor_kind(camera) != &camera_kind) {
            world_fail_at(world, actor->span, "a SPLIT takes cameras, and '%s' is not one",
                          camera->name);
        }
        if (camera) {
            views.labels[views.count] = labels->count ? text_bytes(world, labels->slots[at]) : "";
            views.cameras[views.count++] = camera;
        }
    }
    return views;
}

Actor *camera_leading(World *world, Actor *actor) {
    return actor && actor_kind(actor) == &split_kind ? split_views(world, actor).cameras[0] : actor;
}

Actor *camera_or_split_filming(World *world) {
    const Cameras *cameras = world_module(world, &camera_module);
    if (!cameras) {
        return NULL;
    }
    Actor *chosen = actor_find(world, cameras->cut_to);
    chosen = chosen ? chosen : actor_find(world, cameras->bare_split);
    ARRAY_EACH (Actor *, camera, cameras->all) {
        if (!chosen && actor_in_scene(world, *camera)) {
            chosen = *camera;
        }
    }
    return chosen;
}

FrameCamera camera_view(World *world, Actor *camera) {
    double fov = actor_number(world, camera, "fov");
    double ortho = actor_number(world, camera, "ortho");
    if (fov <= 0 || fov >= 180) {
        world_fail_at(world, camera->span,
                      "a camera's fov is %g, and must lie between 0 and 180 degrees", fov);
    }
    if (ortho < 0) {
        world_fail_at(world, camera->span, "a camera's ortho is %g, and must not be negative",
                      ortho);
    }
    Affine placed = actor_to_world(world, camera);
    return (FrameCamera){affine_from_parts(placed.origin, affine_rotation(&placed), vec3(1, 1, 1)),
                         radians(fov), ortho};
}

bool camera_target(World *world, Actor *camera, Vec3 *target) {
    if (actor_looks_at_something(world, camera)) {
        *target = actor_read_vec(world, camera, ATTRIBUTE_LOOK_AT);
        return true;
    }
    Actor *subject = actor_actor(world, camera, "follow");
    if (subject) {
        *target = actor_to_world(world, subject).origin;
    }
    return subject;
}

static void cut_to(Call *call) {
    Actor *camera = take_actor(call);
    if (!kind_films(actor_kind(camera))) {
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
    {"SPLIT(actor[] cameras, text[] labels = [], number columns = NONE)",
     "Several cameras side by side. A bare one films from the start, and a named one stands for a "
     "camera in SHOT and cut_to.",
     .kind = &split_kind},
    {"cut_to(actor camera)", "Films with that camera from now on.", .call = cut_to,
     .effects = EFFECT_CHANGES, TRIED},
};
const BuiltinTable camera_builtins = {"Cameras", entries, COUNT_OF(entries), &camera_module};

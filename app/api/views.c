// Looking at a world through a tk_view: pictures, picking, and gestures.
#include "app/api/inspecting.h"
#include "film/lens.h"
#include "render/png_file.h"
#include "render/renderer.h"
#include "runtime/base/elementary.h"
#include "runtime/builtins/input/controls.h"
#include "runtime/builtins/stage/overlay.h"

// Points are whole numbers of this part of a metre, which an event file holds exactly.
#define STEPS_A_METRE 1e5
// A camera that looks down more steeply than this drags things over the ground, and not upright.
#define STEEP_VIEW 0.8

// What a world keeps from one view to the next.
typedef struct ViewMemory {
    Renderer *renderer; // it stays, as it draws again only what has changed
    RenderOptions options;
    ActorHandles item_actors;
    Buffer png;
} ViewMemory;

// The start of each call's own struct.
typedef struct ViewCall {
    tk_world *world;
    tk_view view;
    void (*use)(struct ViewCall *call);
    Frame *frame;
    bool fades; // as the film does, which leaves nothing to pick
} ViewCall;

static Lens lens_of(const tk_view *view) {
    return (Lens){radians(view->yaw), radians(view->pitch), view->zoom,
                  vec3_from_public(view->pan)};
}

// NULL unless the world stands at the frame of the film that views are to show.
static const FilmMoment *viewed_moment(const tk_world *world, FilmMoment *room) {
    if (world->viewed_frame < 0) {
        return NULL;
    }
    *room = edit_moment(&world->edit, world->viewed_frame);
    Tick now = world_runtime(world)->now;
    return tick_seen_from(now, tick_to_seconds(room->time)) == now ? room : NULL;
}

static Vec3 focus_now(tk_world *world) {
    return director_focus(world->director, viewed_moment(world, &(FilmMoment){0}));
}

static void capture_and_use(void *context) {
    ViewCall *call = context;
    tk_world *world = call->world;
    if (!world->views) {
        world->views = HEAP_NEW(&world->handle.heap, ViewMemory);
    }
    Shot shot = {.width = call->view.width,
                 .height = call->view.height,
                 .item_actors = &world->views->item_actors,
                 .moment = viewed_moment(world, &(FilmMoment){0})};
    call->frame = director_capture(world->director, &shot);
    Lens lens = lens_of(&call->view);
    if (!lens_is_neutral(&lens)) {
        FrameCamera camera = lens_camera(&lens, &call->frame->camera, focus_now(world));
        shot.camera = &camera;
        heap_free(&world->handle.heap, call->frame);
        call->frame = NULL;
        call->frame = director_capture(world->director, &shot);
    } else if (call->fades && shot.moment && world->edit.may_run_again) {
        call->frame =
            projector_fade(world->projector, &world->edit, world->viewed_frame, shot, call->frame);
    }
    call->use(call);
}

static tk_status check_filming(tk_world *world) {
    return world->director ? world_may_step(world)
                           : world_refuse(world, "the world was opened without `filming`");
}

static tk_status check_view(tk_world *world, const tk_view *view) {
    if (!room_is_empty(&view->reserved)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    if (view->width < 0 || view->height < 0 || view->width > RENDER_MAX_SIDE ||
        view->height > RENDER_MAX_SIDE || (int64_t)view->width * view->height > RENDER_MAX_PIXELS ||
        !view->width != !view->height) {
        return world_refuse(world, "a view cannot be %dx%d pixels", view->width, view->height);
    }
    if (!isfinite(view->yaw + view->pitch + portable_exp2(fabs(view->zoom))) ||
        !vec3_is_finite(vec3_from_public(view->pan))) {
        return world_refuse(world, "the view is not finite");
    }
    return check_filming(world);
}

// Takes a frame through the call's view, and hands it to `use`.
static tk_status look(ViewCall *call) {
    tk_world *world = call->world;
    tk_status status = check_view(world, &call->view);
    if (status != TK_OK) {
        return status;
    }
    if (!call->view.width) {
        call->view.width = world_runtime(world)->settings.width;
        call->view.height = world_runtime(world)->settings.height;
    }
    status = world_run(world, capture_and_use, call);
    heap_free(&world->handle.heap, call->frame);
    return status;
}

typedef struct {
    tk_world *world;
    tk_vec *focus;
} FocusCall;

static void find_focus(void *context) {
    const FocusCall *call = context;
    *call->focus = vec3_to_public(focus_now(call->world));
}

tk_status tk_view_focus(tk_world *world, tk_vec *focus) {
    tk_status status = check_filming(world);
    return status == TK_OK ? world_run(world, find_focus, &(FocusCall){world, focus}) : status;
}

tk_status tk_view_film_frame(tk_world *world, int64_t number) {
    if (number >= edit_frame_count(&world->edit)) {
        return world_refuse(world, "the film has no frame %jd", (intmax_t)number);
    }
    world->viewed_frame = number;
    return TK_OK;
}

typedef struct {
    ViewCall base;
    tk_view *view;
    Steering steering;
} MoveCall;

static void move_view(ViewCall *base) {
    const MoveCall *call = (MoveCall *)base;
    Lens lens = lens_of(call->view);
    lens_steer(&lens, &base->frame->camera, focus_now(base->world), call->steering);
    call->view->yaw = lens.yaw / radians(1);
    call->view->pitch = lens.pitch / radians(1);
    call->view->zoom = lens.zoom;
    call->view->pan = vec3_to_public(lens.pan);
}

tk_status tk_view_move(tk_world *world, tk_view *view, tk_view_change change) {
    if (!room_is_empty(&change.reserved)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    if (!isfinite(change.yaw + change.pitch + change.zoom + change.right + change.up)) {
        return world_refuse(world, "the change is not finite");
    }
    // The frame is taken through the script's own camera, from which the view counts.
    MoveCall call = {{world, {.width = view->width, .height = view->height}, .use = move_view},
                     view,
                     {change.yaw, change.pitch, change.zoom, change.right, change.up}};
    tk_status status = check_view(world, view);
    return status == TK_OK ? look(&call.base) : status;
}

typedef struct {
    ViewCall base;
    tk_quality quality;
    tk_picture_format format;
    tk_picture *picture;
} DrawCall;

static void draw(ViewCall *base) {
    const DrawCall *call = (DrawCall *)base;
    Heap *heap = &base->world->handle.heap;
    ViewMemory *memory = base->world->views;
    RenderOptions options = {.width = base->frame->width,
                             .height = base->frame->height,
                             .samples_per_pixel = call->quality.samples_per_pixel,
                             .threads = call->quality.threads};
    *call->picture = (tk_picture){.width = options.width, .height = options.height};
    if (call->format == TK_PICTURE_PNG) {
        // A still has a renderer of its own, and leaves the one for moving pictures as it is.
        Renderer *renderer = renderer_open(heap, &options);
        png_encode(heap, renderer_draw(heap, renderer, base->frame), &memory->png);
        heap_free(heap, renderer);
        call->picture->bytes = (const uint8_t *)memory->png.items;
        call->picture->size = memory->png.count;
        return;
    }
    const RenderOptions *old = &memory->options;
    if (old->width != options.width || old->height != options.height ||
        old->samples_per_pixel != options.samples_per_pixel || old->threads != options.threads) {
        heap_free(heap, memory->renderer);
        memory->renderer = renderer_open(heap, &options);
        memory->options = options;
    }
    const Image *image = renderer_draw(heap, memory->renderer, base->frame);
    call->picture->bytes = image->pixels;
    call->picture->size = image_size(image);
}

tk_status tk_view_draw(tk_world *world, const tk_view *view, tk_quality quality,
                       tk_picture_format format, tk_picture *picture) {
    if (format != TK_PICTURE_RGB && format != TK_PICTURE_PNG) {
        return world_refuse(world, "there is no picture format %d", (int)format);
    }
    DrawCall call = {{world, *view, .use = draw, .fades = true}, quality, format, picture};
    tk_status status = settle_quality(world, &call.quality);
    return status == TK_OK ? look(&call.base) : status;
}

typedef struct {
    ViewCall base;
    double x, y;
    tk_actor *actor;
} PickCall;

static void pick(ViewCall *base) {
    const PickCall *call = (PickCall *)base;
    const Frame *frame = base->frame;
    Point pixel = {(float)(call->x * frame->width), (float)(call->y * frame->height)};
    const Actor *labelled =
        frame->layers.count ? NULL : label_subject_at(world_runtime(base->world), pixel);
    if (labelled) {
        call->actor->id = labelled->handle.bits;
        return;
    }
    ptrdiff_t item = sight_first_item(sight_through(base->frame, call->x, call->y), base->frame);
    const Actor *actor = item < 0 ? NULL
                                  : actor_find(world_runtime(base->world),
                                               base->world->views->item_actors.items[item]);
    call->actor->id = actor ? actor->handle.bits : 0;
}

tk_status tk_view_pick(tk_world *world, const tk_view *view, double x, double y, tk_actor *actor) {
    return look(&(PickCall){{world, *view, .use = pick}, x, y, actor}.base);
}

typedef struct {
    ViewCall base;
    Actor *actor;
    tk_box *box;
} BoxCall;

static void find_box(ViewCall *base) {
    const BoxCall *call = (BoxCall *)base;
    const Frame *frame = base->frame;
    Bounds bounds = actor_bounds(world_runtime(base->world), call->actor), box = BOUNDS_EMPTY;
    *call->box = (tk_box){0};
    for (int corner = 0; corner < 8; corner++) {
        Point pixel;
        if (bounds_is_empty(bounds) || frame->layers.count ||
            !frame_project(frame, bounds_corner(bounds, corner), &pixel)) {
            return;
        }
        box = bounds_with_point(
            box, vec3(pixel.x / (double)frame->width, pixel.y / (double)frame->height, 0));
    }
    *call->box = (tk_box){.is_known = true,
                          .left = box.min.x,
                          .top = box.min.y,
                          .right = box.max.x,
                          .bottom = box.max.y};
}

tk_status tk_view_box(tk_world *world, const tk_view *view, tk_actor actor, tk_box *box) {
    BoxCall call = {{world, *view, .use = find_box}, NULL, box};
    tk_status status = check_actor(world, actor, &call.actor);
    return status == TK_OK ? look(&call.base) : status;
}

typedef struct {
    ViewCall base;
    tk_gesture *gesture;
    Actor *actor;
    Heap *heap;
    Sight sight;
    Vec3 facing; // towards the camera
    ARRAY(tk_input) inputs;
} GestureCall;

static double recordable(double coordinate) {
    double kept = clamp(coordinate, -MAX_GESTURE_REACH, MAX_GESTURE_REACH);
    return round(kept * STEPS_A_METRE) / STEPS_A_METRE + 0;
}

static void add_input(GestureCall *call, tk_input_kind kind, Actor *actor, Vec3 point) {
    tk_world *world = call->base.world;
    Gesture named = actor ? gesture_on(call->heap, world_runtime(world), (GestureKind)kind, actor)
                          : (Gesture){0};
    ARRAY_PUSH(
        call->heap, call->inputs,
        (tk_input){.time = tk_time(world),
                   .kind = kind,
                   .name = named.actor,
                   .namesakes = named.namesakes,
                   .point = {recordable(point.x), recordable(point.y), recordable(point.z)}});
}

static void aim_pointers(GestureCall *call) {
    World *world = world_runtime(call->base.world);
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        if (!kind_is_pointer(actor_kind(actor)) || !actor_in_scene(world, actor)) {
            continue;
        }
        Vec3 normal = value_is_none(actor_value(world, actor, "normal"))
                          ? call->facing
                          : actor_vec(world, actor, "normal");
        Vec3 point;
        if (sight_meets_plane(call->sight, actor_to_world(world, actor).origin, normal, &point)) {
            add_input(call, TK_INPUT_POINT, actor, point);
        }
        if (call->gesture->kind != TK_INPUT_POINT) {
            add_input(call, call->gesture->kind, actor, vec3(0, 0, 0));
        }
    }
}

static void aim_grab(GestureCall *call) {
    World *world = world_runtime(call->base.world);
    Actor *body = body_to_grab(world, call->actor);
    if (!body) {
        return;
    }
    Vec3 facing = call->facing, origin = actor_to_world(world, body).origin, point;
    Vec3 normal = fabs(facing.y) > STEEP_VIEW ? vec3(0, 1, 0) : vec3(facing.x, 0, facing.z);
    call->gesture->plane_point = vec3_to_public(origin);
    call->gesture->plane_normal = vec3_to_public(normal);
    if (sight_meets_plane(call->sight, origin, normal, &point)) {
        // It may have moved on since it was picked.
        Bounds bounds = bounds_with_point(actor_bounds(world, body), origin);
        add_input(call, TK_INPUT_GRAB, body,
                  vec3(clamp(point.x, bounds.min.x, bounds.max.x),
                       clamp(point.y, bounds.min.y, bounds.max.y),
                       clamp(point.z, bounds.min.z, bounds.max.z)));
    }
}

static void aim(ViewCall *base) {
    GestureCall *call = (GestureCall *)base;
    const tk_gesture *gesture = call->gesture;
    call->heap = brief_heap(base->world);
    call->sight = sight_through(base->frame, gesture->x, gesture->y);
    call->facing = base->frame->camera.to_world.z;
    Vec3 point = {0};
    if (gesture->kind < TK_INPUT_GRAB) {
        aim_pointers(call);
    } else if (gesture->kind == TK_INPUT_GRAB) {
        aim_grab(call);
    } else if (gesture->kind == TK_INPUT_DROP ||
               sight_meets_plane(call->sight, vec3_from_public(gesture->plane_point),
                                 vec3_from_public(gesture->plane_normal), &point)) {
        add_input(call, gesture->kind, NULL, point);
    }
}

tk_status tk_view_gesture(tk_world *world, const tk_view *view, tk_gesture *gesture,
                          const tk_input **inputs, size_t *count) {
    if (!room_is_empty(&gesture->reserved)) {
        return world_refuse(world, ROOM_IN_USE);
    }
    if ((unsigned)gesture->kind >= TK_INPUT_EVENT) {
        return world_refuse(world, "a gesture is a point, press, release, grab, drag or drop");
    }
    GestureCall call = {{world, *view, .use = aim}, .gesture = gesture};
    tk_status status =
        gesture->kind == TK_INPUT_GRAB ? check_actor(world, gesture->actor, &call.actor) : TK_OK;
    status = status == TK_OK ? look(&call.base) : status;
    *inputs = call.inputs.items;
    *count = status == TK_OK ? call.inputs.count : 0;
    return status;
}

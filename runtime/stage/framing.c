#include "runtime/stage/framing.h"

#include "runtime/stage/camera.h"

#define FOV radians(32)
#define FORWARD vec3(-0.42, -0.4, -1)
// The share of the picture's width or height that the action fills.
#define FILL 0.8
// A slab is this many times wider than thick.
#define SLAB_RATIO 8
// It is framed when it is no more than this many times the size of the rest.
#define SLAB_ALLOWANCE 2

// In a frame with more, the corners of their boxes stand for the meshes.
#define MAX_EXACT_VERTICES 30000

#define REACH_EMPTY ((Reach){BOUNDS_EMPTY, -INFINITY, -INFINITY, -INFINITY, -INFINITY})

static double slope_up(void) {
    return FILL * tan(FOV / 2);
}

void framing_open(Framing *framing, double aspect) {
    framing->view = aim_along(vec3(0, 0, 0), FORWARD);
    framing->aspect = aspect;
    framing->solids = REACH_EMPTY;
    for (int size = 0; size < FRAMING_SIZE_CLASSES; size++) {
        framing->slabs[size] = REACH_EMPTY;
    }
}

static void reach_point(const Framing *framing, Reach *reach, Vec3 point, double radius) {
    if (!vec3_is_finite(point)) {
        return;
    }
    double x = vec3_dot(point, framing->view.x);
    double y = vec3_dot(point, framing->view.y);
    double rise = vec3_dot(point, framing->view.z) * slope_up();
    reach->bounds = bounds_with_point(reach->bounds, point);
    reach->right = greater(reach->right, radius + rise * framing->aspect + x);
    reach->left = greater(reach->left, radius + rise * framing->aspect - x);
    reach->top = greater(reach->top, radius + rise + y);
    reach->bottom = greater(reach->bottom, radius + rise - y);
}

static Reach reach_union(const Reach *a, const Reach *b) {
    return (Reach){bounds_union(a->bounds, b->bounds), greater(a->right, b->right),
                   greater(a->left, b->left), greater(a->top, b->top),
                   greater(a->bottom, b->bottom)};
}

static Reach *reach_for(Framing *framing, const FrameItem *item) {
    Vec3 own = vec3_sub(item->mesh->bounds.max, item->mesh->bounds.min);
    double x = own.x * vec3_length(item->to_world.x);
    double y = own.y * vec3_length(item->to_world.y);
    double z = own.z * vec3_length(item->to_world.z);
    double least = lesser(x, lesser(y, z));
    double most = greater(x, greater(y, z));
    double middle = x + y + z - least - most;
    if (!(middle > SLAB_RATIO * least)) {
        return &framing->solids;
    }
    return &framing->slabs[(int)clamp(log2(most) + 16, 0, FRAMING_SIZE_CLASSES - 1)];
}

void framing_add(Framing *framing, const Frame *frame) {
    size_t vertices = 0;
    ARRAY_EACH (const FrameItem, item, frame->items) {
        vertices += item->mesh->vertex_count;
    }
    ARRAY_EACH (const FrameItem, item, frame->items) {
        Reach *reach = reach_for(framing, item);
        bool exact = vertices <= MAX_EXACT_VERTICES;
        for (uint32_t index = 0; index < (exact ? item->mesh->vertex_count : 8); index++) {
            Vec3 point = exact ? mesh_position(item->mesh, index)
                               : bounds_corner(item->mesh->bounds, (int)index);
            reach_point(framing, reach, affine_point(&item->to_world, point), 0);
        }
    }
    ARRAY_EACH (const FrameSprite, sprite, frame->sprites) {
        reach_point(framing, &framing->solids, vec3_load(sprite->position), sprite->radius);
    }
}

static double size_of(const Reach *reach) {
    return vec3_distance(reach->bounds.min, reach->bounds.max);
}

// The ground under the action is part of it, as its shadow falls there.
static void reach_down_to(const Framing *framing, Reach *action, const Reach *slab) {
    Vec3 under = vec3_lerp(action->bounds.min, action->bounds.max, 0.5);
    under.y = slab->bounds.max.y;
    double drop = action->bounds.min.y - under.y;
    if (drop > 0 && drop < SLAB_ALLOWANCE * size_of(action)) {
        reach_point(framing, action, under, 0);
    }
}

static Reach find_action(const Framing *framing) {
    Reach action = framing->solids;
    for (int size = 0; size < FRAMING_SIZE_CLASSES; size++) {
        const Reach *slab = &framing->slabs[size];
        if (bounds_is_empty(slab->bounds)) {
            continue;
        }
        if (bounds_is_empty(action.bounds) || size_of(slab) <= SLAB_ALLOWANCE * size_of(&action)) {
            action = reach_union(&action, slab);
        } else {
            reach_down_to(framing, &action, slab);
        }
    }
    if (bounds_is_empty(action.bounds)) {
        reach_point(framing, &action, vec3(0, 0, 0), 1);
    }
    return action;
}

// The eye is the nearest point from which each side of the view clears the action.
FramedView framing_view(const Framing *framing) {
    Reach action = find_action(framing);
    Vec3 eye = {(action.right - action.left) / 2, (action.top - action.bottom) / 2,
                greater((action.right + action.left) / (2 * slope_up() * framing->aspect),
                        (action.top + action.bottom) / (2 * slope_up()))};
    Vec3 centre = vec3_lerp(action.bounds.min, action.bounds.max, 0.5);
    double distance = eye.z - vec3_dot(centre, framing->view.z);
    FramedView view = {.camera = {framing->view, FOV, 0}, .aspect = framing->aspect};
    view.camera.to_world.origin = affine_direction(&framing->view, eye);
    view.focus = vec3_add_scaled(view.camera.to_world.origin, framing->view.z, -distance);
    return view;
}

FrameCamera framed_camera(const FramedView *view, double aspect) {
    FrameCamera camera = view->camera;
    if (aspect < view->aspect) {
        camera.fov = 2 * atan(tan(camera.fov / 2) * view->aspect / aspect);
    }
    return camera;
}

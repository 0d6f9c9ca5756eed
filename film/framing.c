#include "film/framing.h"

#include "runtime/base/elementary.h"
#include "runtime/builtins/stage/camera.h"

#define FOV radians(32)
#define FORWARD vec3(-0.42, -0.4, -1)
// The share of the picture's width or height that the action fills.
#define FILL 0.8
// In shares of the picture: what is kept clear around a panel, and the least that panels leave.
#define PANEL_CLEARANCE 0.03
#define NARROWEST_OPENING 0.3
// A slab, such as a floor or a wall, is at least this many times wider than it is thick.
#define SLAB_RATIO 8
// A slab covers at least this share of its box, which lettering does not.
#define SLAB_COVER 0.7
// The cover of a mesh with more triangles than this is not measured.
#define MAX_MEASURED_TRIANGLES 20000
// A slab is kept in view only if it is at most this many times the size of the other things.
#define SLAB_ALLOWANCE 2

// In a frame with more vertices than this, each mesh is measured by the corners of its box.
#define MAX_EXACT_VERTICES 30000

#define REACH_EMPTY ((Reach){BOUNDS_EMPTY, {-INFINITY, -INFINITY, -INFINITY, -INFINITY}})

// Moves the end that is nearer to a panel out of its way. `low` counts downwards from the middle.
static void give_way(double *low, double *high, double start, double size) {
    double from = start - 0.5 - PANEL_CLEARANCE;
    double to = start - 0.5 + size + PANEL_CLEARANCE;
    double new_low = from + to < 0 ? lesser(*low, -to) : *low;
    double new_high = from + to < 0 ? *high : lesser(*high, from);
    if (new_low + new_high >= NARROWEST_OPENING) {
        *low = new_low;
        *high = new_high;
    }
}

static bool stands_aside(const Box *panel) {
    return panel->x > 0.5 || panel->x + panel->width < 0.5;
}

static void add_opening(Framing *framing, const Boxes *panels, bool beside) {
    Sides free = {FILL / 2, FILL / 2, FILL / 2, FILL / 2};
    ARRAY_EACH (const Box, panel, *panels) {
        bool is_level = panel->y < 0.5 && panel->y + panel->height > 0.5;
        if (stands_aside(panel) && (beside || is_level)) {
            give_way(&free.left, &free.right, panel->x, panel->width);
        } else if (!is_level) {
            give_way(&free.top, &free.bottom, panel->y, panel->height);
        }
    }
    double height = 2 * portable_tan(FOV / 2);
    double width = height * framing->aspect;
    ClearArea *area = &framing->areas[framing->area_count++];
    area->view = aim_along(vec3(0, 0, 0), FORWARD);
    area->slopes =
        (Sides){free.right * width, free.left * width, free.top * height, free.bottom * height};
    area->solids = REACH_EMPTY;
    for (int size = 0; size < FRAMING_SIZE_CLASSES; size++) {
        area->slabs[size] = REACH_EMPTY;
    }
}

void framing_open(Framing *framing, double aspect, const Boxes *panels) {
    framing->aspect = aspect;
    framing->area_count = 0;
    add_opening(framing, panels, false);
    if (panels->count) {
        add_opening(framing, panels, true);
    }
}

static Sides sides_joined(Sides a, Sides b) {
    return (Sides){greater(a.right, b.right), greater(a.left, b.left), greater(a.top, b.top),
                   greater(a.bottom, b.bottom)};
}

static void reach_point(const ClearArea *area, Reach *reach, Vec3 point, double radius) {
    if (!vec3_is_finite(point)) {
        return;
    }
    double x = vec3_dot(point, area->view.x);
    double y = vec3_dot(point, area->view.y);
    double z = vec3_dot(point, area->view.z);
    const Sides *slopes = &area->slopes;
    reach->bounds = bounds_with_point(reach->bounds, point);
    reach->sides = sides_joined(
        reach->sides, (Sides){radius + z * slopes->right + x, radius + z * slopes->left - x,
                              radius + z * slopes->top + y, radius + z * slopes->bottom - y});
}

static Reach reach_union(const Reach *a, const Reach *b) {
    return (Reach){bounds_union(a->bounds, b->bounds), sides_joined(a->sides, b->sides)};
}

// `face` is the area of its box's largest face.
static bool covers_its_box(const FrameItem *item, double face) {
    const Mesh *mesh = item->mesh;
    if (mesh->triangle_count > MAX_MEASURED_TRIANGLES) {
        return true;
    }
    return mesh_area(mesh, &item->to_world) >= SLAB_COVER * face * (mesh->closed ? 2 : 1);
}

static Reach *reach_for(ClearArea *area, const FrameItem *item) {
    Vec3 own = vec3_sub(item->mesh->bounds.max, item->mesh->bounds.min);
    double x = own.x * vec3_length(item->to_world.x);
    double y = own.y * vec3_length(item->to_world.y);
    double z = own.z * vec3_length(item->to_world.z);
    double least = lesser(x, lesser(y, z));
    double most = greater(x, greater(y, z));
    double middle = x + y + z - least - most;
    if (!(middle > SLAB_RATIO * least) || !covers_its_box(item, middle * most)) {
        return &area->solids;
    }
    return &area->slabs[(int)clamp(portable_log2(most) + 16, 0, FRAMING_SIZE_CLASSES - 1)];
}

static void add_frame(ClearArea *area, const Frame *frame) {
    size_t vertices = 0;
    ARRAY_EACH (const FrameItem, item, frame->items) {
        vertices += item->mesh->vertex_count;
    }
    ARRAY_EACH (const FrameItem, item, frame->items) {
        Reach *reach = reach_for(area, item);
        bool exact = vertices <= MAX_EXACT_VERTICES;
        for (uint32_t index = 0; index < (exact ? item->mesh->vertex_count : 8); index++) {
            Vec3 point = exact ? mesh_position(item->mesh, index)
                               : bounds_corner(item->mesh->bounds, (int)index);
            reach_point(area, reach, affine_point(&item->to_world, point), 0);
        }
    }
    ARRAY_EACH (const FrameSprite, sprite, frame->sprites) {
        reach_point(area, &area->solids, vec3_load(sprite->position), sprite->radius);
    }
}

void framing_add(Framing *framing, const Frame *frame) {
    for (int i = 0; i < framing->area_count; i++) {
        add_frame(&framing->areas[i], frame);
    }
}

static double size_of(const Reach *reach) {
    return vec3_distance(reach->bounds.min, reach->bounds.max);
}

// The ground under the action is part of it, as its shadow falls there.
static void reach_down_to(const ClearArea *area, Reach *action, const Reach *slab) {
    Vec3 under = vec3_lerp(action->bounds.min, action->bounds.max, 0.5);
    under.y = slab->bounds.max.y;
    double drop = action->bounds.min.y - under.y;
    if (drop > 0 && drop < SLAB_ALLOWANCE * size_of(action)) {
        reach_point(area, action, under, 0);
    }
}

static Reach find_action(const ClearArea *area) {
    Reach action = area->solids;
    for (int size = 0; size < FRAMING_SIZE_CLASSES; size++) {
        const Reach *slab = &area->slabs[size];
        if (bounds_is_empty(slab->bounds)) {
            continue;
        }
        if (bounds_is_empty(action.bounds) || size_of(slab) <= SLAB_ALLOWANCE * size_of(&action)) {
            action = reach_union(&action, slab);
        } else {
            reach_down_to(area, &action, slab);
        }
    }
    if (bounds_is_empty(action.bounds)) {
        reach_point(area, &action, vec3(0, 0, 0), 1);
    }
    return action;
}

// Puts the camera at the nearest point from which all of the action lies within the area.
static FramedView view_through(const ClearArea *area, double aspect) {
    Reach action = find_action(area);
    Sides reach = action.sides;
    Sides slopes = area->slopes;
    double back = greater((reach.right + reach.left) / (slopes.right + slopes.left),
                          (reach.top + reach.bottom) / (slopes.top + slopes.bottom));
    Vec3 eye = {(reach.right - reach.left - back * (slopes.right - slopes.left)) / 2,
                (reach.top - reach.bottom - back * (slopes.top - slopes.bottom)) / 2, back};
    Vec3 centre = vec3_lerp(action.bounds.min, action.bounds.max, 0.5);
    double distance = eye.z - vec3_dot(centre, area->view.z);
    FramedView view = {.camera = {area->view, FOV, 0}, .aspect = aspect};
    view.camera.to_world.origin = affine_direction(&area->view, eye);
    view.focus = vec3_add_scaled(view.camera.to_world.origin, area->view.z, -distance);
    return view;
}

FramedView framing_view(const Framing *framing) {
    FramedView first = view_through(framing->areas, framing->aspect);
    FramedView last = view_through(&framing->areas[framing->area_count - 1], framing->aspect);
    Vec3 step = vec3_sub(last.camera.to_world.origin, first.camera.to_world.origin);
    return vec3_dot(step, first.camera.to_world.z) < 0 ? last : first;
}

FrameCamera framed_camera(const FramedView *view, double aspect) {
    FrameCamera camera = view->camera;
    if (aspect < view->aspect) {
        camera.fov = 2 * portable_atan(portable_tan(camera.fov / 2) * view->aspect / aspect);
    }
    return camera;
}

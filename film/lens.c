#include "film/lens.h"

#include "runtime/base/elementary.h"

#define MAX_ELEVATION radians(89)
#define MAX_ZOOM 12

bool lens_is_neutral(const Lens *lens) {
    return lens->yaw == 0 && lens->pitch == 0 && lens->zoom == 0 && vec3_length(lens->pan) == 0;
}

FrameCamera lens_camera(const Lens *lens, const FrameCamera *script, Vec3 focus) {
    Quat turn = quat_mul(quat_from_axis(vec3(0, 1, 0), lens->yaw),
                         quat_from_axis(script->to_world.x, -lens->pitch));
    Affine about_focus = affine_from_parts(vec3_add(focus, lens->pan), turn, vec3(1, 1, 1));
    FrameCamera camera = *script;
    // A parallel view stays where it is, so that nothing comes to lie behind it.
    double nearer = portable_exp2(-lens->zoom);
    camera.to_world.origin =
        vec3_scale(vec3_sub(camera.to_world.origin, focus), camera.ortho_height > 0 ? 1 : nearer);
    camera.to_world = affine_mul(&about_focus, &camera.to_world);
    camera.ortho_height *= nearer;
    return camera;
}

void lens_steer(Lens *lens, const FrameCamera *script, Vec3 focus, Steering steering) {
    double elevation = portable_asin(clamp(script->to_world.z.y, -1, 1));
    lens->yaw = fmod(lens->yaw + radians(steering.yaw), 2 * PI);
    lens->pitch =
        clamp(lens->pitch + radians(steering.pitch), lesser(-MAX_ELEVATION - elevation, 0),
              greater(MAX_ELEVATION - elevation, 0));
    lens->zoom = clamp(lens->zoom + steering.zoom, -MAX_ZOOM, MAX_ZOOM);

    FrameCamera camera = lens_camera(lens, script, focus);
    double distance = vec3_distance(camera.to_world.origin, vec3_add(focus, lens->pan));
    double height =
        camera.ortho_height > 0 ? camera.ortho_height : 2 * distance * portable_tan(camera.fov / 2);
    Vec3 shift = affine_direction(&camera.to_world, vec3(steering.right, steering.up, 0));
    lens->pan = vec3_add_scaled(lens->pan, shift, height);
}

Sight sight_through(const Frame *frame, double x, double y) {
    const FrameCamera *camera = &frame->camera;
    Vec3 across = affine_direction(&camera->to_world,
                                   vec3((x - 0.5) * frame->width / frame->height, 0.5 - y, 0));
    Sight sight = {camera->to_world.origin, vec3_scale(camera->to_world.z, -1)};
    if (camera->ortho_height > 0) {
        sight.origin = vec3_add_scaled(sight.origin, across, camera->ortho_height);
    } else {
        sight.direction =
            vec3_add_scaled(sight.direction, across, 2 * portable_tan(camera->fov / 2));
    }
    return sight;
}

// In lengths of the direction; INFINITY for a miss.
static double distance_to_plane(Sight sight, Vec3 on_plane, Vec3 normal) {
    double distance =
        vec3_dot(vec3_sub(on_plane, sight.origin), normal) / vec3_dot(sight.direction, normal);
    return distance > 0 ? distance : INFINITY;
}

bool sight_meets_plane(Sight sight, Vec3 on_plane, Vec3 normal, Vec3 *point) {
    *point =
        vec3_add_scaled(sight.origin, sight.direction, distance_to_plane(sight, on_plane, normal));
    return vec3_is_finite(*point);
}

static bool passes_near(Sight sight, Bounds bounds) {
    Vec3 offset = vec3_sub(vec3_lerp(bounds.min, bounds.max, 0.5), sight.origin);
    return vec3_length(vec3_cross(offset, vec3_unit(sight.direction))) <=
           vec3_distance(bounds.min, bounds.max) / 2;
}

// A line goes through a triangle when it passes all three edges on the same side.
static bool pierces(Sight sight, const Mesh *mesh, const uint32_t corners[3]) {
    int left = 0, right = 0;
    for (int edge = 0; edge < 3; edge++) {
        Vec3 from = vec3_sub(mesh_position(mesh, corners[edge]), sight.origin);
        Vec3 to = vec3_sub(mesh_position(mesh, corners[(edge + 1) % 3]), sight.origin);
        double side = vec3_dot(vec3_cross(from, to), sight.direction);
        left += side > 0;
        right += side < 0;
    }
    return !left != !right;
}

static double distance_to_item(Sight sight, const FrameItem *item) {
    Affine inverse;
    if (!affine_invert(&item->to_world, &inverse)) {
        return INFINITY;
    }
    const Mesh *mesh = item->mesh;
    sight =
        (Sight){affine_point(&inverse, sight.origin), affine_direction(&inverse, sight.direction)};
    double nearest = INFINITY;
    uint32_t count = passes_near(sight, mesh->bounds) ? mesh->triangle_count : 0;
    for (uint32_t at = 0; at < count; at++) {
        if (pierces(sight, mesh, mesh->triangles[at])) {
            Vec3 corner = mesh_position(mesh, mesh->triangles[at][0]);
            nearest = lesser(nearest, distance_to_plane(sight, corner, mesh_facing(mesh, at)));
        }
    }
    return nearest;
}

ptrdiff_t sight_first_item(Sight sight, const Frame *frame) {
    ptrdiff_t first = -1;
    double nearest = INFINITY;
    ARRAY_EACH (const FrameItem, item, frame->items) {
        double distance = distance_to_item(sight, item);
        if (distance < nearest) {
            nearest = distance;
            first = item - frame->items.items;
        }
    }
    return first;
}

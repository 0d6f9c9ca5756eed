// A sun has a map for each doubling of distance from the camera. Texels are a power of two metres
// wide, on a grid that is fixed in the world, so shadows hold still while the camera moves. Each
// map covers only where something that casts meets something that is seen.
#include "render/shadow_plan.h"

#include "runtime/base/elementary.h"

enum {
    TEXELS_A_DIAGONAL = 1100, // of the picture, at the far end of a map's range
    MAX_SIDE = 2048,
    MARGIN = 12, // texels kept clear around what casts, for the filter
    MAX_LEVELS = 24,
    SPOT_SIDE = 1024,
    CUBE_SIDE = 512,
};

#define WIDEST_SPOT 1.1 // radians; a wider spot takes a cube of maps, as a lamp does

// The part of the camera's view between two depths.
typedef struct {
    const View *camera;
    Affine camera_to_light;
    HalfSpace sides[VIEW_SIDES + 1];
    double near, far;
} Slice;

ShadowFootprint shadow_footprint(const View *camera, const FrameLight *light) {
    double size = portable_hypot(camera->width, camera->height) /
                  (TEXELS_A_DIAGONAL * camera->focal) * greater(light->softness, 1);
    return camera->parallel ? (ShadowFootprint){size, 0} : (ShadowFootprint){0, size};
}

static Bounds around(Vec3 centre, double radius) {
    Vec3 reach = vec3(radius, radius, radius);
    return (Bounds){vec3_sub(centre, reach), vec3_add(centre, reach)};
}

static Bounds overlap(Bounds a, Bounds b) {
    Bounds both = {
        {greater(a.min.x, b.min.x), greater(a.min.y, b.min.y), greater(a.min.z, b.min.z)},
        {lesser(a.max.x, b.max.x), lesser(a.max.y, b.max.y), lesser(a.max.z, b.max.z)}};
    return both.min.x <= both.max.x && both.min.y <= both.max.y && both.min.z <= both.max.z
               ? both
               : BOUNDS_EMPTY;
}

static Bounds with_faces_in_slice(Bounds seen, const Slice *slice, const DrawItem *item) {
    static const int faces[6][4] = {{0, 1, 3, 2}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                    {2, 3, 7, 6}, {0, 2, 6, 4}, {1, 3, 7, 5}};
    for (int face = 0; face < 6; face++) {
        Polygon polygon = {.count = 4};
        for (int i = 0; i < 4; i++) {
            polygon.corners[i] = affine_point(
                &item->to_camera, bounds_corner(item->source->mesh->bounds, faces[face][i]));
        }
        for (int i = 0; i <= VIEW_SIDES; i++) {
            polygon_clip(&polygon, &slice->sides[i]);
        }
        for (int i = 0; i < polygon.count; i++) {
            seen =
                bounds_with_point(seen, affine_point(&slice->camera_to_light, polygon.corners[i]));
        }
    }
    return seen;
}

static Bounds with_slice_in_box(Bounds seen, const Slice *slice, const DrawItem *item) {
    const View *camera = slice->camera;
    Bounds picture = {{-camera->centre_x, -camera->centre_y, slice->near},
                      {camera->centre_x, camera->centre_y, slice->far}};
    Affine to_mesh;
    bool solid = affine_invert(&item->to_camera, &to_mesh);
    for (int i = 0; solid && i < 8; i++) {
        Vec3 corner = bounds_corner(picture, i);
        double scale = (camera->parallel ? 1 : corner.z) / camera->focal;
        corner = vec3(corner.x * scale, corner.y * scale, corner.z);
        Bounds point = around(affine_point(&to_mesh, corner), 0);
        if (!bounds_is_empty(overlap(point, item->source->mesh->bounds))) {
            seen = bounds_with_point(seen, affine_point(&slice->camera_to_light, corner));
        }
    }
    return seen;
}

// Bounds, in the light's space, of what the slice holds of the receivers.
static Bounds seen_in_slice(const Slice *slice, const DrawList *receivers) {
    const View *camera = slice->camera;
    Bounds seen = BOUNDS_EMPTY;
    for (size_t i = 0; i < receivers->count; i++) {
        const DrawItem *item = receivers->items[i];
        Vec3 centre = affine_point(&camera->from_world, item->centre);
        if (centre.z - item->radius > slice->far ||
            !view_sides_reach(slice->sides, centre, item->radius)) {
            continue;
        }
        double view_height = camera->height / camera->focal * (camera->parallel ? 1 : slice->far);
        if (item->radius < 0.1 * view_height) {
            seen = bounds_union(
                seen, around(affine_point(&slice->camera_to_light, centre), item->radius));
        } else {
            seen = with_slice_in_box(with_faces_in_slice(seen, slice, item), slice, item);
        }
    }
    return seen;
}

// The part of `seen` that has a caster between it and the light.
static Bounds shaded_part(Bounds seen, const Affine *to_light, const DrawList *casters,
                          double texel) {
    Bounds shaded = BOUNDS_EMPTY;
    if (bounds_is_empty(seen)) {
        return shaded;
    }
    seen.min = vec3(seen.min.x - MARGIN * texel, seen.min.y - MARGIN * texel, -INFINITY);
    seen.max = vec3_add(seen.max, vec3(MARGIN * texel, MARGIN * texel, 0));
    for (size_t i = 0; i < casters->count; i++) {
        const DrawItem *item = casters->items[i];
        Bounds box = around(affine_point(to_light, item->centre), item->radius);
        if (item->radius > 4 * MARGIN * texel && !bounds_is_empty(overlap(box, seen))) {
            Affine map = affine_mul(to_light, &item->source->to_world);
            box = BOUNDS_EMPTY;
            for (int corner = 0; corner < 8; corner++) {
                box = bounds_with_point(
                    box, affine_point(&map, bounds_corner(item->source->mesh->bounds, corner)));
            }
        }
        box = overlap(box, seen);
        shaded = bounds_is_empty(box) ? shaded : bounds_union(shaded, box);
    }
    return shaded;
}

static View sun_view(const Affine *to_light, Bounds shaded, double texel) {
    enum { GRAIN = 8 * SHADOW_TILE }; // a window that moves in steps can often be kept
    double extent = greater(shaded.max.x - shaded.min.x, shaded.max.y - shaded.min.y);
    while (extent / texel > MAX_SIDE - 2 * (MARGIN + GRAIN)) {
        texel *= 2;
    }
    double left = floor((shaded.min.x / texel - MARGIN) / GRAIN) * GRAIN;
    double top = floor((shaded.min.y / texel - MARGIN) / GRAIN) * GRAIN;
    double right = ceil((shaded.max.x / texel + MARGIN) / GRAIN) * GRAIN;
    double bottom = ceil((shaded.max.y / texel + MARGIN) / GRAIN) * GRAIN;
    View view = {.from_world = *to_light,
                 .focal = 1 / texel,
                 .near = -INFINITY,
                 .width = (int)clamp(right - left, GRAIN, MAX_SIDE),
                 .height = (int)clamp(bottom - top, GRAIN, MAX_SIDE),
                 .samples = 1,
                 .parallel = true};
    // Inverse depths count from nearby, to keep their precision in a scene far from the origin.
    double stride = MAX_SIDE * texel;
    view.from_world.origin =
        vec3(-left * texel, -top * texel, -round(shaded.max.z / stride) * stride);
    return view;
}

static double power_of_two_from(double size) {
    int exponent = 0;
    frexp(size, &exponent);
    return ldexp(1, exponent);
}

static int plan_sun(const FrameLight *light, const View *camera, const DrawList *casters,
                    const DrawList *receivers, ShadowPlan *plans) {
    Affine to_light = view_looking(vec3(0, 0, 0), light->direction);
    Affine camera_to_world;
    if (!affine_invert(&camera->from_world, &camera_to_world)) {
        return 0;
    }
    Slice slice = {.camera = camera, .camera_to_light = affine_mul(&to_light, &camera_to_world)};
    view_sides(camera, 0, slice.sides);
    double nearest = INFINITY;
    for (size_t i = 0; i < receivers->count; i++) {
        const DrawItem *item = receivers->items[i];
        double depth = affine_point(&camera->from_world, item->centre).z;
        nearest = lesser(nearest, depth - item->radius);
        slice.far = greater(slice.far, depth + item->radius);
    }
    ShadowFootprint footprint = shadow_footprint(camera, light);
    double texel = power_of_two_from(footprint.at_eye + slice.far * footprint.per_metre);
    int count = 0;
    for (int level = 0; level < MAX_LEVELS; level++) {
        slice.far = camera->parallel ? slice.far : texel / footprint.per_metre;
        bool last = camera->parallel || count == MAX_MAPS_A_LIGHT - 1 || slice.far / 2 < nearest;
        slice.near = last ? 0 : slice.far / 2;
        slice.sides[0].offset = -slice.near;
        slice.sides[VIEW_SIDES] = (HalfSpace){{0, 0, -1}, slice.far};
        Bounds shaded = shaded_part(seen_in_slice(&slice, receivers), &to_light, casters, texel);
        if (!bounds_is_empty(shaded)) {
            plans[count++] = (ShadowPlan){sun_view(&to_light, shaded, texel),
                                          {last ? 0 : (float)texel / 2, (float)texel}};
        }
        if (last) {
            break;
        }
        texel /= 2;
    }
    return count;
}

// The cone of this half angle, as a tangent, fills the map up to its margin.
static ShadowPlan plan_cone(const FrameLight *light, Vec3 axis, double spread, int side) {
    side = (int)(side / clamp(light->softness, 1, 8)) / SHADOW_TILE * SHADOW_TILE;
    return (ShadowPlan){.view = {.from_world = view_looking(light->position, axis),
                                 .focal = (side / 2.0 - MARGIN) / spread,
                                 .centre_x = side / 2.0,
                                 .centre_y = side / 2.0,
                                 .near = 1e-7,
                                 .width = side,
                                 .height = side,
                                 .samples = 1}};
}

int shadow_plan(const FrameLight *light, const View *camera, const DrawList *casters,
                const DrawList *receivers, ShadowPlan plans[MAX_MAPS_A_LIGHT]) {
    static const Vec3 cube[] = {{1, 0, 0},  {-1, 0, 0}, {0, 1, 0},
                                {0, -1, 0}, {0, 0, 1},  {0, 0, -1}};
    if (!casters->count || !receivers->count) {
        return 0;
    }
    if (light->kind == LIGHT_SUN) {
        return plan_sun(light, camera, casters, receivers, plans);
    }
    if (light->kind == LIGHT_SPOT && light->angle <= WIDEST_SPOT) {
        plans[0] = plan_cone(light, light->direction, portable_tan(light->angle), SPOT_SIDE);
        return 1;
    }
    for (size_t face = 0; face < COUNT_OF(cube); face++) {
        plans[face] = plan_cone(light, cube[face], 1, CUBE_SIDE);
    }
    return COUNT_OF(cube);
}

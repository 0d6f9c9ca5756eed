#include "render/view.h"

#include "runtime/base/elementary.h"

// Inverse depths keep their relative precision at any depth, so this only has to stay clear of
// zero.
#define PERSPECTIVE_NEAR 1e-7

static Affine into_axes(Vec3 eye, Vec3 right, Vec3 down, Vec3 ahead) {
    Affine map = {{right.x, down.x, ahead.x},
                  {right.y, down.y, ahead.y},
                  {right.z, down.z, ahead.z},
                  {0, 0, 0}};
    map.origin = affine_direction(&map, vec3_scale(eye, -1));
    return map;
}

View view_of_camera(const FrameCamera *camera, int width, int height, int samples) {
    const Affine *place = &camera->to_world;
    bool parallel = camera->ortho_height > 0;
    return (View){
        .from_world =
            into_axes(place->origin, place->x, vec3_scale(place->y, -1), vec3_scale(place->z, -1)),
        .focal = height / (parallel ? camera->ortho_height : 2 * portable_tan(camera->fov / 2)),
        .centre_x = width / 2.0,
        .centre_y = height / 2.0,
        .near = parallel ? 0 : PERSPECTIVE_NEAR,
        .width = width,
        .height = height,
        .samples = samples,
        .parallel = parallel,
        .is_camera = true,
    };
}

Affine view_looking(Vec3 eye, Vec3 direction) {
    Vec3 ahead = vec3_unit(direction);
    Vec3 up = fabs(ahead.y) < 0.9999 ? vec3(0, 1, 0) : vec3(0, 0, -1);
    Vec3 right = vec3_unit(vec3_cross(ahead, up));
    return into_axes(eye, right, vec3_cross(ahead, right), ahead);
}

bool view_equal(const View *a, const View *b) {
    return frame_places_equal(&a->from_world, &b->from_world) && a->focal == b->focal &&
           a->centre_x == b->centre_x && a->centre_y == b->centre_y && a->near == b->near &&
           a->width == b->width && a->height == b->height && a->samples == b->samples &&
           a->parallel == b->parallel;
}

// The points whose picture lies at most `reach` pixels from the centre, against (x, y).
static HalfSpace edge_of(const View *view, double x, double y, double reach) {
    double slope = reach / view->focal;
    return view->parallel ? (HalfSpace){{x, y, 0}, slope}
                          : (HalfSpace){vec3_unit(vec3(x, y, slope)), 0};
}

void view_sides(const View *view, double margin, HalfSpace sides[VIEW_SIDES]) {
    sides[0] = (HalfSpace){{0, 0, 1}, -view->near};
    sides[1] = edge_of(view, 1, 0, view->centre_x + margin);
    sides[2] = edge_of(view, -1, 0, view->width - view->centre_x + margin);
    sides[3] = edge_of(view, 0, 1, view->centre_y + margin);
    sides[4] = edge_of(view, 0, -1, view->height - view->centre_y + margin);
}

void view_sample_offsets(int samples, int32_t offsets[MAX_SAMPLES]) {
    // No two samples share a row or a column, so upright and level edges get every shade. Each
    // scanline's column is a fixed step on from the last, chosen to spread the samples evenly.
    static const int steps[MAX_SAMPLES + 1] = {0, 0, 1, 2, 0, 2, 0, 3, 3, 4, 3, 4, 5, 5, 3, 4, 7};
    static const int four[] = {1, 3, 0, 2}; // these two counts have no such step
    static const int six[] = {1, 3, 5, 0, 2, 4};
    for (int i = 0; i < samples; i++) {
        int column = samples == 4 ? four[i] : samples == 6 ? six[i] : i * steps[samples] % samples;
        offsets[i] = ((2 * column + 1) * SUBPIXELS + samples) / (2 * samples);
    }
}

void polygon_clip(Polygon *polygon, const HalfSpace *space) {
    Polygon kept;
    kept.count = 0;
    for (int i = 0; i < polygon->count && kept.count + 2 <= MAX_CLIPPED_CORNERS; i++) {
        Vec3 from = polygon->corners[i];
        Vec3 to = polygon->corners[i + 1 < polygon->count ? i + 1 : 0];
        double from_side = half_space_side(space, from);
        double to_side = half_space_side(space, to);
        if (from_side >= 0) {
            kept.corners[kept.count++] = from;
        }
        if (from_side >= 0 && to_side < 0) {
            kept.corners[kept.count++] = vec3_lerp(from, to, from_side / (from_side - to_side));
        } else if (from_side < 0 && to_side >= 0) {
            kept.corners[kept.count++] = vec3_lerp(to, from, to_side / (to_side - from_side));
        }
    }
    *polygon = kept;
}

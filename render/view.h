// A way of looking at the world: the camera's, or a light's. In a view's own space x is to the
// right, y is down and z is ahead.
//
// Each of a pixel's n samples lies on a scanline of its own, so a view has height * n scanlines.
// Depth buffers hold the inverse depth, which is linear along spans and greater when nearer: 1 / z,
// or -z in a parallel view.
#pragma once

#include "runtime/frame/frame.h"

enum {
    MAX_SAMPLES = 16,
    SUBPIXELS = 256, // corners snap to this share of a pixel's width and of a scanline's height
    MAX_LANES = 16,  // rows are padded by this much, so that kernels need no tail loops
    MAX_CLIPPED_CORNERS = 12,
};

#define INV_DEPTH_EMPTY (-1e30F)

typedef struct {
    Affine from_world;
    double focal; // pixels a metre, at z = 1 unless parallel
    double centre_x, centre_y;
    double near; // what has a smaller z is cut away
    int width, height, samples;
    bool parallel;
    bool is_camera; // and not a light, to which every face casts a shadow
} View;

// The points with a side of 0 or more are inside.
typedef struct {
    Vec3 normal;
    double offset;
} HalfSpace;

enum { VIEW_SIDES = 5 };

// The columns from `left` to before `right`.
typedef struct {
    int left, right;
} ColumnRange;

typedef struct {
    int count;
    Vec3 corners[MAX_CLIPPED_CORNERS];
} Polygon;

View view_of_camera(const FrameCamera *camera, int width, int height, int samples);
// Maps the world to the space of an eye that looks along `direction`.
Affine view_looking(Vec3 eye, Vec3 direction);
bool view_equal(const View *a, const View *b);
// The near plane and the four edges of the picture, moved out by `margin` pixels. In view space.
void view_sides(const View *view, double margin, HalfSpace sides[VIEW_SIDES]);
// How far each scanline's sample lies from its pixel's left edge, in SUBPIXELS.
void view_sample_offsets(int samples, int32_t offsets[MAX_SAMPLES]);

static inline double half_space_side(const HalfSpace *space, Vec3 point) {
    return vec3_dot(space->normal, point) + space->offset;
}

// False for a sphere that is wholly outside one of the sides.
static inline bool view_sides_reach(const HalfSpace sides[VIEW_SIDES], Vec3 centre, double radius) {
    bool reached = true;
    for (int i = 0; i < VIEW_SIDES; i++) {
        reached &= half_space_side(&sides[i], centre) >= -radius;
    }
    return reached;
}

// Keeps the part of a convex polygon that is inside. Polygons that share an edge share its cut.
void polygon_clip(Polygon *polygon, const HalfSpace *space);

static inline int padded_width(int width) {
    return (width + 2 * MAX_LANES - 1) / MAX_LANES * MAX_LANES;
}
static inline int int_min(int a, int b) {
    return a < b ? a : b;
}
static inline int int_max(int a, int b) {
    return a > b ? a : b;
}
static inline int divide_up(int count, int size) {
    return (count + size - 1) / size;
}

// The triangles that a view sees: projected, clipped, and binned by the bands that they cross.
#pragma once

#include "render/binning.h"
#include "render/damage.h"
#include "render/draw_item.h"
#include "runtime/base/thread_pool.h"

typedef struct {
    // The corners from the top down, in SUBPIXELS. Scanline n runs along y = n * SUBPIXELS.
    int32_t x[3], y[3];
    // At the pixel's edge and the scanline on or before the top corner, and for each step on.
    float inv_depth, inv_depth_per_pixel, inv_depth_per_line;
    uint32_t index : 31;      // in its mesh
    uint32_t bends_right : 1; // the middle corner is on the right
    const DrawItem *item;
} ScreenTriangle;

enum {
    OUT_LEFT = 1,
    OUT_RIGHT = 2,
    OUT_ABOVE = 4,
    OUT_BELOW = 8,
    OUT_NEAR = 16,
    OUT_ANY = 31,
    NEEDS_CLIP = 32, // then the place is not set
};

typedef struct {
    int32_t x, y;
    float inv_depth;
    uint32_t outside; // a set of the reasons above
} ScreenVertex;

// A run of the triangles, which one thread prepares.
typedef struct {
    ARRAY(ScreenTriangle) triangles;
    Bins bins; // of the triangles
    ARRAY(ScreenVertex) vertices;
    Heap storage;
} TriangleBatch;

enum { MAX_BATCHES = 32 };

typedef struct Kernels Kernels;

typedef struct {
    const Kernels *kernels;
    View view;
    int band_lines, bands;
    DrawList seen;
    uint64_t total; // triangles of those items
    bool any_cut;   // some of them are
    int batch_count;
    TriangleBatch batches[MAX_BATCHES];
} Geometry;

typedef ARRAY(const ScreenTriangle *) TriangleList;

Geometry *geometry_new(Heap *heap, const Kernels *kernels);
// Takes the damage's view and bands, and leaves out the items that lie clear of it. `heap` is the
// one that made the geometry.
void geometry_build(Heap *heap, ThreadPool *pool, Geometry *geometry, const Damage *damage,
                    const DrawList *draw_items);
// Appends a band's triangles in the order of their items and meshes, whatever the thread pool's
// size.
void geometry_list_band(Heap *heap, const Geometry *geometry, int band, TriangleList *list);

// The first scanline at or below y. The top edge of a triangle is inside it, and the bottom is not.
static inline int line_from(int32_t y) {
    return (y + SUBPIXELS - 1) >> 8;
}

// Measures of meshes that the shape suites share.
#pragma once

#include "runtime/frame/mesh.h"
#include "tests/support/support.h"

extern Heap shape_heap; // open during each test of a shape_suite

Suite *shape_suite(const char *name, TCase **tests);

double area_of(const Mesh *mesh);
// By the divergence theorem, so it is negative for a mesh that is inside out.
double volume_of(const Mesh *mesh);
// The area of the triangles whose corners' normals point behind them.
double misshaded_area(const Mesh *mesh);
// The length of the sum of the triangles' area vectors, which is 0 when nothing is left open.
double leak_of(const Mesh *mesh);

// `share` is the relative error allowed.
#define assert_solid(mesh, volume, share)                             \
    do {                                                              \
        const Mesh *solid = (mesh);                                   \
        ck_assert(solid->closed);                                     \
        assert_near(volume_of(solid), volume, (share) * (volume));    \
        assert_near(leak_of(solid), 0, 1e-5 * area_of(solid));        \
        assert_near(misshaded_area(solid), 0, 1e-5 * area_of(solid)); \
    } while (0)

#define assert_bounds(mesh, low, high, within)      \
    do {                                            \
        Bounds bounds = (mesh)->bounds;             \
        assert_vec3_near(bounds.min, low, within);  \
        assert_vec3_near(bounds.max, high, within); \
    } while (0)

// Runs `body` on the shape heap, and checks that it fails with a message that holds `part`.
#define assert_refused(body, context, part)               \
    do {                                                  \
        ck_assert(!heap_try(&shape_heap, body, context)); \
        assert_contains(shape_heap.error.message, part);  \
    } while (0)

#include "runtime/geometry/basic.h"
#include "runtime/geometry/deform.h"
#include "runtime/geometry/smooth.h"
#include "tests/unit/shapes/solid.h"

static Heap *const heap = &shape_heap;
static const Vec3 UP = {0, 1, 0};

static const Mesh *bar(void) {
    return mesh_box(heap, vec3(1, 4, 1));
}

START_TEST(twists_waves_and_shears_keep_the_volume_and_open_no_cracks) {
    const Mesh *meshes[] = {mesh_twist(heap, bar(), UP, 720),
                            mesh_wave(heap, bar(), UP, vec3(0.3, 0, 0), 2, 30),
                            mesh_shear(heap, bar(), UP, vec3(2, 0, 1))};
    for (size_t i = 0; i < COUNT_OF(meshes); i++) {
        assert_solid(meshes[i], 4, 5e-3);
        ck_assert(mesh_is_solid(heap, meshes[i]));
    }
    assert_near(meshes[0]->bounds.max.x, sqrt(0.5), 3e-3);
    assert_near(meshes[1]->bounds.max.x, 0.8, 3e-3);
    assert_bounds(meshes[2], vec3(-0.5, -2, -0.5), vec3(2.5, 2, 1.5), 1e-6);
    ck_assert_uint_eq(meshes[2]->triangle_count, 12);
}

START_TEST(a_bend_follows_an_arc_of_the_same_length) {
    double radius = 4 / (PI / 2);
    const Mesh *arc = mesh_bend(heap, bar(), UP, 90, vec3(1, 0, 0));
    assert_solid(arc, 4, 3e-3);
    assert_bounds(arc, vec3(-0.5, -2, -0.5), vec3(radius, radius - 1.5, 0.5), 1e-6);
    assert_bounds(mesh_bend(heap, bar(), UP, 0, vec3(1, 0, 0)), bar()->bounds.min,
                  bar()->bounds.max, 0);
}

START_TEST(a_taper_to_nothing_is_a_pyramid) {
    assert_solid(mesh_taper(heap, bar(), UP, 0), 4.0 / 3, 1e-5);
}

START_TEST(a_mirror_keeps_the_outside_out) {
    const Mesh *leaning = mesh_shear(heap, bar(), UP, vec3(2, 0, 0));
    const Mesh *image = mesh_mirror(heap, leaning, vec3(1, 0, 0), false);
    assert_solid(image, 4, 1e-6);
    assert_bounds(image, vec3(-2.5, -2, -0.5), vec3(0.5, 2, 0.5), 1e-6);
    assert_solid(mesh_mirror(heap, leaning, vec3(1, 0, 0), true), 8, 1e-6);
}

// The middle of three Bernstein polynomials peaks at 1/2 and has a mean of 1/3.
START_TEST(a_lattice_point_lifts_its_share_of_the_top) {
    Vec3 offsets[18] = {[10] = {0, 2, 0}};
    const Mesh *domed = mesh_free_form(heap, bar(), vec3(3, 2, 3), offsets, 18);
    assert_solid(domed, 4 + 2.0 / 9, 1e-3);
    assert_near(domed->bounds.max.y, 2.5, 2e-3);
    ck_assert(mesh_is_solid(heap, domed));
}

Suite *deform_suite(void) {
    TCase *tests;
    Suite *suite = shape_suite("deform", &tests);
    tcase_add_test(tests, twists_waves_and_shears_keep_the_volume_and_open_no_cracks);
    tcase_add_test(tests, a_bend_follows_an_arc_of_the_same_length);
    tcase_add_test(tests, a_taper_to_nothing_is_a_pyramid);
    tcase_add_test(tests, a_mirror_keeps_the_outside_out);
    tcase_add_test(tests, a_lattice_point_lifts_its_share_of_the_top);
    return suite;
}

#include "runtime/geometry/blobby.h"
#include "runtime/geometry/smooth.h"
#include "runtime/geometry/surface.h"
#include "runtime/geometry/sweep.h"
#include "tests/unit/shapes/solid.h"

static Heap *const heap = &shape_heap;

#define POINTS(...) ((Points){(Vec3[]){__VA_ARGS__}, COUNT_OF(((Vec3[]){__VA_ARGS__}))})

static double beta(double a, double b) {
    return tgamma(a) * tgamma(b) / tgamma(a + b);
}

START_TEST(superquadrics_have_their_volumes) {
    static const double exponents[][2] = {{1, 1}, {0.3, 0.3}, {0.2, 1}, {2, 2}, {1, 2.5}};
    for (size_t i = 0; i < COUNT_OF(exponents); i++) {
        double e1 = exponents[i][0];
        double e2 = exponents[i][1];
        const Mesh *mesh = mesh_superquadric(heap, vec3(2, 4, 6), e1, e2, 0, 128);
        assert_solid(mesh, 12 * e1 * e2 * beta(e1 / 2 + 1, e1) * beta(e2 / 2, e2 / 2), 3e-3);
        assert_bounds(mesh, vec3(-1, -2, -3), vec3(1, 2, 3), 0);
    }
    assert_solid(mesh_superquadric(heap, vec3(1, 2, 3), 0, 0, 0, 32), 6, 1e-6);
    assert_solid(mesh_superquadric(heap, vec3(6, 2, 6), 1, 1, 1.0 / 3, 128), 4 * PI * PI, 2e-3);
}

START_TEST(revolutions_obey_pappus_whichever_way_the_profile_runs) {
    const CurvePath *ring =
        path_new(heap, POINTS({1, 0, 0}, {1, 1, 0}, {2, 1, 0}, {2, 0, 0}), 1, 0);
    assert_solid(mesh_revolution(heap, ring, 360, 256), 3 * PI, 2e-4);
    assert_solid(mesh_revolution(heap, ring, 90, 256), 3 * PI / 4, 2e-4);
    const CurvePath *cone = path_new(heap, POINTS({0, 0, 0}, {1, 0, 0}, {0, 3, 0}), 0, 0);
    assert_solid(mesh_revolution(heap, cone, 270, 256), 0.75 * PI, 2e-4);
    const CurvePath *wall = path_new(heap, POINTS({1, 0, 0}, {1, 1, 0}), 0, 1);
    ck_assert(!mesh_revolution(heap, wall, 360, 8)->closed);
}

static const CurvePath *knot(void) {
    Vec3 points[24];
    for (int i = 0; i < 24; i++) {
        double a = 2 * PI * i / 24;
        points[i] = vec3(sin(a) + 2 * sin(2 * a), cos(a) - 2 * cos(2 * a), -sin(3 * a));
    }
    return path_new(heap, (Points){points, 24}, true, true);
}

START_TEST(paths_are_travelled_at_even_speed) {
    const CurvePath *path =
        path_new(heap, POINTS({0, 0, 0}, {0.3, 0, 0}, {5, 1, 0}, {5, 4, 3}, {4, 4, 3}), 0, 1);
    for (int i = 0; i < 2000; i++) {
        PathPlace here = path_place(path, i / 2000.0);
        Vec3 step = vec3_sub(path_place(path, (i + 1) / 2000.0).position, here.position);
        assert_near(vec3_length(step) * 2000 / path->length, 1, 1e-3); // a chord cuts corners
        assert_vec3_near(vec3_unit(step), path_place(path, (i + 0.5) / 2000).heading, 0.005);
    }
    assert_vec3_near(path_place(path, 7).position, vec3(4, 4, 3), 1e-9);
    assert_vec3_near(path_place(knot(), -1.75).position, path_place(knot(), 0.25).position, 1e-9);
}

START_TEST(a_duct_holds_its_section_times_its_length) {
    Duct duct = {.path = knot(), .radius = 0.2, .capped = true, .segments = 128};
    assert_solid(mesh_duct(heap, &duct), PI * 0.04 * duct.path->length, 1e-3);

    Points square = POINTS({0.1, 0.1, 0}, {0.1, -0.1, 0}, {-0.1, -0.1, 0}, {-0.1, 0.1, 0});
    duct.sections = &square;
    duct.section_count = 1;
    duct.twist = 90;
    assert_solid(mesh_duct(heap, &duct), 0.04 * duct.path->length, 1e-2);

    duct.twist = 0;
    duct.path = path_new(heap, POINTS({0, 0, 0}, {2, 0, 0}, {2, 3, 0}, {2, 3, 1}), 0, 0);
    assert_solid(mesh_duct(heap, &duct), 0.04 * 6, 1e-6);
    duct.capped = false;
    ck_assert(!mesh_duct(heap, &duct)->closed);
}

START_TEST(a_duct_that_narrows_to_nothing_is_a_cone) {
    Duct duct = {.path = path_new(heap, POINTS({0, 0, 0}, {0, 3, 0}), 0, 1),
                 .radius = 1,
                 .scales = (double[]){1, 0},
                 .scale_count = 2,
                 .capped = true,
                 .segments = 256};
    assert_solid(mesh_duct(heap, &duct), PI, 2e-4);
}

START_TEST(each_basis_makes_its_known_hump) {
    Vec3 points[16];
    for (int i = 0; i < 16; i++) {
        int row = i / 4;
        points[i] = vec3(i % 4, i % 4 == 1 || i % 4 == 2, row);
    }
    static const double tops[] = {
        [PATCH_THROUGH] = 9.0 / 8, [PATCH_BEZIER] = 0.75, [PATCH_BSPLINE] = 23.0 / 24};
    for (PatchBasis basis = PATCH_THROUGH; basis <= PATCH_BSPLINE; basis++) {
        const Mesh *patch = mesh_patch(heap, points, 4, 4, basis, 8);
        assert_bounds(patch, vec3(0, 0, 0), vec3(3, tops[basis], 3), 1e-6);
        ck_assert(patch->normals[0][1] > 0 && !patch->closed);
    }
}

START_TEST(a_sloping_height_field_is_a_plane) {
    const Mesh *field = mesh_height_field(heap, (double[]){0, 1.5, 3, 0, 1.5, 3}, 2, 3, 4, 2);
    assert_near(area_of(field), 10, 1e-6);
    assert_near(misshaded_area(field), 0, 0);
    for (uint32_t i = 0; i < field->vertex_count; i++) {
        assert_vec3_near(vec3_load(field->normals[i]), vec3(-0.6, 0.8, 0), 1e-6);
    }
}

START_TEST(blobs_are_balls_apart_and_swell_together) {
    Blob blobs[] = {{{0.1, 0.2, 0.3}, 1}, {{-500, 0, 0}, 1}};
    const Mesh *apart = mesh_blobby(heap, blobs, 2, 1, 64, false);
    assert_solid(apart, 8 * PI / 3, 0.015);
    ck_assert(mesh_is_solid(heap, apart));

    blobs[1] = blobs[0];
    double radius = 2 * sqrt(1 - 0.75 / cbrt(2)); // where twice the field meets the threshold
    assert_solid(mesh_blobby(heap, blobs, 2, 1, 64, false), 4 * PI / 3 * pow(radius, 3), 0.015);
    ck_assert(mesh_is_solid(heap, mesh_blobby(heap, blobs, 2, 0.1, 8, true)));
    ck_assert_uint_eq(mesh_blobby(heap, blobs, 0, 1, 32, false)->triangle_count, 0);
}

Suite *surfaces_suite(void) {
    TCase *tests;
    Suite *suite = shape_suite("surfaces", &tests);
    tcase_add_test(tests, superquadrics_have_their_volumes);
    tcase_add_test(tests, revolutions_obey_pappus_whichever_way_the_profile_runs);
    tcase_add_test(tests, paths_are_travelled_at_even_speed);
    tcase_add_test(tests, a_duct_holds_its_section_times_its_length);
    tcase_add_test(tests, a_duct_that_narrows_to_nothing_is_a_cone);
    tcase_add_test(tests, each_basis_makes_its_known_hump);
    tcase_add_test(tests, a_sloping_height_field_is_a_plane);
    tcase_add_test(tests, blobs_are_balls_apart_and_swell_together);
    return suite;
}

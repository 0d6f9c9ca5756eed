#include "runtime/geometry/basic.h"
#include "tests/unit/shapes/solid.h"

static Heap *const heap = &shape_heap;

START_TEST(volumes_match_the_closed_forms) {
    assert_solid(mesh_box(heap, vec3(1, 2, 3)), 6, 1e-7);
    assert_solid(mesh_sphere(heap, 2, 128), 32 * PI / 3, 2e-3);
    assert_solid(mesh_cylinder(heap, 2, 3, 128), 12 * PI, 1e-3);
    assert_solid(mesh_cone(heap, 2, 3, 128), 4 * PI, 1e-3);
    assert_solid(mesh_capsule(heap, 1, 5, 128), 3 * PI + 4 * PI / 3, 2e-3);
    assert_solid(mesh_torus(heap, 2, 0.5, 128), PI * PI, 3e-3);
    // Steiner's formula, for a core of 1 by 2 by 3 grown by 0.5.
    assert_solid(mesh_rounded_box(heap, vec3(2, 3, 4), 0.5, 128), 6 + 11 + 1.5 * PI + PI / 6, 1e-3);
}

START_TEST(bounds_are_exact) {
    assert_bounds(mesh_sphere(heap, 2, 32), vec3(-2, -2, -2), vec3(2, 2, 2), 0);
    assert_bounds(mesh_cone(heap, 2, 3, 32), vec3(-2, -1.5, -2), vec3(2, 1.5, 2), 0);
    assert_bounds(mesh_capsule(heap, 1, 5, 32), vec3(-1, -2.5, -1), vec3(1, 2.5, 1), 0);
    assert_bounds(mesh_torus(heap, 2, 0.5, 12), vec3(-2.5, -0.5, -2.5), vec3(2.5, 0.5, 2.5), 0);
    assert_bounds(mesh_plane(heap, 2, 4), vec3(-1, 0, -2), vec3(1, 0, 2), 0);
    assert_bounds(mesh_rounded_box(heap, vec3(2, 4, 6), 9, 32), vec3(-1, -2, -3), vec3(1, 2, 3), 0);
}

START_TEST(a_sphere_has_no_empty_triangles_at_its_poles) {
    ck_assert_uint_eq(mesh_sphere(heap, 1, 32)->triangle_count, 2 * 32 * 16 - 2 * 32);
}

START_TEST(the_sides_of_a_box_show_a_texture_upright_and_unmirrored) {
    const Mesh *box = mesh_box(heap, vec3(1, 1, 1));
    for (uint32_t i = 0; i < 16; i++) {
        Vec3 right = vec3_cross(vec3(0, 1, 0), vec3_load(box->normals[i]));
        assert_near(box->uvs[i][0], 0.5 + vec3_dot(mesh_position(box, i), right), 0);
        assert_near(box->uvs[i][1], 0.5 + box->positions[i][1], 0);
    }
}

static void make_negative_sphere(void *context) {
    (void)context;
    mesh_sphere(heap, -1, 32);
}

static void make_two_sided_cone(void *context) {
    (void)context;
    mesh_cone(heap, 1, 1, 2);
}

START_TEST(bad_parameters_are_named) {
    assert_refused(make_negative_sphere, NULL, "'radius' must not be negative");
    assert_refused(make_two_sided_cone, NULL, "'segments' must be from 3");
    ck_assert_uint_eq(mesh_sphere(heap, 0, 8)->triangle_count, 0);
}

Suite *basic_shapes_suite(void) {
    TCase *tests;
    Suite *suite = shape_suite("basic_shapes", &tests);
    tcase_add_test(tests, volumes_match_the_closed_forms);
    tcase_add_test(tests, bounds_are_exact);
    tcase_add_test(tests, a_sphere_has_no_empty_triangles_at_its_poles);
    tcase_add_test(tests, the_sides_of_a_box_show_a_texture_upright_and_unmirrored);
    tcase_add_test(tests, bad_parameters_are_named);
    return suite;
}

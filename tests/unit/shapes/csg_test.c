#include "runtime/base/random.h"
#include "runtime/geometry/basic.h"
#include "runtime/geometry/csg.h"
#include "runtime/geometry/smooth.h"
#include "tests/unit/shapes/solid.h"

static Heap *const heap = &shape_heap;

static CsgOperand placed(const Mesh *mesh, Vec3 position, Vec3 rotation) {
    return (CsgOperand){mesh,
                        affine_from_parts(position, quat_from_degrees(rotation), vec3(1, 1, 1))};
}

static const Mesh *combined(CsgOperation operation, CsgOperand a, CsgOperand b) {
    return mesh_csg(heap, operation, (CsgOperand[]){a, b}, 2);
}

// Steps of a half put faces, edges and corners on each other in every way.
START_TEST(boxes_that_touch_or_share_faces_give_exact_solids) {
    const Mesh *cube = mesh_box(heap, vec3(1, 1, 1));
    CsgOperand fixed = placed(cube, vec3(0, 0, 0), vec3(0, 0, 0));
    for (int i = 0; i < 27; i++) {
        int steps[3] = {i % 3, i / 3 % 3, i / 9};
        Vec3 shift = vec3_scale(vec3(steps[0], steps[1], steps[2]), 0.5);
        CsgOperand moved = placed(cube, shift, vec3(90 * i, 0, 90));
        double shared = (1 - shift.x) * (1 - shift.y) * (1 - shift.z);
        double volumes[] = {
            [CSG_UNION] = 2 - shared, [CSG_DIFFERENCE] = 1 - shared, [CSG_INTERSECTION] = shared};
        for (CsgOperation operation = CSG_UNION; operation <= CSG_INTERSECTION; operation++) {
            const Mesh *result = combined(operation, fixed, moved);
            assert_solid(result, volumes[operation], 1e-6);
            ck_assert(mesh_is_solid(heap, result));
        }
    }
    assert_near(area_of(combined(CSG_UNION, fixed, placed(cube, vec3(1, 0, 0), vec3(0, 0, 0)))), 10,
                1e-6);
}

START_TEST(three_crossed_cylinders_make_steinmetzs_solid) {
    const Mesh *rod = mesh_cylinder(heap, 1, 3, 128);
    Vec3 origin = {0, 0, 0};
    CsgOperand rods[] = {placed(rod, origin, origin), placed(rod, origin, vec3(90, 0, 0)),
                         placed(rod, origin, vec3(0, 0, 90))};
    assert_solid(mesh_csg(heap, CSG_INTERSECTION, rods, 2), 16.0 / 3, 1e-3);
    assert_solid(mesh_csg(heap, CSG_INTERSECTION, rods, 3), 16 - 8 * sqrt(2), 1e-3);
}

START_TEST(a_drilled_plate_has_sharp_edges_and_no_cracks) {
    Vec3 none = {0, 0, 0};
    const Mesh *drill = mesh_cylinder(heap, 0.5, 1, 32);
    CsgOperand parts[] = {placed(mesh_box(heap, vec3(4, 1, 2)), none, none),
                          placed(drill, vec3(-1, 0, 0), none), placed(drill, vec3(1, 0, 0), none)};
    const Mesh *plate = mesh_csg(heap, CSG_DIFFERENCE, parts, 3);
    assert_solid(plate, 8 - 2 * volume_of(drill), 1e-6);
    ck_assert(mesh_is_solid(heap, plate));
    for (uint32_t i = 0; i < plate->vertex_count; i++) {
        double rise = fabsf(plate->normals[i][1]);
        ck_assert(rise < 1e-6 || rise > 1 - 1e-6);
    }
}

static CsgOperand random_solid(Random *random) {
    const Mesh *meshes[] = {mesh_box(heap, vec3(1, 1.5, 2)), mesh_sphere(heap, 1, 16),
                            mesh_torus(heap, 1, 0.4, 16), mesh_cone(heap, 1, 2, 16)};
    double draws[6];
    for (int i = 0; i < 6; i++) {
        draws[i] = random_unit(random);
    }
    return placed(meshes[random_bits(random) % 4], vec3(draws[0], draws[1], draws[2]),
                  vec3_scale(vec3(draws[3], draws[4], draws[5]), 360));
}

START_TEST(volumes_add_up_for_solids_placed_at_random) {
    Random random = {3};
    for (int i = 0; i < 30; i++) {
        CsgOperand first = random_solid(&random);
        CsgOperand a = {combined(CSG_UNION, first, random_solid(&random)), AFFINE_IDENTITY};
        CsgOperand b = random_solid(&random);
        double shared = volume_of(combined(CSG_INTERSECTION, a, b));
        assert_solid(combined(CSG_UNION, a, b), volume_of(a.mesh) + volume_of(b.mesh) - shared,
                     1e-5);
        assert_solid(combined(CSG_DIFFERENCE, a, b), volume_of(a.mesh) - shared, 1e-5);
    }
}

static void carve(Heap *failing, void *context) {
    mesh_csg(failing, CSG_DIFFERENCE, context, 2);
}

START_TEST(running_out_of_memory_leaves_nothing_behind) {
    const Mesh *cube = mesh_box(heap, vec3(1, 1, 1));
    fail_each_allocation(carve, (CsgOperand[]){{cube, AFFINE_IDENTITY},
                                               placed(cube, vec3(0.5, 0.5, 0), vec3(0, 30, 0))});
}

START_TEST(a_piece_that_is_inside_out_is_solid_only_as_a_cavity) {
    CsgOperand block = placed(mesh_box(heap, vec3(3, 3, 3)), vec3(0, 0, 0), vec3(0, 0, 0));
    CsgOperand cube = placed(mesh_box(heap, vec3(1, 1, 1)), vec3(0.2, 0, 0), vec3(10, 20, 30));
    Mesh *hollow = mesh_csg(heap, CSG_DIFFERENCE, (CsgOperand[]){block, cube}, 2);
    assert_solid(hollow, 26, 1e-5);
    ck_assert(mesh_is_solid(heap, hollow));
    for (uint32_t i = 0; i < hollow->vertex_count; i++) {
        hollow->positions[i][0] += vec3_length(mesh_position(hollow, i)) < 1.4 ? 5 : 0;
    }
    ck_assert(!mesh_is_solid(heap, hollow));
}

Suite *csg_suite(void) {
    TCase *tests;
    Suite *suite = shape_suite("csg", &tests);
    tcase_add_test(tests, boxes_that_touch_or_share_faces_give_exact_solids);
    tcase_add_test(tests, three_crossed_cylinders_make_steinmetzs_solid);
    tcase_add_test(tests, a_drilled_plate_has_sharp_edges_and_no_cracks);
    tcase_add_test(tests, volumes_add_up_for_solids_placed_at_random);
    tcase_add_test(tests, a_piece_that_is_inside_out_is_solid_only_as_a_cavity);
    tcase_add_test(tests, running_out_of_memory_leaves_nothing_behind);
    return suite;
}

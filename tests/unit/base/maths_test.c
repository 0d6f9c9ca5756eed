#include "runtime/base/random.h"
#include "tests/support/support.h"

static Vec3 random_vec3(Random *random, double reach) {
    double x = random_between(random, -reach, reach);
    double y = random_between(random, -reach, reach);
    return vec3(x, y, random_between(random, -reach, reach));
}

START_TEST(rotation_goes_about_x_then_y_then_z) {
    assert_vec3_near(quat_rotate(quat_from_degrees(vec3(90, 90, 0)), vec3(0, 1, 0)), vec3(1, 0, 0),
                     1e-12);
    assert_vec3_near(quat_rotate(quat_from_degrees(vec3(0, 90, 90)), vec3(0, 0, 1)), vec3(0, 1, 0),
                     1e-12);
}

START_TEST(rotations_survive_every_conversion) {
    Random random = {1};
    for (int i = 0; i < 500; i++) {
        Vec3 angles = random_vec3(&random, 360);
        angles.y = i % 5 ? angles.y : 90; // gimbal lock
        Quat turn = quat_from_degrees(angles);
        Affine map = affine_from_parts(random_vec3(&random, 9), turn, vec3(2, 3, 0.5));
        Quat again = quat_from_degrees(quat_to_degrees(affine_rotation(&map)));
        Vec3 point = random_vec3(&random, 1);
        assert_vec3_near(quat_rotate(again, point), quat_rotate(turn, point), 1e-7);

        Affine inverse;
        ck_assert(affine_invert(&map, &inverse));
        assert_vec3_near(affine_point(&inverse, affine_point(&map, point)), point, 1e-12);
    }
}

START_TEST(slerp_turns_at_an_even_rate) {
    Quat third = quat_slerp(QUAT_IDENTITY, quat_from_axis(vec3(0, 0, 1), PI / 2), 1.0 / 3);
    assert_vec3_near(quat_rotate(third, vec3(1, 0, 0)), vec3(sqrt(3) / 2, 0.5, 0), 1e-12);
}

Suite *maths_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("maths", &tests);
    tcase_add_test(tests, rotation_goes_about_x_then_y_then_z);
    tcase_add_test(tests, rotations_survive_every_conversion);
    tcase_add_test(tests, slerp_turns_at_an_even_rate);
    return suite;
}

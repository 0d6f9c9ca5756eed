#include "runtime/motion/spacetime/manoeuvre.h"
#include "tests/support/support.h"

enum { LOWER = MULTIBODY_BASE_FREEDOMS, UPPER, HEAD };

static const Vec3 gravity = {0, -9.81, 0};
static Heap heap;
static Multibody multibody;
static ManoeuvreTask task;
static Manoeuvre *found;

static int add_rod(int parent, double height, double length, double width, double mass,
                   const char *name) {
    Affine offset = AFFINE_IDENTITY;
    offset.origin.y = height;
    int link = multibody_add_link(&multibody, parent, &offset,
                                  &(Joint){JOINT_HINGE, {0, 0, 1}, -2.6, 2.6}, INFINITY, name);
    multibody_add_solid(&multibody, link, &AFFINE_IDENTITY,
                        (Bounds){{-width, 0, -width}, {width, length, width}}, mass);
    return link;
}

static void build_lamp(void) {
    heap = heap_open(&system_allocator);
    multibody_start(&multibody, vec3(0, 0, 0), QUAT_IDENTITY, "base");
    multibody_add_solid(&multibody, MULTIBODY_BASE, &AFFINE_IDENTITY,
                        (Bounds){{-0.16, 0, -0.16}, {0.16, 0.04, 0.16}}, 0.5);
    add_rod(MULTIBODY_BASE, 0.06, 0.4, 0, 0.3, "lower");
    add_rod(LOWER, 0.4, 0.4, 0, 0.2, "upper");
    add_rod(UPPER, 0.4, 0.2, 0.08, 0.6, "head");
    task = (ManoeuvreTask){&multibody,    gravity,         1.6,          .flight = 0.5,
                           .friction = 1, .softness = 0.3, .poise = 0.02};
    task.start[LOWER] = task.end[LOWER] = 0.35;
    task.start[UPPER] = task.end[UPPER] = -0.7;
    task.start[HEAD] = task.end[HEAD] = -1.3;
    task.end[0] = 0.8;
}

static void tear_down(void) {
    heap_close(&heap);
}

static void plan(void *wanted) {
    found = manoeuvre_plan(&heap, wanted);
}

static void assert_plans(void) {
    ck_assert_msg(heap_try(&heap, plan, &task), "%s", heap.error.message);
}

static void assert_refused(const char *reason) {
    ck_assert(!heap_try(&heap, plan, &task));
    assert_contains(heap.error.message, reason);
}

static Vec3 centre_of_mass(double time) {
    double amounts[MULTIBODY_MAX_LINKS];
    Affine spaces[MULTIBODY_MAX_LINKS];
    manoeuvre_at(found, time, amounts);
    multibody_place(&multibody, amounts, spaces);
    Vec3 sum = {0, 0, 0};
    for (int i = MULTIBODY_BASE; i < multibody.count; i++) {
        sum = vec3_add(sum, affine_direction(&spaces[i], multibody.links[i].mass_moment));
        sum = vec3_add_scaled(sum, spaces[i].origin, multibody.links[i].mass);
    }
    return vec3_scale(sum, 1 / multibody_mass(&multibody));
}

// The textbook equations of two thin rods, with angles from the upright.
START_TEST(torques_are_those_of_a_double_pendulum) {
    multibody.count = HEAD;
    const double q[HEAD] = {[LOWER] = 0.4, 0.9};
    const double speed[HEAD] = {[LOWER] = 2, -3};
    const double rate[HEAD] = {[LOWER] = 5, 7};
    Affine spaces[HEAD];
    double efforts[HEAD];
    multibody_place(&multibody, q, spaces);
    multibody_inverse_dynamics(&multibody, spaces, speed, rate, gravity, efforts);
    double inner = 0.3 * 0.16 / 3 + 0.2 * 0.16, outer = 0.2 * 0.16 / 3, shared = 0.2 * 0.4 * 0.2;
    double elbow = outer * 12 + shared * (cos(0.9) * 5 + sin(0.9) * 4) - 9.81 * 0.04 * sin(1.3);
    assert_near(efforts[UPPER], elbow, 1e-12);
    assert_near(efforts[LOWER],
                elbow + inner * 5 + shared * (cos(0.9) * 12 - sin(0.9)) - 9.81 * 0.14 * sin(0.4),
                1e-12);
}

START_TEST(a_weightless_swing_is_a_cubic) {
    multibody.count = UPPER;
    task = (ManoeuvreTask){&multibody, .duration = 2, .end = {[LOWER] = 1}};
    assert_plans();
    double amounts[MULTIBODY_MAX_LINKS];
    manoeuvre_at(found, 0.5, amounts);
    assert_near(amounts[LOWER], 0.15625, 0.006);
}

START_TEST(a_jump_crouches_flies_freely_and_follows_through) {
    assert_plans();
    double standing = centre_of_mass(0).y;
    double lowest[2] = {INFINITY, INFINITY};
    for (int i = 0; i < 110; i++) {
        double time = 0.005 * i;
        double before[MULTIBODY_MAX_LINKS], after[MULTIBODY_MAX_LINKS];
        manoeuvre_at(found, time, before);
        manoeuvre_at(found, 1.6 - time, after);
        assert_near(hypot(before[0], before[1]) + hypot(after[0] - 0.8, after[1]), 0, 1e-12);
        lowest[0] = lesser(lowest[0], centre_of_mass(time).y);
        lowest[1] = lesser(lowest[1], centre_of_mass(1.6 - time).y);
    }
    ck_assert_double_lt(greater(lowest[0], lowest[1]), standing - 0.02);
    Vec3 bend = vec3_add(centre_of_mass(0.6), centre_of_mass(1));
    bend = vec3_add_scaled(bend, centre_of_mass(0.8), -2);
    assert_vec3_near(vec3_scale(bend, 1 / 0.04), gravity, 0.01);
}

START_TEST(friction_bounds_the_push) {
    task.friction = 0.3;
    task.end[0] = 0.5;
    assert_plans();
    Vec3 launch = vec3_sub(centre_of_mass(0.6), centre_of_mass(0.575));
    // The floor's upward impulse also bore the weight until then.
    ck_assert_double_le(launch.x / 0.025, 0.3 * (launch.y / 0.025 + 9.81 * 0.5875));
    task.friction = 0.01;
    task.end[0] = 0.8;
    assert_refused("friction constraint");
}

START_TEST(a_weak_joint_is_named) {
    multibody.links[UPPER].max_effort = 0.02;
    assert_refused("'upper' within its strength of 0.02");
}

Suite *manoeuvre_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("manoeuvre", &tests);
    tcase_add_checked_fixture(tests, build_lamp, tear_down);
    tcase_add_test(tests, torques_are_those_of_a_double_pendulum);
    tcase_add_test(tests, a_weightless_swing_is_a_cubic);
    tcase_add_test(tests, a_jump_crouches_flies_freely_and_follows_through);
    tcase_add_test(tests, friction_bounds_the_push);
    tcase_add_test(tests, a_weak_joint_is_named);
    return suite;
}

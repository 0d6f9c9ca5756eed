#include "runtime/physics/solver.h"
#include "tests/support/support.h"

// x'' = -x + cos 2t from x = 1 at rest has the answer (4 cos t - cos 2t) / 3.
static void driven(void *context, double elapsed, const Phase *state, Vec3 *acceleration) {
    double time = *(double *)context + elapsed;
    *acceleration = vec3(cos(2 * time) - state->position.x, 0, 0);
}

static void resist(void *context, const Phase *state, double k, const Vec3 *change, Vec3 *product) {
    (void)context, (void)state;
    *product = vec3_scale(*change, 1 + k * k);
}

static double error_after_two_seconds(Solver solver, double span) {
    Heap heap = heap_open(&system_allocator);
    double time = 0, mass = 1;
    Equations equations = {1, &time, driven, resist, &mass};
    Phase state = {{1, 0, 0}}, next;
    while (time < 2 - 1e-12) {
        time += solver_step(&heap, &solver, &equations, &state, fmin(span, 2 - time), &next);
        state = next;
    }
    heap_close(&heap);
    return hypot(state.position.x - (4 * cos(2) - cos(4)) / 3,
                 state.velocity.x - (2 * sin(4) - 4 * sin(2)) / 3);
}

START_TEST(halving_the_step_shows_the_order) {
    const double orders[SOLVER_METHOD_COUNT] = {1, 2, 4, 5, 2};
    Solver solver = {.method = _i, .tolerance = 1};
    double ratio = error_after_two_seconds(solver, 0.05) / error_after_two_seconds(solver, 0.025);
    assert_near(log2(ratio), orders[_i], 0.15);
}
END_TEST

START_TEST(the_adaptive_error_follows_the_tolerance) {
    double tolerance = pow(10, -_i);
    double error =
        error_after_two_seconds((Solver){.method = SOLVER_ADAPTIVE, .tolerance = tolerance}, 2);
    ck_assert_double_lt(error, 10 * tolerance);
    ck_assert_double_gt(error, tolerance / 1000);
}
END_TEST

START_TEST(the_cubic_is_exact_for_a_cubic) {
    Phase start = {{0, 1, 0}, {0, 0, 0}}, end = {{8, 1, 0}, {12, 0, 0}};
    Phase middle = phase_between(&start, &end, 2, 0.25);
    assert_vec3_near(middle.position, vec3(0.125, 1, 0), 1e-14);
    assert_vec3_near(middle.velocity, vec3(0.75, 0, 0), 1e-14);
}
END_TEST

Suite *solver_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("solver", &tests);
    tcase_add_loop_test(tests, halving_the_step_shows_the_order, 0, SOLVER_METHOD_COUNT);
    tcase_add_loop_test(tests, the_adaptive_error_follows_the_tolerance, 4, 11);
    tcase_add_test(tests, the_cubic_is_exact_for_a_cubic);
    return suite;
}

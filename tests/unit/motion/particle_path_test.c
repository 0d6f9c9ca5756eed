#include "runtime/motion/spacetime/particle.h"
#include "tests/support/support.h"

static Heap heap;
static ParticleTask task;
static ParticlePath *path;

static void set_up(void) {
    heap = heap_open(&system_allocator);
    task = (ParticleTask){
        .mass = 2, .duration = 2, .max_force = INFINITY, .goal = {4, 0, 0}, .has_arrival = true};
}

static void tear_down(void) {
    heap_close(&heap);
}

static void plan(void *wanted) {
    path = particle_path_plan(&heap, wanted);
}

static void assert_plans(void) {
    ck_assert_msg(heap_try(&heap, plan, &task), "%s", heap.error.message);
}

static void assert_refused(const char *reason) {
    ck_assert(!heap_try(&heap, plan, &task));
    assert_contains(heap.error.message, reason);
}

static Vec3 position_at(double time) {
    return particle_path_at(path, time).position;
}

START_TEST(rest_to_rest_is_a_cubic) {
    task.gravity = vec3(0, -9.81, 0);
    assert_plans();
    for (int i = 0; i <= 13; i++) {
        double s = i / 13.0;
        assert_vec3_near(position_at(2 * s), vec3(4 * s * s * (3 - 2 * s), 0, 0), 1e-7);
    }
    assert_near(path->effort, 4 * (12 * 16 / 8.0 + 9.81 * 9.81 * 2), 1e-6);
}

// The force then fades evenly to nothing.
START_TEST(a_free_arrival_ends_in_free_fall) {
    task.gravity = vec3(0, -10, 0);
    task.has_arrival = false;
    assert_plans();
    assert_vec3_near(particle_path_at(path, 2).velocity, vec3(3, -5, 0), 1e-6);
}

// With drag k = c / m, the velocity is in proportion to cosh(k T / 2) - cosh(k (t - T / 2)).
START_TEST(drag_gives_a_catenary_of_speed) {
    task.drag = 6;
    assert_plans();
    double scale = 4 / (2 * cosh(3) - 2 * sinh(3) / 3);
    assert_near(particle_path_at(path, 0.5).velocity.x, scale * (cosh(3) - cosh(1.5)), 1e-5);
}

START_TEST(a_waypoint_is_met_on_time) {
    task.waypoints = &(Waypoint){1, {2, 1, 0}};
    task.waypoint_count = 1;
    assert_plans();
    assert_vec3_near(position_at(1), vec3(2, 1, 0), 1e-12);
    assert_near(position_at(0.25).y, 0.15625, 1e-7); // by symmetry, rest to rest in each half
    task.waypoints = &(Waypoint){3, {2, 1, 0}};
    assert_refused("waypoint 0 is due at 3 s");
}

// Unlimited, the force peaks at 12; full thrust and then full braking needs 8. In between it is a
// clipped ramp of half-width w, with 4 = (F / m) (1 - w^2 / 3).
START_TEST(a_force_limit_clips_the_ramp) {
    task.max_force = 9;
    assert_plans();
    assert_near(position_at(0.3).x, 4.5 * 0.09 / 2, 1e-5);
    assert_near(path->effort, 81 * (2 - 4 * sqrt(1.0 / 3) / 3), 0.01);
    task.max_force = 7.9;
    assert_refused("max_force = 7.9");
}

START_TEST(a_ball_in_the_way_is_grazed) {
    task.radius = 0.1;
    task.obstacles = &(PathObstacle){{2, 0, 0}, QUAT_IDENTITY, .rounding = 0.5, .name = "ball"};
    task.obstacle_count = 1;
    assert_plans();
    double nearest = INFINITY;
    for (int i = 0; i < 2000; i++) {
        nearest = lesser(nearest, vec3_distance(position_at(i / 1000.0), vec3(2, 0, 0)));
    }
    assert_near(nearest, 0.6, 1e-3);
    task.goal = vec3(2.2, 0, 0);
    assert_refused("the goal lies in the obstacle 'ball'");
}

START_TEST(a_thin_wall_is_passed_at_its_nearest_edge) {
    task.obstacles = &(PathObstacle){{2, 0, 1}, QUAT_IDENTITY, {0, 3, 2}, 0, "wall"};
    task.obstacle_count = 1;
    assert_plans();
    assert_vec3_near(position_at(1), vec3(2, 0, -1.04), 0.01);
}

static void plan_on(Heap *scarce, void *wanted) {
    particle_path_plan(scarce, wanted);
}

START_TEST(running_out_of_memory_is_clean) {
    task.max_force = 10;
    fail_each_allocation(plan_on, &task);
}

Suite *particle_path_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("particle_path", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, rest_to_rest_is_a_cubic);
    tcase_add_test(tests, a_free_arrival_ends_in_free_fall);
    tcase_add_test(tests, drag_gives_a_catenary_of_speed);
    tcase_add_test(tests, a_waypoint_is_met_on_time);
    tcase_add_test(tests, a_force_limit_clips_the_ramp);
    tcase_add_test(tests, a_ball_in_the_way_is_grazed);
    tcase_add_test(tests, a_thin_wall_is_passed_at_its_nearest_edge);
    tcase_add_test(tests, running_out_of_memory_is_clean);
    return suite;
}

#include "runtime/base/random.h"
#include "runtime/motion/route.h"
#include "tests/support/support.h"

static Footprint disc(const char *name, double x, double z, double radius) {
    Footprint footprint = {.name = name};
    for (int i = 0; i < 64; i++) {
        Vec3 point = vec3(x + radius * cos(i * PI / 32), 1, z + radius * sin(i * PI / 32));
        footprint_add(&footprint, &point, 1);
    }
    return footprint;
}

static double length_of(Route route) {
    double length = 0;
    for (size_t i = 1; i < route.count; i++) {
        length += vec3_distance(route.items[i - 1], route.items[i]);
    }
    return length;
}

START_TEST(the_way_round_a_disc_is_two_tangents_and_an_arc) {
    Heap heap = heap_open(&system_allocator);
    Footprint post = disc("post", 0, 0, 0.8);
    Route route = route_plan(&heap, vec3(-2, 0, 0), vec3(2, 0, 0), &post, 1, 0.2, true);
    assert_near(length_of(route), 2 * sqrt(3) + PI / 3, 0.005);
    ck_assert_int_eq(route_plan(&heap, vec3(-2, 0, 2), vec3(2, 0, 2), &post, 1, 0.2, true).count,
                     2);
    heap_close(&heap);
}

START_TEST(routes_keep_their_clearance) {
    Heap heap = heap_open(&system_allocator);
    Random random = {7};
    for (int trial = 0; trial < 20; trial++) {
        Footprint posts[15];
        Vec3 centres[15];
        for (int i = 0; i < 15; i++) {
            centres[i].x = random_between(&random, -4, 4);
            centres[i].z = random_between(&random, -3, 3);
            centres[i].y = 0;
            posts[i] = disc("post", centres[i].x, centres[i].z, 0.5);
        }
        Route route = route_plan(&heap, vec3(-6, 0, 0), vec3(6, 0, 0), posts, 15, 0.3, true);
        double nearest = INFINITY;
        for (size_t k = 1; k < route.count; k++) {
            for (int probe = 0; probe < 50 * 15; probe++) {
                Vec3 point =
                    vec3_lerp(route.items[k - 1], route.items[k], floor(probe / 15.0) / 49);
                nearest = lesser(nearest, vec3_distance(point, centres[probe % 15]));
            }
        }
        ck_assert_double_ge(nearest, 0.8 - 1e-3);
        assert_vec3_near(route.items[route.count - 1], vec3(6, 0, 0), 0);
    }
    heap_close(&heap);
}

static void plan_into_a_ring(void *heap) {
    Footprint posts[8];
    for (int i = 0; i < 8; i++) {
        posts[i] = disc("fence", 2 * cos(i * PI / 4), 2 * sin(i * PI / 4), 0.6);
    }
    route_plan(heap, vec3(-6, 0, 0), vec3(0, 0, 0), posts, 8, 0.3, true);
}

START_TEST(a_fenced_goal_is_an_error) {
    Heap heap = heap_open(&system_allocator);
    ck_assert(!heap_try(&heap, plan_into_a_ring, &heap));
    assert_contains(heap.error.message, "'fence' and its neighbours close it off");
    heap_close(&heap);
}

Suite *route_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("route", &tests);
    tcase_add_test(tests, the_way_round_a_disc_is_two_tangents_and_an_arc);
    tcase_add_test(tests, routes_keep_their_clearance);
    tcase_add_test(tests, a_fenced_goal_is_an_error);
    return suite;
}

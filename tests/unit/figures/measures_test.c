#include "runtime/base/random.h"
#include "stats/measures.h"
#include "tests/support/support.h"

#include <stdlib.h>

START_TEST(interval_is_students) {
    static const double values[] = {5, 3, 8, -1, 2};
    Spread spread = {0};
    for (size_t at = 0; at < COUNT_OF(values); at++) {
        ck_assert(at > 1 || isnan(spread_half_width(&spread)));
        spread_add(&spread, values[at]);
    }
    assert_near(spread.mean, 3.4, 1e-12);
    assert_near(spread_half_width(&spread), 4.17, 0.005);
}

START_TEST(quantiles_match_the_printed_tables) {
    static const double table[][2] = {{1, 12.7062},  {2, 4.3027},  {3, 3.1824},   {4, 2.7764},
                                      {9, 2.2622},   {30, 2.0423}, {120, 1.9799}, {200, 1.9719},
                                      {500, 1.9647}, {1e6, 1.9600}};
    for (size_t at = 0; at < COUNT_OF(table); at++) {
        double count = table[at][0] + 1;
        Spread unit_error = {.count = count, .squares = count * (count - 1)};
        assert_near(spread_half_width(&unit_error), table[at][1], 6e-5);
    }
}

START_TEST(spread_survives_a_large_offset) {
    Spread spread = {0};
    for (int at = 1; at <= 3; at++) {
        spread_add(&spread, 1e12 + at);
    }
    assert_near(spread_deviation(&spread), 1, 1e-9);
}

START_TEST(level_is_weighted_by_time) {
    static const int steps[][2] = {{0, 40}, {2, 5}, {4, 3}, {5, 99}, {5, 8}, {8, -1}, {9, 2}};
    Level level = level_from(2);
    for (size_t at = 0; at < COUNT_OF(steps); at++) {
        level_set(&level, steps[at][0], steps[at][1]);
    }
    level = level_closed(level, 12);
    assert_near(level.area / 10, 4.2, 1e-12);
    ck_assert(level.least == -1 && level.most == 8);
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

START_TEST(percentiles_follow_the_sorted_values) {
    enum { COUNT = 10000 };
    Heap heap = heap_open(&system_allocator);
    Random random = {_i};
    double *values = HEAP_ARRAY(&heap, double, COUNT);
    Tally tally = {0};
    for (int at = 0; at < COUNT; at++) {
        values[at] = random_normal(&random) * exp(_i * random_normal(&random));
        tally_add(&heap, &tally, values[at]);
    }
    qsort(values, COUNT, sizeof *values, compare);
    for (int percent = 1; percent <= 100; percent++) {
        double want = values[COUNT / 100 * percent - 1];
        assert_near(tally_percentile(&tally, percent), want, 0.004 * fabs(want));
    }
    ck_assert(tally.least == values[0] && tally.most == values[COUNT - 1]);
    heap_close(&heap);
}

Suite *measures_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("measures", &tests);
    tcase_add_test(tests, interval_is_students);
    tcase_add_test(tests, quantiles_match_the_printed_tables);
    tcase_add_test(tests, spread_survives_a_large_offset);
    tcase_add_test(tests, level_is_weighted_by_time);
    tcase_add_loop_test(tests, percentiles_follow_the_sorted_values, 0, 4);
    return suite;
}

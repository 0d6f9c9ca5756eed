#include "runtime/base/map.h"
#include "tests/support/support.h"

#include <stdio.h>

enum { NAMES = 70 };

static void fill_and_look_up(Heap *heap, void *context) {
    (void)context;
    Map map = {0};
    int values[NAMES];
    ck_assert_ptr_null(map_get(&map, "name0"));
    for (int at = 0; at < NAMES; at++) {
        map_put(heap, &map, heap_format(heap, "name%d", at), &values[at]);
    }
    map_put(heap, &map, "name7", &map);
    ck_assert_uint_eq(map.count, NAMES);
    for (int at = 0; at < NAMES; at++) {
        char name[16];
        snprintf(name, sizeof name, "name%d", at);
        ck_assert_ptr_eq(map_get(&map, name), at == 7 ? (void *)&map : &values[at]);
        name[0] = 'N';
        ck_assert_ptr_null(map_get(&map, name));
    }
}

START_TEST(names_are_found_after_growth_and_replacement) {
    fail_each_allocation(fill_and_look_up, NULL);
}

Suite *map_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("map", &tests);
    tcase_add_test(tests, names_are_found_after_growth_and_replacement);
    return suite;
}

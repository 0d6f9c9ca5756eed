#include "runtime/base/spelling.h"
#include "tests/support/support.h"

static const char *const known[] = {"position", "rotation", "color", "SPHERE", "x", "wait"};

static const struct {
    const char *written, *hint;
} slips[] = {
    {"positon", "; did you mean 'position'?"},
    {"rotaiton", "; did you mean 'rotation'?"},
    {"colour", "; did you mean 'color'?"},
    {"sphere", "; did you mean 'SPHERE'?"},
    {"wiat", "; did you mean 'wait'?"},
    {"X", "; did you mean 'x'?"},
    {"y", ""},
    {"", ""},
    {"wait", ""},
    {"velocity", ""},
    {"positionpositionpositionpositionpositionpositionpositionpositionposition", ""},
};

START_TEST(only_a_near_name_is_offered) {
    Speller speller = speller_for(slips[_i].written);
    for (size_t at = 0; at < COUNT_OF(known); at++) {
        speller_try(&speller, known[at]);
    }
    ck_assert_str_eq(speller_hint(&speller), slips[_i].hint);
}

Suite *spelling_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("spelling", &tests);
    tcase_add_loop_test(tests, only_a_near_name_is_offered, 0, COUNT_OF(slips));
    return suite;
}

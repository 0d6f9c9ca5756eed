// Each distribution against its distribution function, by the Kolmogorov-Smirnov distance.
#include "tests/unit/stage/filming.h"

#include <stdio.h>
#include <stdlib.h>

enum { DRAWS = 20000 };

// Both are written in the script's language. `below` is the chance of a draw at or under x.
static const struct {
    const char *draw, *below;
    bool is_whole;
} laws[] = {
    {"uniform(2, 5)", "(x - 2) / 3"},
    {"exponential(3)", "1 - exp(-x / 3)"},
    {"normal(1, 2)", "bell((x - 1) / 2)"},
    // A logarithm with mean 0 and deviation 1 has these moments.
    {"lognormal(exp(0.5), sqrt(exp(2) - exp(1)))", "bell(log(x))"},
    {"triangular(1, 2, 5)", "x < 2 ? pow(x - 1, 2) / 4 : 1 - pow(5 - x, 2) / 12"},
    {"triangular(0, 0, 1)", "1 - pow(1 - x, 2)"},
    {"weibull(0.7, 2)", "1 - exp(-pow(x / 2, 0.7))"},
    {"gamma(0.5, 2)", "2 * bell(sqrt(x)) - 1"},
    {"gamma(2, 3)", "1 - exp(-x / 3) * (1 + x / 3)"},
    {"erlang(3, 6)", "1 - counts_to(2, x / 2)"},
    {"empirical([4, 0, 1])", "x < 1 ? x / 2 : 0.5 + (x - 1) / 6"},
    {"draw_apart(\"trial\", turn, exponential(1))", "1 - exp(-x)"},
    {"poisson(2.5)", "counts_to(x, 2.5)", true},
    {"poisson(400)", "counts_to(x, 400)", true},
    {"uniform_whole(-1, 2)", "(x + 2) / 4", true},
    {"bernoulli(0.3) ? 1 : 0", "x < 0 ? 0 : x < 1 ? 0.7 : 1", true},
    {"discrete([1, 2, 3, 4], [1, 0, 3, 0])", "x < 1 ? 0 : x < 3 ? 0.25 : 1", true},
    {"discrete([1, 2, 3])", "x / 3", true},
};

static const char script[] =
    "TIME_INTERVAL(0, 0) CAMERA(position = (0, 0, 1))\n"
    "FUNCTION(number bell(number x)) {\n"
    "    var term = x; var sum = x;\n"
    "    for (k in 1..80) { term *= x * x / (2 * k + 1); sum += term; }\n"
    "    return 0.5 + sum * exp(-x * x / 2) / sqrt(2 * PI);\n"
    "}\n"
    "FUNCTION(number counts_to(number most, number mean)) {\n"
    "    var term = exp(-mean); var sum = 0;\n"
    "    for (k in 0..most + 1) { sum += term; term *= mean / (k + 1); }\n"
    "    return sum;\n"
    "}\n"
    "FUNCTION(number below(number x)) { return %s; }\n"
    "AT_START {\n"
    "    var draws = repeat(0, %d);\n"
    "    for (turn in 0..len(draws)) { draws[turn] = %s; }\n"
    "    draws = sorted(draws);\n"
    "    var gap = 0;\n"
    "    for (k in 0..len(draws)) {\n"
    "        if (k + 1 == len(draws) || draws[k + 1] != draws[k]) {\n"
    "            gap = max(gap, abs(below(draws[k]) - (k + 1) / len(draws)));\n"
    "        }\n"
    "        if (k == 0 || draws[k - 1] != draws[k]) {\n"
    "            gap = max(gap, abs(below(draws[k] - %d) - k / len(draws)));\n"
    "        }\n"
    "    }\n"
    "    print(gap);\n"
    "}\n";

static double printed_number(const char *text) {
    Filming *filming = filming_open(text, 0);
    filming_at(filming, 0);
    ck_assert_uint_gt(filming->printed.count, 0);
    double number = strtod(filming->printed.items, NULL);
    filming_close(filming);
    return number;
}

START_TEST(draws_follow_their_law) {
    char text[4096];
    snprintf(text, sizeof text, script, laws[_i].below, DRAWS, laws[_i].draw, laws[_i].is_whole);
    double gap = printed_number(text);
    // Chance alone passes this once in a thousand times.
    ck_assert_msg(gap < 1.95 / sqrt(DRAWS), "%s is %g from its law", laws[_i].draw, gap);
}

START_TEST(parameters_do_not_shift_the_stream) {
    const char *form = "AT_START { var x = gamma(%g, 1) + poisson(%g); x = 0; print(uniform()); }";
    char first[200], second[200];
    snprintf(first, sizeof first, form, 0.3, 2.0);
    snprintf(second, sizeof second, form, 7.0, 5000.0);
    ck_assert(printed_number(first) == printed_number(second));
}

START_TEST(empirical_sees_a_changed_list) {
    ck_assert(printed_number("AT_START { var data = [1, 1]; var a = empirical(data); data[0] = 5; "
                             "data[1] = 5; print(a + empirical(data)); }") == 6);
}

static const char *const faults[][2] = {
    {"exponential(-1)", "the mean is negative"},
    {"lognormal(0, 1)", "the mean must be over 0"},
    {"triangular(1, 5, 2)", "must rise"},
    {"weibull(0, 1)", "the shape must be over 0"},
    {"erlang(1.5, 1)", "whole number"},
    {"poisson(1e20)", "limit"},
    {"bernoulli(2)", "from 0 to 1"},
    {"uniform_whole(0.2, 0.8)", "no whole number"},
    {"discrete([1, 2], [1])", "2 choices and 1 weights"},
    {"discrete([1, 2], [0, 0])", "add up to 0"},
    {"empirical(repeat(1, 0))", "empty"},
};

START_TEST(bad_parameters_are_named) {
    char text[200];
    snprintf(text, sizeof text, "AT_START { wait(1); print(%s); }", faults[_i][0]);
    assert_filming_fails(text, 2, faults[_i][1]);
}

Suite *distributions_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("distributions", &tests);
    tcase_add_loop_test(tests, draws_follow_their_law, 0, COUNT_OF(laws));
    tcase_add_test(tests, parameters_do_not_shift_the_stream);
    tcase_add_test(tests, empirical_sees_a_changed_list);
    tcase_add_loop_test(tests, bad_parameters_are_named, 0, COUNT_OF(faults));
    return suite;
}

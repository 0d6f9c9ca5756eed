#include "runtime/base/elementary.h"
#include "runtime/base/random.h"
#include "tests/support/support.h"

#include <float.h>

#define UNARY(name) \
    { #name, portable_##name, name##l }
static const struct {
    const char *name;
    double (*portable)(double);
    long double (*precise)(long double);
} unary[] = {UNARY(sin),  UNARY(cos),  UNARY(tan),   UNARY(asin),  UNARY(acos), UNARY(atan),
             UNARY(sinh), UNARY(cosh), UNARY(tanh),  UNARY(exp),   UNARY(exp2), UNARY(expm1),
             UNARY(log),  UNARY(log2), UNARY(log10), UNARY(log1p), UNARY(cbrt)};

static void assert_close(const char *name, double x, double got, long double precise) {
    double want = (double)precise;
    if (got != want && !(isnan(got) && isnan(want)) &&
        !(fabs(got - want) <= 2 * DBL_EPSILON * fabs(want) + DBL_TRUE_MIN && isfinite(want))) {
        ck_abort_msg("%s of %a is %a, not %a", name, x, got, want);
    }
}

START_TEST(results_agree_with_the_c_library_at_higher_precision) {
    const double edges[] = {0, 1, -1, 709.5, 710.4, -710.4, 711, 1e22, DBL_MAX, 1e-310, INFINITY};
    Random random = {1};
    for (size_t i = 0; i < 3000; i++) {
        double x = i < COUNT_OF(edges) ? edges[i]
                                       : ldexp(random_between(&random, -1, 1), (int)(i % 20) - 10);
        for (size_t k = 0; k < COUNT_OF(unary); k++) {
            assert_close(unary[k].name, x, unary[k].portable(x), unary[k].precise(x));
        }
        double y = random_between(&random, -9, 9);
        assert_close("pow", x, portable_pow(x, y), powl(x, y));
        assert_close("atan2", x, portable_atan2(x, y), atan2l(x, y));
        assert_close("hypot", x, portable_hypot(x, y), hypotl(x, y));
    }
}

START_TEST(round_results_are_exact) {
    double power = 1;
    for (int n = 0; n <= 22; n++) {
        ck_assert(portable_pow(10, n) == power && portable_pow(10, -n) == 1 / power);
        ck_assert(portable_log10(power) == n && portable_log2(ldexp(1, n)) == n);
        power *= 10;
    }
    for (int n = 1; n < 300; n++) {
        double x = n;
        ck_assert(portable_pow(x, 5) == x * x * x * x * x && portable_cbrt(x * x * x) == x);
        ck_assert(portable_pow(x / 7, 2) == x / 7 * (x / 7) && portable_pow(x, 0.5) == sqrt(x));
        ck_assert(portable_hypot(3 * x, 4 * x) == 5 * x);
    }
}

Suite *elementary_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("elementary", &tests);
    tcase_add_test(tests, results_agree_with_the_c_library_at_higher_precision);
    tcase_add_test(tests, round_results_are_exact);
    return suite;
}

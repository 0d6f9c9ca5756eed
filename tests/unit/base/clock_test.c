// Time is as exact late in the stated range, and before 0, as it is early on.
#include "runtime/base/random.h"
#include "runtime/base/tick.h"
#include "tests/support/support.h"

enum { TRIALS = 200000 };

static Tick any_tick(Random *random, double seconds) {
    Tick whole = (Tick)((2 * random_unit(random) - 1) * seconds);
    return whole * TICKS_PER_SECOND + (Tick)(random_bits(random) % TICKS_PER_SECOND);
}

START_TEST(round_times_survive_the_way_through_seconds) {
    Random random = random_stream(1, "round");
    for (int trial = 0; trial < TRIALS; trial++) {
        Tick unit = TICKS_PER_SECOND / (trial % 2 ? 10000 : 240);
        Tick tick = any_tick(&random, MAX_SECONDS / 2) / unit * unit;
        if (tick_from_seconds(tick_to_seconds(tick)) != tick) {
            ck_abort_msg("tick %lld comes back as another", (long long)tick);
        }
    }
}

START_TEST(a_comparison_changes_at_its_horizons) {
    Random random = random_stream(2, "horizon");
    for (int trial = 0; trial < TRIALS; trial++) {
        Tick due = any_tick(&random, trial % 2 ? MAX_SECONDS / 2 : 3 * COARSE_SECONDS);
        double bound = tick_to_seconds(due);
        Tick met = tick_of_next_comparison(due - TICKS_PER_SECOND, bound);
        Tick passed = tick_of_next_comparison(met, bound);
        if (tick_to_seconds(met) != bound || !(tick_to_seconds(passed) > bound) ||
            passed - met > 1000 || tick_of_next_comparison(passed, bound) != TICK_NEVER) {
            ck_abort_msg("the bound %a is not met and then passed", bound);
        }
    }
}

Suite *clock_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("clock", &tests);
    tcase_add_test(tests, round_times_survive_the_way_through_seconds);
    tcase_add_test(tests, a_comparison_changes_at_its_horizons);
    return suite;
}

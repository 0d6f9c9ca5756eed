#include "runtime/base/random.h"
#include "runtime/data/dates.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define UNIX_2001 978307200
// 2026-03-13 18:05 UTC, by `date -u +%s`.
#define FRIDAY (1773425100.0 - UNIX_2001)

static const char *const fridays[] = {
    "2026-03-13 18:05",
    "2026-03-13T18:05:00.000Z",
    "2026-03-13T20:05:00+02:00",
    "2026-03-14 00:35 +0630",
    "2026-03-13 1:05 PM EST",
    "2026/3/13 6:05\u202fPM",
    "20260313T180500Z",
    "13.03.2026, 18:05",
    "3/13/26 6:05:00 p.m.",
    "13-Mar-26 18:05",
    "13. M\u00e4rz 2026 18:05",
    "13 de marzo de 2026 18:05",
    "March 13th, 2026 at 6:05 pm",
    "Fri, 13 Mar 2026 19:05:00 +0100",
    "Fri Mar 13 18:05:00 UTC 2026",
    "Fri Mar 13 2026 19:05:00 GMT+0100 (Central European Standard Time)",
    "13/Mar/2026:18:05:00 +0000",
    "2026\u5e743\u670813\u65e5 18:05",
};

START_TEST(spellings_give_one_moment) {
    Date date;
    ck_assert_msg(date_parse(fridays[_i], ORDER_OPEN, &date), "%s", fridays[_i]);
    ck_assert_double_eq(date_since((Date){0}, date), FRIDAY);
}

static const char *const no_dates[] = {
    "",           "2026",           "2026-03",          "2/3/2026",
    "26-03-13",   "2026-02-29",     "1900-02-29",       "2026-13-01",
    "2026-03-00", "Mon 2026-03-13", "2026-03-13 25:00", "2026-03-13 13:00 PM",
    "1.2.3",      "2026-03-13 6",   "2026-03-13 06:60", "2026-03-13 06:00 CST",
    "2 jui 2026",
};

START_TEST(doubtful_dates_are_refused) {
    ck_assert_msg(!date_parse(no_dates[_i], ORDER_OPEN, &(Date){0}), "%s", no_dates[_i]);
}

static const struct {
    const char *text;
    double seconds;
} durations[] = {
    {"26:00:00", 93600},
    {"1 days 02:00:00.5", 93600.5},
    {"1 day, 2:00:00", 93600},
    {"-1 days +23:00:00", -3600},
    {"-1 day, 23:00:00", -3600},
    {"P1DT2H", 93600},
    {"PT1,5M", 90},
    {"P0Y0M2W", 1209600},
    {"-PT90S", -90},
    {"1.02:00:00", 93600},
    {"1h30m", 5400},
    {"1.5 hours", 5400},
    {"15min", 900},
    {"250 ms", 0.25},
    {"12:10 AM", 600},
    {"12 pm", 43200},
    {"01:30.5", 90.5},
    {"0:00:12,500", 12.5},
    {"06:30", NAN},
    {"P1M", NAN},
    {"PT", NAN},
    {"5 m", NAN},
    {"1s 1h", NAN},
    {"90", NAN},
    {"1:02:03:04", NAN},
    {"h", NAN},
};

START_TEST(durations_are_seconds) {
    double seconds = duration_parse(durations[_i].text, '.', CLOCK_OPEN);
    ck_assert_msg(isnan(durations[_i].seconds) ? isnan(seconds) : seconds == durations[_i].seconds,
                  "%s gives %g", durations[_i].text, seconds);
}

// The C library's calendar is the peer, from the year 1000 to 9999 and in any zone.
START_TEST(random_moments_agree_with_the_c_library) {
    ck_assert_int_eq(setenv("TZ", "UTC0", 1), 0);
    tzset();
    Heap heap = heap_open(&system_allocator);
    Random random = {13};
    for (int turn = 0; turn < 20000; turn++) {
        time_t moment = (time_t)(-3.06e10 + 2.83e11 * random_unit(&random));
        int zone = 900 * ((int)(random_unit(&random) * 100) - 48);
        struct tm parts;
        gmtime_r(&(time_t){moment + zone}, &parts);
        char texts[4][96];
        strftime(texts[0], sizeof texts[0], "%a %F %T %j %G-%V %U %u", &parts);
        strftime(texts[1], sizeof texts[1], "%d/%m/%Y %I:%M:%S %p", &parts);
        strftime(texts[2], sizeof texts[2], "%A, %B %e, %Y %T", &parts);
        size_t size = strftime(texts[3], sizeof texts[3], "%FT%T", &parts);
        snprintf(texts[3] + size, sizeof texts[3] - size, "%c%02d:%02d", zone < 0 ? '-' : '+',
                 abs(zone) / 3600, abs(zone) / 60 % 60);

        Date start = {.seconds = zone, .zone = zone, .has_zone = true}, date;
        double seconds = (double)(moment - UNIX_2001);
        Buffer written = {0};
        date_format(&heap, &written, start, seconds, "%a %F %T %j %G-%V %U %u");
        bool agrees = !strcmp(written.items, texts[0]);
        for (int form = 1; form < 4; form++) {
            agrees &= date_parse(texts[form], ORDER_DMY, &date) &&
                      date_since(form == 3 ? (Date){0} : start, date) == seconds;
        }
        if (!agrees) {
            ck_abort_msg("%s was written as %s, or misread", texts[3], written.items);
        }
        heap_free(&heap, written.items);
    }
    heap_close(&heap);
}

Suite *dates_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("dates", &tests);
    tcase_add_loop_test(tests, spellings_give_one_moment, 0, COUNT_OF(fridays));
    tcase_add_loop_test(tests, doubtful_dates_are_refused, 0, COUNT_OF(no_dates));
    tcase_add_loop_test(tests, durations_are_seconds, 0, COUNT_OF(durations));
    tcase_add_test(tests, random_moments_agree_with_the_c_library);
    return suite;
}

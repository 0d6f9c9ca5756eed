// From a text to a number of seconds.
#include "runtime/data/number_parse.h"
#include "runtime/data/time_text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// NAN if there is none.
static double take_amount(const char **at, char mark) {
    PlainText amount;
    size_t size = strspn(*at, DIGITS ".,");
    snprintf(amount.text, sizeof amount.text, "%.*s", (int)size, *at);
    *at += size;
    return number_parse(amount.text, mark);
}

// What follows the P of ISO 8601. Years and months have no fixed length, so they must be 0.
static double iso_duration(const char *at) {
    static const double lengths[] = {
        0, 0, 7 * SECONDS_A_DAY, SECONDS_A_DAY, 0, SECONDS_AN_HOUR, SECONDS_A_MINUTE, 1};
    static const char letters[] = "ymwdthms";
    enum { TIME_PART = 4 };
    double total = NAN;
    for (size_t unit = 0; letters[unit] && *at; unit++) {
        const char *next = at + (*at == '-'), *end = next + strspn(next, DIGITS ".,");
        if (unit == TIME_PART) {
            if (!take_mark(&at, "t")) {
                return NAN;
            }
        } else if (*end == letters[unit]) {
            double amount = take_amount(&next, memchr(next, ',', (size_t)(end - next)) ? ',' : '.');
            if (isnan(amount) || (amount != 0 && lengths[unit] == 0)) {
                return NAN;
            }
            total = (isnan(total) ? 0 : total) + (*at == '-' ? -amount : amount) * lengths[unit];
            at = end + 1;
        }
    }
    return *at ? NAN : total;
}

// NAN unless a clock is all that is left.
static double clock_seconds(const char *at, ClockForm form) {
    Clock clock;
    if (!take_clock(&at, &clock) || *at) {
        return NAN;
    }
    if (clock.count == 2 && !clock.has_half) {
        // Only seconds have a fraction.
        if (clock.parts[1] > 59 || (clock.has_fraction ? form == CLOCK_HM : form == CLOCK_OPEN)) {
            return NAN;
        }
        if (clock.has_fraction || form == CLOCK_MS) {
            return 60.0 * clock.parts[0] + clock.parts[1] + clock.fraction;
        }
    }
    return 3600.0 * clock.parts[0] + 60.0 * clock.parts[1] + clock.parts[2] + clock.fraction;
}

// Amounts with falling units, such as 1h 30min. A clock may follow the days.
static double with_units(const char *at, char mark, double sign) {
    static const struct {
        const char *names;
        double seconds;
    } units[] = {
        {"w wk week weeks", 7 * SECONDS_A_DAY},   {"d day days", SECONDS_A_DAY},
        {"h hr hrs hour hours", SECONDS_AN_HOUR}, {"min mins minute minutes m", SECONDS_A_MINUTE},
        {"s sec secs second seconds", 1},         {"ms", 1e-3}};
    double total = 0;
    for (size_t unit = 0, count = 0; *at; unit++, count++) {
        double amount = take_amount(&at, mark);
        take_mark(&at, " ");
        bool may_be_metres = !count && !strcmp(at, "m");
        while (unit < COUNT_OF(units) && !take_word(&at, units[unit].names)) {
            unit++;
        }
        if (unit == COUNT_OF(units) || may_be_metres) {
            return NAN;
        }
        total += amount * units[unit].seconds;
        at += strspn(at, ", ");
        if (units[unit].seconds == SECONDS_A_DAY && strchr(at, ':')) {
            // Python and pandas give the sign to the days alone: -1 day, 23:00:00 is an hour back.
            double own_sign = *at == '-' ? -1 : 1;
            take_mark(&at, "+-");
            return sign * total + own_sign * clock_seconds(at, CLOCK_HM);
        }
    }
    return sign * total;
}

double duration_parse(const char *text, char mark, ClockForm clock) {
    PlainText plain = plain_text(text);
    const char *at = plain.text;
    double sign = *at == '-' ? -1 : 1;
    take_mark(&at, "+-");
    if (take_mark(&at, "p")) {
        return sign * iso_duration(at);
    }
    double seconds = clock_seconds(at, clock);
    if (!isnan(seconds) || !*at) {
        return sign * seconds;
    }
    // .NET writes the days before a point: 1.02:00:00.
    const char *rest = at;
    int days = 0;
    if (take_digits(&rest, 9, &days) && take_mark(&rest, ".") && strspn(rest, DIGITS) == 2 &&
        strchr(rest, ':') != strrchr(rest, ':')) {
        return sign * ((double)days * SECONDS_A_DAY + clock_seconds(rest, CLOCK_HM));
    }
    return with_units(at, mark, sign);
}

double seconds_parse(const char *text) {
    char *end = NULL;
    double seconds = strtod(text, &end);
    if (end != text && !*end) {
        return seconds;
    }
    // A comma could be a decimal mark or a thousands mark.
    return strchr(text, ',') ? NAN : duration_parse(text, '.', CLOCK_OPEN);
}

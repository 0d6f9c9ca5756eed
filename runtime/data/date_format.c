// From a moment to a text.
#include "runtime/data/time_text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// Some thirty million years, within which a year fits an int.
#define MAX_DATED_SECONDS 1e15
#define MICROSECONDS 1000000

typedef struct {
    struct tm parts;
    int64_t seconds;
    long microseconds;
    int zone;
} CivilTime;

// gmtime is of no use here, since it heeds the leap seconds of the machine's zone.
static CivilTime moment_after(Date start, double seconds) {
    double whole = floor(seconds);
    long micro = lround((seconds - whole + start.fraction) * MICROSECONDS);
    int64_t total = start.seconds + (int64_t)whole + micro / MICROSECONDS;
    int64_t days = floor_divide(total, SECONDS_A_DAY);
    int time = (int)(total - days * SECONDS_A_DAY), month = 12;
    int64_t year = 2002 + (int64_t)floor((double)days / 365.2425);
    while (days_from_civil(year, 1, 1) > days) {
        year--;
    }
    while (days_from_civil(year, month, 1) > days) {
        month--;
    }
    struct tm parts = {.tm_year = (int)year - 1900,
                       .tm_mon = month - 1,
                       .tm_mday = (int)(days - days_from_civil(year, month, 1)) + 1,
                       .tm_yday = (int)(days - days_from_civil(year, 1, 1)),
                       .tm_wday = (weekday_of(days) + 1) % 7,
                       .tm_hour = time / SECONDS_AN_HOUR,
                       .tm_min = time / SECONDS_A_MINUTE % 60,
                       .tm_sec = time % 60};
    return (CivilTime){parts, total, micro % MICROSECONDS, start.zone};
}

const char *date_pattern_fault(const char *pattern) {
    for (const char *at = strchr(pattern, '%'); at; at = strchr(at, '%')) {
        const char *start = at++;
        take_mark(&at, "-");
        if (!take_mark(&at, "aAbBcCdDefFgGhHIjklmMnpPrRsStTuUVwWxXyYzZ%")) {
            return start;
        }
    }
    return NULL;
}

static void write_letter(char *out, size_t size, const CivilTime *moment, char letter) {
    int hours = abs(moment->zone) / SECONDS_AN_HOUR, minutes = abs(moment->zone) / 60 % 60;
    if (letter == 'f') {
        snprintf(out, size, "%06ld", moment->microseconds);
    } else if (letter == 's') {
        int64_t unix_epoch = days_from_civil(1970, 1, 1) * SECONDS_A_DAY;
        snprintf(out, size, "%jd", (intmax_t)(moment->seconds - moment->zone - unix_epoch));
    } else if (letter == 'Z' && !moment->zone) {
        snprintf(out, size, "UTC");
    } else if (letter == 'z' || letter == 'Z') {
        snprintf(out, size, "%s%c%02d%02d", letter == 'Z' ? "UTC" : "",
                 moment->zone < 0 ? '-' : '+', hours, minutes);
    } else {
        // Worlds run in the C locale, so the names are English.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
        out[strftime(out, size, (char[]){'%', letter, '\0'}, &moment->parts)] = '\0';
#pragma GCC diagnostic pop
    }
}

void date_format(Heap *heap, Buffer *out, Date start, double seconds, const char *pattern) {
    if (fabs(seconds) > MAX_DATED_SECONDS) {
        buffer_printf(heap, out, "%g", seconds);
        return;
    }
    CivilTime moment = moment_after(start, seconds);
    while (*pattern) {
        size_t plain = strcspn(pattern, "%");
        buffer_append(heap, out, pattern, plain);
        pattern += plain;
        if (take_mark(&pattern, "%")) {
            bool is_bare = take_mark(&pattern, "-");
            char field[64];
            write_letter(field, sizeof field, &moment, *pattern++);
            const char *shown = field;
            while (is_bare && (*shown == '0' || *shown == ' ') && shown[1]) {
                shown++;
            }
            buffer_add(heap, out, shown);
        }
    }
}

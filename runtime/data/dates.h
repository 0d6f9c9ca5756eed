// Dates, times of day and durations as people write them. The calendar is the Gregorian one, with
// no summer time and no leap seconds. The machine's own zone and locale never count.
#pragma once

#include "runtime/base/array.h"

#include <stdint.h>

enum { SECONDS_A_MINUTE = 60, SECONDS_AN_HOUR = 3600, SECONDS_A_DAY = 86400 };

// A zeroed one is Monday 2001-01-01 00:00, with no zone.
typedef struct {
    int64_t seconds; // since then, on its own clock
    double fraction; // of a second
    int zone;        // seconds ahead of UTC
    bool has_zone;
} Date;

// Of the numbers in a date such as 2/3/26. A year of four digits is known wherever it stands.
typedef enum { ORDER_OPEN, ORDER_DMY, ORDER_MDY, ORDER_YMD } DateOrder;
// What 06:30 holds.
typedef enum { CLOCK_OPEN, CLOCK_HM, CLOCK_MS } ClockForm;

// These take "dmy", "hm" and their kin, or "" for the open one.
bool date_order_named(const char *name, DateOrder *order);
bool clock_form_named(const char *name, ClockForm *clock);

// With an open order, it fails on a date that could be two.
bool date_parse(const char *text, DateOrder order, Date *date);
// Why date_parse failed with an open order, as the rest of a sentence about the text.
const char *date_complaint(const char *text);
// The seconds from `start` to `date`. Without a zone, `date` is in that of `start`.
double date_since(Date start, Date date);

// The first % in the pattern that is not followed by one of strftime's letters, or NULL.
const char *date_pattern_fault(const char *pattern);
// Appends the moment that is so many seconds after `start`. The pattern must have no fault.
void date_format(Heap *heap, Buffer *out, Date start, double seconds, const char *pattern);

// The seconds in a duration, or since midnight; NAN for anything else, and for a bare number.
// `mark` is the decimal mark of a number before a unit.
double duration_parse(const char *text, char mark, ClockForm clock);
// A time on the command line: a bare number of seconds, or a duration. NAN for anything else.
double seconds_parse(const char *text);

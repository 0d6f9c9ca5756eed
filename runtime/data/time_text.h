// The pieces that dates and durations share.
#pragma once

#include "runtime/data/dates.h"

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyz"

// Small ASCII letters with no accents, and plain digits and spaces. Empty if the text is too long.
typedef struct {
    char text[96];
} PlainText;

PlainText plain_text(const char *text);

// Each of these moves `at` past what it finds, and leaves it alone if it finds nothing.
bool take_mark(const char **at, const char *marks);
// One of the words, which have a space between them. No letter may follow it.
bool take_word(const char **at, const char *words);
// Gives how many digits there are, or 0 if there are over `most`.
int take_digits(const char **at, int most, int *number);

// 6:30, 06:30:15.5 or 6 pm, which is given as 18:00.
typedef struct {
    int parts[3], count;
    double fraction;
    bool has_fraction, has_half; // the second is AM or PM
} Clock;

bool take_clock(const char **at, Clock *clock);

// Days since 2001-01-01. Months count from 1, and the 13th is the next January.
int64_t days_from_civil(int64_t year, int month, int day);

static inline int64_t floor_divide(int64_t a, int64_t b) {
    return a / b - (a % b < 0);
}
// Monday is 0.
static inline int weekday_of(int64_t days) {
    return (int)(days - 7 * floor_divide(days, 7));
}

#include "runtime/data/time_text.h"

#include "runtime/base/unicode.h"

#include <string.h>
#include <unictype.h>
#include <uninorm.h>

static char plain_character(uint32_t character) {
    enum { MINUS = 0x2212, CJK_YEAR = 0x5e74, CJK_MONTH = 0x6708, CJK_DAY = 0x65e5 };
    ucs4_t parts[UC_DECOMPOSITION_MAX_LENGTH];
    int tag = 0;
    // This takes off an accent, or makes a full-width form narrow.
    if (character >= 0x80 && uc_decomposition(character, &tag, parts) > 0 &&
        (tag == UC_DECOMP_CANONICAL || tag == UC_DECOMP_WIDE)) {
        character = parts[0];
    }
    if (character == MINUS || character == CJK_YEAR || character == CJK_MONTH) {
        return '-';
    }
    if (character == CJK_DAY || uc_is_property_white_space(character)) {
        return ' ';
    }
    bool is_capital = character >= 'A' && character <= 'Z';
    return (char)(is_capital ? character + ('a' - 'A') : character < 0x80 ? character : '?');
}

PlainText plain_text(const char *text) {
    PlainText plain = {0};
    size_t size = 0;
    while (*text) {
        if (size == sizeof plain.text - 1) {
            return (PlainText){0};
        }
        uint32_t character = utf8_next(&text);
        if (character >= 0x80 && (uc_combining_class(character) ||
                                  uc_is_property_default_ignorable_code_point(character))) {
            continue;
        }
        char next = plain_character(character);
        if (next != ' ' || (size && plain.text[size - 1] != ' ')) {
            plain.text[size++] = next;
        }
    }
    if (size && plain.text[size - 1] == ' ') {
        plain.text[size - 1] = '\0';
    }
    return plain;
}

bool take_mark(const char **at, const char *marks) {
    bool found = **at && strchr(marks, **at);
    *at += found;
    return found;
}

bool take_word(const char **at, const char *words) {
    while (*words) {
        size_t size = strcspn(words, " ");
        if (!strncmp(*at, words, size) && !strspn(*at + size, LETTERS)) {
            *at += size;
            return true;
        }
        words += size + (words[size] == ' ');
    }
    return false;
}

int take_digits(const char **at, int most, int *number) {
    size_t count = strspn(*at, DIGITS);
    if (!count || count > (size_t)most) {
        return 0;
    }
    *number = 0;
    for (size_t digit = 0; digit < count; digit++) {
        *number = *number * 10 + (*(*at)++ - '0');
    }
    return (int)count;
}

static void take_fraction(const char **at, Clock *clock) {
    if ((**at != '.' && **at != ',') || !strspn(*at + 1, DIGITS)) {
        return;
    }
    double digits = 0, scale = 1;
    for (++*at; **at >= '0' && **at <= '9'; ++*at) {
        digits = digits * 10 + (**at - '0');
        scale *= 10;
    }
    clock->fraction = digits / scale;
    clock->has_fraction = true;
}

bool take_clock(const char **at, Clock *clock) {
    const char *next = *at;
    *clock = (Clock){0};
    do {
        if (!take_digits(&next, clock->count ? 2 : 9, &clock->parts[clock->count])) {
            return false;
        }
    } while (++clock->count < 3 && take_mark(&next, ":"));
    take_fraction(&next, clock);
    const char *half = next + (*next == ' ');
    bool is_afternoon = take_word(&half, "pm p.m. p.m");
    if (is_afternoon || take_word(&half, "am a.m. a.m")) {
        if (clock->parts[0] > 12 || clock->parts[1] > 59 || clock->parts[2] > 60 ||
            (clock->has_fraction && clock->count < 3)) {
            return false;
        }
        clock->parts[0] = clock->parts[0] % 12 + (is_afternoon ? 12 : 0);
        clock->has_half = true;
        next = half;
    } else if (clock->count == 1) {
        return false;
    }
    *at = next;
    return true;
}

int64_t days_from_civil(int64_t year, int month, int day) {
    static const int before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    int64_t years = year - 2001, leaping = years + (month > 2);
    return 365 * years + floor_divide(leaping, 4) - floor_divide(leaping, 100) +
           floor_divide(leaping, 400) + before[month - 1] + day - 1;
}

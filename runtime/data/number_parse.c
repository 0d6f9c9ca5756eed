#include "runtime/data/number_parse.h"

#include "runtime/base/unicode.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unictype.h>

enum { NUMBER_ROOM = 96 };
#define DIGITS "0123456789"

// A cell in ASCII, with `_` for any space or apostrophe between its digits.
typedef struct {
    char text[NUMBER_ROOM];
    bool negative, percent;
} Spelling;

static Spelling spelling_of(const char *cell) {
    Spelling spelling = {0};
    size_t size = 0;
    while (*cell && size < NUMBER_ROOM - 1) {
        uint32_t character = utf8_next(&cell);
        bool is_gap =
            uc_is_property_white_space(character) || character == '\'' || character == 0x2019;
        if (!size && !spelling.negative && (character == '-' || character == 0x2212)) {
            spelling.negative = true;
        } else if (character == '%' && !*cell) {
            spelling.percent = true;
        } else if (!uc_is_property_currency_symbol(character) &&
                   (size || !(is_gap || character == '+'))) {
            spelling.text[size++] = (char)(is_gap ? '_' : character < 0x80 ? character : '?');
        }
    }
    while (size && spelling.text[size - 1] == '_') {
        spelling.text[--size] = '\0';
    }
    spelling.text[0] = (char)(*cell ? '?' : spelling.text[0]);
    return spelling;
}

// Copies the digits before the decimal mark. NULL unless their groups are of three, or the Indian
// two before the last.
static const char *copy_whole_part(const char *at, char grouping, char **out) {
    for (bool is_first = true;; is_first = false, at++) {
        size_t digits = strspn(at, DIGITS);
        bool goes_on = at[digits] == grouping || at[digits] == '_';
        bool fits = is_first  ? !goes_on || (digits >= 1 && digits <= 3 && *at != '0')
                    : goes_on ? digits == 2 || digits == 3
                              : digits == 3;
        memcpy(*out, at, digits);
        *out += digits;
        at += digits;
        if (!fits || !goes_on) {
            return fits ? at : NULL;
        }
    }
}

double number_parse(const char *text, char mark) {
    Spelling spelling = spelling_of(text);
    char plain[NUMBER_ROOM + 8], *out = plain, *end = NULL;
    const char *at = spelling.text;
    if (!(at = copy_whole_part(at, mark == '.' ? ',' : '.', &out))) {
        return NAN;
    }
    if (*at == mark) {
        *out++ = '.';
        at++;
    }
    snprintf(out, sizeof plain - (size_t)(out - plain), "%s", at);
    double number = strtod(plain, &end);
    if (end == plain || *end || at[strspn(at, DIGITS "eE+-")] || !isfinite(number)) {
        return NAN;
    }
    return (spelling.negative ? -number : number) / (spelling.percent ? 100 : 1);
}

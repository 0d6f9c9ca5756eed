// Numbers as spreadsheets show them, in any country.
#include "runtime/base/unicode.h"
#include "runtime/data/csv.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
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

// The seconds in the "h:mm:" that starts the text, which is passed over; 0 if there is none.
static double take_hours_and_minutes(const char **at) {
    const char *minutes = *at + strspn(*at, DIGITS) + 1;
    if (minutes == *at + 1 || minutes[-1] != ':' || strspn(minutes, DIGITS) != 2 ||
        minutes[2] != ':') {
        return 0;
    }
    double seconds = 3600 * strtod(*at, NULL) + 60 * strtod(minutes, NULL);
    *at = minutes + 3;
    return seconds;
}

// NAN unless it is a number with that decimal mark.
static double number_with(const Spelling *spelling, char mark) {
    char plain[NUMBER_ROOM + 8], *out = plain, *end = NULL;
    const char *at = spelling->text;
    double seconds = take_hours_and_minutes(&at);
    if (!(at = copy_whole_part(at, mark == '.' ? ',' : '.', &out))) {
        return NAN;
    }
    if (*at == mark) {
        *out++ = '.';
        at++;
    }
    snprintf(out, sizeof plain - (size_t)(out - plain), "%s", at);
    double number = strtod(plain, &end) + seconds;
    if (end == plain || *end || at[strspn(at, DIGITS "eE+-")] || !isfinite(number)) {
        return NAN;
    }
    return (spelling->negative ? -number : number) / (spelling->percent ? 100 : 1);
}

// The only decimal mark with which the cell is a number, or 0.
static char evident_mark(const char *cell) {
    Spelling spelling = spelling_of(cell);
    bool with_point = !isnan(number_with(&spelling, '.'));
    return (char)(with_point == !isnan(number_with(&spelling, ',')) ? 0 : with_point ? '.' : ',');
}

// What the column's cells show, or else what those of the whole table agree on; or 0.
static char table_mark(const CsvTable *table) {
    for (size_t row = 0; row < table->rows.count; row++) {
        char mark = evident_mark(csv_cell(table, row).text);
        if (mark) {
            return mark;
        }
    }
    bool points = false, commas = false;
    ARRAY_EACH (const CsvRow, row, table->rows) {
        ARRAY_EACH (const CsvCell, cell, *row) {
            char mark = evident_mark(cell->text);
            points |= mark == '.';
            commas |= mark == ',';
        }
    }
    return (char)(points == commas ? 0 : points ? '.' : ',');
}

static _Noreturn void fail_cell(Heap *heap, const CsvTable *table, CsvCell cell, const char *why) {
    heap_fail(heap, "'%s' line %d, column '%.100s': '%.60s' %s", table->path, cell.line,
              table->header.items[table->column].text, cell.text, why);
}

static double read_number(Heap *heap, const CsvTable *table, CsvCell cell, char mark) {
    Spelling spelling = spelling_of(cell.text);
    // Semicolons stand between cells where the comma is the decimal mark.
    char usual = table->separator == ';' ? ',' : '.';
    double number = number_with(&spelling, (char)(mark ? mark : usual));
    if (!mark && strchr(spelling.text, usual == '.' ? ',' : '.') && !isnan(number)) {
        fail_cell(heap, table, cell,
                  "may have a decimal mark or a thousands mark, and no other cell tells; say which "
                  "with decimal = \".\" or decimal = \",\"");
    }
    if (!isnan(number)) {
        return number;
    }
    const char *colon = strchr(cell.text, ':');
    fail_cell(heap, table, cell,
              !*cell.text ? "is empty, though later rows have numbers"
              : evident_mark(cell.text)
                  ? heap_format(heap, "does not fit the column's decimal mark, which is '%c'", mark)
              : colon && !strchr(colon + 1, ':') && !cell.text[strspn(cell.text, DIGITS ":.,")]
                  ? "may be hours and minutes, or minutes and seconds; write h:mm:ss"
                  : "is not a number");
}

// A sum under the column would pass for one more observation.
static void refuse_total(Heap *heap, const CsvTable *table, size_t row) {
    static const char *const words[] = {"total", "totals",  "grand total", "sum",
                                        "summe", "average", "gesamt"};
    const CsvCell *first = table->rows.items[row].items;
    size_t size = strcspn(first->text, ":");
    for (size_t at = 0; at < COUNT_OF(words); at++) {
        if (size == strlen(words[at]) && !strncasecmp(first->text, words[at], size)) {
            heap_fail(heap,
                      "'%s' line %d: the last row, '%.60s', seems to sum up the others; "
                      "delete it or give it another name",
                      table->path, first->line, first->text);
        }
    }
}

size_t csv_numbers(Heap *heap, const CsvTable *table, char decimal_mark, double *numbers) {
    size_t count = table->rows.count;
    while (count && !*csv_cell(table, count - 1).text) {
        count--;
    }
    if (count > 1) {
        refuse_total(heap, table, count - 1);
    }
    char mark = (char)(decimal_mark ? decimal_mark : table_mark(table));
    for (size_t row = 0; row < count; row++) {
        numbers[row] = read_number(heap, table, csv_cell(table, row), mark);
    }
    return count;
}

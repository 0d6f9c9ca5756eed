// What one cell holds.
#include "runtime/data/csv.h"
#include "runtime/data/number_parse.h"
#include "runtime/data/time_text.h"

#include <math.h>
#include <string.h>

// A spreadsheet that takes a duration or a time of day for a date puts it about New Year 1900.
static bool is_false_date(Date date) {
    return date.seconds >= days_from_civil(1899, 12, 30) * SECONDS_A_DAY &&
           date.seconds < days_from_civil(1901, 1, 1) * SECONDS_A_DAY;
}

CsvValue csv_value(const char *cell, const CsvStyle *style) {
    double number = number_parse(cell, style->mark);
    if (!isnan(number)) {
        return (CsvValue){number, VALUE_NUMBER};
    }
    Date date;
    if (date_parse(cell, style->order, &date)) {
        return (CsvValue){is_false_date(date) ? NAN : date_since(style->start, date), VALUE_DATE};
    }
    bool is_clock = !cell[strspn(cell, DIGITS ":.,+-")];
    return (CsvValue){duration_parse(cell, style->mark, style->clock),
                      is_clock ? VALUE_CLOCK : VALUE_WITH_UNIT};
}

// The only decimal mark with which the cell is a number or a duration, or 0.
static char evident_mark(const char *cell) {
    const char *mark = strpbrk(cell, ".,");
    if (!mark) {
        return 0;
    }
    bool with_point = !isnan(number_parse(cell, '.')), with_comma = !isnan(number_parse(cell, ','));
    if (!with_point && !with_comma) {
        with_point = !isnan(duration_parse(cell, '.', CLOCK_OPEN));
        with_comma = !isnan(duration_parse(cell, ',', CLOCK_OPEN));
        // Logs write milliseconds after either mark, whatever their numbers have.
        if (with_point && with_comma && memchr(cell, ':', (size_t)(mark - cell)) &&
            strspn(mark + 1, DIGITS) != 3) {
            return *mark;
        }
    }
    return (char)(with_point == with_comma ? 0 : with_point ? '.' : ',');
}

// The only order in which the cell is a date.
static DateOrder evident_order(const char *cell) {
    Date date;
    if (!date_parse(cell, ORDER_OPEN, &date)) {
        return ORDER_OPEN;
    }
    bool day_first = date_parse(cell, ORDER_DMY, &date);
    return day_first == date_parse(cell, ORDER_MDY, &date) ? ORDER_OPEN
           : day_first                                     ? ORDER_DMY
                                                           : ORDER_MDY;
}

void csv_learn_style(const char *cell, CsvStyle *style) {
    style->mark = (char)(style->mark ? style->mark : evident_mark(cell));
    if (!cell[strspn(cell, DIGITS)] || !isnan(number_parse(cell, '.'))) {
        return;
    }
    style->order = style->order ? style->order : evident_order(cell);
    const char *colon = strchr(cell, ':');
    if (!style->clock && colon && !strchr(colon + 1, ':') && strpbrk(colon, ".,") &&
        !cell[strspn(cell, DIGITS ":.,")]) {
        style->clock = CLOCK_MS;
    }
}

bool csv_is_value(const char *cell) {
    CsvStyle style = {.mark = '.', .order = ORDER_DMY, .clock = CLOCK_MS};
    CsvStyle other = {.mark = ',', .order = ORDER_MDY, .clock = CLOCK_HM};
    return !isnan(csv_value(cell, &style).number) || !isnan(csv_value(cell, &other).number);
}

CsvFault csv_fault(const char *cell, const CsvStyle *style) {
    Date date;
    if (date_parse(cell, style->order, &date)) {
        return FAULT_FALSE_DATE;
    }
    if (date_parse(cell, ORDER_DMY, &date) || date_parse(cell, ORDER_MDY, &date) ||
        date_parse(cell, ORDER_YMD, &date)) {
        return style->order ? FAULT_OTHER_ORDER : FAULT_OPEN_ORDER;
    }
    if (!style->clock && !isnan(duration_parse(cell, style->mark, CLOCK_HM))) {
        return FAULT_OPEN_CLOCK;
    }
    char mark = evident_mark(cell);
    return !*cell ? FAULT_EMPTY : mark && mark != style->mark ? FAULT_OTHER_MARK : FAULT_NO_VALUE;
}

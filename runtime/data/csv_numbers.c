// Cells that are read as numbers together, since each may show how the others are written.
#include "runtime/data/csv_numbers.h"

#include "runtime/data/time_text.h"

#include <math.h>
#include <string.h>

// What the cells of the whole table agree on, or 0.
static char table_mark(const CsvTable *table) {
    bool points = false, commas = false;
    ARRAY_EACH (const CsvRow, row, table->rows) {
        ARRAY_EACH (const CsvCell, cell, *row) {
            CsvStyle style = {.order = ORDER_DMY, .clock = CLOCK_HM};
            csv_learn_style(cell->text, &style);
            points |= style.mark == '.';
            commas |= style.mark == ',';
        }
    }
    return (char)(points == commas ? 0 : points ? '.' : ',');
}

static CsvCell cell_at(const CsvBlock *block, size_t at) {
    CsvTable table = *block->table;
    table.column = block->first_column + at % block->columns;
    return csv_cell(&table, at / block->columns);
}

static _Noreturn void fail_cell(Heap *heap, const CsvBlock *block, size_t at, const char *why) {
    const CsvTable *table = block->table;
    CsvCell cell = cell_at(block, at);
    heap_fail(heap, "'%s' line %d, column '%.100s': '%.60s' %s", table->path, cell.line,
              table->header.items[block->first_column + at % block->columns].text, cell.text, why);
}

static const char *fault_text(Heap *heap, const CsvBlock *block, const char *cell,
                              const CsvStyle *style) {
    switch (csv_fault(cell, style)) {
    case FAULT_EMPTY:
        return block->is_gap ? "is empty; write 0, or the number that is meant"
                             : "is empty, though later rows have numbers";
    case FAULT_OPEN_ORDER:
        return "may have the day or the month first, and no other cell tells; say which with "
               "order = \"dmy\" or order = \"mdy\"";
    case FAULT_OTHER_ORDER:
        return heap_format(heap, "does not fit the column's order, which has the %s first",
                           style->order == ORDER_DMY   ? "day"
                           : style->order == ORDER_MDY ? "month"
                                                       : "year");
    case FAULT_OPEN_CLOCK:
        return "may be hours and minutes, or minutes and seconds; say which with clock = \"hm\" or "
               "clock = \"ms\", or write h:mm:ss";
    case FAULT_OTHER_MARK:
        return heap_format(heap, "does not fit the column's decimal mark, which is '%c'",
                           style->mark);
    case FAULT_FALSE_DATE:
        return "is how a spreadsheet shows a duration as a date; give it the format [h]:mm:ss";
    case FAULT_NO_VALUE:
        break;
    }
    return "is not a number, a date or a duration";
}

// The origin or the unit of one would be a guess for the other.
static bool kinds_clash(CsvKind a, CsvKind b) {
    return a != b && (a == VALUE_DATE || b == VALUE_DATE || (a != VALUE_CLOCK && b != VALUE_CLOCK));
}

// With commas between the cells, only a 950 beside a 1.200 gives cause to doubt the point.
static bool point_may_group(const CsvBlock *block, const char *cell, bool has_hundreds) {
    char separator = block->table->separator;
    return separator == '\t' || separator == '|' ||
           (has_hundreds && (separator == '\n' || cell[strlen(cell) - 1] == '0'));
}

// For cells of which none shows the decimal mark, and which were read with the usual one.
static void check_marks(Heap *heap, const CsvBlock *block, CsvStyle style, const double *numbers) {
    size_t count = block->rows * block->columns;
    bool has_hundreds = false, has_warned = false;
    for (size_t at = 0; at < count; at++) {
        has_hundreds |= fabs(numbers[at]) >= 100 && !strpbrk(cell_at(block, at).text, ".,");
    }
    char usual = style.mark;
    style.mark = usual == '.' ? ',' : '.';
    for (size_t at = 0; at < count; at++) {
        CsvCell cell = cell_at(block, at);
        double other = strpbrk(cell.text, ".,") ? csv_value(cell.text, &style).number : NAN;
        if (isnan(other) || other == numbers[at]) {
            continue;
        }
        if (strchr(cell.text, style.mark)) {
            fail_cell(heap, block, at,
                      "may have a decimal mark or a thousands mark, and no other cell tells; say "
                      "which with decimal = \".\" or decimal = \",\"");
        }
        if (usual == '.' && !has_warned && point_may_group(block, cell.text, has_hundreds)) {
            has_warned = true;
            csv_warn(block->table, cell.line,
                     "'%.60s' is read as %.10g, but may be %.10g; say which with decimal = \".\" "
                     "or decimal = \",\"",
                     cell.text, numbers[at], other);
        }
    }
}

CsvKind csv_block_numbers(Heap *heap, const CsvBlock *block, CsvStyle style, double *numbers) {
    size_t count = block->rows * block->columns;
    for (size_t at = 0; at < count; at++) {
        csv_learn_style(cell_at(block, at).text, &style);
    }
    style.mark = (char)(style.mark ? style.mark : table_mark(block->table));
    bool is_mark_known = style.mark;
    // Semicolons stand between cells where the comma is the decimal mark.
    style.mark = (char)(is_mark_known ? style.mark : block->table->separator == ';' ? ',' : '.');
    CsvKind kind = VALUE_NUMBER;
    size_t leader = count; // the cell that gave the kind
    for (size_t at = 0; at < count; at++) {
        const char *cell = cell_at(block, at).text;
        bool is_gap = block->is_gap && block->is_gap(heap, block, at, cell);
        CsvValue value = is_gap ? (CsvValue){0} : csv_value(cell, &style);
        if (isnan(value.number)) {
            fail_cell(heap, block, at, fault_text(heap, block, cell, &style));
        }
        numbers[at] = value.number;
        // A bare 0 is the same in any unit.
        if (value.kind == VALUE_NUMBER && value.number == 0 && block->is_gap) {
            continue;
        }
        if (leader < count && kinds_clash(kind, value.kind)) {
            fail_cell(heap, block, at,
                      heap_format(heap, "is not of the same kind as '%.60s' on line %d",
                                  cell_at(block, leader).text, cell_at(block, leader).line));
        }
        if (leader == count || kind == VALUE_CLOCK) {
            kind = value.kind;
            leader = at;
        }
    }
    if (!is_mark_known) {
        check_marks(heap, block, style, numbers);
    }
    return kind;
}

// A spreadsheet whose cells have lost their format saves dates as days since 1900.
static void check_serials(Heap *heap, const CsvTable *table, const CsvStyle *style,
                          const double *numbers, size_t count) {
    enum { SERIAL_OF_2009 = 39814, SERIAL_OF_2050 = 54789 };
    const char *name = csv_name_key(heap, table->header.items[table->column].text);
    bool expects_dates = style->has_start || style->order || strstr(name, "date") ||
                         strstr(name, "datum") || strstr(name, "stamp") || !strcmp(name, "due");
    for (size_t row = 0; row < count; row++) {
        if (numbers[row] < SERIAL_OF_2009 || numbers[row] > SERIAL_OF_2050) {
            return;
        }
        const char *mark = strpbrk(csv_cell(table, row).text, ".,");
        expects_dates |= mark && strspn(mark + 1, DIGITS) > 3;
    }
    if (count && expects_dates) {
        csv_warn(table, csv_cell(table, 0).line,
                 "'%.60s' is read as a number, but may be a spreadsheet's count of days; save the "
                 "column as dates, or give `decimal` if it does hold numbers",
                 csv_cell(table, 0).text);
    }
}

size_t csv_numbers(Heap *heap, const CsvTable *table, CsvStyle style, double *numbers) {
    size_t count = table->rows.count;
    while (count && !*csv_cell(table, count - 1).text) {
        count--;
    }
    CsvBlock block = {.table = table, .first_column = table->column, .columns = 1, .rows = count};
    if (csv_block_numbers(heap, &block, style, numbers) == VALUE_NUMBER && !style.mark) {
        check_serials(heap, table, &style, numbers, count);
    }
    csv_check_totals(heap, table, numbers, count);
    return count;
}

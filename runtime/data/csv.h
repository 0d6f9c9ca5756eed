// Tables as spreadsheets save them, and cells that spreadsheets read back as they were meant.
#pragma once

#include "runtime/base/source.h"
#include "runtime/data/dates.h"

#include <stdio.h>

typedef struct {
    const char *text; // without quotes, and without the spaces around it
    int line;
    uint32_t offset; // of its first byte, in the file's text
} CsvCell;

typedef ARRAY(CsvCell) CsvRow;

// Where a reading stands in a file's text.
typedef struct {
    Heap *heap;
    const char *path;
    const char *text, *at;
    int line;
    char separator; // '\n' in a table of one column
    char *store;    // where the next cell's text goes; it needs as much room as the file's
    size_t cells;
    int open_quote; // the line of one that is never closed
} CsvScanner;

// Puts the next row, which may be empty, in place of what `row` held.
void csv_scan_row(CsvScanner *scanner, CsvRow *row);
// How many cells there are up to the last filled one.
size_t csv_filled_width(const CsvRow *row);
// Whether the line opens or closes a block of Markdown.
bool csv_is_fence(const char *line);
// Whether it is the row of dashes under the header of a Markdown table.
bool csv_is_rule(const CsvRow *row);
// What is left of a name without its letter case, spaces, hyphens and underscores.
const char *csv_name_key(Heap *heap, const char *name);

typedef struct {
    const char *path;
    char separator;
    CsvRow header;
    ARRAY(CsvRow) rows;       // under the header; none is empty
    size_t column;            // the one that was asked for
    const Reporter *reporter; // takes the warnings; may be NULL
} CsvTable;

// Finds the separator, and the header: the first row that has the column's name. Names compare by
// their keys. Failures name the file and its line.
CsvTable csv_read(Heap *heap, const char *path, const char *column, const Reporter *reporter);
// The same for a table with labels above and to the left. Its column is that of the rows' labels.
CsvTable csv_read_labelled(Heap *heap, const char *path, const Reporter *reporter);
// The row's cell in the table's column. Its text is "" if the row is too short.
CsvCell csv_cell(const CsvTable *table, size_t row);
void csv_warn(const CsvTable *table, int line, const char *format, ...) PRINTF_LIKE(3, 4);

// What a cell alone may not show. A zeroed one leaves it all to the cells.
typedef struct {
    char mark; // the decimal one
    DateOrder order;
    ClockForm clock;
    Date start; // that dates count from
    bool has_start;
} CsvStyle;

// Fills in what `style` leaves open, as far as the cell shows it.
void csv_learn_style(const char *cell, CsvStyle *style);
// Whether it is a number, a date or a duration in some style.
bool csv_is_value(const char *cell);

typedef enum { VALUE_NUMBER, VALUE_CLOCK, VALUE_WITH_UNIT, VALUE_DATE } CsvKind;

typedef struct {
    double number; // NAN if the cell has none in that style
    CsvKind kind;
} CsvValue;

// The style's mark must be set.
CsvValue csv_value(const char *cell, const CsvStyle *style);

typedef enum {
    FAULT_EMPTY,
    FAULT_OPEN_ORDER,
    FAULT_OTHER_ORDER,
    FAULT_OPEN_CLOCK,
    FAULT_OTHER_MARK,
    FAULT_FALSE_DATE,
    FAULT_NO_VALUE
} CsvFault;

// Why csv_value gave no number.
CsvFault csv_fault(const char *cell, const CsvStyle *style);

// The column's numbers, one for each row up to its last filled one. Gives how many there are.
size_t csv_numbers(Heap *heap, const CsvTable *table, CsvStyle style, double *numbers);

typedef struct {
    double *numbers; // row by row
    size_t rows, columns;
} CsvMatrix;

// For a table from csv_read_labelled.
CsvMatrix csv_matrix(Heap *heap, const CsvTable *table, CsvStyle style);

// Without it, spreadsheets take a file for the local code page.
#define CSV_BYTE_ORDER_MARK "\xef\xbb\xbf"

// A text that could be taken for a formula, a number or a date is written after an apostrophe.
void csv_add_text(Heap *heap, Buffer *out, const char *text);
// A plain number as it is, and anything else as a text.
void csv_add_value(Heap *heap, Buffer *out, const char *text);
// Whether the cell starts with such an apostrophe, which is no part of its text.
bool csv_is_guarded(const char *cell);

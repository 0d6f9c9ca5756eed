// Tables as spreadsheets save them, and cells that spreadsheets read back as they were meant.
#pragma once

#include "runtime/base/array.h"

#include <stdio.h>

typedef struct {
    const char *text; // without quotes, and without the spaces around it
    int line;
} CsvCell;

typedef ARRAY(CsvCell) CsvRow;

typedef struct {
    const char *path;
    char separator;
    CsvRow header;
    ARRAY(CsvRow) rows; // under the header; none is empty
    size_t column;      // the one that was asked for
} CsvTable;

// Finds the separator, and the header: the first row that has the column's name. Names compare
// without regard to case, spaces, hyphens and underscores. Failures name the file and its line.
CsvTable csv_read(Heap *heap, const char *path, const char *column);
// The row's cell in the table's column. Its text is "" if the row is too short.
CsvCell csv_cell(const CsvTable *table, size_t row);

// The column's numbers, one for each row up to its last filled one. Gives how many there are.
// A `decimal_mark` of 0 is found from the cells.
size_t csv_numbers(Heap *heap, const CsvTable *table, char decimal_mark, double *numbers);

// A text that could be taken for a formula, a number or a date is written after an apostrophe.
void csv_write_text(FILE *stream, const char *text);
// A plain number as it is, and anything else as a text.
void csv_write_value(FILE *stream, const char *text);
// Whether the cell starts with such an apostrophe, which is no part of its text.
bool csv_is_guarded(const char *cell);

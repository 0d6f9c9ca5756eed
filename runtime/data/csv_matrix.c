// A table of numbers with labels above and to the left, such as a from-to chart.
#include "runtime/base/map.h"
#include "runtime/data/csv_numbers.h"
#include "runtime/data/number_parse.h"

#include <math.h>
#include <string.h>

enum { MAX_NUMBERS = 20000000 };

static const char *column_label(const CsvBlock *block, size_t column) {
    return block->table->header.items[block->first_column + column].text;
}

static bool labels_match(Heap *heap, const CsvBlock *block, size_t row, size_t column) {
    return !strcmp(csv_name_key(heap, csv_cell(block->table, row).text),
                   csv_name_key(heap, column_label(block, column)));
}

// The way from a place to itself is often left open.
static bool is_open_diagonal(Heap *heap, const CsvBlock *block, size_t at, const char *cell) {
    static const char *const blanks[] = {"", "-", "--", "\u2013", "\u2014", "x", "X"};
    for (size_t blank = 0; blank < COUNT_OF(blanks); blank++) {
        if (!strcmp(cell, blanks[blank])) {
            return labels_match(heap, block, at / block->columns, at % block->columns);
        }
    }
    return false;
}

static void refuse_summary(Heap *heap, const CsvTable *table, CsvCell label, const char *what) {
    if (csv_summary(label.text) >= SUMMARY_MEAN) {
        heap_fail(heap,
                  "'%s' line %d: the %s '%.60s' seems to sum up the others; delete it or give it "
                  "another name",
                  table->path, label.line, what, label.text);
    }
}

// How many rows have the label of some column. Warns if m[i][i] is then not on the diagonal.
static size_t check_order(Heap *heap, const CsvBlock *block) {
    Map columns = {0};
    for (size_t column = 0; column < block->columns; column++) {
        map_put(heap, &columns, csv_name_key(heap, column_label(block, column)),
                &block->table->header.items[block->first_column + column]);
    }
    size_t shared = 0, astray = block->rows;
    for (size_t row = block->rows; row--;) {
        shared += map_get(&columns, csv_name_key(heap, csv_cell(block->table, row).text)) != NULL;
        astray = row < block->columns && !labels_match(heap, block, row, row) ? row : astray;
    }
    if (shared == block->rows && shared == block->columns && astray < block->rows) {
        CsvCell label = csv_cell(block->table, astray);
        csv_warn(block->table, label.line,
                 "the rows and the columns are in different orders: row %zu is '%.60s', and that "
                 "column is '%.60s'",
                 astray + 1, label.text, column_label(block, astray));
    }
    return shared;
}

// Without labels, a row or a column of numbers would be taken for them, and be lost.
static void check_labels(Heap *heap, const CsvBlock *block) {
    const CsvTable *table = block->table;
    CsvCell corner = table->header.items[table->column];
    size_t values_above = 0, values_left = 0;
    bool count_up = true, count_down = true;
    for (size_t column = 0; column < block->columns; column++) {
        const char *label = column_label(block, column);
        refuse_summary(heap, table, table->header.items[block->first_column + column], "column");
        values_above += csv_is_value(label);
        count_up &= !column ||
                    number_parse(label, '.') > number_parse(column_label(block, column - 1), '.');
    }
    for (size_t row = 0; row < block->rows; row++) {
        CsvCell label = csv_cell(table, row);
        refuse_summary(heap, table, label, "row");
        values_left += csv_is_value(label.text);
        count_down &= !row || number_parse(label.text, '.') >
                                  number_parse(csv_cell(table, row - 1).text, '.');
    }
    if (csv_is_value(corner.text)) {
        heap_fail(heap,
                  "'%s' line %d: '%.60s' stands in the corner, so the labels seem to be missing; a "
                  "matrix has a row of labels above it and a column of labels to its left",
                  table->path, corner.line, corner.text);
    }
    if (check_order(heap, block) == block->rows || !*corner.text) {
        return;
    }
    if (values_above && (!count_up || block->rows + 1 == block->columns)) {
        csv_warn(table, corner.line,
                 "this row is read as the columns' labels; if it is data, put labels above it, "
                 "and else empty its first cell");
    } else if (values_left && (!count_down || block->columns + 1 == block->rows)) {
        csv_warn(table, corner.line,
                 "the column '%.60s' is read as the rows' labels; if it is data, put labels before "
                 "it, and else empty its first cell",
                 corner.text);
    }
}

CsvMatrix csv_matrix(Heap *heap, const CsvTable *table, CsvStyle style) {
    size_t width = csv_filled_width(&table->header), first = table->column + 1;
    ARRAY_EACH (const CsvRow, row, table->rows) {
        if (csv_filled_width(row) > width) {
            heap_fail(heap, "'%s' line %d: column %zu has no label", table->path,
                      row->items[0].line, csv_filled_width(row));
        }
    }
    if (width <= first || !table->rows.count) {
        heap_fail(heap, "'%s' has labels, but no numbers", table->path);
    }
    CsvBlock block = {table, first, width - first, table->rows.count, is_open_diagonal};
    if (block.rows > MAX_NUMBERS / block.columns) {
        heap_fail(heap, "'%s' has over %d cells, which is the limit", table->path, MAX_NUMBERS);
    }
    check_labels(heap, &block);
    CsvMatrix matrix = {HEAP_ARRAY(heap, double, block.rows *block.columns), block.rows,
                        block.columns};
    csv_block_numbers(heap, &block, style, matrix.numbers);
    return matrix;
}

// What a column and a matrix share.
#pragma once

#include "runtime/data/csv.h"

// Neighbouring columns of a table's first rows. Its cells are numbered row by row.
typedef struct CsvBlock {
    const CsvTable *table;
    size_t first_column, columns, rows;
    // Whether the cell stands for 0. May be NULL.
    bool (*is_gap)(Heap *heap, const struct CsvBlock *block, size_t at, const char *cell);
} CsvBlock;

// Gives the kind of the cells, and fails on one that has no number.
CsvKind csv_block_numbers(Heap *heap, const CsvBlock *block, CsvStyle style, double *numbers);

typedef enum { SUMMARY_NONE, SUMMARY_IN_PHRASE, SUMMARY_MEAN, SUMMARY_SUM } CsvSummary;

// Whether a label says that its row or column sums up others.
CsvSummary csv_summary(const char *label);
// Fails or warns where a row of the column's `numbers` seems to be no observation.
void csv_check_totals(Heap *heap, const CsvTable *table, const double *numbers, size_t count);

// A CSV file, of which the column "time" is read as numbers, and the whole as a matrix.
#include "runtime/data/csv.h"
#include "tests/fuzz/sandbox.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    Heap heap;
    const char *path;
    CsvStyle style;
} Reading;

static void read_column(void *context) {
    Reading *reading = context;
    CsvTable table = csv_read(&reading->heap, reading->path, "time", NULL);
    double *numbers = HEAP_ARRAY(&reading->heap, double, table.rows.count);
    size_t count = csv_numbers(&reading->heap, &table, reading->style, numbers);
    for (size_t row = 0; row < count; row++) {
        if (!isfinite(numbers[row]) || csv_cell(&table, row).line < 1) {
            abort();
        }
        date_format(&reading->heap, &(Buffer){0}, reading->style.start, numbers[row],
                    "%c %-j %G %V %f %s %Z");
    }
}

static void read_matrix(void *context) {
    Reading *reading = context;
    CsvTable table = csv_read_labelled(&reading->heap, reading->path, NULL);
    CsvMatrix matrix = csv_matrix(&reading->heap, &table, reading->style);
    for (size_t at = 0; at < matrix.rows * matrix.columns; at++) {
        if (!isfinite(matrix.numbers[at])) {
            abort();
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const char marks[] = {0, 0, '.', ','};
    Reading reading = {
        heap_open(&system_allocator),
        sandbox_write("fuzzed.csv", bytes, size),
        {marks[size % sizeof marks], (DateOrder)(size / 4 % 4), (ClockForm)(size / 16 % 3)}};
    heap_try(&reading.heap, read_column, &reading);
    heap_try(&reading.heap, read_matrix, &reading);
    heap_close(&reading.heap);
    return 0;
}

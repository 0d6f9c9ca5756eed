// A CSV file, of which the column "time" is read as numbers.
#include "runtime/data/csv.h"
#include "tests/fuzz/sandbox.h"

#include <stdlib.h>

typedef struct {
    Heap heap;
    const char *path;
    char decimal_mark;
} Reading;

static void read_column(void *context) {
    Reading *reading = context;
    CsvTable table = csv_read(&reading->heap, reading->path, "time");
    double *numbers = HEAP_ARRAY(&reading->heap, double, table.rows.count);
    size_t count = csv_numbers(&reading->heap, &table, reading->decimal_mark, numbers);
    for (size_t row = 0; row < count; row++) {
        if (!isfinite(numbers[row]) || csv_cell(&table, row).line < 1) {
            abort();
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const char marks[] = {0, 0, '.', ','};
    Reading reading = {heap_open(&system_allocator), sandbox_write("fuzzed.csv", bytes, size),
                       marks[size % sizeof marks]};
    heap_try(&reading.heap, read_column, &reading);
    heap_close(&reading.heap);
    return 0;
}

#include "runtime/data/csv.h"
#include "tests/support/support.h"

#include <stdlib.h>

typedef struct {
    Heap heap;
    const char *path;
    char mark;
    double numbers[8];
    size_t count;
} Reading;

static void read_column(void *context) {
    Reading *reading = context;
    CsvTable table = csv_read(&reading->heap, reading->path, "cycle_time", NULL);
    reading->count =
        csv_numbers(&reading->heap, &table, (CsvStyle){.mark = reading->mark}, reading->numbers);
}

static void expect_numbers(Reading *reading) {
    ck_assert_msg(heap_try(&reading->heap, read_column, reading), "%s",
                  reading->heap.error.message);
    ck_assert_uint_eq(reading->count, 2);
    assert_near(reading->numbers[0], 1.5, 1e-12);
    assert_near(reading->numbers[1], -1200, 1e-12);
    heap_close(&reading->heap);
}

static const char *saved(Heap *heap, const char *content) {
    return write_file(heap, temporary_folder(heap), "a.csv", content);
}

static const char *const savings[] = {
    "id,cycle_time\n1,1.5\n2,-1200",
    "\uFEFFCYCLE TIME,id\r\n1.5,1\r\n-1.2E+03,2\r\n",
    "id;Cycle-Time\n1;1,5\n2;-1.200\n",
    "id\tcycle_time\r1\t1,5\r2\t-1 200\r",
    "sep=|\nid|cycle_time\n1|150%\n2|\u22121'200\n",
    "Cycle time,,\nMeasured in May,,\n,,\nid,cycle_time,note\n\n1, 1.5 ,\n,,\n2,\"-1,200.00\",\n",
    "note,\"cycle_time\"\n\"two\nlines, \"\"quoted\"\"\",\"1,5\"\nx,\"-1200\"\n",
    "Cycle time\ncycle_time\n1,5\n-1200\n",
    "cycle_time,longer\n0:00:01.5,1\n-0:20:00,2\n,3\n",
    "id,cycle_time\n1,$1.50\nid,cycle_time\n2,-$1200\n",
    "Here:\n```csv\nid,cycle_time\n1,1.5\n2,-1200\n```\n",
    "| id | cycle_time |\n|:--|--:|\n| 1 | 1.5 |\n| 2 | -1200 |\n",
    "# id,cycle_time\n1,1.5\n# slow, after lunch, again\n2,-1200\n",
    "id,cycle_time\n#1,1.5\n#2,-1200\n",
    "from,cycle_time,b\ncycle_time,1.5,0\nb,-1200,0\n",
    "id;cycle_time\n1;1,5 s\n2;-20 min\n",
    "id,cycle_time\n1,00:01.5\n2,-20:00\n",
    "id,cycle_time\n1,2001-01-01T01:00:01.5+01:00\n2,31 Dec 2000 11:40 PM\n",
    "cycle_time;other\n1.500;0.25\n-1200;1\n",
};

START_TEST(savings_give_the_same_numbers) {
    Reading reading = {heap_open(&system_allocator)};
    reading.path = saved(&reading.heap, savings[_i]);
    expect_numbers(&reading);
}

START_TEST(utf16_is_read) {
    Reading reading = {heap_open(&system_allocator)};
    reading.path = saved(&reading.heap, "\xff\xfe");
    FILE *file = fopen(reading.path, "ab");
    ck_assert_ptr_nonnull(file);
    for (const char *at = savings[3]; *at; at++) {
        fputc(*at, file);
        fputc(0, file);
    }
    fclose(file);
    expect_numbers(&reading);
}

START_TEST(decimal_mark_can_be_given) {
    Reading reading = {heap_open(&system_allocator), .mark = '.'};
    reading.path = saved(&reading.heap, "id;cycle_time\n1;1.500\n2;-1,200\n");
    expect_numbers(&reading);
}

static const char *const faults[][2] = {
    {"", "is empty"},
    {"id,cycle_tim\n1,2\n", "did you mean 'cycle_tim'?"},
    {"cycle_time,Cycle Time\n1,2\n", "columns 1 and 2 are both named"},
    {"id;cycle_time\n1;1.234\n", "line 2, column 'cycle_time': '1.234' may have a decimal mark"},
    {"id,cycle_time\n1,\"1,234\"\n", "may have a decimal mark or a thousands mark"},
    {"id;cycle_time\n1;1,5\n2;2.5\n", "line 3, column 'cycle_time': '2.5' does not fit"},
    {"id,cycle_time\n1,1,5\n", "line 2 has 3 cells, and the header has 2"},
    {"id,cycle_time\n1,\n2,3\n", "line 2, column 'cycle_time': '' is empty"},
    {"id,cycle_time\n1,#N/A\n", "'#N/A' is not a number"},
    {"id,cycle_time\n1,0x10\n", "is not a number"},
    {"id,cycle_time\n1,1e999\n", "is not a number"},
    {"id,cycle_time\n1,01.02.2024\n", "order = \"dmy\""},
    {"id,cycle_time\n1,13/2/2024\n2,2/13/2024\n", "does not fit the column's order"},
    {"id,cycle_time\n1,2024-02-30\n", "is not a number, a date or a duration"},
    {"id,cycle_time\n1,2024-02-01\n2,45324\n", "is not of the same kind as '2024-02-01' on line 2"},
    {"id,cycle_time\n1,5\n2,7 min\n", "is not of the same kind"},
    {"id,cycle_time\n1,5 m\n", "is not a number"},
    {"id;cycle_time\n1;1.200 s\n", "may have a decimal mark or a thousands mark"},
    {"id,cycle_time\n1,1900-01-01 02:00:00\n", "shows a duration as a date"},
    {"id,cycle_time\n1,2\n2,3\nSubtotal,5\n3,4\n", "line 4: the row 'Subtotal' sums up"},
    {"id,cycle_time\n1,1:30\n", "write h:mm:ss"},
    {"id,cycle_time\n1,2\n\"2,3\n", "line 3: a quote is never closed"},
    {"id,cycle_time\n1,2\n2,3\nTotal,5\n", "line 4: the last row"},
};

START_TEST(doubts_are_named) {
    Reading reading = {heap_open(&system_allocator)};
    reading.path = saved(&reading.heap, faults[_i][0]);
    ck_assert_msg(!heap_try(&reading.heap, read_column, &reading), "read: %s", faults[_i][0]);
    assert_contains(reading.heap.error.message, faults[_i][1]);
    heap_close(&reading.heap);
}

static const char *const writings[][2] = {
    {"share:busy", "share:busy"},
    {"=1+1", "'=1+1"},
    {"-5", "'-5"},
    {"@x", "'@x"},
    {"007", "'007"},
    {"MAR1", "'MAR1"},
    {"marble", "marble"},
    {"true", "'true"},
    {"a;b", "\"a;b\""},
    {"+\"a\",b", "\"'+\"\"a\"\",b\""},
};

START_TEST(written_text_stays_text) {
    Heap heap = heap_open(&system_allocator);
    Buffer buffer = {0};
    csv_add_text(&heap, &buffer, writings[_i][0]);
    const char *written = buffer_text(&buffer);
    ck_assert_str_eq(written, writings[_i][1]);

    CsvTable table =
        csv_read(&heap, saved(&heap, heap_format(&heap, "a,b\n%s,1", written)), "a", NULL);
    const char *cell = csv_cell(&table, 0).text;
    ck_assert_str_eq(cell + csv_is_guarded(cell), writings[_i][0]);
    heap_close(&heap);
}

Suite *csv_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("csv", &tests);
    tcase_add_loop_test(tests, savings_give_the_same_numbers, 0, COUNT_OF(savings));
    tcase_add_test(tests, utf16_is_read);
    tcase_add_test(tests, decimal_mark_can_be_given);
    tcase_add_loop_test(tests, doubts_are_named, 0, COUNT_OF(faults));
    tcase_add_loop_test(tests, written_text_stays_text, 0, COUNT_OF(writings));
    return suite;
}

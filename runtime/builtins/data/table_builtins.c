#include "runtime/builtins/data/date_builtins.h"
#include "runtime/data/csv.h"

#include <string.h>

// Reading a file in a loop that never ends must use up the instant's fuel soon.
enum { FUEL_A_FILE = 20000, FUEL_A_ROW = 20 };

// The table's warnings name its own line, and belong to the call in the script.
static void warn_at_call(void *world, Severity severity, SourceSpan span, const char *message) {
    (void)severity;
    (void)span;
    world_warn(world, "%s", message);
}

static CsvTable take_table(Call *call, Heap *scratch, const Reporter *reporter) {
    const char *path = take_text(call);
    CsvTable table = csv_read(scratch, path, take_text(call), reporter);
    call->world->fuel -= FUEL_A_FILE + FUEL_A_ROW * (int64_t)table.rows.count;
    return table;
}

static CsvStyle take_style(Call *call) {
    World *world = call->world;
    const char *mark = take_text(call), *order = take_text(call), *clock = take_text(call);
    CsvStyle style = {.mark = *mark,
                      .start = world_start_date(world),
                      .has_start = world->settings.has_start_date};
    if (*mark && strcmp(mark, ".") != 0 && strcmp(mark, ",") != 0) {
        world_fail(world, "the decimal mark is \".\" or \",\", not \"%.60s\"", mark);
    }
    if (!date_order_named(order, &style.order)) {
        world_fail(world, "the order is \"dmy\", \"mdy\" or \"ymd\", not \"%.60s\"", order);
    }
    if (!clock_form_named(clock, &style.clock)) {
        world_fail(world, "the clock is \"hm\" or \"ms\", not \"%.60s\"", clock);
    }
    return style;
}

static Value list_of_numbers(World *world, const double *numbers, size_t count) {
    Value list = list_new(world, count, 1);
    for (size_t at = 0; at < count; at++) {
        list_of(world, list)->slots[at].number = numbers[at];
    }
    return list;
}

static void read_numbers(Call *call) {
    World *world = call->world;
    Heap *scratch = heap_scratch(world->heap);
    Reporter reporter = {warn_at_call, world};
    CsvTable table = take_table(call, scratch, &reporter);
    double *numbers = HEAP_ARRAY(scratch, double, table.rows.count);
    size_t count = csv_numbers(scratch, &table, take_style(call), numbers);
    give_value(call, list_of_numbers(world, numbers, count));
    heap_free(world->heap, scratch);
}

static void read_matrix(Call *call) {
    World *world = call->world;
    Heap *scratch = heap_scratch(world->heap);
    Reporter reporter = {warn_at_call, world};
    CsvTable table = csv_read_labelled(scratch, take_text(call), &reporter);
    CsvMatrix matrix = csv_matrix(scratch, &table, take_style(call));
    world->fuel -= FUEL_A_FILE + FUEL_A_ROW * (int64_t)(matrix.rows * matrix.columns);
    Value rows = list_new(world, 0, 1);
    for (size_t at = 0; at < matrix.rows; at++) {
        Value row = list_of_numbers(world, matrix.numbers + at * matrix.columns, matrix.columns);
        value_share(world, row);
        list_append(world, rows, &row);
    }
    heap_free(world->heap, scratch);
    give_value(call, rows);
}

static void read_texts(Call *call) {
    World *world = call->world;
    Heap *scratch = heap_scratch(world->heap);
    Reporter reporter = {warn_at_call, world};
    CsvTable table = take_table(call, scratch, &reporter);
    Value list = list_new(world, 0, 1);
    for (size_t row = 0; row < table.rows.count; row++) {
        const char *cell = csv_cell(&table, row).text;
        Value text = text_from(world, cell + csv_is_guarded(cell));
        list_append(world, list, &text);
    }
    heap_free(world->heap, scratch);
    give_value(call, list);
}

#define STYLE "text decimal = \"\", text order = \"\", text clock = \"\""

static const Builtin entries[] = {
    {"number[] read_numbers(path file, text column, " STYLE ")",
     "The numbers, dates or durations under that name in a CSV file.", .call = read_numbers, SAFE,
     .domain = {NEEDS(DOMAIN_TEXT, "the file may not hold such a column of numbers")}},
    {"number[][] read_matrix(path file, " STYLE ")",
     "The numbers of a CSV file with row and column labels, by row.", .call = read_matrix, SAFE,
     .domain = {NEEDS(DOMAIN_TEXT, "the file may not hold a matrix")}},
    {"text[] read_texts(path file, text column)", "The cells under that name in a CSV file.",
     .call = read_texts, SAFE,
     .domain = {NEEDS(DOMAIN_TEXT, "the file may not hold such a column")}},
};
const BuiltinTable table_builtins = {"Tables", entries, COUNT_OF(entries), NULL};

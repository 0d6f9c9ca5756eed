#include "runtime/data/csv.h"
#include "runtime/vm/world.h"

#include <string.h>

// Reading a file in a loop that never ends must use up the instant's fuel soon.
enum { FUEL_A_FILE = 20000, FUEL_A_ROW = 20 };

static CsvTable take_table(Call *call, Heap *scratch) {
    const char *path = take_text(call);
    CsvTable table = csv_read(scratch, path, take_text(call));
    call->world->fuel -= FUEL_A_FILE + FUEL_A_ROW * (int64_t)table.rows.count;
    return table;
}

static void read_numbers(Call *call) {
    World *world = call->world;
    Heap *scratch = heap_scratch(world->heap);
    CsvTable table = take_table(call, scratch);
    const char *mark = take_text(call);
    if (*mark && strcmp(mark, ".") != 0 && strcmp(mark, ",") != 0) {
        world_fail(world, "the decimal mark is \".\" or \",\", not \"%.60s\"", mark);
    }
    double *numbers = HEAP_ARRAY(scratch, double, table.rows.count);
    size_t count = csv_numbers(scratch, &table, *mark, numbers);
    Value list = list_new(world, count, 1);
    for (size_t row = 0; row < count; row++) {
        list_of(world, list)->slots[row].number = numbers[row];
    }
    heap_free(world->heap, scratch);
    give_value(call, list);
}

static void read_texts(Call *call) {
    World *world = call->world;
    Heap *scratch = heap_scratch(world->heap);
    CsvTable table = take_table(call, scratch);
    Value list = list_new(world, 0, 1);
    for (size_t row = 0; row < table.rows.count; row++) {
        const char *cell = csv_cell(&table, row).text;
        Value text = text_from(world, cell + csv_is_guarded(cell));
        list_append(world, list, &text);
    }
    heap_free(world->heap, scratch);
    give_value(call, list);
}

static const Builtin entries[] = {
    {"number[] read_numbers(path file, text column, text decimal = \"\")",
     "The numbers under that name in a CSV file.", .call = read_numbers},
    {"text[] read_texts(path file, text column)", "The cells under that name in a CSV file.",
     .call = read_texts},
};
const BuiltinTable table_builtins = {"Tables", entries, COUNT_OF(entries), NULL};

#include "stats/records.h"

#include "runtime/data/csv.h"
#include "stats/gathering.h"

#include <string.h>

enum { PIECE_SIZE = 1 << 15, USUAL_ROWS = 1000, MAX_ROWS = 100000000 };

typedef struct {
    Value actor;
    AttributeId attribute;
    Type type;
    double every; // in seconds
    int64_t taken;
    Tick due;
} RecordColumn;

typedef struct Records {
    Sampler sampler;
    World *world;
    RecordKind kind;
    RecordSink sink;
    Buffer text;
    Map names;
    ARRAY(RecordColumn) columns;
} Records;

static const Kind record_kind = {0};

static void hand_on(Records *records, bool is_header) {
    if (records->text.count) {
        records->sink.take(
            records->sink.context,
            &(RecordPiece){records->kind, is_header, records->text.items, records->text.count});
        records->text.count = 0;
    }
}

static void end_row(Records *records) {
    buffer_add(records->world->heap, &records->text, "\n");
    if (records->text.count >= PIECE_SIZE) {
        hand_on(records, false);
    }
}

static void add_text(Records *records, const char *text) {
    buffer_add(records->world->heap, &records->text, ",");
    csv_add_text(records->world->heap, &records->text, text);
}

static void add_number(Records *records, double number) {
    buffer_printf(records->world->heap, &records->text, ",%.15g", number == 0 ? 0 : number);
}

static void begin_header(Records *records, const char *own_names) {
    Heap *heap = records->world->heap;
    buffer_printf(heap, &records->text, "%s,%s", records->sink.first_names, own_names);
    char *rest = NULL, *names = heap_format(heap, "%s", records->text.items);
    for (char *name = strtok_r(names, ",", &rest); name; name = strtok_r(NULL, ",", &rest)) {
        map_put(heap, &records->names, name, records);
    }
}

static void add_names(Records *records, const char *name, Type type) {
    Heap *heap = records->world->heap;
    for (int part = 0; part < type_width(type); part++) {
        char *column = type_width(type) > 1 ? heap_format(heap, "%s.%c", name, "xyz"[part])
                                            : heap_format(heap, "%s", name);
        if (map_get(&records->names, column)) {
            heap_fail(heap, "two columns would both be named \"%.200s\"", column);
        }
        map_put(heap, &records->names, column, records);
        add_text(records, column);
    }
}

// A live attribute runs code, which must not use up random numbers or the budget of instructions.
static void add_cells(Records *records, Actor *actor, const RecordColumn *column) {
    World *world = records->world;
    Random *random = world->random, draws = {actor->seed};
    int64_t fuel = world_fuel_left(world);
    Value value[3];
    world->random = &draws;
    actor_read(world, actor, column->attribute, value);
    world->random = random;
    world->vm.spare_fuel += fuel - world_fuel_left(world);
    if (column->type == TYPE_TEXT) {
        add_text(records, text_bytes(world, value[0]));
        return;
    }
    for (int part = 0; part < type_width(column->type); part++) {
        add_number(records, value[part].number);
    }
}

static void add_fields(Records *records) {
    World *world = records->world;
    begin_header(records, "part,entered,left,flow_time,exit");
    ARRAY_EACH (const AttributeInfo, field, world->bytecode->attributes) {
        Type type = type_held(field->type);
        bool fits_cell =
            type == TYPE_NUMBER || type == TYPE_BOOL || type == TYPE_TEXT || type == TYPE_VEC;
        if (field->general && !field->builtin && *field->name != '_' && fits_cell) {
            bool is_taken = map_get(&records->names, field->name);
            add_names(records,
                      heap_format(world->heap, "%s%s", is_taken ? "field:" : "", field->name),
                      type);
            AttributeId attribute = (AttributeId)(field - world->bytecode->attributes.items);
            ARRAY_PUSH(world->heap, records->columns,
                       (RecordColumn){.attribute = attribute, .type = type});
        }
    }
}

void records_add_part(Records *records, Actor *part, int64_t number, Tick since, const char *exit) {
    World *world = records->world;
    buffer_printf(world->heap, &records->text, "%s,%jd", records->sink.first_cells,
                  (intmax_t)number);
    add_number(records, tick_to_seconds(since));
    add_number(records, tick_to_seconds(world->now));
    add_number(records, tick_to_seconds(world->now - since));
    add_text(records, exit);
    ARRAY_EACH (const RecordColumn, column, records->columns) {
        add_cells(records, part, column);
    }
    end_row(records);
}

static void take_row(Sampler *sampler) {
    Records *records = CONTAINER_OF(sampler, Records, sampler);
    World *world = records->world;
    Tick now = sampler->due;
    buffer_add(world->heap, &records->text, records->sink.first_cells);
    add_number(records, tick_to_seconds(now));
    sampler->due = TICK_NEVER;
    ARRAY_EACH (RecordColumn, column, records->columns) {
        Actor *actor = actor_find(world, column->actor);
        if (actor && column->due == now) {
            add_cells(records, actor, column);
            double offset = seconds_without_error((double)++column->taken * column->every);
            column->due =
                tick_max(tick_after(world->settings.start, tick_from_seconds(offset)), now + 1);
        } else {
            buffer_append(world->heap, &records->text, ",,,", (size_t)type_width(column->type));
        }
        sampler->due = actor ? tick_min(sampler->due, column->due) : sampler->due;
    }
    end_row(records);
}

static void add_record(Records *records, Actor *actor) {
    World *world = records->world;
    double length = tick_to_seconds(world->settings.end - world->settings.start);
    Value given = actor_value(world, actor, "every");
    double every = value_is_none(given) ? length / USUAL_ROWS : given.number;
    world->span = actor->span;
    if (!value_is_none(given) && (every <= 0 || length / every > MAX_ROWS)) {
        world_fail(world, "'every' must be over 0 and give at most %d rows, but it is %.10g",
                   MAX_ROWS, every);
    }
    AttributeId attribute = attribute_named(world, actor, "value");
    Type type = type_held(world->bytecode->attributes.items[attribute].type);
    add_names(records, actor_text(world, actor, "name"), type);
    ARRAY_PUSH(world->heap, records->columns,
               (RecordColumn){actor->handle, attribute, type, every, 0, world->settings.start});
}

static void add_records(Records *records) {
    World *world = records->world;
    begin_header(records, "time");
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        if (actor_kind(actor) == &record_kind && !actor->is_prototype) {
            add_record(records, actor);
        }
    }
    world->span = NULL;
    records->sampler = (Sampler){take_row, world->settings.start};
    world->simulation->sampler = records->columns.count ? &records->sampler : NULL;
}

void records_open(Figures *figures, RecordKind kind, RecordSink sink) {
    Records *records = figures->records[kind] = HEAP_NEW(figures_heap(figures), Records);
    *records = (Records){.world = &figures->simulation->world, .kind = kind, .sink = sink};
    (kind == RECORDS_OF_PARTS ? add_fields : add_records)(records);
    buffer_add(figures_heap(figures), &records->text, "\n");
    hand_on(records, true);
}

void records_flush(Figures *figures) {
    for (int kind = 0; kind < RECORD_KINDS; kind++) {
        if (figures->records[kind]) {
            hand_on(figures->records[kind], false);
        }
    }
}

bool records_are_declared(const Program *program) {
    ARRAY_EACH (const Constructor, constructor, program->bytecode.constructors) {
        if (constructor->kind == &record_kind) {
            return true;
        }
    }
    return false;
}

static const Builtin entries[] = {
    {"RECORD(text name, number value, number every = NONE)",
     "A column for --series, with a row every so many seconds; a thousandth of the run by default.",
     .kind = &record_kind},
    {"RECORD(text name, vec value, number every = NONE)", "The columns NAME.x, NAME.y and NAME.z.",
     .kind = &record_kind},
    {"RECORD(text name, bool value, number every = NONE)", "A column of 1 and 0.",
     .kind = &record_kind},
    {"RECORD(text name, text value, number every = NONE)",
     "A column of texts, such as a machine's state.", .kind = &record_kind},
};
const BuiltinTable record_builtins = {"Figures", entries, COUNT_OF(entries), NULL};

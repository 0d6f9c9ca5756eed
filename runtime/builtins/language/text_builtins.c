#include "runtime/base/elementary.h"
#include "runtime/base/file.h"
#include "runtime/base/unicode.h"
#include "runtime/frame/color.h"
#include "runtime/vm/forms.h"
#include "runtime/vm/world.h"

#include <stdlib.h>
#include <string.h>
#include <unicase.h>

#define PRINT_FUEL 400
#define MAX_FIELD 100

static Buffer *empty_scratch(World *world) {
    world->scratch_text.count = 0;
    return &world->scratch_text;
}

static void give_buffer(Call *call, const Buffer *buffer) {
    give_value(call, text_new(call->world, buffer_text(buffer), buffer->count));
}

static void format_any(World *world, Buffer *out, const Value *any) {
    slots_format(world, out, (Type)any[0].number, any + 1);
}

static void print(Call *call) {
    World *world = call->world;
    const List *values = take_list(call);
    Buffer *line = empty_scratch(world);
    for (size_t at = 0; at < values->count; at++) {
        buffer_add(world->heap, line, at ? " " : "");
        format_any(world, line, values->slots + at * values->width);
    }
    buffer_add(world->heap, line, "\n");
    world->fuel -= PRINT_FUEL + (int64_t)line->count;
    if (world->printer.write) {
        world->printer.write(world->printer.context, line->items, line->count);
    }
}

static void to_text(Call *call) {
    Buffer *text = empty_scratch(call->world);
    format_any(call->world, text, call->slots);
    give_buffer(call, text);
}

// Never writes a minus before a zero.
static void format_fixed(World *world, Buffer *out, double number, int decimals) {
    bool shows_zero = fabs(number) * portable_pow(10, decimals) <= 0.5;
    buffer_printf(world->heap, out, "%.*f", decimals, shows_zero ? 0 : number);
}

static void to_decimals(Call *call) {
    double number = take_number(call);
    Buffer *text = empty_scratch(call->world);
    format_fixed(call->world, text, number, (int)clamp(take_number(call), 0, MAX_FIELD));
    give_buffer(call, text);
}

// What stands between a percent sign and its letter.
typedef struct {
    bool left, zeros, plus;
    int width, precision;
    char letter;
} FormatField;

static int read_count(const char **at) {
    int count = 0;
    for (; **at >= '0' && **at <= '9'; ++*at) {
        count = count > MAX_FIELD ? count : count * 10 + (**at - '0');
    }
    return count > MAX_FIELD ? MAX_FIELD : count;
}

static FormatField read_field(World *world, const char **at) {
    FormatField field = {.precision = -1};
    for (; **at && strchr("-0+", **at); ++*at) {
        field.left |= **at == '-';
        field.zeros |= **at == '0';
        field.plus |= **at == '+';
    }
    field.width = read_count(at);
    if (**at == '.') {
        ++*at;
        field.precision = read_count(at);
    }
    field.letter = **at;
    if (!field.letter || !strchr("dfegs", field.letter)) {
        world_fail(world, "a %% in a pattern is followed by d, f, e, g or s; write %%%% for a "
                          "percent sign");
    }
    ++*at;
    return field;
}

static void format_field_value(World *world, Buffer *out, FormatField field, const Value *any) {
    if (field.letter == 's') {
        format_any(world, out, any);
        return;
    }
    if ((Type)any[0].number != TYPE_NUMBER) {
        world_fail(world, "%%%c needs a number; %%s takes any value", field.letter);
    }
    double number = any[1].number + 0.0;
    int precision = field.precision < 0 ? 6 : field.precision;
    buffer_add(world->heap, out, field.plus && number >= 0 ? "+" : "");
    if (field.letter == 'd') {
        format_fixed(world, out, round(number), 0);
    } else if (field.letter == 'f') {
        format_fixed(world, out, number, precision);
    } else if (field.letter == 'e') {
        buffer_printf(world->heap, out, "%.*e", precision, number);
    } else {
        buffer_printf(world->heap, out, "%.*g", precision, number);
    }
}

static void format_field(World *world, Buffer *out, FormatField field, const Value *any) {
    size_t start = out->count;
    format_field_value(world, out, field, any);
    size_t size = out->count - start;
    size_t length = utf8_length(buffer_text(out) + start, size);
    if (length >= (size_t)field.width) {
        return;
    }
    size_t padding = (size_t)field.width - length;
    buffer_printf(world->heap, out, "%*s", (int)padding, "");
    if (!field.left) {
        char *value = out->items + start;
        size_t sign = field.zeros && (*value == '-' || *value == '+');
        memmove(value + sign + padding, value + sign, size - sign);
        memset(value + sign, field.zeros ? '0' : ' ', padding);
    }
}

static void format(Call *call) {
    World *world = call->world;
    const char *at = take_text(call);
    const List *values = take_list(call);
    Buffer *text = empty_scratch(world);
    size_t fields = 0;
    while (*at) {
        if (at[0] != '%' || at[1] == '%') {
            buffer_append(world->heap, text, at, 1);
            at += *at == '%' ? 2 : 1;
            continue;
        }
        at++;
        FormatField field = read_field(world, &at);
        if (fields < values->count) {
            format_field(world, text, field, values->slots + fields * values->width);
        }
        fields++;
    }
    if (fields != values->count) {
        world_fail(world, "the pattern has %zu fields for %zu values", fields, values->count);
    }
    give_buffer(call, text);
}

static void text_length(Call *call) {
    const Text *text = text_of(call->world, take_value(call));
    call->world->fuel -= text->size / 4;
    give_number(call, (double)utf8_length(text->bytes, text->size));
}

static void text_contains(Call *call) {
    const char *text = take_text(call);
    call->world->fuel -= (int64_t)strlen(text) / 16;
    give_bool(call, strstr(text, take_text(call)) != NULL);
}

static void text_slice(Call *call) {
    const char *start = take_text(call);
    double from = take_number(call);
    double to = skip_none(call, 1) ? INFINITY : take_number(call);
    int64_t index = 0;
    for (; *start && (double)index < from; index++) {
        utf8_next(&start);
    }
    const char *end = start;
    for (; *end && (double)index < to; index++) {
        utf8_next(&end);
    }
    call->world->fuel -= index;
    give_value(call, text_new(call->world, start, (size_t)(end - start)));
}

static void text_find(Call *call) {
    const char *text = take_text(call), *part = take_text(call), *start = text;
    double from = take_number(call);
    int64_t index = 0;
    for (; *start && (double)index < from; index++) {
        utf8_next(&start);
    }
    const char *found = (double)index < from ? NULL : strstr(start, part);
    size_t passed = found ? (size_t)(found - text) : strlen(text);
    call->world->fuel -= index + (int64_t)passed / 4;
    give_number(call, found ? (double)utf8_length(text, passed) : -1);
}

static void text_split(Call *call) {
    World *world = call->world;
    const char *at = take_text(call), *separator = take_text(call);
    size_t gap = strlen(separator);
    Value list = list_new(world, 0, 1);
    for (bool goes_on = gap || *at; goes_on;) {
        const char *end = at;
        if (gap) {
            end = strstr(at, separator);
            end = end ? end : at + strlen(at);
        } else {
            utf8_next(&end);
        }
        Value part = text_new(world, at, (size_t)(end - at));
        list_append(world, list, &part);
        world->fuel -= 4 + (end - at) / 4;
        goes_on = *end;
        at = goes_on ? end + gap : end;
    }
    give_value(call, list);
}

static void text_replace(Call *call) {
    World *world = call->world;
    const char *at = take_text(call), *part = take_text(call), *with = take_text(call);
    size_t size = strlen(part);
    world->fuel -= (int64_t)strlen(at) / 4;
    Buffer *text = empty_scratch(world);
    // Past the limit, making the text fails and names it.
    for (const char *found; size && text->count <= MAX_TEXT_SIZE && (found = strstr(at, part));
         at = found + size) {
        buffer_append(world->heap, text, at, (size_t)(found - at));
        buffer_add(world->heap, text, with);
    }
    buffer_add(world->heap, text, at);
    give_buffer(call, text);
}

typedef uint8_t *CaseMapping(const uint8_t *text, size_t size, const char *language, uninorm_t form,
                             uint8_t *result, size_t *result_size);

static void change_case(Call *call, CaseMapping *map) {
    World *world = call->world;
    const Text *text = text_of(world, take_value(call));
    Buffer *changed = empty_scratch(world);
    // No character grows more than threefold, so the library needs no memory of its own.
    size_t size = 3 * (size_t)text->size + 8;
    ARRAY_RESERVE(world->heap, *changed, size);
    map((const uint8_t *)text->bytes, text->size, NULL, NULL, (uint8_t *)changed->items, &size);
    world->fuel -= text->size;
    give_value(call, text_new(world, changed->items, size));
}

static void text_upper(Call *call) {
    change_case(call, u8_toupper);
}

static void text_lower(Call *call) {
    change_case(call, u8_tolower);
}

static void to_number(Call *call) {
    const char *text = take_text(call);
    char *end = NULL;
    double number = strtod(text, &end);
    if (end == text || end[strspn(end, " \t")]) {
        world_fail(call->world, "\"%.200s\" is not a number", text);
    }
    give_number(call, number);
}

static void fail_run(Call *call) {
    world_fail(call->world, "%s", take_text(call));
}

static const Builtin entries[] = {
    {"print(any[] values)", "Writes one line to standard output.", .call = print,
     .effects = EFFECT_CHANGES, SAFE, .traits = TRAIT_PRINTS},
    {"text text(any value)", "The value as `print` writes it.", .call = to_text, SAFE},
    {"text text(number value, number decimals)", "The number with that many decimals.",
     .call = to_decimals, TRIED},
    {"text format(text pattern, any[] values)",
     "Fills the pattern's %d, %f, %e, %g and %s, with widths and decimals as in C.", .call = format,
     TRIED},
    {"number number(text text)", "The number that the text spells.", .call = to_number, SAFE,
     .domain = {NEEDS(DOMAIN_TEXT, "the text may not be a number")}},
    {"number len(text text)", "How many characters it has.", .call = text_length, SAFE,
     RANGE(0, VAST), .traits = TRAIT_WHOLE, .intrinsic = INTRINSIC_LENGTH},
    {"bool contains(text text, text part)", "Whether the part is in the text.",
     .call = text_contains, SAFE},
    {"text slice(text text, number from, number to = NONE)",
     "The characters from `from` up to, but without, `to`.", .call = text_slice, SAFE,
     .traits = TRAIT_STRUCTURAL},
    {"number find(text text, text part, number from = 0)",
     "Where the part first starts at or after `from`, in characters from 0; or -1.",
     .call = text_find, SAFE, RANGE(-1, VAST), .traits = TRAIT_WHOLE},
    {"text[] split(text text, text separator)",
     "The pieces between the separators, empty ones too; with \"\", the characters.",
     .call = text_split, SAFE},
    {"text replace(text text, text part, text with)",
     "The text with each `part` replaced; an empty part is nowhere.", .call = text_replace, SAFE},
    {"text upper(text text)", "In capitals, in any alphabet.", .call = text_upper, SAFE},
    {"text lower(text text)", "In small letters, in any alphabet.", .call = text_lower, SAFE},
    {"fail(text message)", "Ends the run with an error.", .call = fail_run, SAFE,
     .intrinsic = INTRINSIC_FAIL},
};
const BuiltinTable text_builtins = {"Text", entries, COUNT_OF(entries), NULL};

static void join_texts(Call *call) {
    Buffer *text = empty_scratch(call->world);
    buffer_add(call->world->heap, text, take_text(call));
    buffer_add(call->world->heap, text, take_text(call));
    give_buffer(call, text);
}

static void order_texts(Call *call) {
    const char *first = take_text(call);
    int order = strcmp(first, take_text(call));
    give_number(call, order);
}

static void resolve_path(Call *call) {
    const char *script = take_text(call);
    const char *written = take_text(call);
    char *path = *written ? path_beside(call->world->heap, script, written) : NULL;
    give_text(call, path ? path : "");
    heap_free(call->world->heap, path);
}

static void to_color(Call *call) {
    const char *name = take_text(call);
    Vec3 color;
    if (!color_parse(name, &color)) {
        Speller speller = speller_for(name);
        color_suggest(&speller);
        world_fail(call->world, "\"%.200s\" is not a colour%s", name, speller_hint(&speller));
    }
    give_vec(call, color);
}

const Builtin form_text = {"text(any)", .call = to_text, SAFE, .traits = TRAIT_GENERIC};
const Builtin form_text_join = {"text + text", .call = join_texts, SAFE};
const Builtin form_text_order = {"strcmp(text, text)", .call = order_texts, SAFE};
const Builtin form_path = {"path(script, text)", .call = resolve_path, TRIED};
const Builtin form_color = {"color(text)", .call = to_color, TRIED};

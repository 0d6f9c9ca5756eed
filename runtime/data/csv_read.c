// From a file to rows and cells.
#include "runtime/base/spelling.h"
#include "runtime/base/unicode.h"
#include "runtime/data/csv.h"

#include <string.h>
#include <strings.h>
#include <unicase.h>
#include <unictype.h>

enum { MAX_FILE_SIZE = 64 << 20, MAX_CELLS = 20000000, HEADER_SEARCH = 100 };

typedef struct {
    Heap *heap;
    const char *path;
    const char *at;
    int line;
    char separator; // '\n' in a table of one column
    char *store;    // where the next cell's text goes
    size_t cells;
    int open_quote; // the line of one that is never closed
} Reader;

static bool is_blank(uint32_t character) {
    return character == 0x200b || character == 0xfeff || uc_is_property_white_space(character);
}

static const char *trim(char *text) {
    const char *start = NULL;
    char *end = text;
    for (const char *at = text; *at;) {
        const char *before = at;
        if (!is_blank(utf8_next(&at))) {
            start = start ? start : before;
            end = text + (at - text);
        }
    }
    *end = '\0';
    return start ? start : end;
}

static void read_quoted(Reader *reader) {
    int line = reader->line;
    for (reader->at++; *reader->at != '"' || reader->at[1] == '"'; reader->at++) {
        if (!*reader->at) {
            reader->open_quote = line;
            return;
        }
        reader->at += *reader->at == '"';
        reader->line += *reader->at == '\n';
        *reader->store++ = *reader->at;
    }
    reader->at++;
}

static CsvCell read_cell(Reader *reader) {
    char *text = reader->store;
    int line = reader->line;
    reader->at += strspn(reader->at, " ");
    // ="007" is how programs keep a text from becoming a number.
    reader->at += reader->at[0] == '=' && reader->at[1] == '"';
    if (*reader->at == '"') {
        read_quoted(reader);
    }
    while (*reader->at && *reader->at != '\n' && *reader->at != reader->separator) {
        *reader->store++ = *reader->at++;
    }
    *reader->store++ = '\0';
    if (++reader->cells > MAX_CELLS) {
        heap_fail(reader->heap, "'%s' has over %d cells, which is the limit", reader->path,
                  MAX_CELLS);
    }
    return (CsvCell){trim(text), line};
}

static size_t filled_width(const CsvRow *row) {
    size_t width = row->count;
    while (width && !*row->items[width - 1].text) {
        width--;
    }
    return width;
}

// The next row that is not empty; one with no cells at the end of the file.
static CsvRow read_row(Reader *reader) {
    CsvRow row = {0};
    while (*reader->at && !filled_width(&row)) {
        row.count = 0;
        for (bool goes_on = true; goes_on; reader->at += *reader->at != '\0') {
            ARRAY_PUSH(reader->heap, row, read_cell(reader));
            goes_on = *reader->at && *reader->at != '\n';
        }
        reader->line++;
    }
    row.count = filled_width(&row) ? row.count : 0;
    return row;
}

static const char *name_key(Heap *heap, const char *name) {
    Buffer plain = {0};
    while (*name) {
        uint32_t character = utf8_next(&name);
        if (!is_blank(character) && character != '_' && character != '-') {
            utf8_append(heap, &plain, character);
        }
    }
    // Folding and decomposing make a text under twelve times as long.
    size_t size = 12 * plain.count + 1;
    uint8_t *key = heap_alloc(heap, size + 1, 1);
    u8_casefold((const uint8_t *)buffer_text(&plain), plain.count, NULL, UNINORM_NFD, key, &size);
    return (const char *)key;
}

// The first column of that name from `from` on, or the row's count.
static size_t find_column(Heap *heap, const CsvRow *row, const char *key, size_t from) {
    Heap *scratch = heap_scratch(heap);
    while (from < row->count && (strlen(row->items[from].text) > 1000 ||
                                 strcmp(name_key(scratch, row->items[from].text), key) != 0)) {
        from++;
    }
    heap_free(heap, scratch);
    return from;
}

typedef struct {
    CsvRow row;
    Reader after;
} Header;

// A title may be the column's name too, so a wider row, or the very next one, takes its place.
static Header find_header(Reader reader, const char *key, CsvRow *widest) {
    Header header = {0};
    bool follows_header = false;
    for (int tried = 0; tried < HEADER_SEARCH && *reader.at; tried++) {
        CsvRow row = read_row(&reader);
        size_t width = filled_width(&row), known = filled_width(&header.row);
        *widest = width > filled_width(widest) ? row : *widest;
        follows_header = (width > known || (follows_header && width == known)) &&
                         find_column(reader.heap, &row, key, 0) < row.count;
        header = follows_header ? (Header){row, reader} : header;
    }
    return header;
}

static _Noreturn void fail_no_column(Heap *heap, const char *path, const char *column,
                                     const CsvRow *widest) {
    if (!widest->count) {
        heap_fail(heap, "'%s' is empty", path);
    }
    Speller speller = speller_for(column);
    Buffer names = {0};
    for (size_t at = 0; at < filled_width(widest); at++) {
        speller_try(&speller, widest->items[at].text);
        if (names.count < 300) {
            buffer_printf(heap, &names, "%s'%.60s'", at ? ", " : "", widest->items[at].text);
        }
    }
    heap_fail(heap, "'%s' has no column '%.100s': line %d has %s%s", path, column,
              widest->items[0].line, names.items, speller_hint(&speller));
}

static Header choose_header(Heap *heap, const char *path, const char *column) {
    Buffer text = unicode_read_file(heap, path, MAX_FILE_SIZE);
    Reader reader = {.heap = heap, .path = path, .at = text.items, .line = 1};
    char separators[] = "\n\t;,|";
    const char *declared = text.items + (*text.items == '"');
    if (!strncasecmp(declared, "sep=", 4) && declared[4]) {
        separators[0] = declared[4];
        separators[1] = '\0';
        reader.at += strcspn(reader.at, "\n");
    }
    const char *key = name_key(heap, column);
    Header best = {0};
    CsvRow widest = {0};
    for (const char *separator = separators; *separator; separator++) {
        reader.separator = *separator;
        reader.store = heap_alloc(heap, text.count + 2, 1);
        Header header = find_header(reader, key, &widest);
        best = header.row.count > best.row.count ? header : best;
    }
    if (!best.row.count) {
        fail_no_column(heap, path, column, &widest);
    }
    return best;
}

static bool rows_are_equal(const CsvRow *a, const CsvRow *b) {
    bool equal = filled_width(a) == filled_width(b);
    for (size_t at = 0; equal && at < filled_width(a); at++) {
        equal = !strcmp(a->items[at].text, b->items[at].text);
    }
    return equal;
}

CsvTable csv_read(Heap *heap, const char *path, const char *column) {
    Header header = choose_header(heap, path, column);
    Reader *reader = &header.after;
    const char *key = name_key(heap, column);
    CsvTable table = {.path = path,
                      .separator = reader->separator,
                      .header = header.row,
                      .column = find_column(heap, &header.row, key, 0)};
    size_t twin = find_column(heap, &header.row, key, table.column + 1);
    if (twin < header.row.count) {
        heap_fail(heap, "'%s' line %d: columns %zu and %zu are both named '%.100s'; rename one",
                  path, header.row.items[0].line, table.column + 1, twin + 1, column);
    }
    for (CsvRow row = read_row(reader); row.count; row = read_row(reader)) {
        if (reader->open_quote) {
            heap_fail(heap, "'%s' line %d: a quote is never closed", path, reader->open_quote);
        }
        if (filled_width(&row) > header.row.count) {
            heap_fail(heap,
                      "'%s' line %d has %zu cells, and the header has %zu; a cell with a '%c' in "
                      "it needs quotes",
                      path, row.items[0].line, filled_width(&row), header.row.count,
                      table.separator);
        }
        // Joined files and printed pages repeat the header.
        if (!rows_are_equal(&row, &header.row)) {
            ARRAY_PUSH(heap, table.rows, row);
        }
    }
    return table;
}

CsvCell csv_cell(const CsvTable *table, size_t row) {
    const CsvRow *cells = &table->rows.items[row];
    return table->column < cells->count ? cells->items[table->column]
                                        : (CsvCell){"", cells->items[0].line};
}

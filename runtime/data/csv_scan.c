// From a text to rows and cells.
#include "runtime/base/unicode.h"
#include "runtime/data/csv.h"

#include <string.h>
#include <unicase.h>
#include <unictype.h>

enum { MAX_CELLS = 20000000 };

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

static void read_quoted(CsvScanner *scanner) {
    int line = scanner->line;
    for (scanner->at++; *scanner->at != '"' || scanner->at[1] == '"'; scanner->at++) {
        if (!*scanner->at) {
            scanner->open_quote = line;
            return;
        }
        scanner->at += *scanner->at == '"';
        scanner->line += *scanner->at == '\n';
        *scanner->store++ = *scanner->at;
    }
    scanner->at++;
}

static CsvCell read_cell(CsvScanner *scanner) {
    char *text = scanner->store;
    int line = scanner->line;
    scanner->at += strspn(scanner->at, " ");
    uint32_t offset = (uint32_t)(scanner->at - scanner->text);
    // ="007" is how programs keep a text from becoming a number.
    scanner->at += scanner->at[0] == '=' && scanner->at[1] == '"';
    if (*scanner->at == '"') {
        read_quoted(scanner);
    }
    while (*scanner->at && *scanner->at != '\n' && *scanner->at != scanner->separator) {
        *scanner->store++ = *scanner->at++;
    }
    *scanner->store++ = '\0';
    if (++scanner->cells > MAX_CELLS) {
        heap_fail(scanner->heap, "'%s' has over %d cells, which is the limit", scanner->path,
                  MAX_CELLS);
    }
    return (CsvCell){trim(text), line, offset};
}

size_t csv_filled_width(const CsvRow *row) {
    size_t width = row->count;
    while (width && !*row->items[width - 1].text) {
        width--;
    }
    return width;
}

void csv_scan_row(CsvScanner *scanner, CsvRow *row) {
    row->count = 0;
    for (bool goes_on = true; goes_on; scanner->at += *scanner->at != '\0') {
        ARRAY_PUSH(scanner->heap, *row, read_cell(scanner));
        goes_on = *scanner->at && *scanner->at != '\n';
    }
    scanner->line++;
}

bool csv_is_fence(const char *line) {
    line += strspn(line, " ");
    return !strncmp(line, "```", 3) || !strncmp(line, "~~~", 3);
}

bool csv_is_rule(const CsvRow *row) {
    bool has_dashes = false;
    ARRAY_EACH (const CsvCell, cell, *row) {
        if (cell->text[strspn(cell->text, "-:+")]) {
            return false;
        }
        has_dashes |= *cell->text && cell->text[1];
    }
    return has_dashes;
}

const char *csv_name_key(Heap *heap, const char *name) {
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

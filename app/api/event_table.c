#include "app/api/event_table.h"

#include "runtime/data/time_text.h"

#include <string.h>

typedef enum { NAME_OTHER, NAME_LOOSE, NAME_EXACT } Fit;

// Gives where the row's last line ends.
static const char *scan(EventTable *table, const char *line, char separator, bool *is_unclosed) {
    const Source *source = table->source;
    if (!table->store) {
        // Not zeroed, so that only the pages of the longest row cost anything.
        table->store = heap_resize(table->heap, NULL, source->size + 2, 1);
    }
    CsvScanner scanner = {.heap = table->heap,
                          .path = source->path,
                          .text = source->text,
                          .at = line,
                          .line = 1,
                          .separator = separator,
                          .store = table->store};
    csv_scan_row(&scanner, &table->row);
    *is_unclosed = scanner.open_quote;
    return scanner.at - (scanner.at > line && scanner.at[-1] == '\n');
}

// The name without its spaces, hyphens and underscores.
static PlainText key_of(const char *name) {
    PlainText key = plain_text(name);
    char *out = key.text;
    for (const char *at = key.text; *at; at++) {
        *out = *at;
        out += !strchr(" -_", *at);
    }
    *out = '\0';
    return key;
}

static Fit fit_as_time(const char *key) {
    const char *at = key;
    if (take_word(&at, "time times timestamp datetime eventtime t seconds when zeit uhrzeit") &&
        !strspn(at, DIGITS)) {
        return NAME_EXACT;
    }
    return strstr(key, "time") && strcmp(key, "timezone") != 0 ? NAME_LOOSE : NAME_OTHER;
}

static Fit fit_as_event(const char *key) {
    const char *at = key;
    if (take_word(&at, "event events eventname ereignis") && !*at) {
        return NAME_EXACT;
    }
    return !strncmp(key, "event", 5) && !strstr(key, "time") ? NAME_LOOSE : NAME_OTHER;
}

static Fit fit_as_date(const char *key) {
    return take_word(&key, "date datum day eventdate") ? NAME_EXACT : NAME_OTHER;
}

typedef struct {
    size_t column; // the row's count if there is none
    Fit fit;
    bool has_twin;
} ColumnChoice;

static ColumnChoice choose(const CsvRow *row, Fit (*fit_as)(const char *key)) {
    ColumnChoice best = {row->count, NAME_OTHER, false};
    for (size_t at = 0; at < row->count; at++) {
        Fit fit = fit_as(key_of(row->items[at].text).text);
        best.has_twin |= fit && fit == best.fit;
        best = fit > best.fit ? (ColumnChoice){at, fit, false} : best;
    }
    return best;
}

static bool names_other_unit(const char *name) {
    PlainText plain = plain_text(name);
    for (const char *at = plain.text; *(at += strcspn(at, LETTERS)); at += strspn(at, LETTERS)) {
        if (take_word(&at, "ms min mins minutes h hr hrs hours days")) {
            return true;
        }
    }
    return false;
}

static bool has_values(const CsvRow *row) {
    ARRAY_EACH (const CsvCell, cell, *row) {
        if (csv_is_value(cell->text)) {
            return true;
        }
    }
    return false;
}

static bool adopt_with(EventTable *table, const char *line, char separator) {
    bool is_unclosed = false;
    const char *end = scan(table, line, separator, &is_unclosed);
    const CsvRow *row = &table->row;
    ColumnChoice time = choose(row, fit_as_time), event = choose(row, fit_as_event);
    ColumnChoice date = choose(row, fit_as_date);
    if (!time.fit) {
        time = date;
        date = (ColumnChoice){.column = row->count};
    }
    // A title in words is no header, so spaces divide only the plain names.
    bool is_title = separator == ' ' && csv_filled_width(row) > (size_t)2 + (date.fit != 0);
    if (is_unclosed || !time.fit || !event.fit || is_title || has_values(row)) {
        return false;
    }
    table->separator = separator;
    table->time = time.column;
    table->event = event.column;
    table->date = date.column;
    table->width = row->count;
    table->is_time_first = true;
    for (size_t at = 0; at < time.column; at++) {
        table->is_time_first &= !row->items[at].text[strspn(row->items[at].text, "#")];
    }
    table->has_other_unit = names_other_unit(row->items[time.column].text);
    table->header_end = end;
    table->fault = time.has_twin ? "two columns may hold the time; name just one of them 'time'"
                   : event.has_twin
                       ? "two columns may hold the event; name just one of them 'event'"
                       : NULL;
    return true;
}

bool event_table_adopt(EventTable *table, const char *line) {
    const char *start = line + strspn(line, " ");
    // A bare # is the name of a column of row numbers.
    if ((*start == '#' && !strspn(start + 1, ",;|")) || !strncmp(start, "//", 2) || *start == '@') {
        return false;
    }
    for (const char *separator = "\t;,| "; *separator; separator++) {
        if (memchr(line, *separator, strcspn(line, "\n")) && adopt_with(table, line, *separator)) {
            return true;
        }
    }
    return false;
}

static CsvCell cell_at(const CsvRow *row, size_t column) {
    const CsvCell *last = &row->items[row->count - 1];
    return column < row->count ? row->items[column] : (CsvCell){"", last->line, last->offset};
}

EventRow event_table_row(EventTable *table, const char *line) {
    bool is_unclosed = false;
    EventRow found = {.end = scan(table, line, table->separator, &is_unclosed)};
    const CsvRow *row = &table->row;
    found.time = cell_at(row, table->time);
    found.event = cell_at(row, table->event);
    found.is_empty = !csv_filled_width(row) || csv_is_rule(row);
    found.fault = is_unclosed ? "a quote in this row is never closed"
                  : csv_filled_width(row) > table->width
                      ? "this row has more cells than the header; a cell with a separator in it "
                        "needs quotes"
                      : NULL;
    // A clock that has no date of its own takes the one beside it.
    if (table->date < table->width && strchr(found.time.text, ':') &&
        !date_parse(found.time.text, ORDER_DMY, &(Date){0}) &&
        !date_parse(found.time.text, ORDER_MDY, &(Date){0})) {
        const char *date = cell_at(row, table->date).text;
        table->moment.count = 0;
        buffer_printf(table->heap, &table->moment, "%s %s", date, found.time.text);
        found.time.text = table->moment.items;
        found.fault = found.fault || *date ? found.fault : "this row has no date";
    }
    return found;
}

// From a file to a table: its separator, its header and the rows that are data.
#include "runtime/base/spelling.h"
#include "runtime/base/unicode.h"
#include "runtime/data/csv.h"

#include <string.h>
#include <strings.h>

enum { MAX_FILE_SIZE = 64 << 20, HEADER_SEARCH = 100 };

// The next row that is not empty; one with no cells at the end of the file.
static CsvRow read_row(CsvScanner *scanner) {
    CsvRow row = {0};
    while (*scanner->at && !csv_filled_width(&row)) {
        csv_scan_row(scanner, &row);
    }
    row.count = csv_filled_width(&row) ? row.count : 0;
    return row;
}

// As opposed to #1042 or #N/A.
static bool is_comment(const CsvScanner *scanner, const CsvRow *row) {
    const char *start = scanner->text + row->items[0].offset;
    return *start == '#' && strchr(" #\n", start[1]);
}

static size_t first_filled(const CsvRow *row) {
    size_t at = 0;
    while (at < row->count && !*row->items[at].text) {
        at++;
    }
    return at;
}

static size_t count_values(const CsvRow *row, size_t from) {
    size_t count = 0;
    for (; from < row->count; from++) {
        count += csv_is_value(row->items[from].text);
    }
    return count;
}

// The first column of that name from `from` on, or the row's count.
static size_t find_column(Heap *heap, const CsvRow *row, const char *key, size_t from) {
    Heap *scratch = heap_scratch(heap);
    while (from < row->count && (strlen(row->items[from].text) > 1000 ||
                                 strcmp(csv_name_key(scratch, row->items[from].text), key) != 0)) {
        from++;
    }
    heap_free(heap, scratch);
    return from;
}

typedef struct {
    CsvRow row;
    CsvScanner after;
    size_t column;
} CsvHeader;

// A title may be the column's name too, so a wider row, or the very next one, takes its place. The
// rows of a from-to matrix have the columns' names as well, and must not.
static bool replaces(const CsvHeader *later, const CsvHeader *earlier, bool is_next) {
    size_t width = csv_filled_width(&later->row), known = csv_filled_width(&earlier->row);
    bool is_label = later->column == first_filled(&later->row);
    bool has_values = count_values(&later->row, 0);
    if (width > known) {
        return known < 2 || width > known + 1 || !is_label || !has_values;
    }
    bool is_data = has_values || (is_label && earlier->column > later->column && width > 1 &&
                                  *earlier->row.items[1].text);
    return is_next && width == known && (known < 2 || !is_data);
}

// NumPy and gnuplot put a # before the header.
static CsvHeader find_header(CsvScanner scanner, const char *key, bool in_comment, CsvRow *widest) {
    CsvHeader header = {0};
    bool is_next = false;
    for (int tried = 0; tried < HEADER_SEARCH && *scanner.at; tried++) {
        CsvRow row = read_row(&scanner);
        if (in_comment && row.count) {
            row.items[0].text += strspn(row.items[0].text, "# ");
        }
        *widest = csv_filled_width(&row) > csv_filled_width(widest) ? row : *widest;
        CsvHeader found = {row, scanner, find_column(scanner.heap, &row, key, 0)};
        is_next = found.column < row.count && replaces(&found, &header, is_next);
        header = is_next ? found : header;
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
    for (size_t at = 0; at < csv_filled_width(widest); at++) {
        speller_try(&speller, widest->items[at].text);
        if (names.count < 300) {
            buffer_printf(heap, &names, "%s'%.60s'", at ? ", " : "", widest->items[at].text);
        }
    }
    heap_fail(heap, "'%s' has no column '%.100s': line %d has %s%s", path, column,
              widest->items[0].line, names.items, speller_hint(&speller));
}

typedef struct {
    CsvScanner start;
    size_t size;
    char separators[8]; // that it may have
} File;

static File open_file(Heap *heap, const char *path) {
    Buffer text = unicode_read_file(heap, path, MAX_FILE_SIZE);
    File file = {{.heap = heap, .path = path, .text = text.items, .at = text.items, .line = 1},
                 text.count,
                 "\n\t;,|"};
    const char *declared = text.items + (*text.items == '"');
    if (!strncasecmp(declared, "sep=", 4) && declared[4]) {
        file.separators[0] = declared[4];
        file.separators[1] = '\0';
        file.start.at += strcspn(file.start.at, "\n");
    }
    return file;
}

static CsvScanner scanner_for(const File *file, char separator) {
    CsvScanner scanner = file->start;
    scanner.separator = separator;
    scanner.store = heap_alloc(scanner.heap, file->size + 2, 1);
    return scanner;
}

static CsvHeader choose_header(Heap *heap, const char *path, const char *column) {
    File file = open_file(heap, path);
    const char *key = csv_name_key(heap, column);
    CsvHeader best = {0};
    CsvRow widest = {0};
    for (int in_comment = 0; in_comment < 2 && !best.row.count; in_comment++) {
        for (const char *separator = file.separators; *separator; separator++) {
            CsvHeader header =
                find_header(scanner_for(&file, *separator), key, in_comment, &widest);
            best = header.row.count > best.row.count ? header : best;
        }
    }
    if (!best.row.count) {
        fail_no_column(heap, path, column, &widest);
    }
    return best;
}

static bool rows_are_equal(const CsvRow *a, const CsvRow *b) {
    bool equal = csv_filled_width(a) == csv_filled_width(b);
    for (size_t at = 0; equal && at < csv_filled_width(a); at++) {
        equal = !strcmp(a->items[at].text, b->items[at].text);
    }
    return equal;
}

void csv_warn(const CsvTable *table, int line, const char *format, ...) {
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (table->reporter) {
        report(table->reporter, SEVERITY_WARNING, (SourceSpan){0}, "'%s' line %d: %s", table->path,
               line, message);
    }
}

// Where every row begins with #, that is how they are numbered, and none is a comment.
static void drop_comments(const CsvScanner *scanner, CsvTable *table) {
    size_t marked = 0, kept = 0;
    ARRAY_EACH (const CsvRow, row, table->rows) {
        marked += scanner->text[row->items[0].offset] == '#';
    }
    bool are_numbered = marked == table->rows.count, has_warned = are_numbered;
    ARRAY_EACH (const CsvRow, row, table->rows) {
        const char *first = row->items[0].text;
        bool is_dropped = is_comment(scanner, row) && (!are_numbered || row->count == 1);
        bool is_marked = scanner->text[row->items[0].offset] == '#';
        bool may_be_data = row->count == table->header.count && (is_dropped || row->count > 1);
        if (is_marked && may_be_data && !has_warned) {
            has_warned = true;
            csv_warn(table, row->items[0].line,
                     is_dropped ? "'%.60s' begins a comment, so its row is left out; delete the "
                                  "row, or quote the cell to keep it"
                                : "'%.60s' is read as data; delete the row if it is a comment, or "
                                  "else quote the cell",
                     first);
        }
        if (!is_dropped) {
            table->rows.items[kept++] = *row;
        }
    }
    table->rows.count = kept;
}

static void read_body(CsvScanner *scanner, CsvTable *table) {
    Heap *heap = scanner->heap;
    for (CsvRow row = read_row(scanner); row.count; row = read_row(scanner)) {
        if (scanner->open_quote) {
            heap_fail(heap, "'%s' line %d: a quote is never closed", table->path,
                      scanner->open_quote);
        }
        if (csv_is_fence(scanner->text + row.items[0].offset)) {
            if (read_row(scanner).count) {
                csv_warn(table, row.items[0].line, "the table ends here, and the rest is left out");
            }
            break;
        }
        // Joined files and printed pages repeat the header.
        if (!rows_are_equal(&row, &table->header) &&
            !(scanner->separator == '|' && csv_is_rule(&row))) {
            ARRAY_PUSH(heap, table->rows, row);
        }
    }
    drop_comments(scanner, table);
    ARRAY_EACH (const CsvRow, row, table->rows) {
        if (csv_filled_width(row) > table->header.count) {
            heap_fail(heap,
                      "'%s' line %d has %zu cells, and the header has %zu; a cell with a '%c' in "
                      "it needs quotes",
                      table->path, row->items[0].line, csv_filled_width(row), table->header.count,
                      table->separator);
        }
    }
}

static CsvTable table_under(const CsvHeader *header, const Reporter *reporter) {
    return (CsvTable){.path = header->after.path,
                      .separator = header->after.separator,
                      .header = header->row,
                      .column = header->column,
                      .reporter = reporter};
}

CsvTable csv_read(Heap *heap, const char *path, const char *column, const Reporter *reporter) {
    CsvHeader header = choose_header(heap, path, column);
    size_t twin = find_column(heap, &header.row, csv_name_key(heap, column), header.column + 1);
    if (twin < header.row.count) {
        heap_fail(heap, "'%s' line %d: columns %zu and %zu are both named '%.100s'; rename one",
                  path, header.row.items[0].line, header.column + 1, twin + 1, column);
    }
    CsvTable table = table_under(&header, reporter);
    read_body(&header.after, &table);
    return table;
}

typedef ARRAY(CsvHeader) CsvRows;

// The first rows that have a separator in them, each as if it were the header.
static CsvRows divided_rows(CsvScanner scanner) {
    CsvRows rows = {0};
    for (int tried = 0; tried < HEADER_SEARCH && *scanner.at; tried++) {
        CsvRow row = read_row(&scanner);
        if (csv_filled_width(&row) > 1 && !csv_is_rule(&row) && !is_comment(&scanner, &row)) {
            ARRAY_PUSH(scanner.heap, rows, (CsvHeader){row, scanner, 0});
        }
    }
    return rows;
}

// Commas come last, since they also stand within numbers and titles.
static CsvRows choose_rows(const File *file) {
    CsvRows best = {0}, by_commas = {0};
    for (const char *separator = file->separators; *separator; separator++) {
        CsvRows rows = divided_rows(scanner_for(file, *separator));
        by_commas = *separator == ',' ? rows : by_commas;
        best = *separator != ',' && rows.count > best.count ? rows : best;
    }
    return best.count > 1 && 2 * best.count >= by_commas.count ? best : by_commas;
}

// R writes no cell above the rows' labels.
static CsvHeader with_corner(CsvHeader header) {
    CsvRow row = {0};
    ARRAY_PUSH(header.after.heap, row, (CsvCell){"", header.row.items[0].line, 0});
    ARRAY_EACH (const CsvCell, cell, header.row) {
        ARRAY_PUSH(header.after.heap, row, *cell);
    }
    return (CsvHeader){row, header.after, 0};
}

static bool is_filled(const CsvRow *row, size_t from, size_t to) {
    while (from < to && from < row->count && *row->items[from].text) {
        from++;
    }
    return from >= to;
}

// The header is the first row with a label for each column.
static CsvHeader labelled_header(const CsvRows *rows) {
    size_t width = 0, corner = 1, at = 0;
    ARRAY_EACH (const CsvHeader, row, *rows) {
        width = csv_filled_width(&row->row) > width ? csv_filled_width(&row->row) : width;
        // A Markdown table has a bar before its first column.
        corner &= row->after.separator == '|' && !*row->row.items[0].text;
    }
    for (; at + 1 < rows->count && !is_filled(&rows->items[at].row, corner + 1, width); at++) {
        const CsvRow *row = &rows->items[at].row, *next = &rows->items[at + 1].row;
        bool lacks_corner = row->count + 1 == width && is_filled(row, 0, row->count) &&
                            *next->items[0].text && count_values(next, 1);
        if (lacks_corner &&
            (find_column(rows->items[at].after.heap, row,
                         csv_name_key(rows->items[at].after.heap, next->items[0].text), 0) == 0 ||
             !count_values(row, 0))) {
            return with_corner(rows->items[at]);
        }
        // Labels with a gap among them, above numbers, are a header still.
        if (csv_filled_width(row) > corner + 2 && !count_values(row, 0) && count_values(next, 1) &&
            *next->items[corner].text) {
            break;
        }
    }
    CsvHeader header = rows->items[at];
    header.column = corner;
    return header;
}

CsvTable csv_read_labelled(Heap *heap, const char *path, const Reporter *reporter) {
    File file = open_file(heap, path);
    CsvRows rows = choose_rows(&file);
    if (rows.count < 2) {
        heap_fail(heap,
                  "'%s' holds no matrix: that is a row of labels, and then rows that each have a "
                  "label and numbers",
                  path);
    }
    CsvHeader header = labelled_header(&rows);
    CsvTable table = table_under(&header, reporter);
    read_body(&header.after, &table);
    return table;
}

CsvCell csv_cell(const CsvTable *table, size_t row) {
    const CsvRow *cells = &table->rows.items[row];
    return table->column < cells->count ? cells->items[table->column]
                                        : (CsvCell){"", cells->items[0].line, 0};
}

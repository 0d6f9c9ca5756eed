// A sum among the rows would pass for one more observation.
#include "runtime/data/csv_numbers.h"
#include "runtime/data/time_text.h"

#include <math.h>
#include <string.h>

#define SUMS                                                                                     \
    "total totals subtotal subtotals sum summe zwischensumme gesamt gesamtsumme gesamtergebnis " \
    "totale totaal somme suma"
#define MEANS "average avg mean mittelwert durchschnitt moyenne"

CsvSummary csv_summary(const char *label) {
    PlainText plain = plain_text(label);
    CsvSummary summary = SUMMARY_NONE;
    bool has_more = false;
    // Markdown makes a label bold with stars.
    for (const char *at = plain.text; *(at += strspn(at, " *_:-.()"));) {
        if (take_word(&at, SUMS)) {
            summary = SUMMARY_SUM;
        } else if (take_word(&at, MEANS)) {
            summary = SUMMARY_MEAN;
        } else if (!take_word(&at, "grand sub")) {
            has_more = true;
            at += strcspn(at, " *_:-.()");
        }
    }
    return summary && has_more ? SUMMARY_IN_PHRASE : summary;
}

typedef struct {
    double sum;
    size_t count;
} RunningSum;

// The rows may be shown with fewer digits than their sum was made of.
static bool is_near(double a, double b) {
    return a != 0 && fabs(a - b) <= 0.002 * fabs(a);
}

// The row's most telling label outside the table's column, and its cell.
static CsvSummary row_summary(const CsvTable *table, const CsvRow *row, size_t *place) {
    CsvSummary best = SUMMARY_NONE;
    for (size_t at = 0; at < row->count; at++) {
        const char *text = row->items[at].text;
        bool is_label = at != table->column && text[strspn(text, DIGITS ".,:- ")];
        CsvSummary summary = is_label ? csv_summary(text) : SUMMARY_NONE;
        if (summary > best) {
            best = summary;
            *place = at;
        }
    }
    return best;
}

void csv_check_totals(Heap *heap, const CsvTable *table, const double *numbers, size_t count) {
    RunningSum above = {0};
    bool has_warned = false;
    // A Markdown table has a bar before its first column.
    size_t first = table->separator == '|' && !*table->header.items[0].text;
    for (size_t at = 0; at < count && count > 1; above.sum += numbers[at++], above.count++) {
        const CsvRow *row = &table->rows.items[at];
        size_t place = 0;
        CsvSummary summary = row_summary(table, row, &place);
        const CsvCell *label = &row->items[place];
        bool is_last = at + 1 == count, adds_up = is_near(numbers[at], above.sum);
        if (is_last && place <= first && summary >= SUMMARY_MEAN) {
            heap_fail(heap,
                      "'%s' line %d: the last row, '%.60s', seems to sum up the others; "
                      "delete it or give it another name",
                      table->path, label->line, label->text);
        }
        if (summary == SUMMARY_SUM && adds_up) {
            heap_fail(heap,
                      "'%s' line %d: the row '%.60s' sums up those above it; "
                      "delete it or give it another name",
                      table->path, label->line, label->text);
        }
        bool averages = above.count && is_near(numbers[at], above.sum / (double)above.count);
        bool is_unnamed_sum =
            is_last && adds_up && at > 1 && table->column > first && !*row->items[first].text;
        if (!has_warned && (summary == SUMMARY_SUM || is_unnamed_sum ||
                            (summary && (adds_up || averages || place <= first)))) {
            has_warned = true;
            csv_warn(table, label->line,
                     "this row is read as data, but seems to sum up others; delete it or give it "
                     "another name");
        }
    }
}

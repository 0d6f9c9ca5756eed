#include "stats/report/table.h"

#include "runtime/base/elementary.h"
#include "stats/report/units.h"

#include <string.h>
#include <uniwidth.h>

enum { GAP = 3, PAGE_WIDTH = 110, MOST_RANKED = 20 };

typedef ARRAY(const char *) Cells;

typedef struct {
    FILE *stream;
    Heap *heap;
    const Results *results;
    ARRAY(Cells) lines; // of the grid that is being filled
} Printout;

static void begin_line(Printout *out) {
    ARRAY_PUSH(out->heap, out->lines, (Cells){0});
}

static void add_cell(Printout *out, const char *text) {
    // Control characters in a script's text must not reach the terminal.
    char *cell = heap_format(out->heap, "%s", text);
    for (char *at = cell; *at; at++) {
        *at = (char)((unsigned char)*at < ' ' ? ' ' : *at);
    }
    ARRAY_PUSH(out->heap, out->lines.items[out->lines.count - 1], cell);
}

static int width_of(const char *text) {
    return u8_strwidth((const uint8_t *)text, "UTF-8");
}

static const char *cell_at(const Cells *line, size_t column) {
    return column < line->count ? line->items[column] : "";
}

static void write_columns(const Printout *out, const int *widths, size_t kept, size_t first,
                          size_t end) {
    fputc('\n', out->stream);
    ARRAY_EACH (const Cells, line, out->lines) {
        int owed = 0;
        for (size_t column = 0; column < end; column++) {
            const char *cell = cell_at(line, column);
            if (column >= kept && column < first) {
                continue;
            }
            if (*cell) {
                fprintf(out->stream, "%*s%s", owed, "", cell);
                owed = -width_of(cell);
            }
            owed += widths[column] + GAP;
        }
        fputc('\n', out->stream);
    }
}

// A grid that is too wide goes on below, with its first `kept` columns again.
static void end_grid(Printout *out, size_t kept) {
    size_t columns = out->lines.count > 1 ? out->lines.items[0].count : 0;
    int *widths = HEAP_ARRAY(out->heap, int, columns);
    int kept_width = 0;
    for (size_t column = 0; column < columns; column++) {
        ARRAY_EACH (const Cells, line, out->lines) {
            int width = width_of(cell_at(line, column));
            widths[column] = width > widths[column] ? width : widths[column];
        }
        kept_width += column < kept ? widths[column] + GAP : 0;
    }
    for (size_t first = kept, end = kept; first < columns; first = end) {
        int width = kept_width;
        do {
            width += widths[end++] + GAP;
        } while (end < columns && width + widths[end] <= PAGE_WIDTH);
        write_columns(out, widths, kept, first, end);
    }
    out->lines.count = 0;
}

// The interval decides how many digits are worth showing.
static const char *estimate_text(Heap *heap, Estimate estimate) {
    double size = fabs(estimate.mean);
    if (!isfinite(size)) {
        return "-";
    }
    if (!(estimate.half_width > 1e-9 * size)) {
        return heap_format(heap, size >= 1e4 && size < 1e12 ? "%.0f" : "%.4g", estimate.mean);
    }
    int decimals = 1 - (int)floor(portable_log10(estimate.half_width));
    if (decimals > 9 || size >= 1e12) {
        return heap_format(heap, "%.4g ± %.2g", estimate.mean, estimate.half_width);
    }
    decimals = decimals < 0 ? 0 : decimals;
    return heap_format(heap, "%.*f ± %.*f", decimals, estimate.mean, decimals, estimate.half_width);
}

static const char *text_in_unit(Heap *heap, Estimate estimate, ShownUnit unit) {
    const char *text = estimate_text(
        heap, (Estimate){estimate.mean * unit.scale, estimate.half_width * unit.scale});
    return *unit.name && isfinite(estimate.mean) ? heap_format(heap, "%s %s", text, unit.name)
                                                 : text;
}

static const char *percent_text(Heap *heap, Estimate share) {
    if (isnan(share.mean)) {
        return "-";
    }
    return isnan(share.half_width)
               ? heap_format(heap, "%.1f%%", 100 * share.mean)
               : heap_format(heap, "%.1f%% ± %.1f", 100 * share.mean, 100 * share.half_width);
}

static const char *spaced(Heap *heap, const char *name) {
    char *words = heap_format(heap, "%s", name);
    for (char *at = strchr(words, '_'); at; at = strchr(at, '_')) {
        *at = ' ';
    }
    return words;
}

// What follows `start`, or NULL.
static const char *after(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) ? NULL : text + strlen(start);
}

static void add_header(Printout *out, const char *first, const char *const *names, size_t count) {
    begin_line(out);
    add_cell(out, first);
    for (size_t at = 0; at < count; at++) {
        add_cell(out, spaced(out->heap, names[at]));
    }
}

static void add_figure(Printout *out, const char *subject, const char *measure, bool with_width) {
    const ResultRow *row = results_find(out->results, subject, measure);
    Estimate estimate = row ? row_estimate(out->results, row, 0) : (Estimate){NAN, NAN};
    estimate.half_width = with_width ? estimate.half_width : NAN;
    add_cell(out, row ? text_in_unit(out->heap, estimate, row_unit(out->results, row)) : "");
}

static void write_machines(Printout *out) {
    const Results *results = out->results;
    const ResultRow *bottleneck = results_bottleneck(results, 0);
    const char *subject = "";
    add_header(out, "machine", (const char *const[]){"state", "share", "utilisation", ""}, 4);
    ARRAY_EACH (ResultRow *const, each, results->rows) {
        const ResultRow *row = *each;
        const char *state = after(row->measure, "share:");
        const char *blocked = after(row->measure, "blocked:");
        if (row->kind != FIGURE_MACHINE || !(state || blocked)) {
            continue;
        }
        Estimate share = row_estimate(results, row, 0);
        if (share.mean == 0) {
            continue;
        }
        bool is_first = strcmp(subject, row->subject) != 0;
        subject = row->subject;
        begin_line(out);
        add_cell(out, is_first ? subject : "");
        add_cell(out, state ? state : heap_format(out->heap, "blocked in %s", blocked));
        add_cell(out, percent_text(out->heap, share));
        const ResultRow *use = is_first ? results_find(results, subject, "utilisation") : NULL;
        Estimate used = use ? row_estimate(results, use, 0) : (Estimate){0};
        if (used.mean > 0) {
            add_cell(out, percent_text(out->heap, used));
            add_cell(out, bottleneck && !strcmp(bottleneck->subject, subject) ? "bottleneck" : "");
        }
    }
    end_grid(out, 1);
}

// A line for each channel that has the first measure. One with no buffer has no figures of a
// buffer.
static void write_channel_grid(Printout *out, const char *const *measures, size_t count) {
    add_header(out, "channel", measures, count);
    ARRAY_EACH (ResultRow *const, row, out->results->rows) {
        if ((*row)->kind != FIGURE_CHANNEL || strcmp((*row)->measure, measures[0]) != 0) {
            continue;
        }
        bool is_bare = !strcmp(measures[0], "throughput") &&
                       results_find(out->results, (*row)->subject, "mean_senders_waiting");
        begin_line(out);
        add_cell(out, (*row)->subject);
        for (size_t at = 0; at < (is_bare ? 1 : count); at++) {
            add_figure(out, (*row)->subject, measures[at], true);
        }
        while (out->lines.items[out->lines.count - 1].count <= count) {
            add_cell(out, "-");
        }
    }
    end_grid(out, 1);
}

static void write_channels(Printout *out) {
    static const char *const of_buffers[] = {"throughput", "mean_length", "max_length", "mean_wait",
                                             "max_wait"};
    static const char *const of_senders[] = {"mean_senders_waiting", "max_senders_waiting",
                                             "mean_sender_wait", "max_sender_wait"};
    write_channel_grid(out, of_buffers, COUNT_OF(of_buffers));
    write_channel_grid(out, of_senders, COUNT_OF(of_senders));
}

static void write_families(Printout *out) {
    add_header(out, "family", (const char *const[]){"measure", "mean"}, 2);
    ARRAY_EACH (ResultRow *const, row, out->results->rows) {
        const char *measure =
            (*row)->kind == FIGURE_FAMILY ? after((*row)->measure, FAMILY_PREFIX) : NULL;
        Estimate estimate = measure ? row_estimate(out->results, *row, 0) : (Estimate){0};
        if (measure && estimate.mean > 0 && !strchr(measure, ':')) {
            begin_line(out);
            add_cell(out, (*row)->subject);
            add_cell(out, spaced(out->heap, measure));
            add_cell(out, strcmp(measure, "utilisation")
                              ? text_in_unit(out->heap, estimate, row_unit(out->results, *row))
                              : percent_text(out->heap, estimate));
        }
    }
    end_grid(out, 1);
}

// The rows that stand for the line as a whole, or for a tally or a level.
static const char *headline_name(Heap *heap, const ResultRow *row) {
    const char *name = row->kind == FIGURE_SERIES ? after(row->measure, "mean") : NULL;
    if (row->kind == FIGURE_FLOW) {
        return heap_format(heap, "%s %s", row->subject, row->measure);
    }
    return name ? heap_format(heap, "%s%s", row->subject, spaced(heap, name)) : NULL;
}

static void write_series(Printout *out) {
    static const char *const statistics[] = {"mean", "sd", "min", "p50", "p95", "max", "count"};
    add_header(out, "measure", statistics, COUNT_OF(statistics));
    ARRAY_EACH (ResultRow *const, each, out->results->rows) {
        const ResultRow *row = *each;
        const char *name = headline_name(out->heap, row);
        if (!name) {
            continue;
        }
        begin_line(out);
        add_cell(out, name);
        add_figure(out, row->subject, row->measure, true);
        for (size_t at = 1; row->kind == FIGURE_SERIES && at < COUNT_OF(statistics); at++) {
            add_figure(out, row->subject,
                       heap_format(out->heap, "%s%s", statistics[at], after(row->measure, "mean")),
                       false);
        }
    }
    end_grid(out, 1);
}

typedef struct {
    const ResultRow *row;
    const char *name;
    ShownUnit unit;
} Column;

typedef ARRAY(Column) Columns;

static bool is_ever_over(const Results *results, const ResultRow *row, double bound) {
    bool is_over = false;
    for (size_t design = 0; row && design < results_designs(results); design++) {
        is_over |= row_estimate(results, row, design).mean > bound;
    }
    return is_over;
}

// Nearly every channel of a line holds up its one sender at times, which would crowd the table.
static bool is_wait_in_queue(const Results *results, const ResultRow *row) {
    if (!strcmp(row->measure, "mean_sender_wait")) {
        return is_ever_over(results, results_find(results, row->subject, "max_senders_waiting"), 1);
    }
    return !strcmp(row->measure, "mean_wait") && is_ever_over(results, row, 0);
}

static const char *lock_up_text(const Printout *out, size_t design) {
    size_t count = results_lock_ups(out->results, design).count;
    return count ? heap_format(out->heap, "locked up in %zu of %jd", count,
                               (intmax_t)out->results->designs.items[design].replications)
                 : "";
}

static Columns choose_columns(const Printout *out) {
    Columns columns = {0};
    bool has_parts = results_find(out->results, "parts", "throughput");
    ARRAY_EACH (ResultRow *const, each, out->results->rows) {
        const ResultRow *row = *each;
        const char *name = headline_name(out->heap, row);
        // A sink's flow time would mostly repeat that of the parts.
        if (!strcmp(row->measure, "mean_flow_time") && strcmp(row->subject, "parts") != 0) {
            name = NULL;
        } else if (row->kind == FIGURE_CHANNEL &&
                   ((!has_parts && !strcmp(row->measure, "throughput")) ||
                    is_wait_in_queue(out->results, row))) {
            name = heap_format(out->heap, "%s %s", row->subject, spaced(out->heap, row->measure));
        }
        if (!name && (row == out->results->choice.row ||
                      !strcmp(row->measure, FAMILY_PREFIX "utilisation"))) {
            name = heap_format(out->heap, "%s %s", row->subject, spaced(out->heap, row->measure));
        }
        if (name) {
            ARRAY_PUSH(out->heap, columns, (Column){row, name, row_unit(out->results, row)});
        }
    }
    bool has_headlines = columns.count;
    ARRAY_EACH (ResultRow *const, row, out->results->rows) {
        if (!has_headlines && (*row)->kind == FIGURE_MACHINE) {
            const char *name = heap_format(out->heap, "%s %s", (*row)->subject, (*row)->measure);
            ARRAY_PUSH(out->heap, columns, (Column){*row, name, {1, ""}});
        }
    }
    return columns;
}

static void write_designs(Printout *out, const Columns *columns, bool as_differences) {
    const Results *results = out->results;
    begin_line(out);
    ARRAY_EACH (const ParameterSweep, sweep, results->sweeps) {
        add_cell(out, sweep->name);
    }
    // The mark stays beside the design's name in each part of a wide table.
    bool has_marks = results_find(results, LOCK_UP_SUBJECT, LOCK_UP_MEASURE);
    if (has_marks) {
        add_cell(out, "");
    }
    ARRAY_EACH (const Column, column, *columns) {
        add_cell(out, column->name);
    }
    if (!as_differences && results_bottleneck(results, 0)) {
        add_cell(out, "bottleneck");
    }
    for (size_t design = as_differences; design < results_designs(results); design++) {
        begin_line(out);
        for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
            add_cell(out, design_value(results, design, sweep));
        }
        if (has_marks) {
            add_cell(out, lock_up_text(out, design));
        }
        ARRAY_EACH (const Column, column, *columns) {
            Estimate estimate =
                (as_differences ? row_difference : row_estimate)(results, column->row, design);
            add_cell(out,
                     heap_format(out->heap, "%s%s", as_differences && estimate.mean > 0 ? "+" : "",
                                 text_in_unit(out->heap, estimate, column->unit)));
        }
        const ResultRow *bottleneck = results_bottleneck(results, design);
        add_cell(out, bottleneck ? bottleneck->subject : "");
    }
    end_grid(out, results->sweeps.count + has_marks);
}

static void write_heading(FILE *stream, const Results *results) {
    ShownUnit unit = clock_unit(results);
    double shortest = INFINITY, longest = -INFINITY;
    int64_t fewest = results->replications;
    ARRAY_EACH (const Design, design, results->designs) {
        shortest = lesser(shortest, design->to);
        longest = greater(longest, design->to);
        fewest = design->replications < fewest ? design->replications : fewest;
    }
    int digits = *unit.name ? 4 : 10;
    ShownUnit first =
        *unit.name && results->from != 0 ? duration_unit(results->from) : (ShownUnit){1, ""};
    fprintf(stream, "%s, time %.*g%s%s to ", results->title, digits, results->from * first.scale,
            *first.name ? " " : "", first.name);
    if (shortest < longest) {
        fprintf(stream, "between %.*g and ", digits, shortest * unit.scale);
    }
    fprintf(stream, "%.*g%s%s, ", digits, longest * unit.scale, *unit.name ? " " : "", unit.name);
    if (fewest < results->replications) {
        fprintf(stream, "%jd to ", (intmax_t)fewest);
    }
    if (results->replications > 1) {
        fprintf(stream, "%jd replications; ± is the 95%% interval\n",
                (intmax_t)results->replications);
    } else {
        fprintf(stream, "replication %jd alone; --replications gives intervals\n",
                (intmax_t)results->first_replication);
    }
    if (results->ruled_out) {
        fprintf(stream, "REQUIRE rules out %zu of %.0f designs.\n", results->ruled_out,
                results_points(results));
    }
}

static void add_ranked(Printout *out, size_t design, ShownUnit unit) {
    const Results *results = out->results;
    const BestChoice *choice = &results->choice;
    Spread gap = row_spread(results, choice->row, design, choice->best);
    begin_line(out);
    for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
        add_cell(out, design_value(results, design, sweep));
    }
    add_cell(out, text_in_unit(out->heap, row_estimate(results, choice->row, design), unit));
    add_cell(out, design == choice->best ? ""
                                         : text_in_unit(out->heap,
                                                        (Estimate){gap.count > 0 ? gap.mean : NAN,
                                                                   spread_half_width(&gap)},
                                                        unit));
    add_cell(out,
             heap_format(out->heap, "%jd", (intmax_t)results->designs.items[design].replications));
    add_cell(out, heap_format(out->heap, "%s%s%s",
                              design == choice->best                      ? "best"
                              : results->designs.items[design].is_dropped ? "worse"
                                                                          : "may be the best",
                              *lock_up_text(out, design) ? "; " : "", lock_up_text(out, design)));
}

// The contenders come first, and then the nearest of the others.
static void write_ranked(Printout *out, size_t count, ShownUnit unit) {
    const Results *results = out->results;
    const BestChoice *choice = &results->choice;
    double *scores = HEAP_ARRAY(out->heap, double, results_designs(results));
    for (size_t design = 0; design < results_designs(results); design++) {
        Spread gap = row_spread(results, choice->row, design, choice->best);
        scores[design] = design == choice->best ? INFINITY
                         : gap.count > 0        ? choice->sign * gap.mean
                                                : NAN;
    }
    begin_line(out);
    ARRAY_EACH (const ParameterSweep, sweep, results->sweeps) {
        add_cell(out, sweep->name);
    }
    add_cell(out, heap_format(out->heap, "%s.%s", choice->row->subject, choice->row->measure));
    add_cell(out, "from the best");
    add_cell(out, "replications");
    add_cell(out, "");
    for (int dropped = 0; dropped < 2; dropped++) {
        while (out->lines.count <= count) {
            size_t next = NO_DESIGN;
            for (size_t at = 0; at < results_designs(results); at++) {
                bool is_left =
                    results->designs.items[at].is_dropped == dropped && !isnan(scores[at]);
                next = is_left && (next == NO_DESIGN || scores[at] > scores[next]) ? at : next;
            }
            if (next == NO_DESIGN) {
                break;
            }
            scores[next] = NAN;
            add_ranked(out, next, unit);
        }
    }
    end_grid(out, results->sweeps.count);
}

void results_write_ranking(FILE *stream, const Results *results) {
    Printout out = {stream, heap_scratch(results->heap), results, {0}};
    const BestChoice *choice = &results->choice;
    ShownUnit unit = row_unit(results, choice->row);
    size_t rivals = 0, designs = results_designs(results);
    fputs("best:", stream);
    for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
        fprintf(stream, " %s=%s", results->sweeps.items[sweep].name,
                design_value(results, choice->best, sweep));
    }
    for (size_t design = 0; design < designs; design++) {
        rivals += !results->designs.items[design].is_dropped && design != choice->best;
    }
    if (choice->searched) {
        fprintf(stream,
                "\nA search tried %zu of %.0f designs and kept %zu. One that it passed over may be "
                "better.",
                choice->searched, results_points(results), designs);
    }
    if (!rivals) {
        fprintf(stream, "\nWith 95%% confidence it is the best of %zu design%s.\n", designs,
                designs == 1 ? "" : "s");
    } else if (isfinite(choice->shortfall)) {
        fprintf(stream,
                "\nIt cannot be told from %zu other%s of %zu designs. With 95%% confidence none is "
                "better by more than %.2g%s%s.\n",
                rivals, rivals == 1 ? "" : "s", designs, choice->shortfall * unit.scale,
                *unit.name ? " " : "", unit.name);
    } else {
        fputs("\nToo few runs have the figure to say how sure that is.\n", stream);
    }
    write_ranked(&out, rivals + 4 < MOST_RANKED ? rivals + 4 : MOST_RANKED, unit);
    heap_free(results->heap, out.heap);
}

void results_write_table(FILE *stream, const Results *results) {
    Printout out = {stream, heap_scratch(results->heap), results, {0}};
    write_heading(stream, results);
    if (results_designs(results) > 1) {
        Columns columns = choose_columns(&out);
        write_designs(&out, &columns, false);
        fprintf(stream, "\nDifferences from %s, on the same random numbers\n",
                design_name(out.heap, results, 0));
        write_designs(&out, &columns, true);
    } else {
        if (results_lock_ups(results, 0).count) {
            fprintf(stream, "The run %s, and the figures include the time that it stood still.\n",
                    results->replications > 1 ? lock_up_text(&out, 0) : "locked up");
        }
        write_machines(&out);
        write_channels(&out);
        write_families(&out);
        write_series(&out);
    }
    heap_free(results->heap, out.heap);
}

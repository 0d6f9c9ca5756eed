#include "stats/report/export.h"

#include "runtime/base/json_text.h"
#include "runtime/data/csv.h"

#include <inttypes.h>
#include <string.h>

enum { JSON_VERSION = 1 };

const char *const figure_kind_names[FIGURE_KINDS] = {"machine", "channel", "flow",
                                                     "series",  "run",     "family"};

static void write_estimate(FILE *stream, Estimate estimate) {
    const double numbers[] = {estimate.mean, estimate.half_width};
    for (size_t at = 0; at < COUNT_OF(numbers); at++) {
        fputc(',', stream);
        if (isfinite(numbers[at])) {
            fprintf(stream, "%.10g", numbers[at]);
        }
    }
}

static const char *const columns[] = {"subject",    "measure",    "mean",
                                      "half_width", "difference", "difference_half_width"};

static void write_header(FILE *stream, const Results *results) {
    ARRAY_EACH (const ParameterSweep, sweep, results->sweeps) {
        bool is_taken = false;
        for (size_t at = 0; at < COUNT_OF(columns); at++) {
            is_taken |= !strcmp(sweep->name, columns[at]);
        }
        fprintf(stream, "%s%s,", is_taken ? "sweep:" : "", sweep->name);
    }
    size_t count = COUNT_OF(columns) - (results->sweeps.count ? 0 : 2);
    for (size_t at = 0; at < count; at++) {
        fprintf(stream, "%s%c", columns[at], at + 1 < count ? ',' : '\n');
    }
}

static bool is_ascii(const char *text) {
    while (*text && !(*text & 0x80)) {
        text++;
    }
    return !*text;
}

static bool needs_mark(const Results *results) {
    bool plain = true;
    ARRAY_EACH (ResultRow *const, row, results->rows) {
        plain &= is_ascii((*row)->subject) && is_ascii((*row)->measure);
    }
    ARRAY_EACH (const ParameterSweep, sweep, results->sweeps) {
        plain &= is_ascii(sweep->name);
        ARRAY_EACH (const char *const, value, sweep->values) {
            plain &= is_ascii(*value);
        }
    }
    return !plain;
}

void results_write_csv(FILE *stream, const Results *results) {
    fputs(needs_mark(results) ? CSV_BYTE_ORDER_MARK : "", stream);
    write_header(stream, results);
    Heap *heap = results->heap;
    Buffer names = {0};
    for (size_t design = 0; design < results_designs(results); design++) {
        ARRAY_EACH (ResultRow *const, row, results->rows) {
            if (!row_is_in(results, *row, design)) {
                continue;
            }
            names.count = 0;
            for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
                csv_add_value(heap, &names, design_value(results, design, sweep));
                buffer_add(heap, &names, ",");
            }
            csv_add_text(heap, &names, (*row)->subject);
            buffer_add(heap, &names, ",");
            csv_add_text(heap, &names, (*row)->measure);
            fputs(names.items, stream);
            write_estimate(stream, row_estimate(results, *row, design));
            if (results->sweeps.count) {
                write_estimate(stream, row_difference(results, *row, design));
            }
            fputc('\n', stream);
        }
    }
    heap_free(heap, names.items);
}

void json_write_text(FILE *stream, const char *text) {
    fputc('"', stream);
    for (JsonPiece piece = {.rest = text}; json_next_piece(&piece);) {
        fwrite(piece.bytes, 1, piece.size, stream);
    }
    fputc('"', stream);
}

static void json_write_number(FILE *stream, double number) {
    if (isfinite(number)) {
        fprintf(stream, "%.10g", number);
    } else {
        fputs("null", stream);
    }
}

static void write_field(FILE *stream, const char *name, double number) {
    fprintf(stream, ", \"%s\": ", name);
    json_write_number(stream, number);
}

static void write_figure(FILE *stream, const Results *results, const ResultRow *row, size_t design,
                         bool with_values) {
    fputs("{\"subject\": ", stream);
    json_write_text(stream, row->subject);
    fputs(", \"measure\": ", stream);
    json_write_text(stream, row->measure);
    fprintf(stream, ", \"kind\": \"%s\"", figure_kind_names[row->kind]);
    Estimate estimate = row_estimate(results, row, design);
    write_field(stream, "mean", estimate.mean);
    write_field(stream, "half_width", estimate.half_width);
    if (results->sweeps.count) {
        estimate = row_difference(results, row, design);
        write_field(stream, "difference", estimate.mean);
        write_field(stream, "difference_half_width", estimate.half_width);
    }
    for (size_t at = 0; with_values && at < (size_t)results->designs.items[design].replications;
         at++) {
        fputs(at ? ", " : ", \"values\": [", stream);
        json_write_number(stream, row_value(results, row, design, at));
    }
    fputs(with_values ? "]}" : "}", stream);
}

static void write_design(FILE *stream, const Results *results, size_t design, bool with_values) {
    fputs("  {\"parameters\": {", stream);
    for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
        fputs(sweep ? ", " : "", stream);
        json_write_text(stream, results->sweeps.items[sweep].name);
        fputs(": ", stream);
        json_write_text(stream, design_value(results, design, sweep));
    }
    const ResultRow *bottleneck = results_bottleneck(results, design);
    fputs(bottleneck ? "}, \"bottleneck\": " : "}, \"bottleneck\": null", stream);
    if (bottleneck) {
        json_write_text(stream, bottleneck->subject);
    }
    const Design *entry = &results->designs.items[design];
    write_field(stream, "from", entry->from);
    write_field(stream, "to", entry->to);
    write_field(stream, "replications", (double)entry->replications);
    if (results->choice.row) {
        fprintf(stream, ", \"contender\": %s", entry->is_dropped ? "false" : "true");
    }
    fputs(", \"figures\": [", stream);
    const char *before = "\n    ";
    ARRAY_EACH (ResultRow *const, row, results->rows) {
        if (row_is_in(results, *row, design)) {
            fputs(before, stream);
            write_figure(stream, results, *row, design, with_values);
            before = ",\n    ";
        }
    }
    fputs("]}", stream);
}

static void write_choice(FILE *stream, const BestChoice *choice) {
    fputs(",\n \"best\": {\"subject\": ", stream);
    json_write_text(stream, choice->row->subject);
    fputs(", \"measure\": ", stream);
    json_write_text(stream, choice->row->measure);
    fprintf(stream, ", \"goal\": \"%s\", \"design\": %zu, \"searched\": %zu",
            choice->sign > 0 ? "maximize" : "minimize", choice->best, choice->searched);
    write_field(stream, "shortfall", choice->shortfall);
    fputc('}', stream);
}

void results_write_json(FILE *stream, const Results *results, bool with_values) {
    fprintf(stream,
            "{\"format\": \"tookima figures\", \"version\": %d, \"script\": ", JSON_VERSION);
    json_write_text(stream, results->title);
    fprintf(stream, ", \"seed\": %" PRIu64, results->seed);
    write_field(stream, "first_replication", (double)results->first_replication);
    write_field(stream, "replications", (double)results->replications);
    write_field(stream, "from", results->from);
    write_field(stream, "to", results->to);
    if (results->choice.row) {
        write_choice(stream, &results->choice);
    }
    for (size_t design = 0; design < results_designs(results); design++) {
        fputs(design ? ",\n" : ", \"designs\": [\n", stream);
        write_design(stream, results, design, with_values);
    }
    fputs("]}\n", stream);
}

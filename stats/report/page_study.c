// What the page needs of a study besides its figures: what made it, its units, and its charts.
#include "stats/report/export.h"
#include "stats/report/page.h"
#include "stats/report/units.h"

#include <inttypes.h>
#include <string.h>

enum { HISTOGRAM_BINS = 40, MOST_VALUES = 300000, TABLED_FREEDOMS = 200 };

static const char *comma(size_t at) {
    return at ? "," : "";
}

static void write_units(FILE *stream, const Results *results) {
    size_t written = 0;
    ARRAY_EACH (ResultRow *const, row, results->rows) {
        ShownUnit unit = row_unit(results, *row);
        if (*unit.name) {
            fprintf(stream, "%s[", comma(written++));
            json_write_text(stream, (*row)->subject);
            fputc(',', stream);
            json_write_text(stream, (*row)->measure);
            fprintf(stream, ",%.17g,\"%s\"]", unit.scale, unit.name);
        }
    }
}

// The far tail is left out, since a few long times would squeeze the rest into one bar.
static void write_histogram(FILE *stream, const Tally *times) {
    double low = times->least, high = lesser(1.2 * tally_percentile(times, 99), times->most);
    double margin = high - low > 0.05 * high ? 0.004 * high : greater(0.05 * high, 1e-6);
    double bins[HISTOGRAM_BINS] = {0};
    low = greater(low - margin, 0);
    high += margin;
    tally_histogram(times, low, high, bins, HISTOGRAM_BINS);
    fprintf(stream, ", \"flowTimes\": {\"low\": %.8g, \"high\": %.8g, \"shares\": [", low, high);
    for (size_t at = 0; at < HISTOGRAM_BINS; at++) {
        fprintf(stream, "%s%.3g", comma(at), bins[at] / times->spread.count);
    }
    fputs("]}", stream);
}

static void write_profile(FILE *stream, const Profile *profile) {
    size_t written = 0;
    fputs("{\"curves\": [", stream);
    ARRAY_EACH (Curve *const, curve, profile->curves) {
        if (curve_truncation(*curve) < 0) {
            continue;
        }
        fprintf(stream, "%s{\"name\": ", comma(written++));
        json_write_text(stream, (*curve)->name);
        fputs(", \"means\": [", stream);
        for (size_t at = 0; at < CURVE_SLICES; at++) {
            double mean = (*curve)->totals[at] / (*curve)->weights[at];
            fprintf(stream, isfinite(mean) ? "%s%.4g" : "%snull", comma(at), mean);
        }
        fputs("]}", stream);
    }
    fputc(']', stream);
    if (profile->flow_times.spread.count > 0) {
        write_histogram(stream, &profile->flow_times);
    }
    fputc('}', stream);
}

bool page_pairs_designs(const Results *results) {
    return results_designs(results) > 1 &&
           results_runs(results) * results->rows.count <= MOST_VALUES;
}

void page_write_study(FILE *stream, const Results *results) {
    ShownUnit clock = clock_unit(results);
    fprintf(stream,
            "{\"seed\": \"%" PRIu64 "\", \"warmup\": %.12g, \"hasChosenWarmup\": %s, \"clock\": "
            "[%.17g, \"%s\"], \"definitions\": [",
            results->seed, results->warmup, results->has_chosen_warmup ? "true" : "false",
            clock.scale, clock.name);
    for (size_t at = 0; at < results->definitions.count; at++) {
        fprintf(stream, "%s[", comma(at));
        json_write_text(stream, results->definitions.items[at].name);
        fputc(',', stream);
        json_write_text(stream, results->definitions.items[at].value);
        fputc(']', stream);
    }
    fputs("],\n\"units\": [", stream);
    write_units(stream, results);
    fputs("],\n\"student\": [", stream);
    for (int64_t freedom = 1; freedom < results->replications && freedom <= TABLED_FREEDOMS;
         freedom++) {
        fprintf(stream, "%s%.6g", comma((size_t)freedom - 1),
                student_quantile(0.95, (double)freedom));
    }
    fputs("],\n\"profiles\": [", stream);
    for (size_t at = 0; at < results_designs(results) && results->designs.items[at].profile; at++) {
        fputs(comma(at), stream);
        write_profile(stream, results->designs.items[at].profile);
    }
    fputs("]}", stream);
}

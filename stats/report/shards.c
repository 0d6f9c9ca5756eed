// A shard's figures, and their merging. The file is JSON with a "study" that all shards share, and
// for each figure the values of the shard's runs: a number with all its digits, null where there
// was nothing to measure, or false where the run had no such figure.
#include "stats/report/shards.h"

#include "runtime/base/file.h"
#include "stats/report/export.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#define FORMAT_NAME "tookima shard"
enum { FORMAT_VERSION = 1, MAX_SHARD_SIZE = 1 << 30, MOST_NAMED = 20 };

IndexRange shard_runs(const Results *results, int64_t number, int64_t count) {
    return range_share((IndexRange){0, (int64_t)results_runs(results)}, number, count);
}

static void write_study(FILE *stream, const Results *results, int64_t shards) {
    fprintf(stream, "{\"shards\": %jd, \"first_replication\": %jd, \"replications\": %jd",
            (intmax_t)shards, (intmax_t)results->first_replication,
            (intmax_t)results->replications);
    fputs(", \"sweeps\": [", stream);
    ARRAY_EACH (const ParameterSweep, sweep, results->sweeps) {
        fputs(sweep == results->sweeps.items ? "[" : ", [", stream);
        json_write_text(stream, sweep->name);
        ARRAY_EACH (const char *const, value, sweep->values) {
            fputs(", ", stream);
            json_write_text(stream, *value);
        }
        fputc(']', stream);
    }
    fputc(']', stream);
    for (size_t at = 0; results->ruled_out && at < results_designs(results); at++) {
        fprintf(stream, "%s%" PRIu64 "%s", at ? ", " : ", \"designs\": [",
                results->designs.items[at].point, at + 1 < results_designs(results) ? "" : "]");
    }
    fputc('}', stream);
}

// The time that each design measured, where this shard has run it.
static void write_spans(FILE *stream, const Results *results) {
    const char *before = "";
    for (size_t at = 0; at < results_designs(results); at++) {
        const Design *design = &results->designs.items[at];
        if (!isnan(design->from)) {
            fprintf(stream, "%s[%zu, %.16e, %.16e]", before, at, design->from, design->to);
            before = ", ";
        }
    }
}

// Tables and other files that the runs read, by name and checksum.
static void write_inputs(FILE *stream, const ShardLabel *label) {
    for (size_t at = 0; at < label->inputs.count; at++) {
        const char *path = label->inputs.items[at];
        fputs(at ? ", " : "", stream);
        json_write_text(stream, path);
        fprintf(stream, ": \"%" PRIx64 "\"", digest_file(DIGEST_EMPTY, path));
    }
}

static void write_value(FILE *stream, double value) {
    if (isfinite(value)) {
        // The exponent keeps it from being read as an integer.
        fprintf(stream, "%.16e", value);
    } else {
        fputs(isnan(value) ? "null" : "false", stream);
    }
}

void shard_write(FILE *stream, const Results *results, const ShardLabel *label) {
    IndexRange runs = shard_runs(results, label->number, label->count);
    fprintf(stream,
            "{\"format\": \"" FORMAT_NAME "\", \"version\": %d, \"shard\": %jd, \"script\": ",
            FORMAT_VERSION, (intmax_t)label->number);
    json_write_text(stream, results->title);
    fputs(", \"identity\": {", stream);
    for (int part = 0; part < IDENTITY_PARTS; part++) {
        fprintf(stream, "%s\"%s\": \"%" PRIx64 "\"", part ? ", " : "", identity_part_names[part],
                label->identity.parts[part]);
    }
    fputs("},\n\"study\": ", stream);
    write_study(stream, results, label->count);
    fputs(",\n\"inputs\": {", stream);
    write_inputs(stream, label);
    fputs("},\n\"spans\": [", stream);
    write_spans(stream, results);
    fprintf(stream, "],\n\"from\": %.16e, \"to\": %.16e, \"figures\": [", results->from,
            results->to);
    ARRAY_EACH (ResultRow *const, row, results->rows) {
        fputs(row == results->rows.items ? "\n[" : ",\n[", stream);
        json_write_text(stream, (*row)->subject);
        fputs(", ", stream);
        json_write_text(stream, (*row)->measure);
        fprintf(stream, ", \"%s\", %s, [", figure_kind_names[(*row)->kind],
                isnan((*row)->unmet) ? "false" : "true");
        for (int64_t run = runs.first; run < runs.end; run++) {
            fputs(run > runs.first ? ", " : "", stream);
            write_value(stream, (*row)->values[run]);
        }
        fputs("]]", stream);
    }
    fputs("]}\n", stream);
}

typedef struct {
    const char *path, *title;
    json_t *root, *study, *inputs, *figures;
    json_int_t number;
    double from, to;
    Identity identity;
} Shard;

static void release_shard(void *memory) {
    json_decref(((Shard *)memory)->root);
}

static _Noreturn void fail_damaged(Heap *heap, const Shard *shard) {
    heap_fail(heap, "'%s' is not a whole shard of figures, as --shard K/N --stats FILE.json writes",
              shard->path);
}

static Shard *read_shard(Heap *heap, const char *path) {
    Buffer text = file_read(heap, path, MAX_SHARD_SIZE);
    Shard *shard = heap_alloc_finalized(heap, sizeof *shard, release_shard);
    *shard = (Shard){.path = path, .root = json_loadb(buffer_text(&text), text.count, 0, NULL)};
    heap_free(heap, text.items);
    const char *format = "";
    int version = 0;
    json_unpack(shard->root, "{ss si}", "format", &format, "version", &version);
    if (strcmp(format, FORMAT_NAME) != 0) {
        fail_damaged(heap, shard);
    }
    if (version != FORMAT_VERSION) {
        heap_fail(heap, "the shard '%s' is of version %d, and this tookima reads version %d", path,
                  version, FORMAT_VERSION);
    }
    json_t *identity = NULL;
    if (json_unpack(shard->root, "{sI ss so so so sF sF so}", "shard", &shard->number, "script",
                    &shard->title, "identity", &identity, "study", &shard->study, "inputs",
                    &shard->inputs, "from", &shard->from, "to", &shard->to, "figures",
                    &shard->figures)) {
        fail_damaged(heap, shard);
    }
    for (size_t part = 0; part < IDENTITY_PARTS; part++) {
        const char *digits =
            json_string_value(json_object_get(identity, identity_part_names[part]));
        if (!digits) {
            fail_damaged(heap, shard);
        }
        shard->identity.parts[part] = strtoull(digits, NULL, 16);
    }
    return shard;
}

// NULL if the two came from the same study.
static const char *difference(Heap *heap, const Shard *a, const Shard *b) {
    const char *found = identity_difference(&a->identity, &b->identity);
    if (found || !json_equal(a->study, b->study)) {
        return found ? found : "other options";
    }
    const char *path;
    json_t *digest;
    json_object_foreach(a->inputs, path, digest) {
        const json_t *other = json_object_get(b->inputs, path);
        if (other && !json_equal(digest, other)) {
            return heap_format(heap, "another '%s'", path);
        }
    }
    return NULL;
}

// Gives the number of shards.
static int64_t read_study(const Shard *shard, Results *results) {
    Heap *heap = results->heap;
    json_int_t shards = 0, first = 0, replications = 0;
    json_t *sweeps = NULL;
    json_unpack(shard->study, "{sI sI sI so}", "shards", &shards, "first_replication", &first,
                "replications", &replications, "sweeps", &sweeps);
    double runs = (double)replications;
    for (size_t at = 0; at < json_array_size(sweeps); at++) {
        const json_t *words = json_array_get(sweeps, at);
        ParameterSweep sweep = {.name = json_string_value(json_array_get(words, 0))};
        for (size_t word = 1; word < json_array_size(words); word++) {
            const char *value = json_string_value(json_array_get(words, word));
            ARRAY_PUSH(heap, sweep.values, value);
            runs = value && sweep.name ? runs : 0;
        }
        runs *= (double)sweep.values.count;
        ARRAY_PUSH(heap, results->sweeps, sweep);
    }
    const json_t *listed = json_object_get(shard->study, "designs");
    double points = results_points(results),
           designs = listed ? (double)json_array_size(listed) : points;
    if (!sweeps || shards < 1 || shards > MAX_SHARDS || runs < 1 || designs < 1 ||
        designs > points || points > MAX_RUNS || designs * (double)replications > MAX_RUNS) {
        fail_damaged(heap, shard);
    }
    results->seed = shard->identity.parts[IDENTITY_SEED];
    results->first_replication = first;
    results->replications = replications;
    for (size_t at = 0; at < (size_t)designs; at++) {
        results_add_design(results,
                           listed ? (uint64_t)json_integer_value(json_array_get(listed, at)) : at);
    }
    results->ruled_out = (size_t)(points - designs);
    return shards;
}

static void add_spans(Results *results, const Shard *shard) {
    const json_t *spans = json_object_get(shard->root, "spans");
    for (size_t at = 0; at < json_array_size(spans); at++) {
        json_int_t design = 0;
        double from = 0, to = 0;
        if (json_unpack(json_array_get(spans, at), "[IFF]", &design, &from, &to) ||
            (size_t)design >= results_designs(results)) {
            fail_damaged(results->heap, shard);
        }
        results->designs.items[design].from = from;
        results->designs.items[design].to = to;
    }
}

static void add_figures(Results *results, const Shard *shard, IndexRange runs) {
    for (size_t at = 0; at < json_array_size(shard->figures); at++) {
        Figure figure = {0};
        const char *kind = "";
        int counts_from_zero = 0;
        json_t *values = NULL;
        bool is_whole = !json_unpack(json_array_get(shard->figures, at), "[sssbo]", &figure.subject,
                                     &figure.measure, &kind, &counts_from_zero, &values);
        while (figure.kind < FIGURE_KINDS && strcmp(figure_kind_names[figure.kind], kind) != 0) {
            figure.kind++;
        }
        if (!is_whole || figure.kind == FIGURE_KINDS ||
            (int64_t)json_array_size(values) != runs.end - runs.first) {
            fail_damaged(results->heap, shard);
        }
        figure.unmet = counts_from_zero ? 0 : NAN;
        double *into = results_row(results, &figure)->values + runs.first;
        for (size_t run = 0; run < json_array_size(values); run++) {
            const json_t *value = json_array_get(values, run);
            into[run] = json_is_number(value) ? json_number_value(value)
                        : json_is_null(value) ? NAN
                                              : VALUE_UNMET;
        }
    }
}

// The Boyer-Moore majority vote finds a shard that most others agree with, if there is one, so
// that the odd ones are named.
static const Shard *choose_study(Heap *heap, Shard *const *given, size_t count) {
    const Shard *chosen = given[0];
    size_t lead = 0;
    for (size_t at = 0; at < count; at++) {
        if (!lead && at + 1 < count) {
            chosen = given[at];
        }
        lead += !difference(heap, chosen, given[at]) ? 1 : lead ? -1 : 0;
    }
    return chosen;
}

bool shards_merge(Results *results, const char *const *paths, size_t count,
                  const Reporter *reporter) {
    Heap *heap = results->heap;
    Shard **given = HEAP_ARRAY(heap, Shard *, count);
    for (size_t at = 0; at < count; at++) {
        given[at] = read_shard(heap, paths[at]);
    }
    const Shard *chosen = choose_study(heap, given, count);
    int64_t shards = read_study(chosen, results), faults = 0;
    const Shard **ordered = HEAP_ARRAY(heap, const Shard *, (size_t)shards);
    for (size_t at = 0; at < count; at++) {
        const char *found = difference(heap, chosen, given[at]);
        if (found) {
            faults++;
            report(reporter, SEVERITY_ERROR, (SourceSpan){0},
                   "shard %jd in '%s' came from %s than '%s'", (intmax_t)given[at]->number,
                   given[at]->path, found, chosen->path);
        } else if (given[at]->number < 1 || given[at]->number > shards) {
            fail_damaged(heap, given[at]);
        } else {
            ordered[given[at]->number - 1] = given[at];
        }
    }
    for (int64_t at = 0, missing = 0; at < shards; at++) {
        faults += !ordered[at];
        if (!ordered[at] && ++missing <= MOST_NAMED) {
            report(reporter, SEVERITY_ERROR, (SourceSpan){0}, "shard %jd/%jd is missing%s",
                   (intmax_t)at + 1, (intmax_t)shards,
                   missing == MOST_NAMED ? "; later ones are not named" : "");
        }
    }
    if (faults || !ordered[0]) {
        return false;
    }
    results->title = ordered[0]->title;
    results->from = ordered[0]->from;
    results->to = ordered[0]->to;
    // Older shards tell only the first run's time.
    ARRAY_EACH (Design, design, results->designs) {
        design->from = results->from;
        design->to = results->to;
    }
    for (int64_t at = 0; at < shards; at++) {
        add_spans(results, ordered[at]);
        add_figures(results, ordered[at], shard_runs(results, at + 1, shards));
    }
    return true;
}

#include "stats/report/results.h"

#include "stats/measures.h"

#include <string.h>

enum { MAX_VALUES = 100000000 };

size_t results_designs(const Results *results) {
    size_t designs = 1;
    ARRAY_EACH (const ParameterSweep, sweep, results->sweeps) {
        designs *= sweep->values.count;
    }
    return designs;
}

size_t results_runs(const Results *results) {
    return results_designs(results) * (size_t)results->replications;
}

const char *design_value(const Results *results, size_t design, size_t sweep) {
    const ParameterSweep *sweeps = results->sweeps.items;
    for (size_t later = results->sweeps.count - 1; later > sweep; later--) {
        design /= sweeps[later].values.count;
    }
    return sweeps[sweep].values.items[design % sweeps[sweep].values.count];
}

const char *design_name(Heap *heap, const Results *results, size_t design) {
    Buffer name = {0};
    for (size_t sweep = 0; sweep < results->sweeps.count; sweep++) {
        buffer_printf(heap, &name, "%s%s=%s", sweep ? ", " : "", results->sweeps.items[sweep].name,
                      design_value(results, design, sweep));
    }
    return buffer_text(&name);
}

static char *row_key(Heap *heap, const char *subject, const char *measure) {
    return heap_format(heap, "%zu %s%s", strlen(subject), subject, measure);
}

static ResultRow *find_row(const Results *results, const char *subject, const char *measure) {
    char *key = row_key(results->heap, subject, measure);
    ResultRow *row = map_get(&results->rows_by_name, key);
    heap_free(results->heap, key);
    return row;
}

const ResultRow *results_find(const Results *results, const char *subject, const char *measure) {
    return find_row(results, subject, measure);
}

ResultRow *results_row(Results *results, const Figure *figure) {
    Heap *heap = results->heap;
    ResultRow *row = find_row(results, figure->subject, figure->measure);
    if (row) {
        return row;
    }
    size_t runs = results_runs(results);
    if ((results->rows.count + 1) * runs > MAX_VALUES) {
        heap_fail(heap, "%zu runs with over %zu figures each pass the limit of %d values", runs,
                  results->rows.count, MAX_VALUES);
    }
    row = HEAP_NEW(heap, ResultRow);
    *row = (ResultRow){.subject = heap_format(heap, "%s", figure->subject),
                       .measure = heap_format(heap, "%s", figure->measure),
                       .kind = figure->kind,
                       .unmet = figure->unmet,
                       .values = HEAP_ARRAY(heap, double, runs)};
    for (size_t run = 0; run < runs; run++) {
        row->values[run] = VALUE_UNMET;
    }
    map_put(heap, &results->rows_by_name, row_key(heap, row->subject, row->measure), row);
    ARRAY_PUSH(heap, results->rows, row);
    return row;
}

void results_add_run(Results *results, size_t run, const FigureList *figures) {
    ARRAY_EACH (const Figure, figure, *figures) {
        double *value = &results_row(results, figure)->values[run];
        if (*value != VALUE_UNMET) {
            heap_fail(results->heap,
                      "two figures are both the '%s' of '%s'; rename the channel, tally or level",
                      figure->measure, figure->subject);
        }
        *value = figure->value;
    }
}

bool row_is_in(const Results *results, const ResultRow *row, size_t design) {
    size_t designs = results_designs(results), runs = results_runs(results);
    for (size_t run = design; run < runs; run += designs) {
        if (row->values[run] != VALUE_UNMET) {
            return true;
        }
    }
    return false;
}

double row_value(const Results *results, const ResultRow *row, size_t design, size_t replication) {
    double value = row->values[replication * results_designs(results) + design];
    return value == VALUE_UNMET ? row->unmet : value;
}

static Estimate estimate(const Results *results, const ResultRow *row, size_t design, bool paired) {
    Spread spread = {0};
    for (size_t replication = 0; replication < (size_t)results->replications; replication++) {
        double value = row_value(results, row, design, replication) -
                       (paired ? row_value(results, row, 0, replication) : 0);
        if (!isnan(value)) {
            spread_add(&spread, value);
        }
    }
    return (Estimate){spread.count > 0 ? spread.mean : NAN, spread_half_width(&spread)};
}

Estimate row_estimate(const Results *results, const ResultRow *row, size_t design) {
    return estimate(results, row, design, false);
}

Estimate row_difference(const Results *results, const ResultRow *row, size_t design) {
    return estimate(results, row, design, true);
}

const ResultRow *results_bottleneck(const Results *results, size_t design) {
    const ResultRow *best = NULL;
    double most = 0;
    ARRAY_EACH (ResultRow *const, row, results->rows) {
        if ((*row)->kind == FIGURE_MACHINE && !strcmp((*row)->measure, "bottleneck")) {
            double share = row_estimate(results, *row, design).mean;
            best = share > most ? *row : best;
            most = share > most ? share : most;
        }
    }
    return best;
}

LockUps results_lock_ups(const Results *results, size_t design) {
    const ResultRow *row = find_row(results, LOCK_UP_SUBJECT, LOCK_UP_MEASURE);
    size_t designs = results_designs(results), runs = results_runs(results);
    LockUps found = {0};
    for (size_t run = design; row && run < runs; run += designs) {
        if (row->values[run] == 1 && !found.count++) {
            found.first_run = run;
        }
    }
    return found;
}

uint64_t replication_seed(uint64_t seed, int64_t replication) {
    return replication == 1 ? seed : hash_combine(seed, (uint64_t)replication);
}

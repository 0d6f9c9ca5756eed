#include "stats/report/results.h"

#include "stats/measures.h"

#include <string.h>

double results_points(const Results *results) {
    double points = 1;
    ARRAY_EACH (const ParameterSweep, sweep, results->sweeps) {
        points *= (double)sweep->values.count;
    }
    return points;
}

uint64_t sweep_stride(const Results *results, size_t sweep) {
    uint64_t stride = 1;
    while (++sweep < results->sweeps.count) {
        stride *= results->sweeps.items[sweep].values.count;
    }
    return stride;
}

const char *point_value(const Results *results, uint64_t point, size_t sweep) {
    const ParameterSweep *swept = &results->sweeps.items[sweep];
    return swept->values.items[point / sweep_stride(results, sweep) % swept->values.count];
}

void results_add_design(Results *results, uint64_t point) {
    ARRAY_PUSH(
        results->heap, results->designs,
        (Design){.point = point, .replications = results->replications, .from = NAN, .to = NAN});
}

void results_extend(Results *results, int64_t replications) {
    size_t done = results_runs(results), runs = results_designs(results) * (size_t)replications;
    ARRAY_EACH (ResultRow *, row, results->rows) {
        (*row)->values = heap_resize(results->heap, (*row)->values, runs, sizeof(double));
        for (size_t run = done; run < runs; run++) {
            (*row)->values[run] = VALUE_UNMET;
        }
    }
    results->replications = replications;
    ARRAY_EACH (Design, design, results->designs) {
        design->replications = design->is_dropped ? design->replications : replications;
    }
}

size_t results_designs(const Results *results) {
    return results->designs.count;
}

size_t results_runs(const Results *results) {
    return results_designs(results) * (size_t)results->replications;
}

const char *design_value(const Results *results, size_t design, size_t sweep) {
    return point_value(results, results->designs.items[design].point, sweep);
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

const ResultRow *results_find_named(const Results *results, const char *name) {
    ARRAY_EACH (ResultRow *const, row, results->rows) {
        size_t size = strlen((*row)->subject);
        if (!strncmp(name, (*row)->subject, size) && name[size] == '.' &&
            !strcmp(name + size + 1, (*row)->measure)) {
            return *row;
        }
    }
    return NULL;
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
    if (replication >= (size_t)results->designs.items[design].replications) {
        return NAN;
    }
    double value = row->values[replication * results_designs(results) + design];
    return value == VALUE_UNMET ? row->unmet : value;
}

Spread row_spread(const Results *results, const ResultRow *row, size_t design, size_t base) {
    Spread spread = {0};
    for (size_t at = 0; at < (size_t)results->designs.items[design].replications; at++) {
        double value = row_value(results, row, design, at) -
                       (base == NO_DESIGN ? 0 : row_value(results, row, base, at));
        if (!isnan(value)) {
            spread_add(&spread, value);
        }
    }
    return spread;
}

static Estimate estimate(const Results *results, const ResultRow *row, size_t design, bool paired) {
    Spread spread = row_spread(results, row, design, paired ? 0 : NO_DESIGN);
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

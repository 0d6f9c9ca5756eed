// Fitting distributions to measured times.
#include "stats/fit/fit.h"

#include "app/api/handles.h"
#include "runtime/data/csv.h"

#include <string.h>

struct tk_fit {
    Handle handle;
    tk_fit_options options;
    FitRanking ranking;
};

static void rank(void *context) {
    tk_fit *fit = context;
    Heap *heap = &fit->handle.heap;
    const tk_fit_options *options = &fit->options;
    if (!options->path) {
        fit->ranking = fit_rank(heap, options->values, options->value_count, "the sample");
        return;
    }
    CsvStyle style = {.mark = options->decimal};
    if (options->clock && !clock_form_named(options->clock, &style.clock)) {
        heap_fail(heap, "the clock is \"hm\" or \"ms\", not \"%.60s\"", options->clock);
    }
    Reporter reporter = handle_reporter(&fit->handle);
    CsvTable table = csv_read(heap, options->path, options->column, &reporter);
    double *values = HEAP_ARRAY(heap, double, table.rows.count);
    size_t count = csv_numbers(heap, &table, style, values);
    fit->ranking = fit_rank(heap, values, count, heap_format(heap, "'%s'", options->column));
}

tk_status tk_fit_open(const tk_fit_options *options, tk_fit **fit) {
    tk_fit *made = *fit = handle_new(&options->host, sizeof *made);
    if (!made) {
        return TK_FAILED;
    }
    made->options = *options;
    const char *objection = !room_is_empty(&options->reserved) ? ROOM_IN_USE
                            : options->path && !options->column
                                ? "a fit to a file needs the name of a column"
                            : !strchr(".,", options->decimal) ? "the decimal mark is '.' or ','"
                                                              : NULL;
    tk_status status = objection ? handle_refuse(&made->handle, "%s", objection)
                                 : handle_try(&made->handle, rank, made);
    if (status != TK_OK) {
        tk_fit_close(made);
        *fit = NULL;
    }
    return status;
}

bool tk_fit_at(const tk_fit *fit, size_t index, tk_fitted *fitted) {
    if (index >= fit->ranking.count) {
        return false;
    }
    const FittedDistribution *found = &fit->ranking.ranked[index];
    *fitted = (tk_fitted){.name = found->family->name,
                          .expression = found->expression,
                          .parameter_count = (size_t)found->family->parameter_count,
                          .log_likelihood = found->log_likelihood,
                          .bic = found->bic,
                          .distance = found->distance,
                          .p_value = found->p_value};
    memcpy(fitted->parameters, found->parameters, sizeof fitted->parameters);
    return true;
}

const char *tk_fit_report(const tk_fit *fit) {
    return fit->ranking.report;
}

void tk_fit_close(tk_fit *fit) {
    if (fit) {
        handle_free(&fit->handle);
    }
}

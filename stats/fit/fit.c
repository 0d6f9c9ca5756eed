#include "stats/fit/fit.h"

#include "runtime/base/elementary.h"
#include "runtime/base/maths.h"
#include "runtime/base/random.h"
#include "stats/measures.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_VALUES = 5, RESAMPLES = 199, MOST_RESAMPLED = 200, POOL = 2000 };

static int by_value(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

// Equal values are taken to be rounded, so the curve is held against the middle of their step.
static double distance_of(const DistributionFamily *family, const double *parameters,
                          SortedSample sample) {
    double most = 0, count = (double)sample.count;
    for (size_t first = 0, end = 0; first < sample.count; first = end) {
        while (end < sample.count && sample.values[end] == sample.values[first]) {
            end++;
        }
        double middle = (double)(first + end) / 2 / count;
        most = greater(most, fabs(family->share_under(parameters, sample.values[first]) - middle));
    }
    return most + 0.5 / count;
}

// Stephens's scaling (1974) makes samples of different sizes comparable.
static double scaled_distance(double distance, size_t count) {
    double root = sqrt((double)count);
    return distance * (root + 0.12 + 0.11 / root);
}

static double quantile_of(const FittedDistribution *fit, double share, SortedSample sample) {
    double range = sample.values[sample.count - 1] - sample.values[0];
    double low = fit->family->least == TAKES_ANY ? sample.values[0] - 10 * range : 0;
    double high = sample.values[sample.count - 1] + 1000 * range;
    for (int halving = 0; halving < 200 && high - low > 1e-9 * lesser(fabs(high), range);
         halving++) {
        double middle = (low + high) / 2;
        *(fit->family->share_under(fit->parameters, middle) < share ? &low : &high) = middle;
    }
    return high;
}

// Fitted parameters flatter the distance, so tables of it do not hold. A parametric bootstrap fits
// samples of the fitted distribution in the same way, and counts how many are as far from theirs.
static double p_value_of(Heap *heap, const FittedDistribution *fit, SortedSample sample) {
    size_t count = sample.count < MOST_RESAMPLED ? sample.count : MOST_RESAMPLED;
    double *pool = HEAP_ARRAY(heap, double, POOL + 1 + count), *values = pool + POOL + 1;
    for (size_t at = 0; at <= POOL; at++) {
        pool[at] = quantile_of(fit, ((double)at + 0.5) / (POOL + 1), sample);
    }
    Random random = {1};
    double as_far = 1;
    for (int turn = 0; turn < RESAMPLES; turn++) {
        for (size_t at = 0; at < count; at++) {
            double place = random_unit(&random) * POOL;
            values[at] = lerp(pool[(size_t)place], pool[(size_t)place + 1], place - floor(place));
        }
        qsort(values, count, sizeof *values, by_value);
        double parameters[3];
        fit->family->estimate((SortedSample){values, count}, parameters);
        double distance = distance_of(fit->family, parameters, (SortedSample){values, count});
        as_far += scaled_distance(distance, count) >= scaled_distance(fit->distance, sample.count);
    }
    heap_free(heap, pool);
    return as_far / (RESAMPLES + 1);
}

// With four digits of `size`, and no exponent.
static void add_number(Heap *heap, Buffer *out, double number, double size) {
    int decimals = (int)clamp(3 - floor(portable_log10(size)), 0, 40);
    buffer_printf(heap, out, "%.*f", decimals, number);
    while (decimals && out->items[out->count - 1] == '0') {
        out->count--;
    }
    out->count -= out->items[out->count - 1] == '.';
    out->items[out->count] = '\0';
}

static const char *expression_of(Heap *heap, const FittedDistribution *fit, double deviation) {
    Buffer text = {0};
    buffer_add(heap, &text, fit->family->name);
    for (int at = 0; at < fit->family->parameter_count; at++) {
        double size = fit->parameters[at];
        // A narrow distribution needs more digits to stay in its place.
        size /=
            fit->family->parameter_count == 2 && at == 1 ? greater(fit->parameters[0] / 10, 1) : 1;
        buffer_add(heap, &text, at ? ", " : "(");
        add_number(heap, &text, fit->parameters[at], fit->family->is_located ? deviation : size);
    }
    buffer_add(heap, &text, ")");
    return text.items;
}

static void add_fit(Heap *heap, FitRanking *ranking, const DistributionFamily *family,
                    SortedSample sample, double deviation) {
    FittedDistribution fit = {.family = family};
    family->estimate(sample, fit.parameters);
    for (size_t at = 0; at < sample.count; at++) {
        fit.log_likelihood += family->log_density(fit.parameters, sample.values[at]);
    }
    fit.bic = family->parameter_count * portable_log((double)sample.count) - 2 * fit.log_likelihood;
    if (!isfinite(fit.bic)) {
        return;
    }
    fit.distance = distance_of(family, fit.parameters, sample);
    fit.p_value = p_value_of(heap, &fit, sample);
    fit.expression = expression_of(heap, &fit, deviation);
    size_t at = ranking->count++;
    for (; at && ranking->ranked[at - 1].bic > fit.bic; at--) {
        ranking->ranked[at] = ranking->ranked[at - 1];
    }
    ranking->ranked[at] = fit;
}

static void add_advice(Heap *heap, Buffer *out, const FitRanking *ranking, const double *values,
                       const Spread *spread, double least) {
    const FittedDistribution *best = ranking->ranked;
    double negative = best->family->share_under(best->parameters, 0), correlation = 0;
    for (size_t at = 1; at < (size_t)spread->count; at++) {
        correlation +=
            (values[at] - spread->mean) * (values[at - 1] - spread->mean) / spread->squares;
    }
    if (best->p_value < 0.05) {
        buffer_add(heap, out,
                   "Even the first fits badly. empirical(read_numbers(FILE, COLUMN)) draws from "
                   "the values themselves.\n");
    }
    if (least >= 0 && negative > 1e-9) {
        buffer_printf(heap, out,
                      "%.2g%% of the first's draws are negative. As a delay, write max(0, %s).\n",
                      100 * negative, best->expression);
    }
    if (least <= 0) {
        buffer_add(
            heap, out,
            "Some values are 0 or less, so distributions that cannot give those are left out.\n");
    }
    if (fabs(correlation) > 3 / sqrt(spread->count)) {
        buffer_printf(heap, out,
                      "Each value has a correlation of %.2f with the next, which independent draws "
                      "will not have.\n",
                      correlation);
    }
}

static void add_table(Heap *heap, Buffer *out, const FitRanking *ranking) {
    int width = 12;
    for (size_t at = 0; at < ranking->count; at++) {
        width = (int)greater(width, (double)strlen(ranking->ranked[at].expression));
    }
    buffer_printf(heap, out, "%-*s   log-likelihood   BIC over best   KS distance       p\n", width,
                  "distribution");
    for (const FittedDistribution *fit = ranking->ranked; fit < ranking->ranked + ranking->count;
         fit++) {
        buffer_printf(heap, out, "%-*s   %14.1f   %13.1f   %11.4f   %5.3f\n", width,
                      fit->expression, fit->log_likelihood, fit->bic - ranking->ranked[0].bic,
                      fit->distance, fit->p_value);
    }
    buffer_add(
        heap, out,
        "\nA BIC within 2 of the best is as good. A p under 0.05 says that the fit is bad.\n");
}

FitRanking fit_rank(Heap *heap, const double *values, size_t count, const char *name) {
    if (count < FEWEST_VALUES) {
        heap_fail(heap, "a fit needs at least %d values, and %s has %zu", FEWEST_VALUES, name,
                  count);
    }
    Spread spread = {0};
    for (size_t at = 0; at < count; at++) {
        if (!(fabs(values[at]) < 1e15)) {
            heap_fail(heap, "value %zu of %s is %g, and a fit takes sizes under 1e15", at + 1, name,
                      values[at]);
        }
        spread_add(&spread, values[at]);
    }
    double *sorted = heap_copy(heap, values, count, sizeof *values);
    qsort(sorted, count, sizeof *sorted, by_value);
    double least = sorted[0], most = sorted[count - 1], deviation = spread_deviation(&spread);
    FitRanking ranking = {0};
    if (deviation <= 1e-9 * greater(fabs(spread.mean), 1e-9)) {
        ranking.report = heap_format(heap, "%.10g\n\nAll %zu values of %s are the same.\n",
                                     spread.mean, count, name);
        return ranking;
    }
    LeastValue needed = least > 0 ? TAKES_POSITIVE : least == 0 ? TAKES_ZERO : TAKES_ANY;
    for (size_t at = 0; at < FAMILY_COUNT; at++) {
        if (distribution_families[at].least <= needed) {
            add_fit(heap, &ranking, &distribution_families[at], (SortedSample){sorted, count},
                    deviation);
        }
    }
    Buffer out = {0};
    buffer_printf(heap, &out, "%s\n\n%zu values of %s: mean %.5g, sd %.5g, from %.5g to %.5g\n\n",
                  ranking.ranked[0].expression, count, name, spread.mean, deviation, least, most);
    add_table(heap, &out, &ranking);
    add_advice(heap, &out, &ranking, values, &spread, least);
    ranking.report = out.items;
    heap_free(heap, sorted);
    return ranking;
}

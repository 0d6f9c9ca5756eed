#include "stats/fit/families.h"

#include "runtime/base/elementary.h"
#include "runtime/base/maths.h"
#include "stats/measures.h"

#include <float.h>

// Stirling's series, once the argument has been raised far enough for it.
static double log_gamma(double x) {
    double product = 1;
    while (x < 12) {
        product *= x++;
    }
    double r = 1 / (x * x);
    return (x - 0.5) * portable_log(x) - x + 0.5 * portable_log(2 * PI) +
           (1.0 / 12 - (1.0 / 360 - r / 1260) * r) / x - portable_log(product);
}

// log(x) - digamma(x), which falls as x rises.
static double log_less_digamma(double x) {
    double sum = 0, raised = x;
    while (raised < 12) {
        sum += 1 / raised++;
    }
    double r = 1 / (raised * raised);
    return sum + portable_log(x / raised) + 0.5 / raised +
           (1.0 / 12 - (1.0 / 120 - r / 252) * r) * r;
}

// The regularized lower incomplete gamma function, by its series (Abramowitz and Stegun, 6.5.29).
static double gamma_share(double shape, double x) {
    if (x <= 0 || x > shape + 40 + 10 * sqrt(shape)) {
        return x > 0;
    }
    double term = 1, sum = 1;
    for (int at = 1; term > 1e-13 * sum; at++) {
        term *= x / (shape + at);
        sum += term;
    }
    return lesser(sum * portable_exp(shape * portable_log(x) - x - log_gamma(shape + 1)), 1);
}

static double bell_share(double z) {
    return 0.5 + copysign(gamma_share(0.5, z * z / 2) / 2, z);
}

static double bell_log_density(double z, double deviation) {
    return -z * z / 2 - portable_log(deviation * sqrt(2 * PI));
}

static Spread spread_of(SortedSample sample, bool of_logs) {
    Spread spread = {0};
    for (size_t at = 0; at < sample.count; at++) {
        spread_add(&spread, of_logs ? portable_log(sample.values[at]) : sample.values[at]);
    }
    return spread;
}

static void estimate_exponential(SortedSample sample, double *p) {
    p[0] = spread_of(sample, false).mean;
}
static double exponential_density(const double *p, double x) {
    return -x / p[0] - portable_log(p[0]);
}
static double exponential_share(const double *p, double x) {
    return x > 0 ? -portable_expm1(-x / p[0]) : 0;
}

static void estimate_normal(SortedSample sample, double *p) {
    Spread spread = spread_of(sample, false);
    p[0] = spread.mean;
    p[1] = sqrt(spread.squares / spread.count);
}
static double normal_density(const double *p, double x) {
    return bell_log_density((x - p[0]) / p[1], p[1]);
}
static double normal_share(const double *p, double x) {
    return bell_share((x - p[0]) / p[1]);
}

static void estimate_lognormal(SortedSample sample, double *p) {
    Spread logs = spread_of(sample, true);
    double variance = logs.squares / logs.count;
    p[0] = portable_exp(logs.mean + variance / 2);
    p[1] = p[0] * sqrt(portable_expm1(variance));
}
static double log_deviation(const double *p) {
    return sqrt(portable_log1p(p[1] / p[0] * (p[1] / p[0])));
}
static double lognormal_density(const double *p, double x) {
    double deviation = log_deviation(p);
    return bell_log_density(portable_log(x / p[0]) / deviation + deviation / 2, deviation * x);
}
static double lognormal_share(const double *p, double x) {
    double deviation = log_deviation(p);
    return x > 0 ? bell_share(portable_log(x / p[0]) / deviation + deviation / 2) : 0;
}

// Past this shape a gamma is a normal to the eye, and its series is slow.
#define MOST_GAMMA_SHAPE 1e4

static void estimate_gamma(SortedSample sample, double *p) {
    double mean = spread_of(sample, false).mean;
    double gap = portable_log(mean) - spread_of(sample, true).mean;
    double low = 1e-4, high = MOST_GAMMA_SHAPE;
    for (int halving = 0; halving < 40; halving++) {
        double middle = sqrt(low * high);
        *(log_less_digamma(middle) > gap ? &low : &high) = middle;
    }
    p[0] = low;
    p[1] = mean / low;
}
static double gamma_density(const double *p, double x) {
    return p[0] * portable_log(x / p[1]) - portable_log(x) - x / p[1] - log_gamma(p[0]);
}
static double gamma_share_under(const double *p, double x) {
    return gamma_share(p[0], x / p[1]);
}

// Newton's method on the shape. The values are taken as shares of the largest, so no power
// overflows.
static void estimate_weibull(SortedSample sample, double *p) {
    Spread logs = spread_of(sample, true);
    double most = sample.values[sample.count - 1], mean_log = logs.mean - portable_log(most);
    double shape = PI / sqrt(6 * logs.squares / logs.count), step = shape;
    for (int turn = 0; turn < 100 && fabs(step) > 1e-9 * shape; turn++) {
        double sums[3] = {0};
        for (size_t at = 0; at < sample.count; at++) {
            double logarithm = portable_log(sample.values[at] / most),
                   power = portable_exp(shape * logarithm);
            sums[0] += power;
            sums[1] += power * logarithm;
            sums[2] += power * logarithm * logarithm;
        }
        p[0] = shape;
        p[1] = most * portable_pow(sums[0] / logs.count, 1 / shape);
        double tilt = sums[1] / sums[0];
        step =
            (tilt - 1 / shape - mean_log) / (sums[2] / sums[0] - tilt * tilt + 1 / (shape * shape));
        shape = greater(shape - step, shape / 2);
    }
}
static double weibull_density(const double *p, double x) {
    double logarithm = p[0] * portable_log(x / p[1]);
    return portable_log(p[0] / x) + logarithm - portable_exp(logarithm);
}
static double weibull_share(const double *p, double x) {
    return x > 0 ? -portable_expm1(-portable_pow(x / p[1], p[0])) : 0;
}

static void estimate_uniform(SortedSample sample, double *p) {
    p[0] = sample.values[0];
    p[1] = sample.values[sample.count - 1];
}
static double uniform_density(const double *p, double x) {
    (void)x;
    return -portable_log(p[1] - p[0]);
}
static double uniform_share(const double *p, double x) {
    return clamp((x - p[0]) / (p[1] - p[0]), 0, 1);
}

static double triangular_density(const double *p, double x) {
    double height = x < p[1]   ? (x - p[0]) / (p[1] - p[0])
                    : x > p[1] ? (p[2] - x) / (p[2] - p[1])
                               : 1;
    return portable_log(2 * height / (p[2] - p[0]));
}
static double triangular_share(const double *p, double x) {
    if (x <= p[0] || x >= p[2]) {
        return x >= p[2];
    }
    return x < p[1] ? (x - p[0]) * (x - p[0]) / ((p[2] - p[0]) * (p[1] - p[0]))
                    : 1 - (p[2] - x) * (p[2] - x) / ((p[2] - p[0]) * (p[2] - p[1]));
}

// For given ends the likeliest mode is one of the values (Oliver, 1972).
static double likeliest_mode(SortedSample sample, const double *p) {
    double sum = 0, most = -INFINITY, mode = p[1];
    for (size_t at = 0; at < sample.count; at++) {
        double x = sample.values[at], rising = portable_log(greater(x - p[0], DBL_MIN)),
               falling = portable_log(greater(p[2] - x, DBL_MIN));
        sum -= falling;
        double likelihood = sum - (double)at * rising - (double)(sample.count - 1 - at) * falling;
        mode = likelihood > most ? x : mode;
        most = greater(most, likelihood);
        sum += rising;
    }
    return mode;
}

// Where the likelihood stops rising as one end moves out. `side` is -1 for the low end.
static double likeliest_end(SortedSample sample, const double *p, double side) {
    double last = sample.values[side < 0 ? 0 : sample.count - 1], other = p[side < 0 ? 2 : 0];
    double range = sample.values[sample.count - 1] - sample.values[0];
    double near = 1e-9 * range, far = 10 * range;
    for (int halving = 0; halving < 20; halving++) {
        double middle = sqrt(near * far), end = last + side * middle,
               to_mode = 1 / fabs(end - p[1]);
        double slope = -(double)sample.count / fabs(end - other);
        for (size_t at = 0; at < sample.count; at++) {
            double x = sample.values[at];
            slope += side * (x - p[1]) > 0 ? 1 / fabs(end - x) - to_mode : 0;
        }
        *(slope > 0 ? &near : &far) = middle;
    }
    return last + side * near;
}

static void estimate_triangular(SortedSample sample, double *p) {
    double least = sample.values[0], most = sample.values[sample.count - 1];
    double margin = (most - least) / sqrt((double)sample.count);
    p[0] = least - margin;
    p[1] = least;
    p[2] = most + margin;
    for (int turn = 0; turn < 5; turn++) {
        p[1] = likeliest_mode(sample, p);
        // Times that are never negative must not get negative draws.
        p[0] = greater(likeliest_end(sample, p, -1), least > 0 ? 0 : -INFINITY);
        p[2] = likeliest_end(sample, p, 1);
    }
}

const DistributionFamily distribution_families[FAMILY_COUNT] = {
    {"exponential", 1, TAKES_ZERO, false, estimate_exponential, exponential_density,
     exponential_share},
    {"gamma", 2, TAKES_POSITIVE, false, estimate_gamma, gamma_density, gamma_share_under},
    {"weibull", 2, TAKES_POSITIVE, false, estimate_weibull, weibull_density, weibull_share},
    {"lognormal", 2, TAKES_POSITIVE, true, estimate_lognormal, lognormal_density, lognormal_share},
    {"normal", 2, TAKES_ANY, true, estimate_normal, normal_density, normal_share},
    {"uniform", 2, TAKES_ANY, true, estimate_uniform, uniform_density, uniform_share},
    {"triangular", 3, TAKES_ANY, true, estimate_triangular, triangular_density, triangular_share},
};

#include "stats/report/units.h"

#include <string.h>

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR, LONG_RUN = 8 * HOUR };

static const ShownUnit as_it_is = {1, ""};

static double longest_run(const Results *results) {
    double longest = 0;
    ARRAY_EACH (const Design, design, results->designs) {
        longest = greater(longest, design->to - design->from + results->warmup);
    }
    return longest;
}

ShownUnit duration_unit(double seconds) {
    return seconds >= 3 * DAY      ? (ShownUnit){1.0 / DAY, "d"}
           : seconds >= 2 * HOUR   ? (ShownUnit){1.0 / HOUR, "h"}
           : seconds >= 2 * MINUTE ? (ShownUnit){1.0 / MINUTE, "min"}
                                   : (ShownUnit){1, "s"};
}

ShownUnit clock_unit(const Results *results) {
    return longest_run(results) < LONG_RUN ? as_it_is : duration_unit(longest_run(results));
}

static bool is_duration(const ResultRow *row, const char *quantity) {
    static const char *const names[] = {"_flow_time", "_wait", "_sender_wait", "_lateness",
                                        "_tardiness"};
    bool found = false;
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        found |= !strcmp(quantity, names[at]);
    }
    return found && strncmp(row->measure, "count", 5) != 0;
}

static double largest_mean(const Results *results, const ResultRow *row) {
    double largest = 0;
    for (size_t design = 0; design < results_designs(results); design++) {
        Spread spread = row_spread(results, row, design, NO_DESIGN);
        largest = greater(largest, fabs(spread.mean));
    }
    return largest;
}

ShownUnit row_unit(const Results *results, const ResultRow *row) {
    const char *own = row->measure + (row->kind == FIGURE_FAMILY ? strlen(FAMILY_PREFIX) : 0);
    const char *quantity = strchr(own, '_');
    if (longest_run(results) < LONG_RUN) {
        return as_it_is;
    }
    if (!strcmp(own, "throughput")) {
        double rate = largest_mean(results, row);
        return rate >= 0.1        ? (ShownUnit){1, "/s"}
               : rate * HOUR >= 1 ? (ShownUnit){HOUR, "/h"}
                                  : (ShownUnit){DAY, "/d"};
    }
    if (!quantity || !is_duration(row, quantity)) {
        return as_it_is;
    }
    char *measure = heap_format(results->heap, "mean%s", quantity);
    const ResultRow *mean = results_find(results, row->subject, measure);
    heap_free(results->heap, measure);
    return duration_unit(largest_mean(results, mean ? mean : row));
}

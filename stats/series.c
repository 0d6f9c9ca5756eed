// Tallies and levels, and the built-ins that feed them.
#include "stats/gathering.h"
#include "stats/time_series.h"

enum { MAX_SERIES = 100000 };

Series *series_named(Figures *figures, const char *subject, const char *name, bool is_level) {
    Heap *heap = figures_heap(figures);
    Map *names = map_get(&figures->subjects, subject);
    if (!names) {
        names = HEAP_NEW(heap, Map);
        map_put(heap, &figures->subjects, heap_format(heap, "%s", subject), names);
    }
    Series *series = map_get(names, name);
    if (!series) {
        if (figures->series.count == MAX_SERIES) {
            heap_fail(heap, "there are over %d tallies and levels, which is the limit", MAX_SERIES);
        }
        series = HEAP_NEW(heap, Series);
        *series = (Series){.subject = heap_format(heap, "%s", subject),
                           .name = heap_format(heap, "%s", name),
                           .is_level = is_level,
                           .level = level_from(figures->from)};
        map_put(heap, names, series->name, series);
        ARRAY_PUSH(heap, figures->series, series);
        series->curve = *name ? NULL : profile_add_curve(figures, series->subject, is_level);
        if (is_level && figures->time_series) {
            series->lane = time_series_add_length(
                figures->time_series, heap_format(heap, "%s%s%s", subject, *name ? " " : "", name));
        }
    }
    if (series->is_level != is_level) {
        heap_fail(heap, "\"%.200s\" is used both as a tally and as a level",
                  *name ? name : subject);
    }
    return series;
}

void series_observe(Figures *figures, Series *series, double value) {
    if (series->curve) {
        curve_note(figures, series->curve, value);
    }
    if (series->is_level) {
        level_set(&series->level, figures_now(figures), value);
        time_series_note(figures->time_series, series->lane, value);
    } else if (figures_are_counting(figures)) {
        tally_add(figures_heap(figures), &series->tally, value);
    }
}

// The level, with its slope followed up to now.
static Level level_so_far(const Series *series, Tick now) {
    Level level = series->level;
    if (series->slope == 0) {
        return level;
    }
    double last = level.value + series->slope * tick_to_seconds(now - series->set_at);
    if (now > level.since) {
        double first = level.value + series->slope * tick_to_seconds(level.since - series->set_at);
        level.value = (first + last) / 2;
        level_set(&level, now, last);
        level.least = lesser(level.least, lesser(first, last));
        level.most = greater(level.most, greater(first, last));
    }
    level.value = last;
    return level;
}

static void add_row(Figures *figures, const Series *series, const char *statistic, double value,
                    double unmet) {
    const char *measure = heap_format(figures->list_heap, "%s%s%s", statistic,
                                      *series->name ? "_" : "", series->name);
    figures_add(figures, (Figure){series->subject, measure, FIGURE_SERIES, value, unmet});
}

static void list_level(Figures *figures, const Series *series) {
    Level level = level_closed(level_so_far(series, figures_now(figures)), figures_now(figures));
    add_row(figures, series, "mean", level.area / TICKS_PER_SECOND / figures_span(figures), 0);
    add_row(figures, series, "min", level.least, 0);
    add_row(figures, series, "max", level.most, 0);
}

static void list_tally(Figures *figures, const Series *series) {
    static const int percents[] = {50, 90, 95, 99};
    const Tally *tally = &series->tally;
    bool any = tally->spread.count > 0;
    add_row(figures, series, "mean", any ? tally->spread.mean : NAN, NAN);
    add_row(figures, series, "sd", spread_deviation(&tally->spread), NAN);
    add_row(figures, series, "min", any ? tally->least : NAN, NAN);
    for (size_t at = 0; at < COUNT_OF(percents); at++) {
        add_row(figures, series, heap_format(figures->list_heap, "p%d", percents[at]),
                tally_percentile(tally, percents[at]), NAN);
    }
    add_row(figures, series, "max", any ? tally->most : NAN, NAN);
    add_row(figures, series, "count", tally->spread.count, 0);
}

void series_list(Figures *figures) {
    ARRAY_EACH (Series *, series, figures->series) {
        if (figures_want(figures, (*series)->subject)) {
            ((*series)->is_level ? list_level : list_tally)(figures, *series);
        }
    }
}

static void record(Call *call, bool is_level) {
    Figures *figures = figures_of(call->world);
    if (figures) {
        const char *name = take_text(call);
        double value = take_number(call);
        const char *subject = take_text(call);
        Series *series =
            series_named(figures, *subject ? subject : name, *subject ? name : "", is_level);
        if (is_level) {
            series->level = level_so_far(series, figures_now(figures));
            series->slope = take_number(call);
            series->set_at = figures_now(figures);
        }
        series_observe(figures, series, value);
    }
}

static void record_tally(Call *call) {
    record(call, false);
}

static void record_level(Call *call) {
    record(call, true);
}

static const Builtin entries[] = {
    {"tally(text name, number value, text of = \"\")",
     "Adds an observation to the figures: its mean, spread, percentiles and count.",
     .call = record_tally, .effects = EFFECT_CHANGES, TRIED},
    {"level(text name, number value, text of = \"\", number slope = 0)",
     "Sets a level, 0 at first, whose figures are weighted by time. It then changes by `slope` a "
     "second.",
     .call = record_level, .effects = EFFECT_CHANGES, TRIED},
};
const BuiltinTable series_builtins = {"Figures", entries, COUNT_OF(entries), NULL};

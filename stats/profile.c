#include "stats/profile.h"

#include "stats/gathering.h"

#include <string.h>

enum { FEWEST_SLICES = 20 };

void profile_open(Figures *figures) {
    figures->profile = HEAP_NEW(figures_heap(figures), Profile);
    ARRAY_EACH (const Channel, channel, figures->simulation->channels) {
        if (channel->capacity && !figures->queued && !name_is_private(channel->name)) {
            figures->queued = profile_add_curve(figures, "messages in buffers", true);
        }
    }
}

Curve *profile_add_curve(Figures *figures, const char *name, bool is_level) {
    Profile *profile = figures->profile;
    if (!profile || profile->curves.count == MOST_CURVES) {
        return NULL;
    }
    Curve *curve = HEAP_NEW(figures_heap(figures), Curve);
    curve->name = name;
    curve->is_level = is_level;
    curve->since = figures->simulation->world.settings.start;
    ARRAY_PUSH(figures_heap(figures), profile->curves, curve);
    return curve;
}

static double slice_place(const Settings *settings, Tick time) {
    double share =
        (double)(time - settings->start) / (double)tick_max(settings->end - settings->start, 1);
    return lesser(share, 1) * CURVE_SLICES;
}

void curve_note(const Figures *figures, Curve *curve, double value) {
    const Settings *settings = &figures->simulation->world.settings;
    double to = slice_place(settings, figures_now(figures));
    if (!curve->is_level) {
        size_t at = (size_t)lesser(to, CURVE_SLICES - 1);
        curve->totals[at] += value;
        curve->weights[at]++;
        return;
    }
    double from = slice_place(settings, curve->since);
    for (size_t at = (size_t)from; from < to; at++) {
        double share = lesser(to, (double)at + 1) - from;
        curve->totals[at] += share * curve->value;
        curve->weights[at] += share;
        from = (double)at + 1;
    }
    curve->since = figures_now(figures);
    curve->value = value;
}

const Profile *profile_close(Figures *figures) {
    Profile *profile = figures->profile;
    for (size_t at = 0; profile && at < profile->curves.count; at++) {
        Curve *curve = profile->curves.items[at];
        if (curve->is_level) {
            curve_note(figures, curve, curve->value);
        }
    }
    if (profile && figures->flow_time) {
        profile->flow_times = figures->flow_time->tally;
    }
    return profile;
}

static Curve *curve_named(Heap *heap, Profile *profile, const char *name) {
    ARRAY_EACH (Curve *, curve, profile->curves) {
        if (!strcmp((*curve)->name, name)) {
            return *curve;
        }
    }
    if (profile->curves.count == MOST_CURVES) {
        return NULL;
    }
    Curve *curve = HEAP_NEW(heap, Curve);
    curve->name = heap_format(heap, "%s", name);
    ARRAY_PUSH(heap, profile->curves, curve);
    return curve;
}

void profile_merge(Heap *heap, Profile *into, const Profile *more) {
    ARRAY_EACH (Curve *const, curve, more->curves) {
        Curve *sum = curve_named(heap, into, (*curve)->name);
        for (size_t at = 0; sum && at < CURVE_SLICES; at++) {
            sum->totals[at] += (*curve)->totals[at];
            sum->weights[at] += (*curve)->weights[at];
        }
    }
    tally_merge(heap, &into->flow_times, &more->flow_times);
}

int curve_truncation(const Curve *curve) {
    Spread rest = {0};
    double least = INFINITY;
    int best = -1;
    for (int at = CURVE_SLICES - 1; at >= 0; at--) {
        if (curve->weights[at] > 0) {
            spread_add(&rest, curve->totals[at] / curve->weights[at]);
        }
        // Rounding must not decide among the cuts of a curve that has become level.
        double noise = 1e-20 * rest.mean * rest.mean * rest.count;
        double error = greater(rest.squares, noise) / (rest.count * rest.count);
        if (at <= CURVE_SLICES / 2 && rest.count >= FEWEST_SLICES && error <= least) {
            least = error;
            best = at;
        }
    }
    return best;
}

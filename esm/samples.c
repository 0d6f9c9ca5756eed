// When frames fall.
#include "esm/scheduler.h"

Tick sample_time(const Settings *settings, int64_t number) {
    if (settings->samples == 0) {
        double offset = (double)number * TICKS_PER_SECOND / settings->fps;
        return offset < (double)COARSE_TICKS
                   ? settings->start + llrint(offset)
                   : tick_after(settings->start, tick_from_seconds(seconds_without_error(
                                                     (double)number / settings->fps)));
    }
    if (settings->samples == 1) {
        return number == 0 ? settings->start : TICK_NEVER;
    }
    // The quotient and the remainder are scaled apart, since the whole product would overflow.
    int64_t gaps = settings->samples - 1;
    Tick length = settings->end - settings->start;
    return settings->start + length / gaps * number + (length % gaps * number + gaps / 2) / gaps;
}

double sample_rate(const Settings *settings) {
    if (settings->samples > 1 && settings->end > settings->start) {
        return (double)(settings->samples - 1) / tick_to_seconds(settings->end - settings->start);
    }
    return settings->fps;
}

// The number of the first sample after that time.
static int64_t first_after(const Settings *settings, Tick time) {
    double estimate = tick_to_seconds(time - settings->start) * sample_rate(settings);
    int64_t number = (int64_t)greater(0, estimate - 1);
    while (sample_time(settings, number) <= time) {
        number++;
    }
    return number;
}

int64_t sample_count(const Settings *settings) {
    return settings->samples ? settings->samples : first_after(settings, settings->end - 1);
}

Tick sample_after(const Settings *settings, Tick time, bool endless) {
    if (settings->start == settings->end && settings->samples) {
        return TICK_NEVER;
    }
    Tick sample = sample_time(settings, first_after(settings, time));
    bool in_run = settings->samples ? sample <= settings->end : sample < settings->end;
    return in_run || endless ? sample : TICK_NEVER;
}

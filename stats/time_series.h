// What happened when, for a page to draw. It holds every change up to a limit, and the whole run in
// a fixed number of slices, so its size does not grow with the run.
#pragma once

#include "stats/figures.h"
#include "stats/recorder.h"

enum { TIME_SERIES_SLICES = 500 };

typedef struct {
    Tick time;
    double value;
} Change;

// A machine's state, or the length of a queue, over time.
typedef struct Lane {
    const char *name;
    const Machine *machine; // NULL for a length
    bool is_of_senders;     // the length is that of the senders who wait on a channel
    ARRAY(Change) changes;  // a machine's value is its machine_phase
    Change present;
    // For each slice: a machine's share of it at each value, or else the mean and the maximum.
    size_t width;
    double *slices;
} Lane;

typedef struct {
    Tick time;
    const Port *port;
    const char *message; // of a send
} Passage;

typedef struct TimeSeries {
    Monitor monitor;
    StateReader reader;
    Simulation *simulation;
    ARRAY(Lane *) lanes;
    size_t left_out; // machines and queues that found no lane
    ARRAY(Passage) passages;
    size_t entries;
    Tick full_at; // changes and passages stop here; TICK_NEVER if they are all there

    Lane **machine_lanes, **channel_lanes;
    size_t machine_count, length_count, senders_count, slice_width;
} TimeSeries;

// Call it straight after figures_open, whose levels it follows too.
TimeSeries *time_series_open(Figures *figures);
// Fills the slices up to the time that is shown.
void time_series_close(TimeSeries *time_series);

// A lane for a length, or NULL when there are too many.
Lane *time_series_add_length(TimeSeries *time_series, const char *name);
// Likewise, for the senders who wait on a channel.
Lane *time_series_add_senders(TimeSeries *time_series, const char *channel);
// `lane` may be NULL.
void time_series_note(TimeSeries *time_series, Lane *lane, double value);

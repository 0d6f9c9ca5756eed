// Which states machines were in, at evenly spaced moments. Its size does not grow with the run.
#pragma once

#include "stats/recorder.h"

enum { HISTORY_MOMENTS = 1024 };

// One machine, or a whole family where there are too many to show one by one.
typedef struct {
    const char *name;
    const MachineClass *class;
    uint32_t members;
    // For one machine, its state and whether it waits to send. For a family, how many are in each
    // state.
    size_t width;
    uint32_t *present;
    uint32_t *ring; // the same for each of the last HISTORY_MOMENTS moments
    int64_t filled; // the first moment that is not yet in the ring
} Track;

typedef enum { TRACK_STATE, TRACK_BLOCKED } TrackPart;

typedef struct {
    StateReader reader;
    Recorder *recorder;
    Simulation *simulation;
    Tick span, spacing;
    int64_t first; // the moment at which it was opened
    ARRAY(Track) tracks;
    size_t left_out;  // machines that were chosen, and found no room
    Track **track_of; // for each machine; NULL for one that is not followed
    Heap storage;
} StateSamples;

// Follows the machines and families that a list of texts names, or all for NULL, over the last
// `span`. heap_free ends it.
StateSamples *history_open(Simulation *simulation, const List *names, Tick span,
                           size_t most_tracks);
// Fills the rings up to the time that is shown.
void history_catch_up(StateSamples *history);

// Moment m stands for the time from history_time(m) to history_time(m + 1).
Tick history_time(const StateSamples *history, int64_t moment);
// What the track held at a moment; the present, for one that is not yet filled.
const uint32_t *track_at(const Track *track, int64_t moment);

// Whether the name is the machine's, or that of its family or of a machine around it.
bool machine_answers_to(const Machine *machine, const char *name);
// The first machine that does. Fails if there is none.
const Machine *machine_answering_to(Simulation *simulation, const char *name);

// What the files that gather figures share.
#pragma once

#include "runtime/base/map.h"
#include "stats/figures.h"
#include "stats/measures.h"
#include "stats/profile.h"
#include "stats/recorder.h"
#include "stats/records.h"

#define PARTS_SUBJECT "parts"

// A tally or a level, under its subject.
typedef struct {
    const char *subject, *name; // the name is "" where the subject is the series itself
    bool is_level;
    Level level;
    double slope; // by how much the level changes in a second
    Tick set_at;  // when a level with a slope had its value
    Tally tally;
    struct Lane *lane; // of a level, in the time series
    Curve *curve;      // may be NULL
} Series;

// A machine's place in the queue of a channel's senders.
typedef struct {
    const Channel *channel;
    Tick since;
} Wait;

typedef ARRAY(Wait) Waits;

struct Figures {
    Monitor monitor;
    StateReader reader;
    Recorder *recorder;
    Simulation *simulation;
    Tick from;          // where measuring starts
    Tick first_counted; // the first time whose events count
    struct MachineClock *machines;
    struct Output *outputs; // by machine; NULL until one counts its output
    struct ChannelGauge *channels;
    struct SenderQueue *sender_queues; // by channel
    uint64_t looks;                    // at a machine's offers

    struct Lookout *lookouts; // by machine
    struct Lookout **listed;  // those to consider when the instant ends
    size_t listed_count;

    Map subjects; // each a Map of Series
    ARRAY(Series *) series;

    uint64_t first_spawned;   // the serial of the first actor that was not declared
    ARRAY(struct Part) parts; // by the actors' slots
    int64_t parts_entered;
    Series *in_progress, *flow_time;

    struct TimeSeries *time_series;        // may be NULL
    struct Records *records[RECORD_KINDS]; // likewise
    Profile *profile;                      // likewise
    Curve *queued;                         // of the profile: the messages in all buffers

    // While the figures are being listed.
    FigureList list;
    Heap *list_heap;
    const char *wanted; // the subject; NULL for all
};

// NULL unless figures are being gathered.
Figures *figures_of(World *world);
// On that heap. The list has at least the figures of the subject, or all for NULL.
FigureList figures_list_of(Figures *figures, Heap *heap, const char *subject);
bool figures_want(const Figures *figures, const char *subject);
void figures_add(Figures *figures, Figure figure);
void figures_add_of_channel(Figures *figures, const Channel *channel, const char *measure,
                            double value);
// Seconds measured so far.
double figures_span(const Figures *figures);

static inline Tick figures_now(const Figures *figures) {
    return figures->simulation->world.now;
}
static inline bool figures_are_counting(const Figures *figures) {
    return figures_now(figures) >= figures->first_counted;
}
static inline Heap *figures_heap(const Figures *figures) {
    return figures->simulation->world.heap;
}

// stats/machines.c
void machines_open(Figures *figures);
// Adds the time since the last call for this machine to the phase that it was spent in.
void machines_add_time(Figures *figures, const Machine *machine, int phase);
// Whether a condition of its CLOSED holds from now on.
void machines_note_hours(Figures *figures, const Machine *machine, bool is_closed);
// The open time that it has spent in the state. Work after closing time may count too.
double machines_open_seconds(const struct MachineClock *clock, const Machine *machine, size_t state,
                             bool with_overtime);
// Whether its machines take in work.
bool class_serves(const MachineClass *class);
void machines_list(Figures *figures);

// stats/effectiveness.c
void effectiveness_list(Figures *figures, const Machine *machine, const struct MachineClock *clock);

// stats/lookouts.c
void lookouts_open(Figures *figures);
void lookouts_note_step(Figures *figures, const Machine *machine);
void lookouts_note_sent(Figures *figures, const Port *sender);
// When an instant begins, and when it ends.
void lookouts_catch_up(Figures *figures, Tick now);
void lookouts_look(Figures *figures);

// stats/senders.c
void senders_open(Figures *figures);
bool senders_may_include(const Machine *machine);
// Puts the machine in the queues of the channels on which it offers, and in no others.
void senders_look_at(Figures *figures, const Machine *machine, Waits *waits);
void senders_note_sent(Figures *figures, const Port *sender, Waits *waits);
void senders_list(Figures *figures, const Channel *channel);

// stats/series.c
Series *series_named(Figures *figures, const char *subject, const char *name, bool is_level);
void series_observe(Figures *figures, Series *series, double value);
void series_list(Figures *figures);

// stats/families.c
void families_list(Figures *figures);

// stats/run_builtins.c
extern const Module figure_reader_module;

// stats/records.c
void records_add_part(struct Records *records, Actor *part, int64_t number, Tick since,
                      const char *exit);

// stats/parts.c
void parts_note_sent(Figures *figures, Value message);
void parts_note_removed(Figures *figures, const Actor *actor);
void parts_list(Figures *figures);

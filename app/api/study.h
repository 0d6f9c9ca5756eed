// What lies behind a tk_study.
#pragma once

#include "app/api/handles.h"
#include "stats/records.h"
#include "stats/report/shards.h"
#include "stats/time_series.h"

#include <pthread.h>

enum { MOST_WARNING_KINDS = 200 };

// What the runs have said and read so far. Any thread may add to it, under the lock.
typedef struct {
    pthread_mutex_t lock;
    struct {
        Digest key;
        size_t run;
    } kinds[MOST_WARNING_KINDS];
    size_t count, left_out;
    Heap heap; // of the shard's inputs, which come while the study's own heap is in use
    Map known_inputs;
} StudyLog;

typedef struct {
    FILE *stream; // NULL unless the table is wanted
    Digest header;
    bool has_header, columns_differ;
} StudyRecords;

struct tk_study {
    Handle handle;
    const tk_program *program;
    tk_study_options options; // with copies of its texts; the sweeps are in `results`
    tk_study_aims aims;       // likewise
    Results results;
    ShardLabel shard; // its count is 0 in a whole study
    StudyLog log;
    StudyRecords records[RECORD_KINDS];
    tk_world_options first_options;
    tk_world *watched; // the first run, where the caller does that one
    Figures *watched_figures;
    TimeSeries *time_series;
    tk_study *owner; // of a pilot
    bool has_begun, is_complete;
    bool has_requirements, keeps_profiles, is_telling_failure;
    bool was_misused, was_cancelled; // the cause of a failure of its heap
};

// NULL, with a message, when memory has run out.
tk_study *study_new(const tk_host *host);
// Fails through the study's heap, and makes the call TK_BAD_CALL.
_Noreturn void study_refuse(tk_study *study, const char *format, ...) PRINTF_LIKE(2, 3);

// app/api/study_designs.c
void study_add_sweep(tk_study *study, const tk_sweep *given);
// Whether that combination of the sweeps meets the script's REQUIREs.
bool study_allows(tk_study *study, uint64_t point);
// Gives the results all designs that do.
void study_list_designs(tk_study *study);

// app/api/study_pilot.c
typedef struct {
    int64_t first_replication, replications;
    bool keeps_profiles;
} PilotPlan;

// Runs those designs in silence. The results last as long as `heap`, and a failure goes through it.
const Results *study_pilot(tk_study *study, Heap *heap, const uint64_t *points, size_t count,
                           PilotPlan plan);
void study_choose_warmup(tk_study *study, const uint64_t *points, size_t count);

// app/api/study_search.c: gives the results the designs that a search finds most promising.
void study_search(tk_study *study);

// app/api/study_stages.c
const ResultRow *study_need_row(tk_study *study, const Results *results, const char *name);
// After the first replications, adds those that the aims need.
tk_status study_pursue_aims(tk_study *study);

// What a finished run hands to its study.
typedef struct {
    tk_settings settings;
    FigureList figures;
    const Profile *profile; // may be NULL
} RunOutcome;

// The options of a design's first replication, on `heap`.
tk_world_options study_point_options(const tk_study *study, Heap *heap, uint64_t point);
// The options of one run, on `heap`.
tk_world_options study_run_options(const tk_study *study, Heap *heap, size_t number);
// Starts to measure a world that is open. It refuses a warm-up that leaves nothing.
tk_status study_measure(const tk_study *study, size_t run, tk_world *world, RecordSink sink,
                        Figures **figures);
// Finishes the world, and gives its figures in the world's memory.
tk_status study_finish_run(tk_world *world, Figures *figures, RunOutcome *outcome);
void study_add(tk_study *study, size_t number, const RunOutcome *outcome);
// Does the runs from `first` up to `end` on all threads. Their prints and messages come in order.
tk_status study_perform(tk_study *study, size_t first, size_t end);

// Starts the tables that are wanted. The sink needs only its function and context.
void study_open_records(const tk_study *study, size_t run, Figures *figures, Heap *heap,
                        RecordSink sink);
// Takes the study as its context. Call it in the order of the runs.
void study_write_records(void *context, const RecordPiece *piece);
// Fails if the runs so far have had different columns.
void study_check_records(tk_study *study);

// The host of the first run, where the caller does that one.
tk_host study_first_host(tk_study *study);
// Passes a run's message on, unless an earlier run has given that warning or note.
void study_tell(tk_study *study, size_t run, const tk_message *message);
// These three take the study as their context, and act as its host does.
void study_print(void *study, const char *line, size_t size);
const char *study_check_file(void *context, const char *path);
void *study_resize(void *study, void *memory, size_t size);
// Names each design that locked up.
void study_tell_lock_ups(tk_study *study);
// Notes the command's options that repeat one run alone, after the words of `lead`.
void study_tell_how_to_repeat(tk_study *study, const char *lead, size_t run);

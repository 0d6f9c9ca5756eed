// A study is all the runs that the figure options ask for: each design in each replication.
#pragma once

#include "app/command/identity.h"
#include "stats/report/results.h"

typedef struct Study {
    Run *run;
    Results results;
    double warmup;
    tk_world_options options; // as the command line gave them, before any run's own
    bool is_shard;            // it writes a shard's file, for `tookima merge`
    Identity identity;        // of a shard
    OutputFile *file;         // of --stats, unless that is standard output
    Figures *watched;         // of run->world, where that is the study's first run
    struct Page *page;
    struct Told *told; // the warnings so far
} Study;

extern const Option figure_options[];
extern const RunPart figures_part;

// Reads the options, and refuses those that do not fit together.
Study *study_plan(Run *run);
// The options of one run, on `heap`.
tk_world_options study_options(const Study *study, Heap *heap, size_t number);
// Starts to measure a world that is open. It refuses a warm-up that leaves nothing.
tk_status study_measure(const Study *study, tk_world *world, Figures **figures);
// The figures of a run that has finished. Their memory is the world's.
tk_status study_list(tk_world *world, Figures *figures, FigureList *list);
void study_add(Study *study, size_t number, const tk_settings *settings, const FigureList *list);
// Does the runs from `first` up to `end` on all threads. Their prints and messages come in order.
void study_perform(Study *study, size_t first, size_t end);

// Gives the host for the command's own world, which is the first run.
tk_host study_open_messages(Study *study);
// Passes a run's message on, unless an earlier run has given that warning or note.
void study_tell(Study *study, size_t run, const tk_message *message);
void study_close_messages(const Study *study);
// Names each design that locked up.
void figures_tell_lock_ups(Command *command, const Results *results);
// The options that repeat one run alone.
const char *options_of_run(Heap *heap, const Results *results, size_t run);

// A shard's file holds its runs' figures exactly, and says which study they are from.
void study_write_shard(const Study *study, FILE *stream, size_t first, size_t end);
// `tookima merge` for such files. Gives the exit status.
int merge_figures(Command *command, const char *output);

bool page_is_wanted(const Command *command);
// Opens the page's file, and points run->output at its film.
struct Page *page_plan(Run *run);
// In turn: once study->watched is open; before the other runs, so that a kill during those leaves
// no video behind; and when the results are complete.
void page_watch(Study *study);
void page_take_film(Study *study);
void page_finish(Study *study);

// Refuses a path whose extension is not one of the formats. "-" is CSV.
void figures_check_path(Command *command, const char *path);
// Writes to `file`, and puts it in place; NULL is standard output.
void figures_write(Command *command, const Results *results, OutputFile *file);

// From the command line to a study. Where a film, a trace or a page is asked for, the command's own
// world is the study's first run, and the others follow it.
#include "app/command/study.h"

#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/page.h"
#include "runtime/base/tick.h"

#include <stdlib.h>
#include <string.h>

typedef struct Study {
    tk_study *handle;
    bool is_shard;          // it writes a shard's file, for `tookima merge`
    OutputFile *file;       // of --stats, unless that is standard output
    OutputFile *records[2]; // likewise, by their tk_record_kind
    Page *page;
    tk_world *tiles[TK_MAX_TILES]; // the designs after the first, for --tiles
    bool has_goal;
    bool output_is_taken; // by a file that is written as "-"
} Study;

static const struct {
    const char *option, *what;
} record_outputs[] = {
    [TK_PARTS] = {"--parts", "the parts"}, [TK_SERIES] = {"--series", "the series"}};

const Option figure_options[] = {
    {"--stats", "FILE", "Writes the figures as .csv, .json or .txt; - is CSV on standard output.",
     .kind = OPTION_OUTPUT, .neutral = true},
    {"--table", NULL, "Prints the figures as a table.", .kind = OPTION_FLAG, .neutral = true},
    {"--parts", "FILE", "Writes a row of CSV for each part that ends.", .kind = OPTION_OUTPUT,
     .neutral = true},
    {"--series", "FILE", "Writes the script's RECORDs over time, as CSV.", .kind = OPTION_OUTPUT,
     .neutral = true},
    {"--warmup", "T", "Leaves the first T, such as 90 or 2h, out of the figures; auto chooses T.",
     .kind = OPTION_TIME, 0, MAX_SECONDS, .word = "auto"},
    {"--replications", "N", "Repeats the run on N sets of random numbers, for 95% intervals.",
     .kind = OPTION_WHOLE, 1, TK_MAX_RUNS},
    {"--replication", "K", "Runs replication K alone, from 1.", .kind = OPTION_WHOLE, 1,
     TK_MAX_RUNS},
    {"--sweep", "NAME=A,B,C",
     "Compares values of a PARAM, or a range such as 1:5 or 0:1:0.25, on the same random numbers. "
     "Several give every combination.",
     .kind = OPTION_TEXT},
    {"--maximize", "FIGURE", "Finds the design with the highest SUBJECT.MEASURE.",
     .kind = OPTION_TEXT},
    {"--minimize", "FIGURE", "Finds the design with the lowest SUBJECT.MEASURE.",
     .kind = OPTION_TEXT},
    {"--precision", "SHARE",
     "Adds replications until an interval is within a share, such as 1%, of its mean.",
     .kind = OPTION_TEXT},
    {"--of", "FIGURE", "Names the SUBJECT.MEASURE of --precision.", .kind = OPTION_TEXT},
    {"--max-replications", "N",
     "Bounds the replications of --maximize, --minimize and --precision.", .kind = OPTION_WHOLE, 2,
     TK_MAX_RUNS},
    {0},
};

// Commas inside brackets or quotes belong to the value.
static const char *value_end(const char *at) {
    bool quoted = false;
    for (int depth = 0; *at && (*at != ',' || depth > 0 || quoted); at++) {
        quoted ^= *at == '"';
        depth += quoted ? 0 : (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
    }
    return at;
}

static const char *trimmed(Heap *heap, const char *start, const char *end) {
    start += strspn(start, " ");
    while (end > start && end[-1] == ' ') {
        end--;
    }
    return heap_format(heap, "%.*s", (int)(end - start), start);
}

static tk_sweep read_sweep(Command *command, const char *text) {
    const char *at = strchr(text, '=');
    if (!at || at == text) {
        command_refuse(command, "--sweep takes NAME=A,B,C, not '%s'", text);
    }
    const char *name = trimmed(command->heap, text, at);
    ARRAY(const char *) values = {0};
    while (*at) {
        const char *end = value_end(at + 1);
        const char *value = trimmed(command->heap, at + 1, end);
        if (!*value) {
            command_refuse(command, "--sweep %s has an empty value", text);
        }
        ARRAY_PUSH(command->heap, values, value);
        at = end;
    }
    return (tk_sweep){name, values.items, values.count};
}

static void read_sweeps(Command *command, tk_study_options *options) {
    tk_sweep *sweeps = HEAP_ARRAY(command->heap, tk_sweep, command->given.count);
    options->sweeps = sweeps;
    ARRAY_EACH (const GivenOption, given, command->given) {
        if (!strcmp(given->option->name, "--sweep")) {
            sweeps[options->sweep_count++] = read_sweep(command, given->value);
        }
    }
}

static void read_replications(Command *command, tk_study_options *options) {
    int64_t count = (int64_t)option_whole(command, "--replications", 0);
    int64_t chosen = (int64_t)option_whole(command, "--replication", 0);
    if (count && chosen > count) {
        command_refuse(command, "there is no replication %jd of %jd", (intmax_t)chosen,
                       (intmax_t)count);
    }
    options->first_replication = chosen;
    options->replications = chosen ? 1 : count;
}

static double read_precision(Command *command) {
    const char *text = option_text(command, "--precision");
    char *end = NULL;
    double share = text ? strtod(text, &end) : 0;
    share /= text && *end == '%' ? 100 : 1;
    if (text && (end[*end == '%'] || !(share > 0 && share < 1))) {
        command_refuse(command, "--precision takes a share such as 1%% or 0.01, not '%s'", text);
    }
    return share;
}

static tk_study_aims read_aims(Command *command) {
    const char *highest = option_text(command, "--maximize"),
               *lowest = option_text(command, "--minimize");
    const char *warmup = option_text(command, "--warmup");
    tk_study_aims aims = {.goal = highest ? highest : lowest,
                          .minimizes = lowest != NULL,
                          .chooses_warmup = warmup && !strcmp(warmup, "auto"),
                          .precision = read_precision(command),
                          .precision_of = option_text(command, "--of"),
                          .most_replications =
                              (int64_t)option_whole(command, "--max-replications", 0)};
    bool is_staged = aims.goal || aims.precision > 0;
    if (highest && lowest) {
        command_refuse(command, "give --maximize or --minimize, not both");
    }
    if (aims.precision > 0 ? !aims.precision_of && !aims.goal : aims.precision_of != NULL) {
        command_refuse(command,
                       "--precision and --of go together: --precision 1%% --of parts.throughput");
    }
    if (aims.most_replications && !is_staged) {
        command_refuse(command, "--max-replications needs --maximize, --minimize or --precision");
    }
    if (is_staged && option_text(command, "--replication")) {
        command_refuse(command,
                       "--replication runs one alone, so it cannot go with a goal or a precision");
    }
    return aims;
}

static bool show_progress(void *context, size_t done, size_t runs) {
    Command *command = context;
    console_progress(command->console, (double)done / (double)runs, "run %zu of %zu", done, runs);
    return command_may_go_on(command);
}

static void close_study(void *memory) {
    Study *study = memory;
    for (size_t at = 0; at < TK_MAX_TILES; at++) {
        tk_close(study->tiles[at]);
    }
    tk_study_close(study->handle);
}

static Study *open_study(Run *run, bool is_measured) {
    Command *command = run->command;
    Study *study = heap_alloc_finalized(run->lasting, sizeof *study, close_study);
    tk_study_aims aims = read_aims(command);
    study->has_goal = aims.goal != NULL;
    tk_study_options options = {.world = run->options,
                                .title = path_last_part(run->first_script),
                                .warmup =
                                    aims.chooses_warmup ? 0 : option_number(command, "--warmup", 0),
                                .events = option_text(command, "--events"),
                                .threads = run->quality.threads,
                                .progress = show_progress,
                                .context = command};
    read_replications(command, &options);
    read_sweeps(command, &options);
    // One share of one is a shard too, so that a recipe for N workers holds for N = 1.
    const char *path = option_text(command, "--stats");
    bool asks_for_shard =
        option_text(command, "--shard") && path && path_has_extension(path, "json");
    study->is_shard = is_measured && (run->shards > 1 || asks_for_shard);
    tk_checksums checksums;
    if (study->is_shard) {
        Identity identity = identity_of(run);
        checksums = (tk_checksums){identity.parts[IDENTITY_CODE], identity.parts[IDENTITY_OPTIONS]};
        options.checksums = &checksums;
        options.shard = run->shard;
        options.shards = run->shards;
    }
    command_need(command, tk_study_open_with_aims(run->program, &options, &aims, &study->handle));
    return study;
}

static void check_path(Command *command, const char *path) {
    if (*path_extension(path) && !path_has_extension(path, "csv") &&
        !path_has_extension(path, "json") && !path_has_extension(path, "txt")) {
        command_refuse(command, "figures are written as .csv, .json or .txt, not as '%s'", path);
    }
}

static void write_figures(Command *command, const Study *study) {
    const char *path = study->file ? study->file->path : "";
    tk_figure_format format = study->is_shard                    ? TK_SHARD
                              : path_has_extension(path, "json") ? TK_JSON
                              : path_has_extension(path, "txt")  ? TK_TABLE
                                                                 : TK_CSV;
    command_need(command, tk_study_write(study->handle, format, stream_of(study->file)));
    command_commit(command, study->file,
                   study->is_shard ? "a shard of the figures" : "the figures");
}

static void finish(Command *command, const Study *study) {
    command_need(command, tk_study_run(study->handle));
    bool has_file = option_text(command, "--stats"), has_table = option_text(command, "--table");
    if (has_file) {
        write_figures(command, study);
    }
    for (size_t kind = 0; kind < COUNT_OF(record_outputs); kind++) {
        has_file |= option_text(command, record_outputs[kind].option) != NULL;
        command_commit(command, study->records[kind], record_outputs[kind].what);
    }
    if (study->page) {
        page_finish(study->page, command, study->handle);
    }
    if (has_table || (!has_file && !study->page && !study->has_goal)) {
        // A table that was not asked for by name stays out of the script's output.
        console_settle(command->console);
        command_need(command, tk_study_write(study->handle, TK_TABLE, has_table ? stdout : stderr));
    }
    if (study->has_goal) {
        console_settle(command->console);
        fputs(has_table ? "\n" : "", stdout);
        command_need(command, tk_study_write(study->handle, TK_RANKING,
                                             study->output_is_taken ? stderr : stdout));
    }
}

static void open_records(Command *command, Study *study, tk_record_kind kind) {
    const char *option = record_outputs[kind].option, *path = option_text(command, option);
    if (!path) {
        return;
    }
    if (*path_extension(path) && !path_has_extension(path, "csv")) {
        command_refuse(command, "%s is written as .csv, not as '%s'", option, path);
    }
    study->records[kind] = command_open(command, path);
    command_need(command, tk_study_record(study->handle, kind, stream_of(study->records[kind])));
}

static void check_outputs(Command *command, Study *study) {
    const char *path = option_text(command, "--stats");
    EACH_OPTION(option, command->verb) {
        const char *value = option_text(command, option->name);
        bool takes_output =
            option->kind == OPTION_OUTPUT && value && path_is_standard_output(value);
        study->output_is_taken |= takes_output;
        if (takes_output && option_text(command, "--table")) {
            command_refuse(command, "%s and --table cannot share standard output", option->name);
        }
    }
    if (study->is_shard && (!path || option_text(command, "--table") ||
                            (*path_extension(path) && !path_has_extension(path, "json")))) {
        command_refuse(command, "a shard's figures go to --stats FILE.json; 'tookima merge' then "
                                "joins those files into .csv, .json or .txt");
    }
    if (path) {
        check_path(command, path);
        study->file = command_open(command, path);
    }
    open_records(command, study, TK_PARTS);
    open_records(command, study, TK_SERIES);
}

static bool plan(Run *run) {
    Command *command = run->command;
    bool is_asked = page_is_wanted(command), is_measured = is_asked;
    for (const Option *option = figure_options; option->name; option++) {
        bool is_given = option_text(command, option->name);
        is_asked |= is_given;
        is_measured |= is_given && strcmp(option->name, "--replication") != 0;
    }
    if (!is_asked) {
        return false;
    }
    Study *study = open_study(run, is_measured);
    tk_study_shape shape = tk_study_get_shape(study->handle);
    bool has_one_run = shape.design_count * shape.replication_count == 1 && !study->has_goal &&
                       !option_text(command, "--precision");
    bool has_tiles = option_text(command, "--tiles");
    if (has_tiles && shape.design_count > TK_MAX_TILES) {
        command_refuse(command, "the sweep has %zu designs, and --tiles has a limit of %d",
                       shape.design_count, TK_MAX_TILES);
    }
    if (!has_one_run && !has_tiles && !option_text(command, "-o")) {
        run->output = NULL;
    }
    run->options = tk_study_first_options(study->handle);
    run->options.filming = run->output != NULL;
    if (!is_measured) {
        return false;
    }
    study->page = page_is_wanted(command) ? page_plan(run) : NULL;
    check_outputs(command, study);
    if ((has_one_run && !study->is_shard) || run->output || study->page ||
        option_text(command, "--trace")) {
        run->study = study;
        return false;
    }
    finish(command, study);
    return true;
}

// The study makes these runs again for their figures, and passes their warnings on then.
static void tell_errors(void *command, const tk_message *message) {
    if (message->severity == TK_ERROR) {
        command_host(command).message(command, message);
    }
}

static const char *design_label(Command *command, tk_study *study, size_t design) {
    Buffer label = {0};
    for (size_t sweep = 0; sweep < tk_study_get_shape(study).sweep_count; sweep++) {
        tk_definition set;
        command_need(command, tk_study_design(study, design, sweep, &set));
        buffer_printf(command->heap, &label, "%s%s = %s", sweep ? ", " : "", set.name, set.value);
    }
    return buffer_text(&label);
}

static void open_tiles(Run *run, Study *study) {
    Command *command = run->command;
    const char *events = option_text(command, "--events");
    for (size_t design = 0; design < tk_study_get_shape(study->handle).design_count; design++) {
        tk_world **world = design ? &study->tiles[design] : &run->world;
        if (design) {
            tk_world_options options;
            command_need(command, tk_study_design_options(study->handle, design, &options));
            options.filming = true;
            options.host = command_host(command);
            options.host.message = tell_errors;
            options.host.print = NULL;
            command_need(command, tk_open(run->program, &options, world));
            command_need(command, events ? tk_load_events(*world, events) : TK_OK);
        }
        tk_tile tile = {.world = *world, .label = design_label(command, study->handle, design)};
        ARRAY_PUSH(command->heap, run->tiles, tile);
    }
}

static void *watch(Run *run) {
    Study *study = run->study;
    if (study && run->output && option_text(run->command, "--tiles")) {
        open_tiles(run, study);
    }
    if (study && !study->is_shard) {
        command_need(run->command, tk_study_watch(study->handle, run->world, study->page != NULL));
    }
    if (study && study->page) {
        page_choose_frames(study->page, run);
    }
    return study;
}

static void conclude(Run *run, void *state) {
    const Study *study = state;
    if (study && study->page) {
        page_take_film(study->page, run->command->heap);
    }
    if (study) {
        finish(run->command, study);
    }
}

const RunPart figures_part = {plan, watch, conclude};

int merge_figures(Command *command, const char *output) {
    check_path(command, output);
    Study *study = heap_alloc_finalized(command->heap, sizeof *study, close_study);
    tk_host host = command_host(command);
    command_need(command, tk_study_merge(command->operands.items, command->operands.count, &host,
                                         &study->handle));
    study->file = command_open(command, output);
    write_figures(command, study);
    return 0;
}

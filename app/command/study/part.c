// The figures' part in the plain call. Where a film, a trace or a page is asked for, the command's
// own world is the study's first run, and the others follow it.
#include "app/api/events.h"
#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/study/study.h"
#include "stats/report/export.h"
#include "stats/report/table.h"

#include <string.h>

void figures_check_path(Command *command, const char *path) {
    if (*path_extension(path) && !path_has_extension(path, "csv") &&
        !path_has_extension(path, "json") && !path_has_extension(path, "txt")) {
        command_refuse(command, "figures are written as .csv, .json or .txt, not as '%s'", path);
    }
}

void figures_write(Command *command, const Results *results, OutputFile *file) {
    if (file && path_has_extension(file->path, "json")) {
        results_write_json(file->stream, results, true);
    } else if (file && path_has_extension(file->path, "txt")) {
        results_write_table(file->stream, results);
    } else {
        results_write_csv(stream_of(file), results);
    }
    command_commit(command, file, "the figures");
}

static void finish_shard(Study *study) {
    Run *run = study->run;
    Range all = {0, (int64_t)results_runs(&study->results)};
    Range share = range_share(all, run->shard, run->shards);
    study_perform(study, (size_t)share.first, (size_t)share.end);
    study_close_messages(study);
    study_write_shard(study, stream_of(study->file), (size_t)share.first, (size_t)share.end);
    command_commit(run->command, study->file, "a shard of the figures");
}

static void finish(Study *study) {
    Command *command = study->run->command;
    if (study->is_shard) {
        finish_shard(study);
        return;
    }
    study_perform(study, study->watched ? 1 : 0, results_runs(&study->results));
    command_need(command, TK_OK);
    study_close_messages(study);
    bool has_file = option_text(command, "--stats"), has_table = option_text(command, "--table");
    if (has_file) {
        figures_write(command, &study->results, study->file);
    }
    if (study->page) {
        page_finish(study);
    }
    if (has_table || (!has_file && !study->page)) {
        // A table that was not asked for by name stays out of the script's output.
        console_settle(command->console);
        results_write_table(has_table ? stdout : stderr, &study->results);
    }
}

static void check_outputs(Study *study) {
    Run *run = study->run;
    Command *command = run->command;
    const char *path = option_text(command, "--stats");
    EACH_OPTION(option, command->verb) {
        const char *value = option_text(command, option->name);
        if (option->kind == OPTION_OUTPUT && value && path_is_standard_output(value) &&
            option_text(command, "--table")) {
            command_refuse(command, "%s and --table cannot share standard output", option->name);
        }
    }
    if (study->is_shard && (!path || option_text(command, "--table") ||
                            (*path_extension(path) && !path_has_extension(path, "json")))) {
        command_refuse(command, "a shard's figures go to --stats FILE.json; 'tookima merge' then "
                                "joins those files into .csv, .json or .txt");
    }
    if (path) {
        figures_check_path(command, path);
        study->file = command_open(command, path);
    }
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
    Study *study = study_plan(run);
    if (results_runs(&study->results) > 1 && !option_text(command, "-o")) {
        run->output = NULL;
    }
    run->options = study_options(study, command->heap, 0);
    run->options.host = study_open_messages(study);
    run->options.filming = run->output != NULL;
    if (!is_measured) {
        return false;
    }
    study->page = page_is_wanted(command) ? page_plan(run) : NULL;
    check_outputs(study);
    bool is_alone = results_runs(&study->results) == 1 && !study->is_shard;
    const char *events = option_text(command, "--events");
    if (!is_alone && events && events_come_once(events)) {
        command_refuse(command, "each run of a study reads the events, so '%s' must be a file",
                       events);
    }
    if (is_alone || run->output || study->page || option_text(command, "--trace")) {
        run->study = study;
        return false;
    }
    finish(study);
    return true;
}

static void *watch(Run *run) {
    Study *study = run->study;
    if (study && !study->is_shard) {
        command_need(run->command, study_measure(study, run->world, &study->watched));
    }
    if (study && study->page) {
        page_watch(study);
    }
    return study;
}

static void conclude(Run *run, void *state) {
    Study *study = state;
    if (study && study->page) {
        page_take_film(study);
    }
    if (study && study->watched) {
        FigureList list;
        tk_settings settings = tk_world_settings(run->world);
        command_need(run->command, study_list(run->world, study->watched, &list));
        study_add(study, 0, &settings, &list);
    }
    if (study) {
        finish(study);
    }
}

const RunPart figures_part = {plan, watch, conclude};

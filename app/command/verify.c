// tookima verify, and the plain call's --replay.
#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/run.h"

#include <string.h>

enum { STATUS_UNKNOWN = 3 };

static const Option verify_options[] = {
    {"-o", "FILE", "Saves a counterexample here, in place of SCRIPT.replay.", .kind = OPTION_OUTPUT,
     .alias = "--output"},
    {"--timed", NULL, "Keeps each delay within its range, and checks deadlines.",
     .kind = OPTION_FLAG},
    {"--outside", "EVENT", "Lets this event be raised from outside at any time; may be repeated.",
     .kind = OPTION_TEXT},
    {"--max-states", "N", "Gives up after so many states; 10 million by default.",
     .kind = OPTION_WHOLE, 1, TK_MAX_STATES},
    {"--max-memory", "MB", "Gives up when the states take so much; 1024 by default.",
     .kind = OPTION_WHOLE, 1, 1e7},
    {"--trials", "N", "Also makes up to so many real runs; 20 by default.", .kind = OPTION_WHOLE, 0,
     1e6},
    {"--control-only", NULL, "Takes a run-time error that is not ruled out as a note.",
     .kind = OPTION_FLAG},
    {"--promela", "FILE", "Writes the machines for SPIN, in place of searching.",
     .kind = OPTION_OUTPUT},
    {0},
};

const Option replay_options[] = {
    {"--replay", "FILE", "Takes the steps of a counterexample that 'tookima verify' saved.",
     .kind = OPTION_INPUT},
    {0},
};

static void *watch_replay(Run *run) {
    return option_text(run->command, "--replay") ? run : NULL;
}

static void judge_replay(Run *run, void *state) {
    (void)state;
    if (tk_replay_broke_invariant(run->world)) {
        command_need(run->command, TK_FAILED);
    }
}

const RunPart replay_part = {.before = watch_replay, .after = judge_replay};

static bool show_progress(void *context, size_t states, size_t depth) {
    Command *command = context;
    if (depth) {
        console_progress(command->console, -1, "%zu states, %zu steps deep", states, depth);
    } else {
        console_progress(command->console, -1, "%zu states; looking for loops and errors", states);
    }
    return command_may_go_on(command);
}

static tk_verify_options read_options(Command *command) {
    tk_verify_options options = tk_verify_defaults();
    const char **outside = HEAP_ARRAY(command->heap, const char *, command->given.count);
    ARRAY_EACH (const GivenOption, given, command->given) {
        if (!strcmp(given->option->name, "--outside")) {
            outside[options.outside_count++] = given->value;
        }
    }
    options.outside = outside;
    options.max_states = option_whole(command, "--max-states", options.max_states);
    options.max_bytes = option_whole(command, "--max-memory", options.max_bytes >> 20) << 20;
    options.trials = option_whole(command, "--trials", options.trials);
    options.control_only = option_text(command, "--control-only");
    options.timed = option_text(command, "--timed");
    options.progress = show_progress;
    options.context = command;
    return options;
}

static void save_replay(const Run *run, tk_verification *verification) {
    Command *command = run->command;
    const char *path = option_text(command, "-o");
    path = path ? path : run_default_output(run, ".replay");
    command_need(command, TK_OK);
    command_need(command, tk_verification_save_replay(verification, path));
    command_wrote(command, "the counterexample, for --replay, to %s", path);
}

static void save_promela(const Run *run, const tk_verify_options *options, const char *path) {
    const char *text = NULL;
    command_need(run->command, tk_promela(run->world, options, &text));
    OutputFile *file = command_open(run->command, path);
    fputs(text, stream_of(file));
    command_commit(run->command, file, "Promela");
}

static void free_verification(void *verification) {
    tk_verification_free(*(tk_verification **)verification);
}

static int verify(Command *command) {
    const char *output = option_text(command, "-o");
    if (output && path_is_standard_output(output)) {
        command_refuse(command, "standard output takes the report, so -o needs a file");
    }
    Run *run = run_prepare(command);
    tk_verify_options options = read_options(command);
    const char *promela = option_text(command, "--promela");
    if (promela && options.timed) {
        command_refuse(command, "Promela has no clocks, so --promela does not go with --timed");
    }
    if (promela) {
        save_promela(run, &options, promela);
        return 0;
    }
    tk_verification **verification =
        heap_alloc_finalized(command->heap, sizeof(tk_verification *), free_verification);
    command_need(command, tk_verify(run->world, &options, verification));
    tk_findings findings = tk_verification_findings(*verification);
    console_print(command->console, findings.report, strlen(findings.report));
    if (findings.has_replay) {
        save_replay(run, *verification);
    }
    if (findings.verdict == TK_BROKEN) {
        return STATUS_FAULT;
    }
    return findings.verdict == TK_HOLDS ? 0 : STATUS_UNKNOWN;
}

const Verb verify_verb = {"verify", "SCRIPT.tk... [CODE.c | CODE.so]...",
                          "Searches every behaviour for broken properties, deadlocks and errors.",
                          (const Option *const[]){verify_options, program_options, NULL}, verify};

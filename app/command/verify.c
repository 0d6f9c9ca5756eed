// tookima verify, and the plain call's --replay.
#include "app/api/trials.h"
#include "app/command/console.h"
#include "app/command/files.h"
#include "app/command/run.h"
#include "runtime/builtins/input/controls.h"
#include "verify/replay_file.h"

#include <string.h>

enum {
    STATUS_UNKNOWN = 3,
    DEFAULT_STATES = 10000000,
    DEFAULT_MEGABYTES = 1024,
    DEFAULT_TRIALS = 20
};

static const Option verify_options[] = {
    {"-o", "FILE", "Saves a counterexample here, in place of SCRIPT.replay.", .kind = OPTION_OUTPUT,
     .alias = "--output"},
    {"--outside", "EVENT", "Lets this event be raised from outside at any time; may be repeated.",
     .kind = OPTION_TEXT},
    {"--max-states", "N", "Gives up after so many states; 10 million by default.",
     .kind = OPTION_WHOLE, 1, MAX_SEARCHED_STATES},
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
    return run->program->playback;
}

static void judge_replay(Run *run, void *playback) {
    if (playback && replay_progress(run->world->simulation)->broke_invariant) {
        command_need(run->command, TK_FAILED);
    }
}

const RunPart replay_part = {.before = watch_replay, .after = judge_replay};

static void show_progress(void *context, size_t states, size_t depth) {
    Command *command = context;
    command_need(command, TK_OK);
    if (depth) {
        console_progress(command->console, -1, "%zu states, %zu steps deep", states, depth);
    } else {
        console_progress(command->console, -1, "%zu states; looking for loops and errors", states);
    }
}

typedef ARRAY(const char *) Names;

// The name may be NULL.
static void add_outside(Heap *heap, Names *names, const char *name) {
    ARRAY_EACH (const char *, known, *names) {
        name = name && strcmp(*known, name) != 0 ? name : NULL;
    }
    if (name) {
        ARRAY_PUSH(heap, *names, name);
    }
}

// Those that the script gives to keys and the pointer, and those of --outside.
static Names outside_events(Command *command, Simulation *simulation) {
    World *world = &simulation->world;
    KeyBindings keys = key_bindings(world);
    Names names = {0};
    ARRAY_EACH (const KeyBinding, key, keys) {
        add_outside(command->heap, &names, key->press);
        add_outside(command->heap, &names, key->release);
    }
    for (Actor *actor = world->scene->first; actor; actor = actor->next) {
        for (int down = 0;
             down < 2 && actor->constructor && kind_is_pointer(actor->constructor->kind); down++) {
            Value event = actor_value(world, actor, down ? "press" : "release");
            add_outside(command->heap, &names,
                        value_is_none(event) ? NULL : text_bytes(world, event));
        }
    }
    ARRAY_EACH (const GivenOption, given, command->given) {
        if (strcmp(given->option->name, "--outside") != 0) {
            continue;
        }
        if (!event_named(simulation, given->value)) {
            Error error;
            describe_unknown_event(&error, simulation, given->value);
            command_refuse(command, "--outside: %s", error.message);
        }
        add_outside(command->heap, &names, given->value);
    }
    return names;
}

static VerifyOptions read_options(const Run *run) {
    Command *command = run->command;
    Simulation *simulation = run->world->simulation;
    Names outside = outside_events(command, simulation);
    return (VerifyOptions){.definitions = simulation->options.definitions,
                           .definition_count = simulation->options.definition_count,
                           .outside = outside.items,
                           .outside_count = outside.count,
                           .max_states = option_whole(command, "--max-states", DEFAULT_STATES),
                           .max_bytes = option_whole(command, "--max-memory", DEFAULT_MEGABYTES)
                                        << 20,
                           .trials = option_whole(command, "--trials", DEFAULT_TRIALS),
                           .control_only = option_text(command, "--control-only"),
                           .progress = show_progress,
                           .context = command};
}

static void save_replay(const Run *run, const Replay *replay) {
    Command *command = run->command;
    const char *path = option_text(command, "-o");
    path = path ? path : run_default_output(run, ".replay");
    command_need(command, TK_OK);
    replay_write(command->heap, replay, path);
    command_wrote(command, "the counterexample, for --replay, to %s", path);
}

static void save_promela(Command *command, const char *path, Buffer text) {
    OutputFile *file = command_open(command, path);
    fputs(buffer_text(&text), stream_of(file));
    command_commit(command, file, "Promela");
}

static int verify(Command *command) {
    const char *output = option_text(command, "-o");
    if (output && path_is_standard_output(output)) {
        command_refuse(command, "standard output takes the report, so -o needs a file");
    }
    Run *run = run_prepare(command);
    VerifyOptions options = read_options(run);
    const char *promela = option_text(command, "--promela");
    if (promela) {
        save_promela(command, promela,
                     export_promela(command->heap, run->program->module, &options));
        return 0;
    }
    const Findings *findings = program_verify(command->heap, run->program, &options);
    Buffer report = {0};
    describe_findings(command->heap, &report, findings);
    buffer_printf(command->heap, &report, "result: %s\n", verdict_name(findings->verdict));
    console_print(command->console, report.items, report.count);
    if (findings->replay.steps.count) {
        save_replay(run, &findings->replay);
    }
    if (findings->verdict == VERDICT_BROKEN) {
        return STATUS_FAULT;
    }
    return findings->verdict == VERDICT_HOLDS ? 0 : STATUS_UNKNOWN;
}

const Verb verify_verb = {"verify", "SCRIPT.tk... [CODE.c | CODE.so]...",
                          "Searches every behaviour for broken properties, deadlocks and errors.",
                          (const Option *const[]){verify_options, program_options, NULL}, verify};

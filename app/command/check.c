// tookima check: compiles and carries out the declarations, and lets no time pass.
#include "app/command/console.h"
#include "app/command/json.h"
#include "app/command/run.h"

enum { JSON_VERSION = 1 };

static const Option check_options[] = {
    {"--json", NULL, "Writes the messages to standard output as JSON.", .kind = OPTION_FLAG},
    {0},
};

static void write_message(void *context, const tk_message *message) {
    size_t *count = context;
    json_t *object = json_message(message);
    fputs((*count)++ ? ",\n  " : "\n  ", stdout);
    json_dumpf(object, stdout, 0);
    json_decref(object);
}

static void check_scripts(void *context) {
    Command *command = context;
    Run *run = run_new(command);
    run->options.host.print = NULL;
    tk_status status = run_compile(run);
    command_need(command, status == TK_OK ? run_open(run) : status);
}

static int check(Command *command) {
    if (!option_text(command, "--json")) {
        check_scripts(command);
        return 0;
    }
    size_t count = 0;
    printf("{\"format\": \"tookima messages\", \"version\": %d, \"messages\": [", JSON_VERSION);
    console_divert(command->console, write_message, &count);
    bool passed = heap_try(command->heap, check_scripts, command);
    if (!passed && *command->heap->error.message) {
        console_say(command->console, TK_ERROR, "%s", command->heap->error.message);
    }
    console_divert(command->console, NULL, NULL);
    puts(count ? "\n]}" : "]}");
    return passed ? 0 : command->exit_status;
}

const Verb check_verb = {"check", "SCRIPT.tk... [CODE.c | CODE.so]...",
                         "Compiles the scripts and reports their faults, without running them.",
                         (const Option *const[]){check_options, program_options, NULL}, check};

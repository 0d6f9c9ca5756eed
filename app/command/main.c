#include "app/command/console.h"
#include "app/command/help.h"
#include "app/command/signals.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

extern const Verb run_verb, view_verb, check_verb, verify_verb, graph_verb, merge_verb, fit_verb,
    new_verb, help_verb, completion_verb, lsp_verb;

const Verb *const verbs[] = {
    &run_verb, &view_verb, &check_verb, &verify_verb,     &graph_verb, &merge_verb,
    &fit_verb, &new_verb,  &help_verb,  &completion_verb, &lsp_verb,   NULL,
};

typedef struct {
    Command command;
    Heap lasting; // for what must outlive the unwinding
    int count;
    char **arguments;
} Invocation;

static bool asks_for(const Invocation *invocation, const char *word) {
    for (char **argument = invocation->arguments + 1; *argument && strcmp(*argument, "--") != 0;
         argument++) {
        if (!strcmp(*argument, word)) {
            return true;
        }
    }
    return false;
}

static void claim_files(Command *command) {
    const char *standard_output = NULL;
    EACH_OPTION(option, command->verb) {
        const char *path = option_text(command, option->name);
        if (!path) {
            continue;
        }
        if (option->kind == OPTION_INPUT) {
            files_add_input(command->files, path);
        } else if (option->kind == OPTION_OUTPUT && path_is_standard_output(path)) {
            if (standard_output) {
                command_refuse(command, "%s and %s cannot share standard output", standard_output,
                               option->name);
            }
            standard_output = option->name;
            console_give_up_output(command->console);
        } else if (option->kind == OPTION_OUTPUT) {
            if (path_has_extension(path, "tk")) {
                command_refuse(command, "%s would write over '%s', which is a script's name",
                               option->name, path);
            }
            files_add_output(command->files, path);
        }
    }
    command_need(command, TK_OK);
}

static void invoke(void *context) {
    Invocation *invocation = context;
    Command *command = &invocation->command;
    command->console = console_new(&invocation->lasting);
    command->files = files_new(&invocation->lasting);
    command->signals = signals_watch(&invocation->lasting, command->files);
    if (asks_for(invocation, "--help") || asks_for(invocation, "-h")) {
        help_print_usage(invocation->arguments[1]);
        command->exit_status = 0;
    } else if (asks_for(invocation, "--version")) {
        printf("tookima %s\n", tk_version());
        command->exit_status = 0;
    } else {
        command_parse(command, invocation->count, invocation->arguments);
        claim_files(command);
        command->exit_status = command->verb->run(command);
    }
}

static void sign_off(Command *command, bool finished) {
    const char *reason = command->heap->error.message;
    if (!finished && *reason) {
        console_divert(command->console, NULL, NULL);
        console_say(command->console, TK_ERROR, "%s", reason);
    }
    console_settle(command->console);
    if (command->written.count) {
        fprintf(stderr, "wrote %s in %.1f s\n", command->written.items,
                console_seconds(command->console));
    }
}

int main(int count, char **arguments) {
    Heap heap = heap_open(&system_allocator);
    Invocation invocation = {.command = {.heap = &heap, .exit_status = STATUS_FAULT},
                             .lasting = heap_open(&system_allocator),
                             .count = count,
                             .arguments = arguments};
    invocation.lasting.failures_to = &heap;
    Command *command = &invocation.command;
    bool finished = heap_try(&heap, invoke, &invocation);
    if (!command->signals) {
        fprintf(stderr, "tookima: error: %s\n", heap.error.message);
        return STATUS_FAULT;
    }
    sign_off(command, finished);
    heap_close(&heap);
    signals_end(command->signals);

    int cause = console_output_error(command->console);
    if (cause == EPIPE) {
        die_of_signal(SIGPIPE);
    }
    if (cause) {
        console_say(command->console, TK_ERROR, "cannot write standard output: %s",
                    strerror(cause));
    }
    heap_close(&invocation.lasting);
    return cause ? STATUS_FAULT : command->exit_status;
}

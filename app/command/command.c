// What all verbs share: ending early, the closing line, and the library's host.
#include "app/command/console.h"
#include "app/command/signals.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

void command_refuse(Command *command, const char *format, ...) {
    command->exit_status = STATUS_WRONG_CALL;
    va_list arguments;
    va_start(arguments, format);
    heap_fail_list(command->heap, format, arguments);
}

// The reason has been told, or will be when the command has unwound.
static _Noreturn void leave(Command *command, int status) {
    command->exit_status = status;
    heap_fail(command->heap, "%s", "");
}

bool command_may_go_on(const Command *command) {
    return !signals_caught(command->signals) && !console_was_strict(command->console) &&
           !console_output_error(command->console);
}

void command_need(Command *command, tk_status status) {
    const char *objection = files_objection(command->files);
    if (objection && status == TK_OK) {
        command_refuse(command, "%s", objection);
    }
    if (objection || status == TK_BAD_CALL) {
        leave(command, STATUS_WRONG_CALL);
    }
    if (status != TK_OK || !command_may_go_on(command)) {
        leave(command, STATUS_FAULT);
    }
}

void command_wrote(Command *command, const char *format, ...) {
    Error phrase;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase.message, sizeof phrase.message, format, arguments);
    va_end(arguments);
    buffer_printf(command->heap, &command->written, "%s%s", command->written.count ? " and " : "",
                  phrase.message);
}

OutputFile *command_open(Command *command, const char *path) {
    return path && !path_is_standard_output(path) ? output_open(command->heap, path) : NULL;
}

void command_commit(Command *command, OutputFile *file, const char *what) {
    if (file) {
        const char *path = heap_format(command->heap, "%s", file->path);
        output_commit(command->heap, file);
        command_wrote(command, "%s to %s", what, path);
    }
}

static void take_message(void *context, const tk_message *message) {
    const Command *command = context;
    // After a signal, messages are its echoes: Ctrl-C has ended ffmpeg too.
    if (!signals_caught(command->signals)) {
        console_message(command->console, message);
    }
}

static void take_print(void *context, const char *line, size_t size) {
    const Command *command = context;
    console_print(command->console, line, size);
    if (console_output_error(command->console) == EPIPE) {
        // This one reaches the watcher, where the write's own stays with this thread.
        kill(getpid(), SIGPIPE);
    }
}

static const char *check_file(void *context, const char *path) {
    return files_add_input(((Command *)context)->files, path);
}

tk_host command_host(Command *command) {
    return (tk_host){
        .message = take_message, .print = take_print, .check_file = check_file, .context = command};
}

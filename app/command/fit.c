// tookima fit: ranks distributions for a column of measured times.
#include "app/command/command.h"

#include <string.h>

static const Option fit_options[] = {
    {"--decimal", "MARK", "Settles the decimal mark, . or , where the cells do not.",
     .kind = OPTION_TEXT},
    {"--clock", "FORM", "Reads 06:30 as hours and minutes (hm), or minutes and seconds (ms).",
     .kind = OPTION_TEXT},
    {0},
};

static int fit(Command *command) {
    const char *mark = option_text(command, "--decimal");
    if (command->operands.count != 2) {
        command_refuse(command, "usage: tookima fit FILE COLUMN");
    }
    if (mark && strlen(mark) != 1) {
        command_refuse(command, "--decimal takes . or , and not '%s'", mark);
    }
    tk_fit_options options = {.path = command->operands.items[0],
                              .column = command->operands.items[1],
                              .decimal = *(mark ? mark : ""),
                              .clock = option_text(command, "--clock"),
                              .host = command_host(command)};
    tk_fit *found = NULL;
    tk_status status = tk_fit_open(&options, &found);
    fputs(found ? tk_fit_report(found) : "", stdout);
    tk_fit_close(found);
    command_need(command, status);
    return 0;
}

const Verb fit_verb = {"fit", "FILE COLUMN",
                       "Ranks distributions for the times in a column of a table.",
                       (const Option *const[]){fit_options, NULL}, fit};

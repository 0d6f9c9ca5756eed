// tookima graph: draws the machines and their channels.
#include "app/command/files.h"
#include "app/command/run.h"
#include "runtime/base/process.h"

#include <string.h>
#include <strings.h>

static const Option graph_options[] = {
    {"-o", "FILE",
     "Writes to this .dot, .svg, .png or .pdf file, in place of DOT to standard output.",
     .kind = OPTION_OUTPUT, .alias = "--output"},
    {0},
};

// NULL for DOT itself.
static const char *layout_format(Command *command, const char *path) {
    static const char *const formats[] = {"-Tsvg", "-Tpng", "-Tpdf"};
    const char *extension = path_extension(path);
    for (size_t at = 0; at < COUNT_OF(formats); at++) {
        if (!strcasecmp(extension, formats[at] + 2)) {
            return formats[at];
        }
    }
    if (strcasecmp(extension, "dot") != 0 && strcasecmp(extension, "gv") != 0) {
        command_refuse(command, "graph writes .dot, .svg, .png or .pdf, not '%s'", path);
    }
    return NULL;
}

static int graph(Command *command) {
    const char *path = option_text(command, "-o");
    const char *format =
        path && !path_is_standard_output(path) ? layout_format(command, path) : NULL;
    Run *run = run_prepare(command);
    const char *dot = NULL;
    command_need(command, tk_graph(run->world, &dot));
    Buffer picture = {0};
    buffer_add(command->heap, &picture, dot);
    if (format) {
        picture = process_run(command->heap, (const char *const[]){"dot", format, NULL},
                              picture.items, picture.count);
    }
    OutputFile *file = command_open(command, path);
    fwrite(buffer_text(&picture), 1, picture.count, stream_of(file));
    command_commit(command, file, "the graph");
    return 0;
}

const Verb graph_verb = {"graph", "SCRIPT.tk... [CODE.c | CODE.so]...",
                         "Draws the machines and the channels between them.",
                         (const Option *const[]){graph_options, program_options, NULL}, graph};

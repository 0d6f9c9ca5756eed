// One call of the command, and the tables that describe its verbs and options. Parsing, help, the
// manual page and shell completion all read those tables.
#pragma once

#include "app/tookima.h"
#include "runtime/base/file.h"

enum { STATUS_FAULT = 1, STATUS_WRONG_CALL = 2 };

typedef enum {
    OPTION_FLAG,
    OPTION_TEXT,
    OPTION_WHOLE,  // from `least` to `most`
    OPTION_NUMBER, // likewise
    OPTION_TIME,   // seconds likewise, which may have a unit; option_number gives them
    OPTION_PAIR,   // two whole numbers likewise, joined by the second character of `value`
    OPTION_RANGE,  // a pair, or one number that stands for both
    OPTION_INPUT,  // a file to read
    OPTION_OUTPUT, // a file or folder to write, or "-"; it is kept from overwriting any input
} OptionKind;

// A table of these ends with a zeroed one.
typedef struct {
    const char *name;  // "--seed"
    const char *value; // as the help calls it: "N"; NULL for a flag
    const char *help;  // one sentence
    OptionKind kind;
    double least, most;
    const char *alias; // may be NULL
    const char *word;  // that it takes besides the values of its kind; may be NULL
    bool neutral;      // it changes no frame or figure, so shards and resumed runs may differ in it
} Option;

typedef struct Command Command;

typedef struct {
    const char *name;             // "" for the plain call
    const char *operands;         // as the help shows them
    const char *help;             // one sentence
    const Option *const *options; // tables, ended by NULL
    int (*run)(Command *command); // gives the exit status; a failure of the heap is STATUS_FAULT
} Verb;

// Ends with NULL.
extern const Verb *const verbs[];

typedef struct {
    const Option *option;
    const char *value; // "" for a flag
} GivenOption;

struct Command {
    Heap *heap;
    const Verb *verb;
    ARRAY(const char *) operands;
    ARRAY(GivenOption) given; // in the order of the command line
    struct Console *console;
    struct Files *files;
    struct Signals *signals;
    Buffer written;  // for the closing line
    int exit_status; // once the heap has failed
};

// Ends the command with STATUS_WRONG_CALL.
_Noreturn void command_refuse(Command *command, const char *format, ...) PRINTF_LIKE(2, 3);
// Ends the command unless all is well: the library's status, the console, the files, no signal.
void command_need(Command *command, tk_status status);
// False after a signal, a failed write to standard output, or a warning under --strict.
bool command_may_go_on(const Command *command);
// Adds to the closing line, which reads "wrote ... and ...".
void command_wrote(Command *command, const char *format, ...) PRINTF_LIKE(2, 3);
// Opens an output. NULL, for standard output, if the path names that or is NULL.
OutputFile *command_open(Command *command, const char *path);
// Puts the file in place, unless it is NULL, and adds "`what` to PATH" to the closing line.
void command_commit(Command *command, OutputFile *file, const char *what);
static inline FILE *stream_of(const OutputFile *file) {
    return file ? file->stream : stdout;
}
// Sends messages and `print` to the console, and guards the inputs. Any thread may use it.
tk_host command_host(Command *command);

// Fills in the verb, operands and options, and refuses any value that does not fit its option.
void command_parse(Command *command, int count, char **arguments);
// Of two the last wins. NULL, or `otherwise`, for one that was not given.
const char *option_text(const Command *command, const char *name);
uint64_t option_whole(const Command *command, const char *name, uint64_t otherwise);
double option_number(const Command *command, const char *name, double otherwise);
bool option_pair(const Command *command, const char *name, int64_t *first, int64_t *second);

#define EACH_OPTION(option, verb)                                                \
    for (const Option *const *table = (verb)->options; table && *table; table++) \
        for (const Option *option = *table; option->name; option++)

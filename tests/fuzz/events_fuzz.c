// A file of events, read and then raised.
#include "tests/fuzz/sandbox.h"

#include <stdlib.h>

static const char script[] = "DEF_EVENT(GO) DEF_EVENT(CALL[3]) DEF_ESM(M, \"a\") BEGIN_ESM(M)"
                             "ACTION(M, \"a\", GO, NO_TASK, \"b\")"
                             "ACTION(M, \"b\", CALL[1], NO_TASK, \"a\") END_ESM";

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static tk_program *program;
    if (!program) {
        sandbox_write("events.tk", script, sizeof script - 1);
        program = sandbox_compile("events.tk", NULL);
    }
    tk_world *world = program ? sandbox_open(program) : NULL;
    if (!world) {
        abort();
    }
    if (tk_load_events(world, sandbox_write("fuzzed.txt", bytes, size)) == TK_OK &&
        !sandbox_run(world)) {
        abort();
    }
    tk_close(world);
    return 0;
}

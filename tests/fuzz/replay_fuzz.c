// A replay file, played against replayed.tk, from which the seeds were made.
#include "tests/fuzz/sandbox.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    tk_program *program =
        sandbox_compile("replayed.tk", sandbox_write("fuzzed.replay", bytes, size));
    tk_world *world = program ? sandbox_open(program) : NULL;
    if (world) {
        sandbox_run(world);
    }
    tk_close(world);
    tk_program_free(program);
    return 0;
}

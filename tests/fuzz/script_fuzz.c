// A script, from its bytes through a short run to one small picture.
#include "tests/fuzz/sandbox.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    sandbox_write("fuzzed.tk", bytes, size);
    tk_program *program = sandbox_compile("fuzzed.tk", NULL);
    tk_world *world = program ? sandbox_open(program) : NULL;
    if (world && sandbox_run(world)) {
        uint8_t rgba[32 * 24 * 4];
        tk_render(world, (tk_quality){.samples_per_pixel = 1, .threads = 1}, rgba, sizeof rgba);
    }
    tk_close(world);
    tk_program_free(program);
    return 0;
}

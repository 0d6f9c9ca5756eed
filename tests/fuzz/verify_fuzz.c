// A script, through a short search of its model and the bounds on its values.
#include "app/api/trials.h"
#include "tests/fuzz/sandbox.h"

// A state has a move for each machine, and each move costs as much as the state is large.
enum { MOST_MACHINES = 50 };

typedef struct {
    Heap heap;
    const tk_program *program;
} Check;

static void verify(void *context) {
    Check *check = context;
    VerifyOptions options = {.max_states = 40, .max_moves = 400, .max_bytes = 1 << 20};
    Buffer report = {0};
    describe_findings(&check->heap, &report,
                      program_verify(&check->heap, check->program, &options));
    options.is_timed = true;
    describe_findings(&check->heap, &report,
                      program_verify(&check->heap, check->program, &options));
    export_promela(&check->heap, check->program->module, &options);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    sandbox_write("fuzzed.tk", bytes, size);
    // As in the command, only a script whose declarations work is searched.
    tk_program *program = sandbox_compile("fuzzed.tk", NULL);
    tk_world *world = program ? sandbox_open(program) : NULL;
    if (world && world->simulation->machines.count <= MOST_MACHINES) {
        Check check = {heap_open(&system_allocator), program};
        heap_try(&check.heap, verify, &check);
        heap_close(&check.heap);
    }
    tk_close(world);
    tk_program_free(program);
    return 0;
}

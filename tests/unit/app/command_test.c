// Runs each tests/command/*.sh in an empty folder, after tests/command/support.bash.
// CASE=name picks one, and SKIP="a b" leaves those out.
#include "runtime/base/file.h"
#include "runtime/base/process.h"
#include "tests/support/support.h"

#include <glob.h>
#include <stdlib.h>

static const char *pattern(Heap *heap) {
    const char *name = getenv("CASE");
    return heap_format(heap, "tests/command/%s.sh", name ? name : "*");
}

typedef struct {
    Heap heap;
    const char *script;
} Trial;

static void run_script(void *context) {
    Trial *trial = context;
    const char *arguments[] = {"bash", "tests/command/support.bash", trial->script,
                               temporary_folder(&trial->heap), NULL};
    process_run(&trial->heap, arguments, NULL, 0);
}

START_TEST(script_passes) {
    Trial trial = {heap_open(&system_allocator)};
    glob_t scripts;
    ck_assert_int_eq(glob(pattern(&trial.heap), 0, NULL, &scripts), 0);
    trial.script = scripts.gl_pathv[_i];
    bool passed = heap_try(&trial.heap, run_script, &trial);
    heap_close(&trial.heap);
    ck_assert_msg(passed, "%s: %s", trial.script, trial.heap.error.message);
    globfree(&scripts);
}

static bool is_skipped(Heap *heap, const char *script) {
    const char *skipped = getenv("SKIP"), *name = strrchr(script, '/') + 1;
    return skipped && strstr(heap_format(heap, " %s ", skipped),
                             heap_format(heap, " %.*s ", (int)strcspn(name, "."), name));
}

Suite *command_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("command", &tests);
    Heap heap = heap_open(&system_allocator);
    glob_t scripts = {0};
    glob(pattern(&heap), 0, NULL, &scripts);
    // With no script found, one test runs and fails.
    for (int at = 0; at == 0 || at < (int)scripts.gl_pathc; at++) {
        if (!scripts.gl_pathc || !is_skipped(&heap, scripts.gl_pathv[at])) {
            tcase_add_loop_test(tests, script_passes, at, at + 1);
        }
    }
    tcase_set_timeout(tests, 600);
    globfree(&scripts);
    heap_close(&heap);
    return suite;
}

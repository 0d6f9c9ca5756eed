#include "runtime/base/process.h"
#include "tests/support/support.h"

#include <errno.h>
#include <sys/wait.h>

enum { LARGE = 3 << 20 }; // more than any pipe holds

typedef struct {
    Heap heap;
    const char *const *arguments;
    size_t input_size;
} Call;

static void call_program(void *context) {
    Call *call = context;
    process_run(&call->heap, call->arguments, heap_alloc(&call->heap, 1, LARGE), call->input_size);
}

static void assert_fails(const char *const *arguments, size_t input_size, const char *message) {
    Call call = {heap_open(&system_allocator), arguments, input_size};
    ck_assert(!heap_try(&call.heap, call_program, &call));
    assert_contains(call.heap.error.message, message);
    heap_close(&call.heap);
}

START_TEST(large_input_and_output_pass_without_deadlock) {
    Heap heap = heap_open(&system_allocator);
    char *input = heap_alloc(&heap, 1, LARGE);
    for (int i = 0; i < LARGE; i++) {
        input[i] = (char)(i % 251);
    }
    Buffer output = process_run(&heap, (const char *[]){"cat", NULL}, input, LARGE);
    ck_assert_uint_eq(output.count, LARGE);
    ck_assert(memcmp(output.items, input, LARGE) == 0);
    heap_close(&heap);
}

START_TEST(arguments_meet_no_shell) {
    Heap heap = heap_open(&system_allocator);
    Buffer output = process_run(&heap, (const char *[]){"echo", "$HOME; it's *", NULL}, "", 0);
    ck_assert_str_eq(buffer_text(&output), "$HOME; it's *\n");
    heap_close(&heap);
}

START_TEST(failures_name_the_program_and_the_cause) {
    assert_fails((const char *[]){"tookima-no-such-program", NULL}, 0, "was not found");
    assert_fails((const char *[]){"sh", "-c", "echo broken >&2; exit 3", NULL}, LARGE,
                 "'sh' failed with status 3:\nbroken");
    assert_fails((const char *[]){"sh", "-c", "kill -9 $$", NULL}, 0, "signal 9");
    assert_fails((const char *[]){"true", NULL}, LARGE, "before it had read its input");
}

START_TEST(an_abandoned_program_is_ended) {
    Heap heap = heap_open(&system_allocator);
    process_start(&heap, (const char *[]){"sleep", "100", NULL});
    heap_close(&heap);
    ck_assert(waitpid(-1, NULL, WNOHANG) < 0 && errno == ECHILD);
}

Suite *process_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("process", &tests);
    tcase_add_test(tests, large_input_and_output_pass_without_deadlock);
    tcase_add_test(tests, arguments_meet_no_shell);
    tcase_add_test(tests, failures_name_the_program_and_the_cause);
    tcase_add_test(tests, an_abandoned_program_is_ended);
    return suite;
}

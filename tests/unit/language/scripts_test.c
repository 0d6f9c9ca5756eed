// Runs the cases in tests/scripts/AREA/*.tk. The variable AREA picks a folder.
#include "runtime/base/file.h"
#include "tests/support/script.h"

#include <stdlib.h>

#define CASE_MARK "// case: "

typedef ARRAY(ScriptCase) Cases;

static Cases find_cases(Heap *heap) {
    const char *area = getenv("AREA");
    Paths paths =
        paths_matching(heap, heap_format(heap, "tests/scripts/%s/*.tk", area ? area : "*"));
    Cases cases = {0};
    ARRAY_EACH (const char *, path, paths) {
        Buffer text = file_read(heap, *path, 1 << 24);
        ScriptCase whole = {strstr(*path, "tests/scripts"), *path, path_beside(heap, *path, "."),
                            buffer_text(&text), "--no-frames"};
        const char *start = strstr(whole.text, CASE_MARK);
        if (!start) {
            ARRAY_PUSH(heap, cases, whole);
        }
        while (start) {
            const char *end = strstr(start + 1, CASE_MARK);
            const char *title = start + strlen(CASE_MARK);
            ScriptCase part = whole;
            part.title =
                heap_format(heap, "%s: %.*s", whole.title, (int)strcspn(title, "\n"), title);
            part.path = NULL;
            part.text = heap_format(heap, "%.*s",
                                    (int)(end ? (size_t)(end - start) : strlen(start)), start);
            ARRAY_PUSH(heap, cases, part);
            start = end;
        }
    }
    return cases;
}

START_TEST(script_does_what_its_comments_say) {
    Heap heap = heap_open(&system_allocator);
    Cases cases = find_cases(&heap);
    ck_assert_int_lt(_i, cases.count);
    const ScriptCase *script = &cases.items[_i];
    ck_assert_msg(strstr(script->text, "// out: ") || strstr(script->text, "// err: ") ||
                      strstr(script->text, "// has: "),
                  "%s expects nothing", script->title);
    check_script_case(&heap, script);
    heap_close(&heap);
}

Suite *scripts_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("scripts", &tests);
    Heap heap = heap_open(&system_allocator);
    size_t count = find_cases(&heap).count;
    heap_close(&heap);
    tcase_add_loop_test(tests, script_does_what_its_comments_say, 0, count ? (int)count : 1);
    return suite;
}

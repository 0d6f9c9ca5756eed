// Every example, and every `tk` block of the README and the docs, runs and draws with no warning.
#include "runtime/base/file.h"
#include "tests/support/script.h"

#define FENCE "```tk\n"
#define FIRST_FRAME "--size 64x36 --frames 0:0 -o frames"

typedef ARRAY(ScriptCase) Cases;

static void add_blocks(Heap *heap, Cases *cases, const char *pattern) {
    Paths pages = paths_matching(heap, pattern);
    const char *home = paths_matching(heap, "examples").items[0];
    ARRAY_EACH (const char *, page, pages) {
        Buffer text = file_read(heap, *page, 1 << 24);
        int number = 0;
        for (const char *at = strstr(buffer_text(&text), FENCE); at; at = strstr(at, FENCE)) {
            at += strlen(FENCE);
            const char *title =
                heap_format(heap, "%s, script %d", strrchr(*page, '/') + 1, ++number);
            const char *script = heap_format(heap, "%.*s", (int)(strstr(at, "```") - at), at);
            ARRAY_PUSH(heap, *cases, (ScriptCase){title, NULL, home, script, ""});
        }
    }
}

// An example that needs a C file names it in its first lines.
static const char *code_named_in(Heap *heap, const char *text) {
    const char *end = strstr(text, ".c\n");
    const char *start = end;
    while (start && start[-1] != ' ') {
        start--;
    }
    return start ? paths_matching(heap, heap_format(heap, "%.*s.c", (int)(end - start), start))
                       .items[0]
                 : "";
}

static Cases find_cases(Heap *heap) {
    Cases cases = {0};
    add_blocks(heap, &cases, "README.md");
    add_blocks(heap, &cases, "docs/*.md");
    Paths examples = paths_matching(heap, "examples/*.tk");
    ARRAY_EACH (const char *, path, examples) {
        Buffer text = file_read(heap, *path, 1 << 24);
        ARRAY_PUSH(heap, cases,
                   (ScriptCase){*path, *path, "examples", buffer_text(&text),
                                code_named_in(heap, buffer_text(&text))});
    }
    return cases;
}

START_TEST(script_runs) {
    Heap heap = heap_open(&system_allocator);
    Cases cases = find_cases(&heap);
    ck_assert_int_lt(_i, cases.count);
    ScriptCase *script = &cases.items[_i];
    const char *code = script->options;
    // The first frame alone would not run to the end.
    script->options = heap_format(&heap, "--no-frames %s", code);
    check_script_case(&heap, script);
    if (!strstr(script->text, "// out: ") && !strstr(script->text, "// status: ") &&
        !strstr(script->text, "// args: ") && !strstr(script->text, "// verb: ")) {
        script->options = heap_format(&heap, "%s %s", FIRST_FRAME, code);
        check_script_case(&heap, script);
    }
    heap_close(&heap);
}

Suite *docs_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("docs", &tests);
    Heap heap = heap_open(&system_allocator);
    size_t count = find_cases(&heap).count;
    heap_close(&heap);
    tcase_add_loop_test(tests, script_runs, 0, count ? (int)count : 1);
    return suite;
}

#include "runtime/base/source.h"
#include "tests/support/support.h"

#include <unistr.h>

static SourceSpan place_of(Heap *heap, const char *text, const char *part) {
    return (SourceSpan){source_new(heap, "a.tk", text, strlen(text)),
                        (uint32_t)(strstr(text, part) - text), (uint32_t)strlen(part)};
}

START_TEST(a_message_marks_its_place_by_characters) {
    Heap heap = heap_open(&system_allocator);
    char out[MESSAGE_SIZE];
    message_format(out, sizeof out, SEVERITY_WARNING,
                   place_of(&heap, "one\n\n\té = größe\x1b;\nfour", "größe"), "odd");
    ck_assert_str_eq(out, "a.tk:3:6: warning: odd\n"
                          "    3 |  é = größe ;\n"
                          "      |      ^~~~~\n");
    message_format(out, sizeof out, SEVERITY_ERROR, (SourceSpan){0}, "lost");
    ck_assert_str_eq(out, "tookima: error: lost\n");
    heap_close(&heap);
}

START_TEST(the_end_of_the_text_is_a_place) {
    Heap heap = heap_open(&system_allocator);
    SourceSpan first = place_of(&heap, "ab\ncd\n", "b");
    SourceSpan end = {first.source, 6, 0};
    ck_assert_int_eq(span_line(end), 3);
    ck_assert_int_eq(span_column(end), 1);
    ck_assert_uint_eq(span_join(first, end).length, 5);
    ck_assert_uint_eq(span_join(first, (SourceSpan){0}).length, 1);
    heap_close(&heap);
}

START_TEST(a_long_line_is_cut_between_characters) {
    Heap heap = heap_open(&system_allocator);
    Buffer line = {0};
    for (int at = 0; at <= 20000; at++) {
        buffer_add(&heap, &line, at == 10000 ? "here" : "€");
    }
    char out[MESSAGE_SIZE];
    message_format(out, sizeof out, SEVERITY_NOTE, place_of(&heap, line.items, "here"), "far");
    assert_contains(out, "a.tk:1:10001: note: far");
    assert_contains(out, "€here€");
    ck_assert_uint_lt(strlen(out), 600);
    ck_assert_ptr_null(u8_check((uint8_t *)out, strlen(out)));
    heap_close(&heap);
}

Suite *source_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("source", &tests);
    tcase_add_test(tests, a_message_marks_its_place_by_characters);
    tcase_add_test(tests, the_end_of_the_text_is_a_place);
    tcase_add_test(tests, a_long_line_is_cut_between_characters);
    return suite;
}
